"""Whole scenes against Mitsuba's means, which `python -m benchmarks.path_traced NAME` writes."""

import importlib

import numpy as np
import pytest
from helpers import ROOT
from pytest import approx

from raytracer import render

SAMPLES = {
    "sun": 32,
    "sun-bounced": 256,
    "ball-lamp": 768,
    "quad-lamp": 768,
    "blur": 64,
    "blur-bounced": 256,
    "absorption": 64,
}


@pytest.fixture(scope="module")
def scenes(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT)
        module = importlib.import_module("benchmarks.path_traced_scenes")
    return module.scenes(tmp_path_factory.mktemp("skies"))


@pytest.mark.parametrize("name", SAMPLES)
def test_each_block_of_pixels_is_within_two_percent(scenes, name):
    pixels = render(scenes[name], size=(48, 48), samples=SAMPLES[name]).pixels
    means = pixels.reshape(6, 8, 6, 8, 3).mean(axis=(1, 3))
    assert means == approx(np.load(ROOT / "tests/tracing/mitsuba-means" / f"{name}.npy"), rel=0.02)

"""The sky images in scenes/skies, and the script that makes them."""

import runpy

import numpy as np
import pytest
from helpers import SCENES

from raytracer import render
from raytracer.errors import Place
from raytracer.formats.images import radiance

FOLDER = SCENES / "skies"
SCRIPT = runpy.run_path(str(FOLDER / "make_sky.py"))


def test_the_script_remakes_the_stored_skies(tmp_path):
    SCRIPT["write_skies"](tmp_path)
    names = sorted(file.name for file in tmp_path.iterdir())
    assert names == sorted(file.name for file in FOLDER.glob("*.hdr"))
    for name in names:
        made, stored = (radiance.read(x / name, Place(name)).values for x in (tmp_path, FOLDER))
        # Another system's exp may round a mantissa the other way.
        assert (abs(made - stored) <= stored.max(axis=-1, keepdims=True) / 128).all()
        assert (made != stored).mean() < 1e-3


@pytest.mark.parametrize("name", SCRIPT["SKIES"])
def test_the_sun_has_the_place_and_the_light_that_the_script_says(name, tmp_path):
    sky = SCRIPT["SKIES"][name]
    sun = SCRIPT["direction"](sky.azimuth, sky.elevation).round(4).tolist()
    (scene := tmp_path / "sun.yaml").write_text(
        f"camera: {{position: [0, 0, 0], look_at: {sun}, fov: 10}}\n"
        f"background: {{type: image, file: '{FOLDER / name}.hdr'}}\n"
        "objects: [{type: sphere, center: [0, -9, 0], material: {emission: 1}}]\n"
    )
    view = render(scene, size=(64, 64), samples=1).pixels
    sun_alone = (view - np.median(view, axis=(0, 1))).mean(axis=(0, 1))
    solid_angle = (2 * np.tan(np.radians(5))) ** 2  # of the view, near its middle
    assert sun_alone * solid_angle / np.pi == pytest.approx(sky.sunlight, rel=0.01)

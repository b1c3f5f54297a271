"""The search for several mistakes, on images that are drawn with known ones."""

import gc
import weakref

import numpy as np
import pytest

import raytracer
from raytracer.rendering.prepared_scene import Patches, PreparedScene
from raytracer.tools.diagnose import search as search_module
from raytracer.tools.diagnose.evidence import Evidence
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, HypothesisRenderer
from raytracer.tools.diagnose.mistakes import Mistake, MistakeVariant, change
from raytracer.tools.diagnose.remainder import Standard
from raytracer.tools.diagnose.search import Search
from raytracer.tools.diagnose.verdict import decide_verdict


@pytest.fixture(scope="module")
def renderer():
    scene = raytracer.Scene(
        image={"width": 75, "height": 50},
        camera={"position": [0, 2, 6], "look_at": [0, 0.5, 0]},
        lights=[{"type": "point", "position": [4, 6, 3]}],
        objects=[
            {"type": "plane"},
            {
                "type": "sphere",
                "center": [-0.6, 1, 0],
                "material": {"color": [0.8, 0.3, 0.2], "specular": 0.5, "shininess": 10},
            },
        ],
    )
    return HypothesisRenderer(PreparedScene(scene, threads=2))


def guess_of(renderer, *ids):
    return frozenset(next(x for x in renderer.variants if x.mistake.id == id) for id in ids)


def ids_of(guess):
    return {variant.mistake.id for variant in guess}


def search_for(renderer, levels):
    return Search(renderer, Evidence.of(levels.round()), lambda done: None)


@pytest.mark.parametrize("samples", [1, 256])  # on the calling thread, and on two others
def test_patches_have_the_pixels_of_the_whole_image(renderer, samples):
    hypothesis = renderer.hypothesis(NO_MISTAKES).but(samples=samples)
    corners = np.array([[30, 20], [67, 42], [25, 17]])
    patches = renderer.light_on(Patches(corners, 8, 8), hypothesis)
    whole = renderer.light(hypothesis)
    for patch, (left, top) in zip(patches, corners, strict=True):
        np.testing.assert_allclose(patch, whole[top : top + 8, left : left + 8], atol=1e-6)


def test_a_patch_to_the_materials_is_not_passed_on(renderer):
    right = renderer.hypothesis(NO_MISTAKES)
    before = renderer.light(right).copy()
    glowing = right.with_patch(lambda world: world.materials.set(emission=1))
    assert not np.array_equal(renderer.light(glowing), before)
    np.testing.assert_array_equal(renderer.light(right), before)


def test_three_mistakes_are_found_together(renderer):
    ids = {"mirrored", "no-shadows", "half-vector"}
    assert ids_of(search_for(renderer, renderer.levels(guess_of(renderer, *ids))).best()) == ids


def test_a_mistake_that_is_exact_where_it_acts_is_a_local_candidate(renderer):
    levels = renderer.levels(guess_of(renderer, "no-shadows")).copy()
    levels[:12, :, 1] = np.random.default_rng(1).uniform(0, 255, (12, 75))  # green noise
    search = search_for(renderer, levels)
    assert not search.best()
    assert [ids_of(guess) for guess in search.local_candidates()] == [{"no-shadows"}]


@pytest.mark.parametrize("gain", [1, 0.8])  # a listed mistake, and one that is measured too
def test_a_search_and_its_renders_are_freed_without_the_garbage_collector(renderer, gain):
    levels = gain * renderer.levels(guess_of(renderer, "no-shadows"))
    gc.disable()
    try:
        search = search_for(HypothesisRenderer(renderer.prepared), levels)
        assert decide_verdict(search, Standard())["verdict"] != "right"
        large = [weakref.ref(x) for x in (search, search.renderer, search.match(NO_MISTAKES))]
        del search
        assert [each() for each in large] == [None, None, None]
    finally:
        gc.enable()


def test_noise_has_no_local_candidate(renderer):
    search = search_for(renderer, np.random.default_rng(1).uniform(0, 255, (50, 75, 3)))
    search.best()
    assert search.local_candidates() == []


def test_what_a_found_mistake_leaves_is_measured(renderer, monkeypatch):
    unlisted = Mistake("unlisted", "lights", "", "light", lambda prepared: iter(()))
    dimmed = change(Hypothesis.with_lights, lambda number, light: {"intensity": 0.93})
    variant = MistakeVariant(unlisted, "The light is dimmer.", dimmed)

    def measure(renderer, guess, match):
        return [variant] if ids_of(guess) == {"channels-swapped"} else []

    monkeypatch.setattr(search_module, "measured_variants", measure)
    truth = guess_of(renderer, "channels-swapped") | {variant}
    assert search_for(renderer, renderer.levels(truth)).best() == truth

"""Against pictures from POV-Ray or computed from the formulas; and against our own goldens."""

import numpy as np
import pytest
from helpers import CASES, KNOT, ROOT, SCENES, by_name, process, share_within_one

from raytracer import load_scene, render
from raytracer.rendering.prepared_scene import Region
from raytracer.rendering.renderer import Job, Renderer


@by_name(sorted(CASES.glob("*.yaml")))
def test_case_matches_its_reference(path):
    assert share_within_one(render(path), path.with_suffix(".png")) >= 0.998


def test_example_scenes_match_their_goldens(tmp_path):
    assert "orphan" not in process("test", "--report", tmp_path, cwd=ROOT).stdout


def test_first_scene_has_fifteen_lines_and_the_showcase_a_large_mesh():
    assert len((SCENES / "first.yaml").read_text().splitlines()) == 15
    assert render(SCENES / "showcase.yaml", size=(8, 8)).stats["triangles"] >= 50_000


@pytest.mark.parametrize("model", ["cook-torrance", "gooch", "unlit", "ward"])
@pytest.mark.parametrize("name", ["glass", "mirrors"])
def test_example_glass_and_mirrors_are_not_burnt_out_by_another_model(name, model):
    pixels = render(SCENES / "lighting" / f"{name}.yaml", model=model, size=(96, 54)).pixels
    assert (pixels.max(axis=2) >= 1).mean() < 0.003


VARIED = [
    KNOT,
    *(SCENES / "features" / f"{n}.yaml" for n in ("csg", "textures", "depth-of-field")),
    SCENES / "lighting" / "soft-shadows.yaml",
]


@by_name(VARIED)
def test_threads_and_cpu_change_no_bit(path, tmp_path):
    one = render(path, size=(150, 90), samples=3, threads=1).pixels
    assert np.array_equal(one, render(path, size=(150, 90), samples=3, threads=5).pixels)
    process(
        "render",
        path,
        "--size=150x90",
        "--samples=3",
        "-o",
        tmp_path / "a.npy",
        env={"NUMBA_CPU_NAME": "generic"},
    )
    assert np.array_equal(one, np.load(tmp_path / "a.npy"))


@pytest.mark.parametrize("adaptive", [False, True])
@by_name(VARIED)
def test_a_crop_has_the_pixels_of_the_whole(path, adaptive):
    scene = load_scene(path, {"image": {"width": 120, "height": 80, "adaptive": adaptive}})
    whole, part = (Renderer().render(Job(scene, crop=c)) for c in (None, Region(37, 21, 50, 33)))
    assert np.array_equal(part.pixels, whole.pixels[21:54, 37:87])


def test_adaptive_sampling_saves_rays_and_keeps_edges():
    fixed, adaptive = (
        render(
            load_scene(SCENES / "first.yaml", {"image.adaptive": on}), size=(320, 240), samples=16
        )
        for on in (False, True)
    )
    assert adaptive.stats["rays"]["eye"] < fixed.stats["rays"]["eye"] / 4
    assert share_within_one(fixed, adaptive) > 0.998
    assert (
        share_within_one(fixed, render(SCENES / "first.yaml", size=(320, 240), samples=1)) < 0.995
    )

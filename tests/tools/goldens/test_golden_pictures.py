"""`assert_golden` on the pictures of another renderer."""

import re
import shlex
import sys
from pathlib import Path

import numpy as np
import PIL.Image
import pytest

from raytracer.tools.goldens.asserting import GoldenAssertion

RGBA = np.random.default_rng(1).integers(50, 200, (12, 16, 4), np.uint8)
RGB = RGBA[..., :3]


@pytest.fixture
def check(here):
    def run(subject, update=False, **options):
        return GoldenAssertion(here / "test_a.py", "t", here, update, print)(subject, **options)

    return run


def saved(name, format=None):
    return lambda values: PIL.Image.fromarray(values[..., :3]).save(name, format) or name


KINDS = {
    "bytes": (lambda v: v[..., :3], ".png"),
    "grey": (lambda v: v[..., 0], ".png"),
    "alpha": (lambda v: v, ".png"),
    "int64": (lambda v: v.astype(np.int64), ".png"),
    "words": (lambda v: v.astype(np.uint16) * 250, ".png"),
    "floats": (lambda v: v[..., :3] / 100, ".npy"),
    "grey floats": (lambda v: v[..., 0].astype(np.float16) / 100, ".npy"),
    "floats with alpha": (lambda v: v.astype(np.float32) / 255, ".npy"),
    "pillow": (PIL.Image.fromarray, ".png"),
    "pillow floats": (lambda v: PIL.Image.fromarray(v[..., 0] / np.float32(99)), ".npy"),
    "png": (saved("a.png"), ".png"),
    "ppm": (lambda v: Path(saved("a.PPM")(v)), ".png"),
    "jpeg": (saved("a.jpg"), ".png"),
    "no suffix": (saved("out", "PPM"), ".png"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_any_picture_is_kept_exactly_and_a_change_fails(check, kind):
    make, suffix = KINDS[kind]
    with pytest.raises(AssertionError, match="no golden"):
        check(make(RGBA))
    check(make(RGBA), update=True)
    assert [path.name for path in Path("goldens/test_a").iterdir()] == [f"t{suffix}"]
    assert check(subject := make(RGBA), tolerance=0) is subject
    assert not list(Path("renders").rglob("t.*"))
    with pytest.raises(AssertionError, match="--raytrace-update"):
        check(make(RGBA + 9))


@pytest.mark.parametrize(("old", "new"), [(4.0, 5.0), (0.0001, 0.0002)])
def test_a_float_golden_sees_above_white_and_in_deep_shadow(check, old, new):
    check(np.full((4, 4, 3), old), update=True)
    with pytest.raises(AssertionError):
        check(np.full((4, 4, 3), new))


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_non_finite_pixel_fails_and_is_never_kept(check, value):
    (light := RGB / 255)[3, 7, 1] = value
    with pytest.raises(AssertionError, match=r"pixel \(7, 3\) has a non-finite"):
        check(light, update=True)
    assert not Path("goldens").exists()


def test_the_options_are_those_of_diff(check):
    check(RGB, update=True)
    check(RGB / 255, encoding="linear"), check(RGB + 3, tolerance=3)
    with pytest.raises(AssertionError):
        check(RGB / 255)
    with pytest.raises(TypeError, match="takes no size"):
        check(RGB, size=(4, 4))


def test_noisy_passes_a_new_seed_but_not_more_light(check):
    first, second = np.random.default_rng(1).gamma(30, 0.01, (2, 64, 64, 3))
    check(first, update=True), check(second, noisy=True)
    with pytest.raises(AssertionError):
        check(second * 1.1, noisy=True)


USERS_TESTS = """
import sys, numpy, pytest

class TestMine:
    @pytest.mark.parametrize("name", ["a b", "c"])
    def test_it(self, assert_golden, name):
        assert_golden(numpy.ones((4, 4, 3)))
        assert not {"numba", "llvmlite", "raytracer.jit", "raytracer.tracing"} & set(sys.modules)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="splits the command as a POSIX shell does")
def test_the_printed_command_updates_that_test_and_loads_no_engine(pytester):
    pytester.makepyfile(**{"mine/test_a": USERS_TESTS})
    said = pytester.runpytest_subprocess().stdout.str()
    words = shlex.split(re.search(r"python -m pytest (.*a b.*)", said)[1])
    pytester.runpytest_subprocess(*words).assert_outcomes(passed=1)
    assert len(list(pytester.path.glob("mine/goldens/test_a/*.npy"))) == 1

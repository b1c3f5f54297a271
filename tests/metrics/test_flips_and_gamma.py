"""A failure by a flip, swapped channels or gamma says so, and no other failure does."""

import shutil
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from helpers import CASES, PHONG, ROOT, by_name, bytes_of

from raytracer import diff, render

RIGHT = bytes_of(CASES / "colored-lights.png")
SLIPS = ROOT / "tests" / "slips"


def hint(expected, actual):
    pair = (np.asarray(x).round().clip(0, 255).astype(np.uint8) for x in (expected, actual))
    found = diff(*pair)
    assert found.differs
    return found.to_dict().get("hint", "").removeprefix("the actual image is the expected one, ")


def power(levels, exponent):
    return 255 * (levels / 255) ** exponent


@pytest.mark.parametrize(
    ("actual", "words"),
    [
        (RIGHT[::-1], "upside down"),
        (RIGHT[:, ::-1], "mirrored"),
        (RIGHT[::-1, ::-1], "turned by 180 degrees"),
        (RIGHT[..., ::-1], "with red and blue swapped"),
        (RIGHT[..., [1, 2, 0]], "with its channels swapped to green, blue, red"),
        (RIGHT[::-1, :, ::-1], "upside down and with red and blue swapped"),
        (power(RIGHT, 1 / 2.2), "with another gamma (as by a gamma of 2.2 in place of no curve)"),
        (
            np.floor(power(RIGHT[:, ::-1], 2)),
            "mirrored and with another gamma (as by no curve in place of a gamma of 2)",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_is_named(actual, words):
    assert hint(RIGHT, actual) == words


def test_a_few_other_pixels_are_counted_and_many_silence_it():
    actual = RIGHT[::-1].copy()
    actual[0, :3] = 255, 0, 255
    assert hint(RIGHT, actual) == "upside down, but for 3 pixels"
    actual[:20] = 255, 0, 255
    assert not hint(RIGHT, actual)


def test_alpha_must_be_flipped_too():
    alpha = np.linspace(50, 255, len(RIGHT))[:, None] * np.ones(RIGHT.shape[1])
    assert hint(np.dstack([RIGHT, alpha]), np.dstack([RIGHT, alpha])[::-1]) == "upside down"
    assert not hint(np.dstack([RIGHT, alpha]), np.dstack([RIGHT[::-1], alpha]))


@pytest.mark.parametrize("gain", [0.5, 0.9, 0.97, 0.985, 1.02, 1.1, 2])
def test_brightness_is_not_gamma(gain):
    assert not hint(RIGHT, RIGHT * gain)
    assert not hint(RIGHT, RIGHT + 150 * (gain - 1))


def test_one_flat_colour_shows_no_curve():
    assert not hint(np.full((9, 9, 3), 128), np.full((9, 9, 3), 188))


@by_name(sorted(SLIPS.glob("[!r]*.png")))
def test_another_tracers_mistakes(path):
    words = {
        "flipped-vertically": "upside down",
        "mirrored": "mirrored",
        "channels-swapped": "red and blue",
        "gamma": "gamma",
    }
    said = hint(bytes_of(render(path.with_suffix(".yaml"))), bytes_of(path))
    assert words[path.stem] in said if path.stem in words else not said


def test_a_golden_says_it_everywhere(cli):
    shutil.copy(PHONG, "a.yaml")
    cli("test", "a.yaml", "--update")
    golden = Path("renders/goldens/a.png")
    PIL.Image.fromarray(bytes_of(golden)[::-1].astype(np.uint8)).save(golden)
    words = "actual image is the expected one, upside down"
    assert words in cli("test", "a.yaml", status=1).stdout
    for name in ("index.html", "junit.xml"):
        assert words in Path("renders/report", name).read_text("utf-8")
    assert words in cli("diff", golden, "renders/report/a.actual.png", status=1).stdout

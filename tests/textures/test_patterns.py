import numpy as np
import PIL.Image
import pytest
from helpers import seen
from pytest import approx

RED, GREEN, BLUE, WHITE = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)


def painted(shape, pattern, position, look_at, **material):
    return seen(
        position,
        look_at,
        objects=[shape | {"material": {"model": "unlit", "pattern": pattern, **material}}],
    )


@pytest.mark.parametrize(
    ("pattern", "x", "z", "level"),
    [
        ({"type": "stripe"}, 0.5, 1.5, 1),
        ({"type": "stripe"}, -0.5, 0, 0),
        ({"type": "stripe", "transform": [{"scale": 2}, {"translate": (1, 0, 0)}]}, 2.9, 0, 1),
        ({"type": "checker"}, 0.5, 0.5, 1),
        ({"type": "checker"}, 1.5, 0.5, 0),
        ({"type": "checker"}, -0.5, -0.5, 1),
        ({"type": "ring"}, 0.7, 0.7, 1),
        ({"type": "ring"}, 0.72, 0.72, 0),
        ({"type": "gradient"}, 3.25, 0, 0.75),
        ({"type": "gradient"}, -0.25, 0, 0.25),
    ],
)
def test_solid_patterns_multiply_the_colour(pattern, x, z, level):
    assert painted({"type": "plane"}, pattern, (x, 1, z), (x, 0, z), color=0.5) == approx(level / 2)


@pytest.fixture
def quarters(here):
    PIL.Image.fromarray(np.array([[RED, GREEN], [BLUE, WHITE]], np.uint8) * 255).save("q.png")
    return {"type": "image", "file": "q.png"}


SQUARE = [(2, -1, 0), (4, -1, 0), (4, 1, 0), (2, 1, 0)]


@pytest.mark.parametrize(
    "shape",
    [
        {"type": "sphere", "center": (3, 0, 0)},
        {"type": "box", "min": (2, -1, -1), "max": (4, 1, 1)},
        {"type": "cylinder", "base": (3, -1, 0), "top": (3, 1, 0)},
        {"type": "plane", "point": (2.5, -0.5, 0), "normal": (0, 0, 1)},
        {"type": "polygon", "vertices": SQUARE},
        {
            "type": "mesh",
            "vertices": SQUARE,
            "faces": [(0, 1, 2, 3)],
            "uvs": [(0, 0), (1, 0), (1, 1), (0, 1)],
        },
    ],
    ids=lambda shape: shape["type"],
)
def test_an_image_is_upright_and_unmirrored_from_the_front(shape, quarters):
    for x, y, color in ((2.7, 0.3, RED), (3.3, 0.3, GREEN), (2.7, -0.3, BLUE), (3.3, -0.3, WHITE)):
        assert painted(shape, quarters | {"filter": "nearest"}, (x, y, 9), (x, y, 0)) == approx(
            color
        )


def test_bilinear_filtering_blends_light_and_wraps(quarters):
    square = {"type": "polygon", "vertices": SQUARE}
    assert painted(square, quarters, (2.75, 0.5, 9), (2.75, 0.5, 0)) == approx(
        (0.75, 0.25, 0), abs=1e-6
    )
    assert painted(square, quarters, (2.25, 0.5, 9), (2.25, 0.5, 0)) == approx(
        (0.75, 0.25, 0), abs=1e-6
    )


@pytest.mark.parametrize(("encoding", "level"), [("srgb", 0.21586), ("linear", 128 / 255)])
def test_texels_are_decoded(here, encoding, level):
    PIL.Image.new("L", (3, 3), 128).save("grey.png")
    pattern = {"type": "image", "file": "grey.png", "encoding": encoding}
    assert painted({"type": "plane"}, pattern, (0, 1, 0), (0, 0, 0)) == approx(level, rel=1e-4)


def test_a_cube_pattern_has_a_side_for_each_direction():
    axes = {
        "right": (1, 0, 0),
        "left": (-1, 0, 0),
        "up": (0, 1, 0),
        "down": (0, -1, 0),
        "front": (0, 0, 1),
        "back": (0, 0, -1),
    }
    sides = {
        name: {"type": "corners", "colors": [i / 10, 1, 1, 1, 1]} for i, name in enumerate(axes)
    }
    for i, axis in enumerate(axes.values()):
        assert painted(
            {"type": "box"}, {"type": "cube", "sides": sides}, np.multiply(axis, 5), (0, 0, 0)
        ) == approx(i / 10)

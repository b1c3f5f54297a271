import numpy as np
import pytest

from raytracer import Scene, explain, render

GLOW = np.array([0.1, 0.7, 3.0])


def corridor(**material):
    """Two facing mirrors, with the eye between them."""
    material |= {"ambient": 0, "emission": GLOW.tolist(), "reflectivity": 0.5}
    return Scene(
        image={"width": 1, "height": 1, "samples": 1},
        render={"clamp_bounces": True, "max_depth": 3, "min_weight": 0},
        camera={"position": (0, 0, 0), "look_at": (0, 0, -1)},
        background=(4, 0.2, 0),
        lights=[],
        objects=[
            {"type": "plane", "point": (0, 0, z), "normal": (0, 0, -z), "material": material}
            for z in (-1, 1)
        ],
    )


@pytest.mark.parametrize("kt", [0, 0.25])
def test_each_bounced_ray_brings_at_most_one(kt):
    expected = GLOW
    for _ in range(3):
        expected = GLOW + 0.5 * np.minimum(expected, 1) + kt * np.array([1, 0.2, 0])
    assert render(corridor(transparency=kt)).pixels[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("material", [{}, {"transparency": 0.25}, {"opacity": 0.6}], ids=str)
def test_the_explanation_and_the_terms_add_up(material):
    told = explain(corridor(**material), 0, 0).to_dict()
    assert told["ray"]["color"] == pytest.approx(told["color"])
    assert np.sum(list(told["terms"].values()), axis=0) == pytest.approx(told["color"])

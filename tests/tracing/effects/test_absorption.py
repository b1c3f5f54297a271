"""Beer's law, for the eye's rays and for shadow rays."""

import numpy as np
import pytest
from helpers import box_mesh, seen
from pytest import approx

SIGMA, OTHER = np.array([0.5, 1.0, 0.0]), np.array([0.1, 0.2, 0.3])
FLOOR = {"type": "plane", "material": {"diffuse": 1, "ambient": 0, "specular": 0}}
SUN = {"type": "directional", "direction": (0, -1, 0)}


def medium(sigma):
    keys = {"color": 0, "specular": 0, "transparency": 1, "ior": 1}
    return keys | {"absorption": np.broadcast_to(sigma, 3).tolist()}


def slab(low, high, sigma=SIGMA, half=1.0, **keys):
    box = {"type": "box", "min": (-half, low, -half), "max": (half, high, half)}
    return box | {"material": medium(sigma) | keys}


# Each is some objects, and the optical depth along the y axis.
CASES = {
    "thin": ([slab(1, 1.01)], 0.01 * SIGMA),
    "thick": ([slab(1, 3)], 2 * SIGMA),
    "tinted by vertices": ([slab(1, 3, vertex_transparency=True)], 2 * SIGMA),
    "mesh": ([box_mesh((-1, 1, -2), (1, 3, 1)) | {"material": medium(SIGMA)}], 2 * SIGMA),
    "bubble": ([slab(1, 3), slab(1.5, 2, 0, half=0.5)], 1.5 * SIGMA),
    "nested": ([slab(1, 3), slab(1.5, 2, OTHER, half=0.5)], 1.5 * SIGMA + 0.5 * OTHER),
    "touching": ([slab(1, 2), slab(2, 3.5, OTHER)], SIGMA + 1.5 * OTHER),
    "flush": ([slab(2, 3, OTHER, half=0.5), slab(1, 3)], SIGMA + OTHER),
    "flush below": ([slab(1, 3), slab(1, 2, OTHER, half=0.5)], SIGMA + OTHER),
    "hollow": (
        [{"type": "difference", "objects": [slab(1, 3), slab(1.5, 2, half=0.5)]}],
        1.5 * SIGMA,
    ),
    "many": ([slab(1 + i / 10, 1.05 + i / 10) for i in range(25)], 1.25 * SIGMA),
}


@pytest.mark.parametrize("name", CASES)
def test_the_eye_sees_exp_of_minus_sigma_d(name):
    objects, depth = CASES[name]
    light = seen(objects=objects, background=1, render={"max_depth": 60})
    assert light == approx(np.exp(-depth), rel=1e-5)


@pytest.mark.parametrize("name", CASES)
def test_so_does_a_shadow_ray(name):
    objects, depth = CASES[name]
    light = seen((3, 0.5, 0), objects=[FLOOR, *objects], lights=[SUN])
    assert light == approx(np.exp(-depth), rel=1e-5)


def test_a_slanted_ray_goes_further_and_a_reflection_inside_is_absorbed_too():
    cos_t = np.sqrt(1 - 0.5 / 1.5**2)
    light = seen((5, 5, 0), objects=[slab(-1, 0, half=9, ior=1.5)], background=1)
    assert light == approx(np.exp(-SIGMA / cos_t), rel=1e-5)
    once, pane = np.exp(-SIGMA), slab(-1, 0, reflectivity=0.5, transparency=0.5)
    for nested in (True, False):
        light = seen(objects=[pane], background=1, render={"max_depth": 3, "nested_glass": nested})
        assert light == approx(0.5 + 0.25 * once + 0.125 * once**2, rel=1e-5)


def test_under_water_the_eye_the_floor_and_the_light_may_all_be_inside():
    water = {"type": "plane", "point": (0, 4, 0), "material": medium(SIGMA)}
    lamp = {"type": "point", "position": (0, 3, 0)}
    assert seen((0, 1, 0), objects=[FLOOR, water], lights=[lamp]) == approx(
        np.exp(-4 * SIGMA), rel=1e-5
    )
    assert seen((0, 9, 0), objects=[FLOOR, water], lights=[SUN]) == approx(
        np.exp(-8 * SIGMA), rel=1e-5
    )
    assert seen((0, 9, 0), objects=[water], background=1).tolist() == [0, 0, 1]


def test_glass_that_casts_no_shadow_absorbs_none_of_a_light():
    objects = [FLOOR, slab(1, 2) | {"casts_shadow": False}, slab(3, 4, OTHER)]
    assert seen((3, 0.5, 0), objects=objects, lights=[SUN]) == approx(np.exp(-OTHER), rel=1e-5)

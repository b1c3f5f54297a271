"""The warning that part of an image is black only because of `max_depth`."""

import json
import re

import numpy as np
import pytest

from raytracer.tools.advice import too_shallow

BLACK = {"ambient": 0, "diffuse": 0, "specular": 0}
CLEAR = BLACK | {"transparency": 1}


def panes(count, material=CLEAR):
    boxes = [{"min": [-1, -1, -i / 10], "max": [1, 1, 0.05 - i / 10]} for i in range(count)]
    return [box | {"type": "box", "material": material} for box in boxes]


@pytest.fixture
def said(cli, write):
    def run(objects, *options, **sections):
        view = {"background": 0.5, "camera": {"position": [0, 0, 6], "fov": 35}}
        path = write("s.yaml", json.dumps(view | {"objects": objects} | sections))
        result = cli("render", path, "--size", "32x24", "--samples", 1, "-o", "a.npy", *options)
        return re.findall(r"^warning: (.*max_depth.*)", result.stderr, re.MULTILINE)

    return run


@pytest.mark.parametrize(("count", "depth"), [(1, 0), (1, 1), (3, 5), (20, 5)])
def test_the_depth_that_is_named_makes_clear_panes_invisible(said, count, depth):
    (warning,) = said(panes(count), render={"max_depth": depth})
    assert 2 * count <= int(warning.rpartition("=")[2]) <= 3 * count + 2  # two faces each
    assert said(panes(count), "--set", warning.rpartition("--set ")[2]) == []
    assert np.load("a.npy")[9:15, 13:19] == pytest.approx(0.5)


def test_glass_that_also_reflects(said):
    (warning,) = said(panes(3, "glass"))
    assert said(panes(3, "glass"), "--set", warning.rpartition("--set ")[2]) == []


def test_a_corridor_of_mirrors(said):
    mirror = {"type": "box", "material": BLACK | {"reflectivity": 1}}
    walls = [mirror | {"min": [x, -20, -20], "max": [x + 0.1, 20, 6]} for x in (-0.4, 0.3)]
    (warning,) = said(walls)
    assert said(walls, "--set", warning.rpartition("--set ")[2]) == []
    assert np.load("a.npy") == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("objects", "sections"),
    [
        (panes(2), {}),
        (panes(3), {"background": 0}),
        (panes(3, BLACK | {"transparency": 0.3}), {}),
        (
            [
                *panes(3),
                {"type": "plane", "normal": [0, 0, 1], "point": [0, 0, -1], "material": BLACK},
            ],
            {},
        ),
    ],
)
def test_black_for_another_reason_is_not_blamed_on_the_depth(said, objects, sections):
    assert said(objects, **sections) == []


def test_rays_that_double_at_each_bounce_do_not_fail_the_render(said):
    stack = panes(9, CLEAR | {"reflectivity": 1})
    assert said(stack, background=0, render={"min_weight": 0}) == []


def test_a_scene_without_bounces_is_not_traced_again(said, monkeypatch):
    monkeypatch.delattr(too_shallow, "Probe")
    assert said(panes(3, BLACK)) == []

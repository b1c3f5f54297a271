"""`explain` for a point on a surface."""

import numpy as np
import pytest
from helpers import SCENES
from pytest import approx

from raytracer import Scene, SceneError, explain

EYE = np.array([0, 0, 6])
SPHERE, WALL = {"type": "sphere"}, {"type": "box", "min": [-3, -3, 3], "max": [3, 3, 4]}
TRIANGLE = {"type": "triangle", "vertices": [[0.1, 0.1, 0], [1.3, 0, 0], [0, 1.7, 0.3]]}


def scene_of(*objects, **camera):
    lights = [{"type": "point", "position": [1, 2, 2.5]}]
    return Scene(camera={"position": EYE.tolist(), **camera}, lights=lights, objects=objects)


@pytest.mark.parametrize(
    ("scene", "point"),
    [
        (scene_of(SPHERE, WALL), (0, 0.6, 0.8)),
        (scene_of(SPHERE, look_at=[0, 0, 9], aperture=1), (0, 0.6, 0.8)),
        (scene_of(SPHERE, projection="fisheye", clip=20), (0, 0.6, 0.8)),
        (scene_of(SPHERE), (0, 0.6, -0.8)),
        *((scene_of(TRIANGLE), vertex) for vertex in TRIANGLE["vertices"]),
        (scene_of({"type": "box"}), (1, 1, 1)),
        (scene_of(SPHERE | {"segments": [4, 4]}), (0, 0, 1)),
    ],
)
def test_it_is_taken_exactly_with_v_towards_the_camera(scene, point):
    hit = explain(scene, point=point).to_dict()["ray"]["hit"]
    assert hit["object"].startswith("objects.0") and hit["point"] == approx(point, abs=2e-6)
    assert hit["distance"] == approx(np.linalg.norm(EYE - point))
    assert hit["V"] == approx((EYE - point) / hit["distance"])


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("lighting/glass.yaml", {}),
        ("lighting/depth-cue.yaml", {}),
        ("features/orthographic.yaml", {}),
        ("features/csg.yaml", {}),
        ("tutorial/exercise.yaml", {"objects.0.segments": 8, "objects.0.shading": "gouraud"}),
    ],
)
def test_a_pixels_point_has_that_pixels_colour(name, changes):
    options = {"size": (40, 30), "overrides": changes}
    pixel = explain(SCENES / name, 21, 16, **options)
    point = explain(SCENES / name, point=pixel.to_dict()["ray"]["hit"]["point"], **options)
    assert tuple(point.color) == approx(tuple(pixel.color), abs=1e-6)


def test_a_rounded_point_is_moved_onto_its_surface():
    found = explain(scene_of(SPHERE), point=[0.577] * 3)
    assert found.to_dict()["ray"]["hit"]["point"] == approx([3**-0.5] * 3, abs=1e-6)
    assert "moved by 0.00061 onto the surface" in str(found)


@pytest.mark.parametrize(
    ("scene", "point", "message"),
    [
        (scene_of(SPHERE, WALL), (0, 1.2, 1.6), r"objects.0 \(sphere\), 1 away, at 0,0.6,0.8$"),
        (scene_of(SPHERE, WALL), (0, 0, 2.5), r"objects.1 \(box\), 0.5 away, at 0,0,3$"),
        (scene_of(SPHERE | {"radius": 0.001}), (30, 40, 0), "objects.0 .*, 50 away"),
        (scene_of(), (0, 0, 0), "none was found"),
        (scene_of({"type": "plane"}), (1, 0, 0), "edge-on"),
        (scene_of(SPHERE | {"material": {"opacity": 0}}), (0, 0, 1), "not drawn"),
        (scene_of(SPHERE), (0, 0, 6), "at the camera"),
        (scene_of(SPHERE), (0, 1), "three numbers"),
        (scene_of(SPHERE), (0, 1, np.nan), "three numbers"),
    ],
)
def test_a_point_that_cannot_be_explained(scene, point, message):
    with pytest.raises(SceneError, match=message):
        explain(scene, point=point)


@pytest.mark.parametrize(
    "words", ["", "3", "--point 1,2", "1 1 --point 0,3,4", "1 1 --markdown --json -"]
)
def test_unclear_commands_are_refused(cli, words):
    assert not cli("explain", SCENES / "tutorial/exercise.yaml", *words.split(), status=2).stdout

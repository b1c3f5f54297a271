"""A sphere with `segments` is a mesh."""

import re

import numpy as np
import pytest

from raytracer import Scene, SceneError, Sphere, load_scene, render
from raytracer.formats.meshes.generated import generate
from raytracer.formats.scenes.courses.writers import COURSES
from raytracer.scene.shells import Shells

VIEW = {
    "image": {"width": 16, "height": 16, "samples": 1},
    "camera": {"position": [1, 2, 4], "look_at": [0, 0, 0], "fov": 30},
    "lights": [{"type": "point", "position": [3, 4, 5]}],
    "background": 0.3,
}


def picture(*objects, engine="fast", **sections):
    return render(Scene(objects=objects, **VIEW | sections), engine=engine).pixels


def ball(**keys):
    return {"type": "sphere", **keys}


@pytest.mark.parametrize(("around", "down"), [(3, 2), (12, 6), (5, 7)])
def test_it_is_closed_and_wound_outwards_with_the_true_normals(around, down):
    (sphere,) = Scene(objects=[Sphere(center=(1, 2, 3), radius=2, segments=(around, down))]).objects
    data = generate(sphere)
    assert len(data.faces) == sphere.triangle_count == 2 * around * (down - 1)
    shells = Shells(data.vertices, data.faces)
    assert shells.closed.all() and not shells.mixed.any() and not len(shells.inside_out())
    assert np.allclose(data.normals.values, (data.vertices - (1, 2, 3)) / 2, atol=1e-7)
    assert np.allclose(np.linalg.norm(data.normals.values, axis=1), 1)


def test_the_shadings_differ_and_phong_means_smooth():
    flat, gouraud, smooth, phong = (
        picture(ball(segments=[12, 6], shading=x, material="plastic"))
        for x in ("flat", "gouraud", "smooth", "Phong")
    )
    assert np.array_equal(smooth, phong)
    assert min(abs(a - b).max() for a, b in [(flat, gouraud), (gouraud, smooth)]) > 0.02
    assert Scene(objects=[{"type": "torus", "shading": "phong"}]).objects[0].shading == "smooth"


@pytest.mark.parametrize(
    "scene_of",
    [
        lambda keys: [ball(**keys, material={"pattern": {"type": "corners", "repeat": [2, 1]}})],
        lambda keys: [ball(**keys, material="glass"), {"type": "plane", "point": [0, -1.1, 0]}],
        lambda keys: [
            {"type": "difference", "objects": [{"type": "box"}, ball(**keys, radius=1.3)]}
        ],
    ],
    ids=["texture", "glass", "csg"],
)
def test_a_fine_one_looks_like_the_true_sphere(scene_of):
    error = abs(picture(*scene_of({"segments": [128, 64]})) - picture(*scene_of({})))
    assert np.quantile(error, 0.95) < 0.005


def test_it_lights_the_floor_as_the_true_sphere_does():
    def mean(**keys):
        lamp, floor = ball(**keys, material={"emission": 2}), {"type": "plane", "point": [0, -2, 0]}
        return picture(lamp, floor, lights=[{"type": "emission", "samples": 64}])[0].mean()

    assert mean(segments=[64, 32]) == pytest.approx(mean(), rel=0.03)


@pytest.mark.parametrize("course", COURSES.values(), ids=list(COURSES))
def test_a_course_gets_triangles_or_a_refusal(course):
    def written(shading):
        document = VIEW | {"objects": [ball(segments=[4, 2], shading=shading)]}
        return str(course.write(Scene.model_validate(course.adapt(document)), "a", "a.png"))

    assert "sphere" not in written("flat") and re.search("tri|mesh", written("flat"))
    with pytest.raises(SceneError, match="no gouraud shading"):
        written("gouraud")


@pytest.mark.parametrize("shading", ["flat", "smooth"])
def test_the_reference_tracer_agrees(shading):
    sphere = ball(segments=[6, 3], shading=shading, material="plastic")
    assert np.allclose(picture(sphere), picture(sphere, engine="reference"), atol=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("shading: flat", "2:.*'shading' has no effect on a true sphere; add segments"),
        ("segments: [2, 6]", "at least 3, not 2"),
        ("segments: [4, 1]", "at least 2, not 1"),
        ("segments: [4, 4, 4]", r"\[around, down\]"),
    ],
)
def test_bad_keys_are_refused(tmp_path, keys, message):
    (path := tmp_path / "s.yaml").write_text(f"objects:\n  - {{type: sphere, {keys}}}\n")
    with pytest.raises(SceneError, match=message):
        load_scene(path)

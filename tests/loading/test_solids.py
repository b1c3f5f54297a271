"""The warnings about open CSG parts and inside-out glass, and the shapes that get none."""

import itertools
import json
import sys
import warnings

import numpy as np
import pytest
from helpers import process

from raytracer import Scene, Torus, load_scene, render
from raytracer.formats.meshes.generated import generate

CORNERS = np.array([p[::-1] for p in itertools.product((-1.0, 1.0), repeat=3)])
OUT = np.array([[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]])
IN = OUT[:, ::-1]
MIRROR = [{"scale": [-1, 1, 1]}]


def cubes(*pieces, material="glass", **keys):
    """A mesh of cubes, each given by its faces, its half side and its centre's x."""
    vertices = np.vstack([CORNERS * size + [x, 0, 0] for _, size, x in pieces])
    faces = np.vstack([faces + 8 * i for i, (faces, _, _) in enumerate(pieces)])
    mesh = {"type": "mesh", "vertices": vertices.tolist(), "faces": faces.tolist()}
    return mesh | {"material": material} | keys


def cube(faces, **keys):
    return cubes((faces, 1, 0), **keys)


def unwelded(faces):
    """A cube whose faces share no vertices, and meet only to within rounding."""
    vertices = CORNERS[faces.ravel()] + np.random.default_rng(1).normal(0, 1e-7, (faces.size, 3))
    return cube(np.arange(faces.size).reshape(-1, 4), vertices=vertices.tolist())


def with_t_junctions(step):
    """A cube with one face split in two, so that two of its edges each meet two shorter ones."""
    faces = [face[::step] for face in [*OUT[1:].tolist(), [0, 2, 9, 8], [8, 9, 3, 1]]]
    return cube(np.array(faces), vertices=[*CORNERS.tolist(), [0, -1, -1], [0, 1, -1]])


@pytest.fixture
def said(write):
    def load(*objects, **sections):
        path = write("s.yaml", json.dumps({"objects": objects} | sections, indent=1))
        with warnings.catch_warnings(record=True, action="always") as caught:
            load_scene(path)
        return [str(warning.message) for warning in caught]

    return load


INSIDE_OUT = {
    "whole": [cube(IN)],
    "mirrored": [cube(IN, transform=MIRROR)],
    "tiny and far": [cubes((IN, 1e-3, 1e4))],
    "unwelded": [unwelded(IN)],
    "t-junctions": [with_t_junctions(-1)],
    "one face": [cube(np.vstack([OUT[:5], IN[5:]]))],
    "the smaller of two": [cubes((OUT, 1, 0), (IN, 0.2, 3))],
    "touching a larger one": [cubes((OUT, 1, 0), (IN, 0.5, 1.5))],
    "hollow": [cubes((IN, 1, 0), (OUT, 0.5, 0))],
    "within a cavity": [cubes((OUT, 1, 0), (IN, 0.8, 0), (IN, 0.3, 0))],
    "in a group": [{"type": "group", "material": "glass", "objects": [cube(IN, material=None)]}],
    "in an opaque room": [cube(IN), {"type": "sphere", "radius": 9}],
    "above water": [cube(IN), {"type": "plane", "point": [0, -2, 0], "material": "glass"}],
}
SOUND = {
    "outward": [cube(OUT)],
    "mirrored": [cube(OUT, transform=MIRROR)],
    "unwelded": [unwelded(OUT)],
    "t-junctions": [with_t_junctions(1)],
    "opaque": [cube(IN, material="gold")],
    "no refraction": [cube(IN, material={"transparency": 1, "ior": 1})],
    "open": [cube(IN[:5])],
    "both sides": [cube(np.vstack([IN, OUT]))],
    "no area": [cubes((IN, 0, 0))],
    "cavity": [cubes((OUT, 1, 0), (IN, 0.5, 0))],
    "cavity in a ball": [cube(IN), {"type": "sphere", "radius": 2, "material": "glass"}],
    "cavity in a mesh": [cube(IN), cube(OUT, transform=[{"scale": 2}])],
}


@pytest.mark.parametrize("name", INSIDE_OUT)
def test_glass_that_is_wound_inwards(said, name):
    (warning,) = said(*INSIDE_OUT[name])
    assert warning.startswith("s.yaml:") and "wound inwards" in warning


@pytest.mark.parametrize("name", SOUND)
def test_a_mesh_that_may_be_meant(said, name):
    assert said(*SOUND[name]) == []


def test_a_mirroring_transform_does_not_turn_glass_inside_out():
    def picture(mesh):
        view = {"camera": {"position": [3, 2, 5]}, "background": {"type": "gradient"}}
        return render(Scene(objects=[mesh], lights=[], **view), size=(16, 12), samples=1).pixels

    assert np.allclose(picture(cube(OUT, transform=MIRROR)), picture(cube(OUT)), atol=1e-5)
    assert not np.allclose(picture(cube(IN, transform=MIRROR)), picture(cube(OUT)), atol=0.01)


def test_instances_are_warned_of_once(said):
    copies = [{"type": "instance", "shape": "a", "material": m} for m in ("gold", "glass", "glass")]
    assert len(said(*copies, shapes={"a": cube(IN, material=None)})) == 1


@pytest.mark.parametrize(("glass", "opaque", "count"), [(IN, OUT, 1), (OUT, IN, 0)])
def test_only_the_glass_of_a_file_counts(said, write, glass, opaque, count):
    write("m.mtl", "newmtl clear\nillum 7\nd 0.1\nNi 1.5\nnewmtl wall\nKd 1 1 1\n")
    lines = ["mtllib m.mtl", *(f"v {x} {y} {z}" for x, y, z in [*CORNERS, *CORNERS * 5])]
    for name, faces in (("clear", glass + 1), ("wall", opaque + 9)):
        lines += [f"usemtl {name}", *(f"f {a} {b} {c} {d}" for a, b, c, d in faces)]
    write("m.obj", "\n".join(lines))
    found = said({"type": "mesh", "file": "m.obj"})
    assert ["export it again" in warning for warning in found] == [True] * count


def cut_by(part):
    return {"type": "difference", "objects": [{"type": "sphere"}, part]}


TUBE = {"type": "cylinder", "closed": False}
RING = generate(Torus(segments=12))
OPEN = [
    (TUBE, "closed: true"),
    (TUBE | {"endless": "top"}, "closed: true"),
    (TUBE | {"type": "cone"}, "closed: true"),
    ({"type": "group", "objects": [{"type": "union", "objects": [TUBE]}]}, "closed: true"),
    ({"type": "instance", "shape": "tube"}, "closed: true"),
    ({"type": "triangle", "vertices": CORNERS[:3].tolist()}, "use a plane"),
    (cube(OUT[:5]), "holes"),
    (cube(OUT[2:]), "holes"),
    (cube(RING.faces[1:], vertices=RING.vertices.tolist()), "holes"),
]
CLOSED = [
    {"type": "cylinder"},
    {"type": "plane"},
    {"type": "torus", "segments": 6},
    TUBE | {"endless": "both"},
    TUBE | {"type": "cone", "endless": "base"},
    cube(np.vstack([OUT[:3], IN[3:]]), material=None),
    cube(RING.faces, vertices=RING.vertices.tolist()),
    unwelded(OUT),
    with_t_junctions(1),
]


@pytest.mark.parametrize(("part", "remedy"), OPEN)
def test_an_open_part(said, part, remedy):
    (warning,) = said(cut_by(part), shapes={"tube": TUBE})
    assert "is open" in warning and remedy in warning
    if part["type"] != "group":
        assert said(part, shapes={"tube": TUBE}) == []


@pytest.mark.parametrize("part", CLOSED)
def test_a_closed_part(said, part):
    assert said(cut_by(part)) == []


def test_at_most_ten_are_shown(said):
    found = said(*[cut_by(TUBE)] * 12)
    assert len(found) == 10 and "not shown" in found[-1] and '"closed": false' in found[0]


def test_check_gives_both_without_numba(write):
    ball = {"type": "sphere", "center": [9, 0, 0], "material": "glass"}
    path = write("s.yaml", json.dumps({"objects": [cube(IN), ball, cut_by(TUBE)]}))
    said = process(
        "check", path, program=[sys.executable, "-Ximporttime", "-m", "raytracer"]
    ).stderr
    assert "wound inwards" in said and "is open" in said
    assert "numba" not in said and "scipy" not in said

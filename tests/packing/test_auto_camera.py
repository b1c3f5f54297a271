"""The camera of a scene that places none."""

import math

import numpy as np
import pytest
from PIL import Image

from raytracer import load_scene, render
from raytracer.rendering.prepared_scene import PreparedScene

# A leaning spike, and a stray point that no face uses.
SPIKE = "v 0 0 0\nv 3 0 0\nv 0 0 1\nv 1 2 -2\nv 90 90 90\nf 1 2 3\nf 1 2 4\nf 2 3 4\nf 1 3 4\n"
TIGHT = {"camera.framing": "tight"}


def margins(alpha):
    """Left, right, top and bottom, as shares of the picture."""
    found = []
    for line in (alpha.any(axis=0), alpha.any(axis=1)):
        found += [line.argmax() / len(line), line[::-1].argmax() / len(line)]
    return np.array(found)


@pytest.mark.parametrize("size", [(200, 120), (120, 200)])
@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
@pytest.mark.parametrize(
    "objects",
    [
        "{type: mesh, file: a.obj}",
        "{type: mesh, file: a.obj, transform: [{rotate_y: 70}, {translate: [50, 0, 9]}]}",
        "{type: sphere, transform: [{scale: [3, 1, 1]}, {rotate_z: 30}]}, {type: sphere}",
    ],
)
def test_a_tight_framing_leaves_only_its_margin(write, objects, projection, size):
    write("a.obj", SPIKE)
    scene = write("s.yaml", f"camera: {{projection: {projection}}}\nobjects: [{objects}]")
    found = margins(render(scene, size=size, transparent=True, overrides=TIGHT).alpha)
    closest = min(found.reshape(2, 2).tolist(), key=sum)
    assert closest == pytest.approx([(1 - 1 / 1.08) / 2] * 2, abs=0.015)


def test_the_distance_to_a_sphere_is_that_of_the_cone_that_touches_it(write):
    scene = load_scene(write("s.yaml", "objects: [{type: sphere, radius: 2}]"), TIGHT)
    half_angle = math.atan(math.tan(math.radians(22.5)) / 1.08)
    assert math.hypot(*PreparedScene(scene).camera.position) == pytest.approx(
        2 / math.sin(half_angle)
    )


def test_a_given_look_at_or_position_is_kept(write):
    mesh = write("a.obj", SPIKE)
    camera = PreparedScene(load_scene(mesh, TIGHT | {"camera.look_at": [3, 0, 0]})).camera
    assert camera.look_at == (3, 0, 0)
    camera = PreparedScene(load_scene(mesh, TIGHT | {"camera.position": [1, 2, 9]})).camera
    assert camera.position == (1, 2, 9)


@pytest.mark.parametrize("objects", ["", "{type: plane}"])
def test_with_nothing_to_frame_the_framings_agree(write, objects):
    scene = write("s.yaml", f"objects: [{objects}]")
    tight, box = (PreparedScene(load_scene(scene, changes)).camera for changes in (TIGHT, {}))
    assert tight.position == box.position


def test_a_tight_orbit_keeps_the_mesh_in_view(cli, write, here):
    mesh = write("a.obj", SPIKE)
    cli("animate", mesh, "--tight", "--frames", 23, "--size", "120x120", "--transparent", "-o", "f")
    frames = [np.asarray(Image.open(path))[..., 3] for path in here.glob("f/*.png")]
    assert len(frames) == 23 and 0.02 < min(margins(frame).min() for frame in frames) < 0.06

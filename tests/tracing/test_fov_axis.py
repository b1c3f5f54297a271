"""Which side of the image the camera's angle spans."""

import pytest

from raytracer import render

# 90° at a distance of 4 spans 8 units, of which this square takes a half.
SQUARE = """
image: {samples: 1}
camera: {%s}
objects: [{type: polygon, vertices: [[-2, -2, 0], [2, -2, 0], [2, 2, 0], [-2, 2, 0]]}]
"""
AIMED = "position: [0, 0, 4], fov: 90"


def hits(write, camera, size):
    return render(write("s.yaml", SQUARE % camera), size=size).stats["rays"]["eye_hits"]


@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
@pytest.mark.parametrize(
    ("axis", "wide", "tall"),
    [("vertical", 12, 16), ("horizontal", 16, 12), ("longer", 16, 16), ("shorter", 12, 12)],
)
def test_the_angle_spans_its_side(write, projection, axis, wide, tall):
    camera = f"{AIMED}, fov_axis: {axis}, projection: {projection}"
    assert (hits(write, camera, (32, 24)), hits(write, camera, (24, 32))) == (wide**2, tall**2)


def test_an_orthographic_height_stays_a_height(write):
    camera = f"{AIMED}, fov_axis: horizontal, projection: orthographic, height: 8"
    assert hits(write, camera, (32, 24)) == 12**2


def test_framing_follows_the_axis(write):
    vertical = hits(write, "fov: 53.13010235", (64, 32))  # 2·atan(1/2)
    assert hits(write, "fov: 90, fov_axis: horizontal", (64, 32)) == vertical > 0


def test_a_challenge_scene_keeps_its_angle_on_the_longer_side(cli, write):
    view = "width: 9, height: 9, field-of-view: PI/2, from: [0, 0, -3], to: [0, 0, 0]"
    text = f"- {{add: camera, {view}}}\n- {{add: light, at: [0, 0, -9]}}\n- add: cube"
    cli("convert", write("s.yml", text), "-o", "ours.yaml")
    for name in ("s.yml", "ours.yaml"):
        for size in ((32, 24), (24, 32)):
            assert render(name, size=size).stats["rays"]["eye_hits"] == 16**2

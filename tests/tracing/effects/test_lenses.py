import numpy as np
import pytest

from raytracer import Scene, render
from tests.helpers import unit_rows

CAMERA = {"position": (0, 0, 0), "look_at": (0, 0, -1), "fov": 90}
GLOW = {"model": "unlit"}


def directions(size, **camera):
    """Of the eye rays, from the normals of a ball around the eye."""
    scene = Scene(camera=CAMERA | camera, objects=[{"type": "sphere"}])
    return -render(scene, size=size, layer="normal").pixels


def test_a_shift_moves_the_image_by_pixels():
    plain, moved = directions((8, 6)), directions((8, 6), shift=[2, 1])
    assert np.array_equal(moved[1:, 2:], plain[:-1, :-2])


def test_a_fisheye_spaces_angles_by_their_sines():
    y, x = (np.mgrid[:8, :8] - 3.5) / 4
    room = 1 - x**2 - y**2
    expected = np.dstack([x, -y, -np.sqrt(abs(room))]) * (room > 0)[..., None]
    assert directions((8, 8), projection="fisheye") == pytest.approx(expected, abs=1e-6)


def test_a_fisheye_is_black_outside_its_circle():
    scene = Scene(camera=CAMERA | {"projection": "fisheye"}, background=1)
    pixels = render(scene, size=(8, 8), samples=1).pixels
    assert (pixels[0, 0].max(), pixels[4, 4].min()) == (0, 1)


def test_a_panorama_spans_every_longitude_and_latitude():
    latitude, longitude = np.radians((np.mgrid[:4, :8] - [[[1.5]], [[3.5]]]) * 45)
    expected = unit_rows(np.dstack([np.sin(longitude), -np.tan(latitude), -np.cos(longitude)]))
    assert directions((8, 4), projection="panorama") == pytest.approx(expected, abs=1e-6)


def test_depth_in_a_panorama_is_distance():
    scene = Scene(camera=CAMERA | {"projection": "panorama"}, objects=[{"type": "sphere"}])
    assert render(scene, size=(8, 4), layer="depth").pixels == pytest.approx(1)


def test_a_sphere_of_focus_is_sharp_all_over():
    blurred = directions((8, 8), aperture=0.5, focus_distance=1, focus_surface="sphere")
    assert blurred == pytest.approx(directions((8, 8)), abs=1e-6)


@pytest.mark.parametrize(("shape", "fraction"), [("disc", 1), ("square", np.pi / 4)])
def test_the_fraction_of_an_aperture_that_a_disc_covers(shape, fraction):
    lens = {"fov": 0.01, "aperture": 2, "focus_distance": 1e6, "aperture_shape": shape}
    ball = {"type": "sphere", "center": (0, 0, -3), "material": GLOW}
    image = render(Scene(camera=CAMERA | lens, objects=[ball]), size=(8, 8), samples=64)
    assert image.pixels.mean() == pytest.approx(fraction, abs=0.02)

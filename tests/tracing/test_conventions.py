"""Keys that let a scene follow another tracer's habits."""

import math

import numpy as np
import pytest

from raytracer import Scene, render
from raytracer.core.color import tone_mapped
from tests.helpers import error_of, seen

SUN = {"type": "directional", "direction": (0, -1, 0)}
MATTE = {"model": "lambert", "ambient": 0, "diffuse": 1}
NARROW = {"position": (0, 0.5, 0), "up": (0, 0, 1), "fov": 0.01}


def floor(**material):
    return {"type": "plane", "material": MATTE | material}


def test_the_exponential_curve():
    assert tone_mapped(np.array([-1, 0.5]), 1, "exponential") == pytest.approx(
        [0, 1 - math.exp(-1)]
    )


def test_negative_colours_multiply_and_subtract():
    dark = SUN | {"intensity": 0.25, "negative_color": [True, False, True]}
    assert seen(objects=[floor()], lights=[SUN, dark]) == pytest.approx([0.75, 1.25, 0.75])
    light = seen(objects=[floor(negative_color=True)], lights=[dark])
    assert light == pytest.approx([0.25, -0.25, 0.25])


def test_a_minus_sign_alone_is_refused(tmp_path):
    (path := tmp_path / "s.yaml").write_text(
        "lights: [{type: point, position: [0,1,0], color: -1}]"
    )
    assert "cannot be negative" in error_of(path)


@pytest.mark.parametrize(
    ("last", "depth", "light"), [("black", 0, 0.1), ("matte", 0, 0.4), ("matte", 1, 0.1)]
)
def test_the_last_bounce(last, depth, light):
    mirror = floor(color=0.5, diffuse=0.2, reflectivity=0.4, transparency=0.2)
    settings = {"last_bounce": last, "max_depth": depth}
    assert seen(objects=[mirror], lights=[SUN], render=settings) == pytest.approx([light] * 3)


@pytest.mark.parametrize(("nested", "sine"), [(True, 0.6 / 1.5), (False, 0.6 / 1.5**2)])
def test_glass_within_glass(nested, sine):
    panes = [floor(diffuse=0, transparency=1) | {"point": (0, y, 0)} for y in (0, -1)]
    sky = {"zenith": 0, "horizon": 0, "ground": 1}  # gives the cosine
    light = seen(
        (-3, 4, 0),
        objects=panes,
        background={"type": "gradient"} | sky,
        render={"nested_glass": nested},
    )
    assert light == pytest.approx([math.sqrt(1 - sine**2)] * 3)


def test_normal_noise_has_its_deviation():
    scene = Scene(camera=NARROW, objects=[floor(normal_noise=0.02)])
    x, _, z = render(scene, size=(64, 64), layer="normal").pixels.reshape(-1, 3).T
    assert [x.std(), z.std()] == pytest.approx([0.02, 0.02], rel=0.05)
    assert abs(x.mean()) < 0.001
    assert abs(np.corrcoef(x, z)[0, 1]) < 0.05


def test_scattered_rays_may_have_a_depth_of_their_own():
    room = {"type": "sphere", "radius": 9, "material": MATTE | {"diffuse": 0.5, "emission": 1}}
    settings = {"ambient_light": "bounced", "max_depth": 0, "ambient_depth": 2}
    assert seen(objects=[room], render=settings) == pytest.approx([1.75] * 3)


@pytest.mark.parametrize(("directions", "mean_cosine"), [("cosine", 2 / 3), ("ball", 4 / 5)])
def test_the_spread_of_scattered_rays(directions, mean_cosine):
    scene = Scene(
        camera=NARROW,
        objects=[floor()],
        lights=[],
        background={"type": "gradient", "zenith": 1, "horizon": 0},
        render={"ambient_light": "bounced", "ambient_directions": directions},
    )
    assert render(scene, size=(8, 8), samples=64).pixels.mean() == pytest.approx(
        mean_cosine, abs=0.01
    )

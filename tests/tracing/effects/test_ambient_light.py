"""What ambient light stands for, against closed forms and Mitsuba."""

import json

import numpy as np
import pytest
from helpers import ROOT, SCENES
from pytest import approx

from raytracer import Scene, dot, load_scene, model, render

ROOM = SCENES / "lighting" / "room.yaml"
MATTE = {"ambient": 1, "diffuse": 0.5, "specular": 0}
BALL = {"type": "sphere", "center": (0, 2, 0), "material": {"color": 0, "specular": 0}}


def floor_under(things, mode, samples=1024, floor=MATTE, background=0, **settings):
    """The light from the origin, seen from the side."""
    scene = Scene(
        camera={"position": (9, 1, 0), "fov": 0.001},
        lights=[],
        background=background,
        objects=[{"type": "plane", "material": floor}, *things],
        render={"ambient_light": mode, **settings},
    )
    return render(scene, size=(2, 2), samples=samples).pixels.mean()


@pytest.mark.parametrize("radius", [0.5, 1, 1.5])
def test_a_ball_hides_the_square_of_its_radius_over_its_height(radius):
    ball, hidden = [BALL | {"radius": radius}], (radius / 2) ** 2
    assert floor_under(ball, "occluded") == approx(1 - hidden, abs=0.003)
    assert floor_under(ball, "bounced", background=2) == approx(1 - hidden, abs=0.003)


def test_only_what_is_near_hides_light():
    ceiling = [{"type": "plane", "point": (0, 2, 0)}]  # within 4 up to 60°, so sin²60° is hidden
    assert floor_under(ceiling, "occluded", ambient_distance=4) == approx(0.25, abs=0.003)
    assert floor_under(ceiling, "occluded", ambient_distance=1.9) == 1


@pytest.mark.parametrize(
    ("material", "left"), [({"transparency": 1}, 0), ({"opacity": 0.25}, 0.75)]
)
def test_glass_hides_all_and_a_partly_opaque_surface_its_fraction(material, left):
    assert (
        floor_under([{"type": "plane", "point": (0, 2, 0), "material": material}], "occluded", 4)
        == left
    )


def inside_a_ball(material, depth, samples=1, **options):
    scene = Scene(
        camera={"position": (0.3, 0.1, 0.2)},
        lights=[],
        objects=[{"type": "sphere", "material": {"emission": 0.25, **MATTE, **material}}],
        render={"ambient_light": "bounced", "max_depth": depth, "min_weight": 0},
    )
    return render(scene, size=(16, 16), samples=samples, **options)


@pytest.mark.parametrize("depth", [0, 1, 7])
def test_a_closed_glowing_ball(depth):
    assert inside_a_ball({}, depth).pixels == approx(0.25 * sum(0.5**k for k in range(depth + 1)))


def test_a_users_model_bounces_too():
    @model
    def squared(n, l, v, m):
        return 0, m.kd * dot(n, l) ** 2  # the mean cosine is 2/3

    light = inside_a_ball({}, 1, 64, model=squared).pixels.mean()
    assert light == approx(0.25 * (1 + 0.5 * 2 / 3), rel=0.002)


@pytest.mark.parametrize("more", [{}, {"transparency": 0.1, "ior": 1}, {"opacity": 0.8}])
def test_with_a_mirror_the_cost_grows_linearly_and_the_sum_is_right(more):
    images = [inside_a_ball({"reflectivity": 0.3, **more}, depth, 64) for depth in (4, 8, 12)]
    a, b, c = (image.stats["rays"]["reflection"] for image in images)
    assert c - b <= b - a <= 4 * 4 * images[0].stats["rays"]["eye"]
    opacity = more.get("opacity", 1)
    expected = 0.25 * opacity * sum((0.8 * opacity) ** k for k in range(9))
    assert images[1].pixels.mean() == approx(expected, rel=0.01)


def test_the_room_agrees_with_mitsuba():
    """The reference is made by `python -m benchmarks.path_traced point-lamp`."""
    scene = load_scene(ROOM, {"render.ambient_light": "bounced"})
    pixels = render(scene, size=(128, 128), samples=256).pixels
    means = pixels.reshape(16, 8, 16, 8, 3).mean(axis=(1, 3))
    assert means == approx(np.load(ROOT / "tests/tracing/mitsuba-means/point-lamp.npy"), rel=0.04)


@pytest.mark.parametrize("mode", ["occluded", "bounced"])
def test_it_repeats_to_the_bit_and_adds_up(mode, cli):
    changes = {
        "render.ambient_light": mode,
        "render.model": "phong",
        "materials.white.reflectivity": 0.3,
        "materials.white.opacity": 0.9,
    }
    options = [word for item in changes.items() for word in ("--set", "{}={}".format(*item))]
    one, two = (
        render(load_scene(ROOM, changes), size=(40, 40), samples=1, threads=n) for n in (1, 2)
    )
    assert (one.pixels == two.pixels).all()
    for x, y in [(20, 20), (7, 33), (26, 28), (14, 25)]:
        words = "explain", ROOM, x, y, "--size", "40x40", *options
        told = json.loads(cli(*words, "--json", "-").stdout)
        assert told["color"] == one.pixels[y, x].tolist()
        assert told["ray"]["color"] == approx(told["color"], rel=1e-5)
        assert np.sum(list(told["terms"].values()), axis=0) == approx(told["color"], rel=1e-5)
    assert ("scattered ray" if mode == "bounced" else "open") in cli(*words).stdout


@pytest.mark.parametrize("mode", ["occluded", "bounced"])
@pytest.mark.parametrize("term", ["diffuse", "specular"])
def test_it_changes_only_the_ambient_term(mode, term, cli):
    for each in (mode, "constant"):
        cli(
            "render",
            ROOM,
            "--size",
            "16x16",
            "--model",
            "phong",
            "--pass",
            term,
            "--set",
            f"render.ambient_light={each}",
            "-o",
            f"{each}.npy",
        )
    assert (
        np.load("constant.npy").any() and (np.load(f"{mode}.npy") == np.load("constant.npy")).all()
    )

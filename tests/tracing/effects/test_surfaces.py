"""Opacity, maps, nested patterns and skies, each against a hand calculation."""

import json
import math

import numpy as np
import PIL.Image
import pytest
from helpers import error_of, seen, towards, unit_rows
from pytest import approx

from raytracer import Scene, render
from raytracer.loading.assets import attach
from raytracer.rendering.prepared_scene import PreparedScene

UP = {"type": "directional", "direction": (0, -1, 0)}
MATTE = {"ambient": 0, "diffuse": 1, "specular": 0}
SQUARE = [(-1, 0, 1), (1, 0, 1), (1, 0, -1), (-1, 0, -1)]  # its front is up
UVS = [(0, 0), (1, 0), (1, 1), (0, 1)]


def glow(light, **more):
    return {"color": 0, "specular": 0, "emission": light, **more}


def level(height, material, **more):
    return {"type": "plane", "point": (0, height, 0), "material": material, **more}


def square(material, **more):
    return {"type": "polygon", "vertices": SQUARE, "uvs": UVS, "material": material, **more}


def flat(value):
    return {"type": "blend", "colors": (value, value)}


def image_pattern(here, rows, name="a.png"):
    PIL.Image.fromarray(np.array(rows, np.uint8)).save(here / name)
    return {"type": "image", "file": here / name}


def above(x, z=0, **scene):
    return seen((x, 5, z), (x, 0, z), **scene)


def normals(objects, position=(0, 5, 0), size=1):
    camera = {"position": position, "up": (0, 0, -1), "fov": 10}
    scene = Scene(camera=camera, objects=objects)
    prepared = PreparedScene(attach(scene.changed(image={"width": size, "height": size})))
    prepared.trace(prepared.whole, buffer := prepared.new_buffer(prepared.whole), 1, layer="normal")
    return buffer.pixels


@pytest.mark.parametrize("opacity", [{"opacity": 0.25}, {"opacity": 0.5, "opacity_map": flat(0.5)}])
class TestPartialOpacity:
    def test_the_eye_sees_both_and_passing_is_no_bounce(self, opacity):
        veils = [level(height, glow(1, **opacity)) for height in (1, 2, 3)]
        light = seen(objects=[*veils, level(0, glow(0.1))], render={"max_depth": 0})
        assert light == approx(1 - 0.75**3 + 0.1 * 0.75**3)

    def test_a_mirror_sees_the_same(self, opacity):
        objects = [level(0, glow(0, reflectivity=0.5)), level(6, glow(1, **opacity))]
        assert seen(objects=objects, background=0.2) == approx(0.5 * (0.25 + 0.75 * 0.2))

    @pytest.mark.parametrize(("clear", "through"), [(0, 0.75), (0.4, 0.75 + 0.25 * 0.4)])
    def test_so_does_a_light(self, opacity, clear, through):
        ball = {
            "type": "sphere",
            "center": (0, 9, 0),
            "material": {"transparency": clear, **opacity},
        }
        assert seen(objects=[level(0, MATTE), ball], lights=[UP]) == approx(through**2)

    def test_unless_it_casts_no_shadow_or_lies_past_the_light(self, opacity):
        objects = [
            level(0, MATTE),
            level(6, opacity, casts_shadow=False),
            level(7, opacity),
            level(9, opacity),
        ]
        assert seen(objects=objects, lights=[{"type": "point", "position": (0, 8, 0)}]) == approx(
            0.75
        )

    def test_explain_adds_up(self, opacity, cli, write):
        veil = glow(1, reflectivity=0.5, **opacity)
        scene = {
            "camera": {"position": [0, 5, 1]},
            "background": {"type": "gradient"},
            "objects": [level(1, veil), level(0, MATTE)],
        }
        told = json.loads(
            cli("explain", write("a.yaml", json.dumps(scene)), 400, 300, "--json", "-").stdout
        )
        assert [child["kind"] for child in told["ray"]["children"]] == ["reflected", "passing"]
        assert told["ray"]["color"] == approx(told["color"], rel=1e-6)
        assert np.sum(list(told["terms"].values()), axis=0) == approx(told["color"], rel=1e-6)


@pytest.mark.parametrize(("x", "there"), [(0.5, 1), (-0.5, 0)])
def test_a_cutout_is_wholly_there_or_not(x, there):
    leaf = glow(1, opacity_map={"type": "stripe", "colors": (0.6, 0.4)}, cutout=0.5)
    assert above(x, objects=[level(1, leaf)] * 3, background=0.25) == approx(there or 0.25)
    assert above(x, objects=[level(6, leaf), level(0, MATTE)], lights=[UP]) == approx(1 - there)


def test_a_hole_is_clear_in_a_transparent_image():
    scene = Scene(
        image={"transparent": True}, objects=[{"type": "sphere", "material": {"opacity": 0}}]
    )
    assert not render(scene, size=(8, 8)).alpha.any()


def test_vertices_have_opacities():
    objects = [square(glow(1), opacities=(0, 1, 1, 0))]
    assert above(0.5, objects=objects) == approx(0.75)
    raised = square({}, opacities=(0, 1, 1, 0), transform=[{"translate": (0, 6, 0)}])
    assert above(0.5, objects=[raised, level(0, MATTE)], lights=[UP]) == approx(0.25)


def test_a_single_sided_face_is_not_seen_from_behind_but_casts_a_shadow():
    objects = [square(glow(1, two_sided=False))]
    assert (seen(objects=objects)[0], seen((0, -5, 0), objects=objects)[0]) == (1, 0)
    assert seen(
        (0, -1, 0), (0, -2, 0), objects=[*objects, level(-2, MATTE)], lights=[UP]
    ) == approx(0)


@pytest.mark.parametrize("scale", [1e-4, 1, 1e5])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", ["polygon", "plane"])
def test_of_two_faces_in_one_place_the_one_turned_to_the_ray_wins(kind, order, scale):
    turn = [{"rotate_x": 31}, {"rotate_z": 17}, {"translate": (0.1, 0.2, 0.3)}, {"scale": scale}]
    front, back = {"vertices": SQUARE}, {"vertices": SQUARE[1::-1] + SQUARE[:1:-1]}
    if kind == "plane":
        front, back = {}, {"normal": (0, -1, 0), "point": (0.3, 0, 0.7)}
    faces = [
        {"type": kind, "material": glow(x), "transform": turn, **face}
        for x, face in ((1, front), (0.5, back))
    ]
    for side, light in ((1, 1), (-1, 0.5)):
        camera = {
            "position": (0, side * 5 * scale, scale),
            "look_at": np.multiply((0.1, 0.2, 0.3), scale),
            "fov": 8,
        }
        assert (
            render(Scene(camera=camera, objects=faces[::order]), size=(32, 32)).pixels == light
        ).all()


@pytest.mark.parametrize("mirror", [0, 0.5])
def test_a_closed_room_has_no_dots_on_its_edges(mirror):
    room = {"type": "box", "material": {"reflectivity": mirror, **MATTE}}
    camera, point_light = (
        {"position": (0, 0, 0.5), "look_at": (0, 0, -1), "fov": 120},
        {"type": "point", "position": (0.1, 0.2, 0.3)},
    )
    scene = Scene(camera=camera, objects=[room], lights=[point_light], background=100)
    lit, unshadowed = (
        render(scene, size=(65, 65), samples=1, shadows=on).pixels for on in (True, False)
    )
    assert (lit == unshadowed).all() and lit.max() < 2


@pytest.mark.parametrize("model", ["phong", "phong-fresnel", "cook-torrance"])
@pytest.mark.parametrize(
    ("key", "same"),
    [
        ("emission_map", {"emission": 0.1}),
        ("ambient_map", {"ambient": 0.15}),
        ("specular_map", {"specular": 0.2}),
        ("roughness_map", {"roughness": 0.25, "shininess": 30}),
    ],
)
def test_a_map_multiplies_its_key(model, key, same):
    base = {"model": model, "emission": 0.2, "ambient": 0.3, "specular": 0.4, "roughness": 0.5}

    def light(material):
        point_light = {"type": "point", "position": 5 * towards(-50)}
        return seen(5 * towards(40), objects=[level(0, base | material)], lights=[point_light])

    assert light({key: flat(0.5)}) == approx(light(same)) != light({})


@pytest.mark.parametrize(
    ("obj", "u", "v"),
    [
        (square({}), (1, 0, 0), (0, 0, -1)),
        (square({}, uvs=[(1, 0), (0, 0), (0, 1), (1, 1)]), (-1, 0, 0), (0, 0, -1)),
        (square({}, transform=[{"scale": 7}, {"rotate_y": 90}]), (0, 0, -1), (-1, 0, 0)),
        (level(0, {}), (1, 0, 0), (0, 0, -1)),
        ({"type": "sphere", "transform": [{"rotate_x": -90}]}, (1, 0, 0), (0, 0, -1)),
    ],
)
def test_a_normal_map_perturbs_the_normal_along_u_and_v(here, obj, u, v):
    stored = (200, 90, 230)
    x, y, z = np.array(stored) / 255 * 2 - 1
    material = {"normal_map": image_pattern(here, [[stored]]), "normal_scale": (1, 2)}
    expected = unit_rows(x * np.array(u) + 2 * y * np.array(v) + (0, z, 0))
    assert normals([obj | {"material": material}])[0, 0] == approx(expected, abs=1e-5)
    if obj["type"] != "sphere":
        assert normals([obj | {"material": material}], (0, -5, 0))[0, 0] == approx(
            -expected, abs=1e-5
        )


@pytest.mark.parametrize("scale", [1, 1e-3, 40])
def test_a_bump_map_gives_the_normal_of_its_slope(here, scale):
    ramp = image_pattern(here, [np.arange(0, 256, 5)]) | {
        "spans": "texel-centers"
    }  # 1 over a width of 2
    solid = {"type": "gradient", "transform": [{"scale": 2}, {"translate": (-1, 0, 0)}]}
    for pattern, slope in ((ramp, 0.3), (solid, -0.3)):
        obj = square({"bump_map": pattern, "bump_height": 0.6}, transform=[{"scale": scale}])
        found = normals([obj], (0, 5 * scale, 0), size=5)
        assert found == approx(
            np.broadcast_to(unit_rows(np.array([-slope, 1, 0])), found.shape), abs=1e-5
        )


@pytest.mark.parametrize(("wrap", "texel"), [("repeat", 1), ("clamp", 3), ("mirror", 2)])
def test_wrap_modes(here, wrap, texel):
    pattern = image_pattern(here, [[0, 10, 20, 30]]) | {
        "wrap": (wrap, "clamp"),
        "encoding": "linear",
    }
    material = glow(255, emission_map=pattern | {"offset": (0.875, 0)})  # so u is 1.375
    assert above(0, objects=[square(material)]) == approx(10 * texel)


def test_uvs_are_repeated_then_turned_then_offset():
    pattern = {
        "type": "gradient",
        "colors": (0, 1),
        "mapping": "uv",
        "repeat": (0.5, 0.25),
        "rotate": 30,
        "offset": 0.1,
    }
    u, v, angle = 0.75 * 0.5, 0.5 * 0.25, math.radians(30)
    light = above(0.5, objects=[square(glow(1, emission_map=pattern))])
    assert light == approx(u * math.cos(angle) - v * math.sin(angle) + 0.1)


def test_patterns_nest_in_their_parents_coordinates(here):
    inner = {"type": "gradient", "colors": (0, 1), "transform": [{"scale": 2}]}
    photo = image_pattern(here, [[51]]) | {"encoding": "linear"}
    mixed = {"type": "blend", "colors": (photo, 1), "share": 0.25}
    floor = [
        level(
            0,
            glow(
                1,
                emission_map={
                    "type": "stripe",
                    "colors": (inner, mixed),
                    "transform": [{"scale": 4}],
                },
            ),
        )
    ]
    assert above(1, objects=floor) == approx(1 / 8)
    assert above(5, objects=floor) == approx(0.2 * 0.75 + 0.25)


def test_a_fault_in_a_nested_pattern_has_its_own_line(write):
    text = "materials:\n a:\n  pattern:\n   type: stripe\n   colors:\n   - red\n"
    text += "   - {type: noise, octaves: 0}"
    assert "a.yaml:7" in error_of(write("a.yaml", text))


def floor_of(pattern):
    camera = {"position": (0, 40, 0), "up": (0, 0, -1)}
    return render(
        Scene(camera=camera, objects=[level(0, glow(1, emission_map=pattern))]),
        size=(400, 400),
        samples=1,
    ).pixels[..., 0]


def test_noise_is_smooth_and_even():
    noise = floor_of({"type": "noise", "octaves": 1})
    assert noise.mean() == approx(0.5, abs=0.02) and 0.12 < noise.std() < 0.3
    closer = floor_of({"type": "noise", "octaves": 1, "transform": [{"scale": 4}]})
    assert np.abs(np.diff(closer)).max() < 0.3 * np.abs(np.diff(noise)).max()  # a jump would stay


def test_perturbing_moves_a_pattern_by_about_its_amount():
    ramp = {"type": "gradient", "transform": [{"scale": 100}, {"translate": (-50, 0, 0)}]}
    moved = 100 * (floor_of(ramp | {"perturb": 0.02, "perturb_size": 0.01}) - floor_of(ramp))
    assert 0.2 < moved.std() < 1 and np.abs(moved).max() < 2.5


@pytest.mark.parametrize(("degrees", "light"), [(0, 2), (60, 1.5), (90, 1), (120, 0.5)])
def test_a_gradient_sky(degrees, light):
    sky = {"type": "gradient", "zenith": 1, "horizon": 0.5, "ground": 0, "intensity": 2}
    assert seen((0, 0, 0), towards(degrees), background=sky) == approx(light, abs=1e-6)
    if degrees < 90:
        mirror = [level(-1, glow(0, reflectivity=1))]
        assert seen((0, 0, 0), towards(180 - degrees), background=sky, objects=mirror) == approx(
            light
        )


@pytest.mark.parametrize(
    ("direction", "turn", "texel"),
    [((1, 1, -1), 0, 2), ((-1, 1, -1), 0, 1), ((1, -1, 1), 0, 7), ((-1, 1, -1), 90, 2)],
)
def test_an_environment_map_reads_left_to_right_from_inside(here, direction, turn, texel):
    sky = image_pattern(here, np.arange(8).reshape(2, 4)) | {
        "encoding": "linear",
        "intensity": 255,
        "rotate": turn,
    }
    x, y, z = direction
    assert seen((0, 0, 0), (x, y * 2**0.5, z), background=sky) == approx(texel, abs=1e-5)

"""The sky light and the emission light, against closed forms."""

import math
import subprocess
import sys

import numpy as np
import pytest
from helpers import box_mesh
from pytest import approx

from raytracer import Model, Parameter, Scene, dot, reflect, render
from raytracer.lighting.registry import register

KD = 0.6
MATTE = {"color": KD, "diffuse": 1, "ambient": 0, "specular": 0}
FLOOR = {"type": "plane", "material": MATTE}
SKY, EMISSION = {"type": "sky"}, {"type": "emission"}
GLASS = {"color": 0, "specular": 0, "transparency": 1}


def glowing(emission=5, **more):
    return {"color": 0, "specular": 0, "emission": emission} | more


def ball(radius=0.5, height=2, **keys):
    lamp = {"type": "sphere", "center": (0, height, 0), "radius": radius, "material": glowing()}
    return lamp | keys


def panel(height=2, half=1, **keys):
    corners = [(x * half, height, z * half) for x, z in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    return {"type": "polygon", "vertices": corners, "material": glowing()} | keys


def under_rectangle(a, b, height):
    """The form factor from a point below one corner of an a by b rectangle."""
    x, y = a / math.hypot(a, height), b / math.hypot(b, height)
    turns = x * math.atan(b / math.hypot(a, height)) + y * math.atan(a / math.hypot(b, height))
    return turns / (2 * math.pi)


def at_origin(*objects, lights=(EMISSION,), samples=16, floor=FLOOR, eye=(0.3, 0.2, 0.4), **scene):
    """Many estimates of the light that leaves the floor at the origin, a row for each."""
    camera = {"position": eye, "look_at": (0, 0, 0), "fov": 1e-4}
    scene = Scene(camera=camera, lights=lights, objects=[floor, *objects], **scene)
    return render(scene, size=(16, 16), samples=samples).pixels.reshape(-1, 3).astype(float)


def mean(*objects, **scene):
    return at_origin(*objects, **scene).mean()


@pytest.fixture
def sky_image(tmp_path):
    def write(texels, **keys):
        np.save(path := tmp_path / f"sky{len(list(tmp_path.iterdir()))}.npy", np.float32(texels))
        return {"type": "image", "file": path} | keys

    return write


def sunny(row=10, column=20, sun=3000):
    texels = np.full((32, 64, 3), 0.3)
    texels[row, column] += sun
    return texels


@pytest.mark.parametrize(("r", "h"), [(0.5, 2), (1e-3, 5), (1.4, 2)])
def test_a_ball_gives_kd_times_e_times_the_square_of_r_over_h(r, h):
    assert mean(ball(r, h)) == approx(KD * 5 * (r / h) ** 2, rel=0.002)


def test_an_ellipsoid_is_sampled_by_its_solid_angle():
    """From its axis, a spheroid fills a cone with tan² = a² / (h² − b²)."""
    a, b, h = 0.8, 0.2, 2
    steps = [{"scale": (a, b, a)}, {"rotate_y": 30}, {"translate": (0, h, 0)}]
    light = at_origin(ball(1, 0, transform=steps))
    assert light.mean() == approx(KD * 5 * a**2 / (a**2 + h**2 - b**2), rel=0.002)
    assert light.std() < 0.03 * light.mean()


SQUARE = 4 * under_rectangle(1, 1, 2)
UNIT_BOX = {"type": "box", "min": (-1, 0, -1), "max": (1, 1, 1)}
RAISED = {"translate": (0, 2, 0)}
DISC = {"type": "cylinder", "base": (0, 2, 0), "top": (0, 2.5, 0), "radius": 1}
SHAPES = {
    "polygon": (panel(), SQUARE),
    "triangle": ({"type": "triangle", "vertices": panel()["vertices"][:3]}, SQUARE / 2),
    "box": (UNIT_BOX | {"transform": [RAISED]}, SQUARE),
    "mirrored box": (
        {"type": "box", "min": (-2, 0, -4), "max": (2, 1, 4)}
        | {"transform": [{"scale": (-0.5, 0.1, 0.25)}, RAISED]},
        SQUARE,
    ),
    "mesh": (box_mesh((-1, 2, -1), (1, 3, 1)), SQUARE),
    "cylinder": (DISC, 1 / 5),
    "open cylinder": (DISC | {"closed": False}, 1 / 5 - 1 / 7.25),
    "cone, tip down": (DISC | {"type": "cone", "base": (0, 2, 0), "top": (0, 1, 0)}, 1 / 5),
    "half a ball": (
        {
            "type": "difference",
            "objects": [
                {"type": "sphere", "center": (0, 2, 0)},
                {"type": "box", "min": (-2, 0.5, -2), "max": (2, 2, 2)},
            ],
        },
        1 / 5,
    ),
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("shadows", [True, False])
def test_each_shape_gives_its_form_factor_and_hides_its_own_far_side(name, shadows):
    shape, form_factor = SHAPES[name]
    light = mean(shape | {"material": glowing()}, samples=32, render={"shadows": shadows})
    assert light == approx(KD * 5 * form_factor, rel=0.01)


@pytest.mark.filterwarnings("ignore::raytracer.SceneWarning")
def test_a_glowing_plane_or_a_ball_all_around_lights_the_floor_too():
    ceiling = {"type": "plane", "point": (0, 2, 0), "material": glowing(1)}
    assert mean(ceiling) == approx(KD, rel=1e-5)
    assert mean(ball(9, 1, material=glowing(1))) == approx(KD, rel=1e-5)


def test_a_small_bright_patch_of_a_map_is_found_with_little_noise(tmp_path):
    texels = np.zeros((16, 16, 3), np.float32)
    texels[7:9, 7:9] = 1
    np.save(path := tmp_path / "patch.npy", texels)
    lamp = panel(type="mesh", faces=[(0, 1, 2, 3)], uvs=[(0, 0), (1, 0), (1, 1), (0, 1)])
    patch = {"type": "image", "file": path, "filter": "nearest"}
    light = at_origin(lamp | {"material": glowing(emission_map=patch)})
    assert light.mean() == approx(KD * 5 * 4 * under_rectangle(1 / 8, 1 / 8, 2), rel=0.01)
    assert light.std() < 0.1 * light.mean()  # sampling by area alone would give 1


def test_only_the_glowing_faces_of_a_mesh_give_light_and_its_glass_lets_that_pass(tmp_path):
    (tmp_path / "lamp.mtl").write_text("newmtl bulb\nKd 0 0 0\nKe 5 5 5\nnewmtl cover\nd 0.25\n")
    corners = [f"v {x} {y} {z}" for h in (2, 1) for x, y, z in panel(h)["vertices"]]
    faces = ["usemtl bulb", "f 1 2 3 4", "usemtl cover", "f 5 6 7 8"]
    (path := tmp_path / "lamp.obj").write_text("\n".join(["mtllib lamp.mtl", *corners, *faces]))
    light = mean({"type": "mesh", "file": path})
    assert light == approx(KD * 5 * SQUARE * 0.75, rel=0.01)


@pytest.mark.parametrize("casts_shadow", [True, False])
def test_a_bulb_shines_through_a_glowing_shade(casts_shadow):
    shade = ball(1, material=glowing(1, transparency=0.5), casts_shadow=casts_shadow)
    bulb, outer, inner = ball(0.5), 1 / 4, 1 / 16
    expected = outer + 0.5 * (outer - inner) + 0.5 * 5 * inner
    assert mean(shade, bulb, samples=32) == approx(KD * expected, rel=0.01)


def test_a_light_takes_a_colour_an_intensity_and_casts_shadow():
    blocker = panel(1, material=MATTE)
    assert mean(ball(), blocker) == 0
    light = EMISSION | {"casts_shadow": False, "intensity": 2, "color": (1, 0.5, 0), "samples": 2}
    expected = np.multiply((2, 1, 0), KD * 5 / 16)
    assert at_origin(ball(), blocker, lights=[light]).mean(axis=0) == approx(expected, rel=0.003)


def test_a_uniform_sky_gives_kd_with_no_noise(sky_image):
    for background in (
        1,
        {"type": "gradient", "zenith": 1, "horizon": 1},
        sky_image([[(1, 1, 1)]]),
    ):
        assert at_origin(lights=[SKY], background=background, samples=1) == approx(KD, rel=1e-5)


def test_a_gradient_gives_a_third_of_its_horizon_and_a_roof_hides_its_form_factor():
    gradient = {"type": "gradient", "zenith": 0, "horizon": 1}
    assert mean(lights=[SKY], background=gradient) == approx(KD / 3, rel=0.002)
    roofed = mean(panel(material=MATTE), lights=[SKY], background=1)
    assert roofed == approx(KD * (1 - SQUARE), rel=0.004)


@pytest.mark.parametrize("row", [0, 10])
def test_a_sun_in_an_image_gives_its_irradiance_with_little_noise(sky_image, row):
    theta = (np.arange(3200) + 0.5) / 3200 * math.pi
    filtered = np.interp(theta * 32 / math.pi - 0.5, range(32), np.arange(32) == row)
    sun = 3000 * (2 * math.pi / 64) * (filtered * np.sin(theta) * np.cos(theta)).mean()
    light = at_origin(lights=[SKY], background=sky_image(sunny(row), rotate=70))
    assert light.mean() == approx(KD * (0.3 + sun), rel=0.003)
    assert light.std() < 0.03 * light.mean()


def test_a_sun_casts_its_shadow_from_where_it_is_seen(sky_image):
    """The image's middle lies along −z, so three quarters across is +x."""
    background, theta = sky_image(sunny(7, 48)), 7.5 / 32 * math.pi
    center = 4 * np.array([math.sin(theta), math.cos(theta), 0.05 * math.sin(theta)])
    blocker = {"type": "sphere", "center": center.tolist(), "radius": 0.8, "material": MATTE}
    shaded = mean(blocker, lights=[SKY], background=background)
    assert shaded == approx(KD * 0.3 * (1 - 0.04 * math.cos(theta)), rel=0.01)


def own_highlight(n, l, v, m):
    """A normalised lobe whose width no standard key gives. It is returned as one colour."""
    return (m.tightness + 1) / 2 * max(dot(reflect(l, n), v), 0.0) ** m.tightness


@pytest.mark.parametrize("tightness", [30, 20_000])
def test_a_users_narrow_highlight_under_a_wide_sky_is_clean(tightness):
    register(Model(own_highlight, "own-highlight", parameters={"tightness": Parameter(1)}))
    floor = {
        "type": "plane",
        "material": MATTE | {"model": "own-highlight", "tightness": tightness},
    }
    light = at_origin(lights=[SKY], background=1, floor=floor, eye=(0.1, 1, 0.2))
    assert light.mean() == approx(1, rel=0.005)
    assert light.std() < 0.05


def test_a_model_that_wraps_gets_the_sky_behind_it_too():
    register(Model(lambda n, l, v, m: m.kd * 0.25, "all-round", wraps=True))
    floor = {"type": "plane", "material": MATTE | {"model": "all-round"}}
    assert mean(lights=[SKY], background=1, floor=floor, samples=64) == approx(KD, rel=0.03)


@pytest.mark.parametrize("depth", [0, 1, 3])
def test_inside_a_glowing_ball_bounced_light_is_a_geometric_series(depth):
    room = {"type": "sphere", "radius": 2, "material": MATTE | {"emission": 1}}
    settings = {"ambient_light": "bounced", "max_depth": depth}
    expected = sum(KD**k for k in range(depth + 1))
    assert mean(floor=room, render=settings) == approx(expected, rel=1e-4)


OBSTACLES = {
    "glass": ball(0.5, 0.9, material=GLASS),
    "mirror": panel(material={"color": 0, "reflectivity": 0.9}, transform=[{"rotate_z": 70}]),
    "no shadow": panel(1, 0.3, material=MATTE, casts_shadow=False),
    "veil": panel(1, material=MATTE | {"opacity": 0.4}),
    "seen from behind": panel(
        1, material=MATTE | {"two_sided": False}, transform=[{"rotate_x": 180}, RAISED]
    ),
    "rough mirror": panel(
        material={"color": 0, "reflectivity": 0.9, "blur": 0.3}, transform=[{"rotate_z": 70}]
    ),
}


@pytest.mark.parametrize("name", OBSTACLES)
def test_under_bounced_light_the_lights_do_not_change_the_mean(name):
    scene = {"background": 0.4, "render": {"ambient_light": "bounced", "max_depth": 3}}
    objects = ball(1, 2.5), OBSTACLES[name]
    unlit = mean(*objects, lights=[], samples=1024, **scene)
    assert mean(*objects, lights=[SKY, EMISSION], samples=256, **scene) == approx(unlit, rel=0.01)


OTHER_LIGHT = {
    "none": {},
    "a sky with no light": {"background": 0.5},
    "a lamp with no light": {"background": 0.5, "lights": [SKY]},
    "a point light": {"lights": [EMISSION, {"type": "point", "position": (2, 0.5, 0)}]},
    "an unlit wall": {"wall": {"model": "unlit", "color": 1}},
    "a mirror": {"wall": {"color": 0, "reflectivity": 1}, "ambient_depth": 1},
}


@pytest.mark.parametrize("name", OTHER_LIGHT)
def test_the_last_scattered_ray_is_kept_if_it_can_find_other_light(name):
    scene = {"lights": [EMISSION]} | OTHER_LIGHT[name]
    wall = panel(1.5, 1.5, material=scene.pop("wall", MATTE), transform=[{"rotate_z": 70}])
    depths = {"max_depth": 1, "ambient_depth": scene.pop("ambient_depth", None)}
    scene |= {"render": {"ambient_light": "bounced"} | depths, "samples": 512}
    others = [light for light in scene["lights"] if light["type"] == "point"]
    expected = mean(ball(1, 2.5), wall, **scene | {"lights": others})
    assert mean(ball(1, 2.5), wall, **scene) == approx(expected, rel=0.01)


def test_under_bounced_light_a_small_lamp_has_far_less_noise():
    scene = {"render": {"ambient_light": "bounced"}}
    assert at_origin(ball(0.2), **scene).std() < at_origin(ball(0.2), lights=[], **scene).std() / 50


@pytest.mark.filterwarnings("ignore::raytracer.SceneWarning")
def test_nothing_to_sample_gives_no_light(sky_image):
    flat = {"type": "mesh", "vertices": [(0, 2, 0), (1, 2, 0), (2, 2, 0)], "faces": [(0, 1, 2)]}
    lights = [SKY, EMISSION]
    assert mean(lights=lights) == 0
    assert mean(flat | {"material": glowing()}, lights=lights) == 0
    assert mean(lights=lights, background=sky_image(np.zeros((4, 8, 3)))) == 0
    assert mean(lights=lights, background=sky_image(np.full((4, 8, 3), np.nan))) == 0


def test_the_bits_do_not_depend_on_the_threads_or_the_crop(sky_image):
    frosted = GLASS | {"blur": 0.2, "absorption": (1, 0.5, 0), "reflectivity": 1, "fresnel": True}
    scene = Scene(
        camera={"position": (0, 2, 6), "look_at": (0, 1, 0)},
        background=sky_image(sunny()),
        lights=[SKY, EMISSION],
        objects=[{"type": "plane"}, ball(0.3), panel(3), ball(0.8, 0.8, material=frosted)],
    )
    whole = render(scene, size=(140, 40), samples=2, threads=2).pixels
    part = render(scene, size=(140, 40), samples=2, threads=1, crop=(53, 11, 31, 22)).pixels
    assert np.array_equal(part, whole[11:33, 53:84])


@pytest.mark.slow
def test_a_million_glowing_triangles_give_the_light_of_their_ring():
    ring = {"type": "torus", "major_radius": 1, "minor_radius": 0.3, "segments": (1000, 500)}
    middle, half = math.atan2(1, 2), math.asin(0.3 / math.hypot(1, 2))
    form_factor = math.sin(middle + half) ** 2 - math.sin(middle - half) ** 2
    light = mean(ring | {"material": glowing(), "transform": [RAISED]}, samples=64)
    assert light == approx(KD * 5 * form_factor, rel=0.01)


def test_a_scene_that_uses_none_of_this_loads_none_of_its_kernels():
    code = """
import gc, raytracer
from raytracer.jit.kernel import Kernel
glass = {"transparency": 0.5, "reflectivity": 0.5, "emission": 1}
for more, lights in ({}, []), ({"blur": 0.1, "absorption": 1}, [{"type": "emission"}]):
    scene = raytracer.Scene(
        background={"type": "gradient"},
        render={"ambient_light": "bounced"},
        lights=lights,
        objects=[{"type": "box", "material": glass | more}],
    )
    raytracer.render(scene, size=(4, 4))
    print(*(k.cache_name for k in gc.get_objects() if type(k) is Kernel and k.code))
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    without, with_them = ran.stdout.splitlines()
    for name in (".surroundings.", ".blur.", ".absorption.", ".locate"):
        assert name not in without
        assert name in with_them


def test_a_number_of_samples_below_one_is_refused():
    with pytest.raises(ValueError, match="at least 1"):
        Scene(lights=[SKY | {"samples": 0}])

"""Each term and law of the lighting equation, through the whole engine, against its formula."""

import math

import numpy as np
import pytest
from helpers import seen, towards
from pytest import approx

from raytracer import Scene, render

ANGLES = [0, 5, 20, 35, 45, 60, 75, 85, 89]
COLOR = np.array([0.9, 0.5, 0.2])
MATTE = {"ambient": 0, "diffuse": 1, "specular": 0}
CLEAR = {"ambient": 0, "diffuse": 0, "specular": 0}


def floor(**material):
    return {"type": "plane", "material": material}


def sheet(y, normal=1, **material):
    return {
        "type": "plane",
        "point": (0, y, 0),
        "normal": (0, normal, 0),
        "material": CLEAR | material,
    }


def point(position, **more):
    return {"type": "point", "position": position, **more}


@pytest.mark.parametrize("incidence", ANGLES)
@pytest.mark.parametrize("view", [-60, -20, 0, 45, 80])
def test_phong_sum(incidence, view):
    material = floor(
        color=COLOR,
        ambient=0.2,
        diffuse=0.7,
        specular=(0.1, 0.6, 0.3),
        shininess=6.5,
        emission=0.03,
    )
    light = point(
        towards(incidence) * 3,
        color=(1, 0.8, 0.6),
        intensity=2,
        ambient=0.1,
        diffuse=0.5,
        specular=0.25,
    )
    c, nl, rv = (
        2 * np.array([1, 0.8, 0.6]),
        math.cos(math.radians(incidence)),
        math.cos(math.radians(incidence + view)),
    )
    expected = (
        0.03
        + COLOR * 0.2 * (0.4 + c * 0.1)
        + c * (0.5 * COLOR * 0.7 * nl + 0.25 * np.array([0.1, 0.6, 0.3]) * max(rv, 0) ** 6.5)
    )
    assert seen(towards(view) * 4, objects=[material], lights=[light], ambient=0.4) == approx(
        expected, rel=1e-6
    )


def test_a_light_behind_the_surface_adds_nothing_even_without_shadows():
    scene = {
        "objects": [floor(ambient=0, shininess=1)],
        "lights": [point(towards(95))],
        "render": {"shadows": False},
    }
    assert not seen(towards(-85), **scene).any()


def test_surfaces_have_two_sides():
    assert seen((0, -3, 0), objects=[floor(**MATTE)], lights=[point(towards(120))]) == approx(0.5)


LAWS = [
    ("none", lambda d: 1),
    ("inverse-square", lambda d: 1 / d**2),
    (
        {"constant": 0.2, "linear": 0.3, "quadratic": 0.1},
        lambda d: 1 / (0.2 + 0.3 * d + 0.1 * d * d),
    ),
    ({"constant": 0.2, "linear": 0.3, "clamp": True}, lambda d: min(1 / (0.2 + 0.3 * d), 1)),
    ({"range": 5}, lambda d: max(1 - (d / 5) ** 2, 0)),
    ({"range": 5, "exponent": 0.7}, lambda d: max(1 - (d / 5) ** 0.7, 0)),
]


@pytest.mark.parametrize(("law", "formula"), LAWS)
@pytest.mark.parametrize("d", [0.01, 0.5, 1, 2.5, 4.9, 7, 300])
def test_radial_attenuation(law, formula, d):
    assert seen(objects=[floor(**MATTE)], lights=[point((0, d, 0), attenuation=law)]) == approx(
        formula(d), rel=1e-6
    )


def test_inverse_square_is_finite_at_the_light():
    assert np.isfinite(
        seen(objects=[floor()], lights=[point((0, 0, 0), attenuation="inverse-square")])
    ).all()


@pytest.mark.parametrize("phi", [0, 10, 25, 39.9, 40.1, 70, 120])
@pytest.mark.parametrize("exponent", [0, 1, 7.5])
def test_spot(phi, exponent):
    spot = {
        "type": "spot",
        "position": (0, 2, 0),
        "direction": -towards(phi),
        "cutoff": 40,
        "exponent": exponent,
    }
    expected = math.cos(math.radians(phi)) ** exponent if phi <= 40 else 0
    assert seen(objects=[floor(**MATTE)], lights=[spot]) == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("phi", "edge"), [(0, 1), (20, 1), (25, 27 / 32), (30, 1 / 2), (35, 5 / 32), (41, 0)]
)
def test_a_penumbra_softens_the_edge_of_a_spot(phi, edge):
    aim = {"position": (0, 2, 0), "direction": -towards(phi)}
    spot = {"type": "spot", "cutoff": 40, "penumbra": 20, **aim}
    expected = edge * math.cos(math.radians(phi))
    assert seen(objects=[floor(**MATTE)], lights=[spot]) == approx(expected, rel=1e-6)


@pytest.mark.parametrize("phi", [0, 29, 32, 35, 39, 41])
def test_the_edge_of_a_gltf_spot_is_the_reference_curve(phi):
    aim = {"position": (0, 2, 0), "direction": -towards(phi), "exponent": 0}
    spot = {"type": "spot", "cutoff": 40, "penumbra": 10, "penumbra_curve": "gltf", **aim}
    cosine, inner, outer = (math.cos(math.radians(angle)) for angle in (phi, 30, 40))
    expected = min(max((cosine - outer) / (inner - outer), 0), 1) ** 2
    assert seen(objects=[floor(**MATTE)], lights=[spot]) == approx(expected, rel=1e-6)


def test_a_range_may_also_fall_with_the_square():
    law = {"range": 4, "exponent": 4, "inverse_square": True}
    point_light = {"type": "point", "position": (0, 2, 0), "attenuation": law}
    assert seen(objects=[floor(**MATTE)], lights=[point_light]) == approx(15 / 16 / 4, rel=1e-6)


@pytest.mark.parametrize("incidence", ANGLES)
def test_directional(incidence):
    sun = {"type": "directional", "direction": -7 * towards(incidence)}
    assert seen(objects=[floor(**MATTE)], lights=[sun]) == approx(
        math.cos(math.radians(incidence)), rel=1e-6
    )


@pytest.mark.parametrize(
    ("blocker", "settings", "visibility"),
    [
        ({}, {}, 0),
        ({}, {"shadows": False}, 1),
        ({"casts_shadow": False}, {}, 1),
        ({"center": (0, 9, 0)}, {}, 1),
        ({"material": {"transparency": COLOR}}, {}, COLOR**2),
        ({"material": {"transparency": COLOR}}, {"transparent_shadows": False}, 0),
    ],
)
def test_visibility(blocker, settings, visibility):
    objects = [floor(**MATTE), {"type": "sphere", "center": (0, 3, 0), **blocker}]
    assert seen((5, 1, 0), objects=objects, lights=[point((0, 6, 0))], render=settings) == approx(
        visibility
    )


def test_area_light_is_the_mean_of_its_cells():
    area = {
        "type": "area",
        "position": (0, 4, 0),
        "u": (4, 0, 0),
        "v": (0, 0, 1),
        "u_steps": 4,
        "v_steps": 1,
        "jitter": False,
    }
    wall = {"type": "box", "min": (0.5, 1.9, -1), "max": (3, 2, 1)}  # hides the cell at x = 1.5
    cosines = [4 / math.hypot(4, x) for x in (-1.5, -0.5, 0.5, 1.5)]
    scene = {"position": (-5, 1, 0), "objects": [floor(**MATTE), wall]}
    assert seen(lights=[area], **scene) == approx(sum(cosines[:3]) / 4)
    assert seen(lights=[area | {"shared_shadow": True}], **scene) == approx(0.75 * sum(cosines) / 4)


@pytest.mark.parametrize(
    ("depth", "weight", "surfaces"), [(0, 0, 1), (1, 0, 2), (7, 0, 8), (50, 0.1, 4)]
)
def test_facing_mirrors_sum_a_geometric_series(depth, weight, surfaces):
    mirrors = [sheet(y, emission=1, reflectivity=0.5) for y in (0, 6)]
    assert seen(objects=mirrors, render={"max_depth": depth, "min_weight": weight}) == approx(
        2 - 2 * 0.5**surfaces
    )


def ruler(y):
    """A glowing plane whose colour tells the x of a hit: (x + 50) / 100."""
    pattern = {
        "type": "gradient",
        "colors": [0, 1],
        "transform": [{"scale": 100}, {"translate": (-50, 0, 0)}],
    }
    return sheet(y, model="unlit", pattern=pattern)


@pytest.mark.parametrize("incidence", ANGLES)
def test_snell_through_nested_media(incidence):
    """One unit each of glass, air in that glass, glass again, and the air outside."""
    glass, air = {"transparency": 1, "ior": 1.5}, {"transparency": 1, "ior": 1}
    layers = [
        sheet(0, **glass),
        sheet(-1, **air),
        sheet(-1.1, -1, **air),
        sheet(-2.1, -1, **glass),
        ruler(-2.2),
    ]
    inside = math.asin(math.sin(math.radians(incidence)) / 1.5)
    x = 2 * math.tan(inside) + 0.2 * math.tan(math.radians(incidence))
    assert seen(towards(-incidence), objects=layers) == approx((x + 50) / 100, rel=1e-6)


@pytest.mark.parametrize("angle", ANGLES)
@pytest.mark.parametrize("leaving", [False, True])
@pytest.mark.parametrize("fresnel", [False, True])
def test_fresnel_and_total_internal_reflection(angle, leaving, fresnel):
    """Red is seen by reflection, and green by refraction."""
    surface = sheet(0, -1 if leaving else 1, reflectivity=0.3, transparency=0.6, fresnel=fresnel)
    sine = math.sin(math.radians(angle)) * (1.5 if leaving else 1)  # in the air
    f = 0.04 + 0.96 * (1 - math.sqrt(1 - sine**2)) ** 5 if sine < 1 else 1
    expected = (0.3 * f, 0.6 * (1 - f)) if fresnel else (0.3, 0.6) if sine < 1 else (0.9, 0)
    objects = [surface, sheet(9, emission=(1, 0, 0)), sheet(-9, emission=(0, 1, 0))]
    assert seen(towards(angle), objects=objects)[:2] == approx(expected, rel=1e-6)


@pytest.mark.parametrize("z", [1, 2, 3, 5.5, 6, 9])
@pytest.mark.parametrize("curve", ["linear", "smooth"])
def test_depth_cue_goes_by_depth_along_the_axis(z, curve):
    cue = {"near": 2, "far": 6, "near_scale": 0.9, "far_scale": 0.1, "color": COLOR, "curve": curve}
    wall = {"type": "plane", "normal": (0, 0, 1), "material": CLEAR | {"emission": 1}}
    t = np.clip((z - 2) / 4, 0, 1)
    s = 0.9 - 0.8 * (t if curve == "linear" else 3 * t**2 - 2 * t**3)
    image = render(
        Scene(camera={"position": (0, 0, z), "fov": 90}, depth_cue=cue, objects=[wall]), size=(5, 5)
    )
    assert np.allclose(image.pixels, s + (1 - s) * COLOR)
    assert seen(depth_cue=cue, background=0.3) == approx(0.3)


def test_gouraud_interpolates_the_light_and_smooth_the_normal():
    corners, normals = (
        np.array([(-1, 0, 0), (1, 0, 1), (1, 0, -1)]),
        np.array([towards(60), towards(-30), towards(0)]),
    )
    weights, blend = np.array([0.5, 0.25, 0.25]), np.array([0.5, 0.25, 0.25]) @ normals
    expected = {
        "flat": 1,
        "gouraud": weights @ normals[:, 1],
        "smooth": blend[1] / np.linalg.norm(blend),
    }
    for shading, value in expected.items():
        mesh = {
            "type": "triangle",
            "vertices": corners,
            "normals": normals,
            "shading": shading,
            "material": MATTE,
        }
        assert seen(
            objects=[mesh], lights=[{"type": "directional", "direction": (0, -1, 0)}]
        ) == approx(value, rel=1e-6)


@pytest.mark.parametrize("samples", [4, 9, 16, 64])
def test_samples_measure_coverage(samples):
    """The pixel spans x from −1 to 1, and the box covers three quarters of it."""
    camera = {"position": (0, 0, 9), "projection": "orthographic", "height": 2}
    box = {"type": "box", "min": (-0.5, -5, 0), "max": (5, 5, 1), "material": {"model": "unlit"}}
    image = render(Scene(camera=camera, objects=[box]), size=(1, 1), samples=samples)
    assert image.pixels[0, 0] == approx(0.75, abs=0.5 / samples)


def test_a_lens_blurs_only_what_is_out_of_focus():
    def edge_width(z):
        card = {
            "type": "triangle",
            "vertices": [(0, -9, z), (9, 0, z), (0, 9, z)],
            "material": {"model": "unlit"},
        }
        scene = Scene(
            camera={
                "position": (0, 0, 10),
                "fov": 2 * math.degrees(math.atan(0.001)),
                "aperture": 0.4,
            },
            objects=[card],
        )
        row = render(scene, size=(100, 1), samples=2048).pixels[0, :, 0]
        return ((row > 0) & (row < 1)).sum()

    assert edge_width(0) == 0
    assert edge_width(5) == approx(0.4 * (10 - 5) / 5 / 0.02, abs=1)  # a pixel is 0.02 at the focus

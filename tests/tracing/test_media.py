"""Media that touch, and eyes inside a medium, against Snell's law by hand."""

import itertools
import math

import numpy as np
import pytest
from helpers import box_mesh, towards
from pytest import approx

from raytracer import Scene, explain, render

CLEAR = {"ambient": 0, "diffuse": 0, "specular": 0, "transparency": 1}
GLASS, WATER, AIR = (CLEAR | {"ior": ior} for ior in (1.5, 1.33, 1))
TILT = [{"rotate_x": 37}, {"rotate_y": 11}, {"translate": [300.1, -20.7, 5.3]}]


def box(low, high, half=20):
    return {"type": "box", "min": (-half, low, -half), "max": (half, high, half)}


def cylinder(low, high, radius=20):
    return {"type": "cylinder", "base": (0, low, 0), "top": (0, high, 0), "radius": radius}


def planes(low, high):
    sides = [{"point": (0, high, 0)}, {"point": (0, low, 0), "normal": (0, -1, 0)}]
    return {"type": "group", "objects": [{"type": "plane"} | side for side in sides]}


def mesh(low, high):
    return box_mesh((-20, low, -20), (20, high, 20))


def carved(low, high):
    return {"type": "difference", "objects": [box(low - 1, high), box(low - 2, low, 30)]}


def half_spaces(low, high):
    return planes(low, high) | {"type": "intersection"}


SLABS = [box, cylinder, planes, mesh, carved, half_spaces]


def made_of(material, shape):
    return shape | {"material": material}


def tilted(point):
    (cx, sx), (cy, sy) = ((math.cos(a), math.sin(a)) for a in np.radians([37, 11]))
    x, y, z = point
    y, z = cx * y - sx * z, sx * y + cx * z
    return [cy * x + sy * z + 300.1, y - 20.7, cy * z - sy * x + 5.3]


def scene_of(objects, eye, direction, tilt=False, camera=None, **more):
    eye, target = list(map(float, eye)), np.add(eye, direction).tolist()
    if tilt:
        objects = [{"type": "group", "objects": objects, "transform": TILT}]
        eye, target = tilted(eye), tilted(target)
    camera = {"position": eye, "look_at": target, "up": (0.1, 0.2, 0.9)} | (camera or {})
    more = {"image": {"width": 1, "height": 1, "samples": 1}, "render": {"max_depth": 9}} | more
    return Scene(camera=camera, objects=objects, lights=[], **more)


def refractions(scene, x=0, y=0):
    """The chain of refracted rays that `explain` shows."""
    ray, chain = explain(scene, x, y).to_dict()["ray"], []
    while ray := next((r for r in ray.get("children", ()) if r["kind"] == "refracted"), None):
        chain.append(ray)
    return chain


def iors(scene, x=0, y=0):
    """The indices on the way. Each interface must start in the medium where the last one ended."""
    pairs = [ray["media"] for ray in refractions(scene, x, y)]
    assert all(a[1] == b[0] for a, b in itertools.pairwise(pairs)), pairs
    return [pairs[0][0], *(n2 for _, n2 in pairs)] if pairs else []


@pytest.mark.parametrize("lower", SLABS)
@pytest.mark.parametrize("upper", SLABS)
def test_touching_slabs_are_one_interface(upper, lower):
    for order, side, (ior, tilt) in itertools.product(
        (1, -1), (1, -1), [(1.33, False), (1.33, True), (1.5, True)]
    ):
        objects = [made_of(GLASS, upper(0, 1)), made_of(CLEAR | {"ior": ior}, lower(-1, 0))]
        scene = scene_of(objects[::order], (-3, 3 * side, 0.3), (1, -side, 0), tilt)
        assert iors(scene) == [1, 1.5, ior, 1][::side]


def test_the_angles_follow_snell():
    objects = [made_of(GLASS, box(0, 1)), made_of(WATER, box(-1, 0))]
    chain = refractions(scene_of(objects, (-3, 4, 0), (1, -1, 0)))
    sines = [math.sqrt(0.5) / ior for ior in (1.5, 1.33, 1)]
    assert [ray["direction"][0] for ray in chain] == approx(sines)
    assert chain[2]["origin"][0] == approx(sum(math.tan(math.asin(s)) for s in sines[:2]))


@pytest.mark.parametrize("degrees", [0, 40, 55, 62, 63, 80])
def test_fresnel_and_total_reflection_between_glass_and_water(degrees):
    """The critical angle is 62.5°. Red is seen by reflection, and green by refraction."""
    shiny = {"reflectivity": 1, "fresnel": True}
    objects = [made_of(GLASS | shiny, box(0, 3, 99)), made_of(WATER | shiny, box(-3, 0, 99))]
    for y, color in ((2, (1, 0, 0)), (-2, (0, 1, 0))):
        glow = CLEAR | {"transparency": 0, "emission": color}
        objects.append({"type": "plane", "point": (0, y, 0), "material": glow})
    scene = scene_of(objects, towards(degrees), -towards(degrees), render={"max_depth": 1})
    sine, f0 = math.sin(math.radians(degrees)) * 1.5 / 1.33, (0.17 / 2.83) ** 2
    f = f0 + (1 - f0) * (1 - math.sqrt(1 - sine**2)) ** 5 if sine < 1 else 1
    assert render(scene).pixels[0, 0] == approx([f, 1 - f, 0], abs=1e-6)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("tilt", [False, True])
def test_water_that_fills_a_tumbler(order, tilt):
    tumbler = {"type": "difference", "objects": [cylinder(0, 3, 1.2), cylinder(0.2, 4, 1)]}
    objects = [made_of(GLASS, tumbler), made_of(WATER, cylinder(0.2, 2, 1))][::order]
    assert iors(scene_of(objects, (-4, 1, 0.5), (1, 0, 0), tilt)) == [1, 1.5, 1.33, 1.5, 1]
    assert iors(scene_of(objects, (0.1, 5, 0), (0.05, -1, 0), tilt)) == [1, 1.33, 1.5, 1]


@pytest.mark.parametrize("order", [1, -1])
def test_media_that_nest_flush(order):
    def ball(radius):
        return {"type": "sphere", "radius": radius}

    shell = made_of(GLASS, {"type": "difference", "objects": [ball(2), ball(1)]})
    objects = [shell, made_of(WATER, ball(1))][::order]
    assert iors(scene_of(objects, (-4, 0.6, 0), (1, 0, 0))) == [1, 1.5, 1.33, 1.5, 1]
    sunk = [made_of(GLASS, box(-1, 1)), made_of(WATER, box(0, 1, 10))][::order]
    for side in (1, -1):
        assert iors(scene_of(sunk, (-3, 3 * side, 0), (1, -side, 0))) == [1, 1.33, 1.5, 1][::side]


def obj_file(write, **boxes):
    write("m.mtl", "".join(f"newmtl {n}\nd 0.1\nNi {i}\n" for n, i in (("a", 1.5), ("b", 1.33))))
    lines = ["mtllib m.mtl"]
    for name, shape in boxes.items():
        lines += [f"usemtl {name[0]}", *("v {} {} {}".format(*v) for v in shape["vertices"])]
        lines += ["f " + " ".join(str(i - 8) for i in face) for face in shape["faces"]]
    return {"type": "mesh", "file": write("m.obj", "\n".join(lines)), "shading": "flat"}


@pytest.mark.parametrize(
    ("boxes", "expected"),
    [
        ({"a": mesh(0, 1), "b": mesh(-1, 0)}, [1, 1.5, 1.33, 1]),
        ({"a": mesh(0, 1), "a2": mesh(-1, 0)}, [1, 1.5, 1.5, 1]),
        ({"a": mesh(0, 1), "a2": mesh(0, 1)}, [1, 1.5, 1]),
        ({"a": mesh(-1, 1), "b": box_mesh((-9, 0, -9), (9, 1, 9))}, [1, 1.33, 1.5, 1]),
        ({"a": mesh(1e-7, 1), "b": mesh(-1, 0)}, [1, 1.5, 1.33, 1]),
        ({"a": mesh(1e-4, 1), "b": mesh(-1, 0)}, [1, 1.5, 1, 1.33, 1]),
    ],
    ids=["two", "alike", "repeated", "sunk", "rounded", "apart"],
)
def test_solids_in_one_file(write, boxes, expected):
    objects = [obj_file(write, **boxes)]
    for side in (1, -1):
        scene = scene_of(objects, (-3, 3 * side, 0.3), (1, -side, 0))
        assert iors(scene) == expected[::side]
        assert render(scene, engine="reference").stats["rays"]["refraction"] == len(expected) - 1


@pytest.mark.parametrize("slab", SLABS)
@pytest.mark.parametrize("normal", [1, -1])
def test_a_floor_shows_through_the_glass_that_rests_on_it(slab, normal):
    floor = {"type": "plane", "normal": (0, normal, 0), "material": {"model": "unlit"}}
    for order in (1, -1):
        objects = [made_of(GLASS, slab(0, 1)), floor][::order]
        scene = scene_of(objects, (-1, 3, 0), (0.3, -1, 0), tilt=True)
        assert render(scene, size=(12, 12)).pixels == approx(1)


BUBBLE = {"type": "sphere", "center": (3, 0, 0), "radius": 0.5, "material": AIR}
TORUS = {"type": "torus", "center": (0, 0, 40), "major_radius": 40, "minor_radius": 9}
HOLDERS = [slab(-5, 5) for slab in SLABS] + [
    {"type": "sphere", "radius": 9},
    {"type": "cone", "base": (0, -5, 0), "top": (0, 9, 0), "radius": 20},
    {"type": "plane", "point": (0, 5, 0)},
    {"type": "plane", "point": (0, -5, 0), "normal": (0, -1, 0)},
    cylinder(0, 1) | {"closed": False, "endless": "both"},
    TORUS | {"segments": 12},
    mesh(-5, 5) | {"transform": [{"scale": (-1, 1, 1)}]},
]


@pytest.mark.parametrize("holder", HOLDERS, ids=lambda holder: holder["type"])
def test_the_eye_starts_in_the_medium_that_holds_it(holder):
    objects = [made_of(WATER, holder), BUBBLE]
    for camera in ({}, {"projection": "orthographic"}, {"aperture": 0.1}, {"clip": 0.5}):
        scene = scene_of(objects, (0, 0.1, 0), (1, 0, 0), camera=camera)
        assert iors(scene)[:3] == [1.33, 1, 1.33]
    angle = math.asin(0.2 * 1.33) - math.asin(0.2)
    bent = refractions(scene_of(objects, (0, 0.1, 0), (1, 0, 0)))[0]
    assert bent["direction"] == approx([math.cos(angle), math.sin(angle), 0])


@pytest.mark.parametrize(
    "shape",
    [
        mesh(-5, 5) | {"faces": mesh(-5, 5)["faces"][1:]},
        cylinder(-50, 50) | {"closed": False},
        {"type": "polygon", "vertices": [(-99, 1, -99), (-99, 1, 99), (99, 1, 99), (99, 1, -99)]},
        planes(-5, -4),
        planes(4, 5),
        {"type": "difference", "objects": [box(-9, 9), box(-5, 5, 10)]},
        TORUS | {"center": (0, 0, 0), "segments": 12},
    ],
    ids=lambda shape: shape["type"],
)
def test_open_surfaces_and_hollows_hold_no_medium(shape):
    scene = scene_of([made_of(WATER, shape), BUBBLE], (0, 0.1, 0), (1, 0, 0))
    assert refractions(scene)[0]["media"] == [1, 1]


def test_the_eye_in_nested_media():
    layers = zip((GLASS, AIR, WATER), (3, 2, 1), strict=True)
    balls = [{"type": "sphere", "radius": radius, "material": m} for m, radius in layers]
    for objects in itertools.permutations(balls):
        assert iors(scene_of(list(objects), (0, 0.2, 0), (1, 0, 0))) == [1.33, 1, 1.5, 1]


@pytest.mark.parametrize(
    "camera", [{"projection": "orthographic", "height": 2}, {"fov": 19}], ids=["across", "on"]
)
def test_an_eye_at_the_surface_sees_into_both_media(camera):
    wall = {"type": "box", "min": (5, -9, -9), "max": (6, 9, 9), "material": GLASS}
    objects = [{"type": "plane", "material": WATER}, wall]
    image = {"width": 1, "height": 2, "samples": 1}
    scene = scene_of(objects, (0, 0, 0), (1, 0, 0), camera=camera | {"up": (0, 1, 0)}, image=image)
    assert [iors(scene, 0, y) for y in (0, 1)] == [[1, 1.5, 1], [1.33, 1.5, 1.33]]


def test_without_nested_glass_all_glass_stands_in_air():
    objects = [made_of(WATER, box(-5, 5)), BUBBLE]
    scene = scene_of(objects, (0, 0.1, 0), (1, 0, 0), render={"nested_glass": False})
    assert [ray["media"] for ray in refractions(scene)] == [[1, 1], [1, 1], [1.33, 1]]

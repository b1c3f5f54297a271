"""No map depends on where its scene stands, or on its scale."""

import itertools

import numpy as np
import PIL.Image
import pytest
from helpers import seen
from pytest import approx

from raytracer import Model, Scene, render
from raytracer.lighting.registry import register

QUAD = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]
SLANTED = [(x, y, 0.3 * x - 0.4 * y) for x, y, _ in QUAD]
TENT = {"vertices": [*QUAD, (0.1, 0.2, 0.7)], "faces": [(0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)]}
AXIS = {"base": (-0.2, -0.3, -0.7), "top": (0.1, 0.4, 0.6), "radius": 0.9}
BALL = {"type": "sphere", "center": (0.1, 0, 0), "radius": 1.1}
BOX = {"type": "box", "min": (-1, -0.8, -0.6), "max": (0.7, 0.9, 0.5)}
SHAPES = {
    "sphere": BALL,
    "box": BOX,
    "thin box": {"type": "box", "min": (-1, -1, 0), "max": (1, 1, 0.002)},
    "wall": {"type": "plane", "point": (0, 0, 0), "normal": (0, 0, 1)},
    "slanted plane from behind": {"type": "plane", "point": (0, 0, 0), "normal": (0.1, -0.3, -1)},
    "cylinder": {"type": "cylinder", **AXIS},
    "cone": {"type": "cone", **AXIS, "top_radius": 0.3},
    "triangle": {"type": "triangle", "vertices": SLANTED[:3]},
    "polygon": {"type": "polygon", "vertices": QUAD},
    "slanted polygon from behind": {"type": "polygon", "vertices": SLANTED[::-1]},
    "flat mesh": {"type": "mesh", "vertices": QUAD, "faces": [(0, 1, 2, 3)]},
    "slanted mesh": {"type": "mesh", "vertices": SLANTED, "faces": [(0, 1, 2, 3)]},
    "mesh": {"type": "mesh", **TENT},
    "mesh with uvs": {"type": "mesh", **TENT, "uvs": [(0, 0), (3, 0), (3, 2), (0, 2), (1, 1)]},
    "mesh with one uv": {"type": "mesh", **TENT, "uvs": [(0.3, 0.7)] * 5},
    "torus": {
        "type": "torus",
        "center": (0, 0, 0),
        "major_radius": 0.8,
        "minor_radius": 0.5,
        "segments": 9,
    },
    "difference": {"type": "difference", "objects": [BOX, BALL | {"center": (0.5, 0.5, 0.9)}]},
}
MAPPINGS = (None, "uv", "spherical", "planar", "cylindrical", "capped", "cube")
MAPS = ("pattern", "ambient_map", "diffuse_map", "specular_map", "emission_map", "roughness_map")
MAPS += ("opacity_map", "normal_map", "bump_map")
KINDS = ("image", "image", "checker", "stripe", "ring", "gradient", "noise", "corners", "blend")
# Each is a scale, and a distance from the origin in the scaled scene's units.
PLACES = ((1, 4), (1e-5, 30), (3e4, 1e3), (1, 1e5), (1, 1e7), (1e-3, 1e7))
POINTS = ("center", "min", "max", "point", "base", "top", "vertices", "position", "look_at")
LENGTHS = ("radius", "top_radius", "major_radius", "minor_radius")


def retyped(entry, scale, offset):
    """An object or a camera, with its own numbers scaled and moved."""
    changed = {k: (np.multiply(entry[k], scale) + offset).tolist() for k in POINTS if k in entry}
    changed |= {key: entry[key] * scale for key in LENGTHS if key in entry}
    if "objects" in entry:
        changed["objects"] = [retyped(part, scale, offset) for part in entry["objects"]]
    return entry | changed


def picture(shape, material, scale=1, offset=(0, 0, 0), typed=False):
    steps = [{"scale": scale}, {"translate": list(offset)}]
    obj = shape | {"transform": steps}
    if typed:
        obj, material = retyped(shape, scale, offset), material | {"bump_height": 0.05 * scale}
        for key in material.keys() & MAPS:
            pattern = material[key]
            solid = pattern["mapping"] is None and pattern["type"] not in ("image", "corners")
            if solid or not pattern["fit"]:
                material[key] = pattern | {"transform": steps}
            elif shape["type"] == "plane":  # it has no size to fit to
                material[key] = pattern | {"transform": steps[:1]}
    camera = {"position": (1.13, 1.31, 3.27), "look_at": (0.03, 0.01, 0.02), "fov": 35}
    scene = Scene(
        camera=retyped(camera, scale, offset),
        lights=[{"type": "directional", "direction": (-1, -2, -4), "casts_shadow": False}],
        objects=[obj | {"material": material}],
    )
    return render(scene, size=(16, 16), samples=1).pixels


def assert_same_anywhere(shape, material, random, places):
    at_home = picture(shape, material)
    for (scale, distance), typed in itertools.product(places, (False, True)):
        offset = (random.uniform(-1, 1, 3) * distance * scale).tolist()
        change = np.abs(picture(shape, material, scale, offset, typed) - at_home).max(axis=2)
        # One pixel may lie on an edge of the pattern.
        assert (change > 0.004).sum() <= 1, (material, scale, offset, typed, change.max())


@pytest.fixture
def chart(tmp_path):
    texels = np.random.default_rng(1).integers((0, 0, 160), 256, (5, 7, 3), np.uint8)
    PIL.Image.fromarray(texels).save(path := tmp_path / "chart.png")
    return path


@pytest.fixture(scope="module")
def frame_model():
    def function(n, l, v, m, hit):
        return abs(hit.uv + 0.3 * hit.tangent + 0.2 * hit.bitangent)

    return Model(function, "frame")


def check_maps(name, chart, seed):
    random = np.random.default_rng([seed, *name.encode()])

    def pattern(mapping):
        kind = str(random.choice(KINDS))
        keys = {"type": kind, "mapping": mapping, "fit": bool(random.random() < 0.7)}
        keys |= {"repeat": random.uniform(1, 3, 2).tolist(), "rotate": random.uniform(0, 90)}
        keys |= {"offset": (0.13, 0.29), "tiled": bool(random.random() < 0.2)}
        return keys | ({"file": chart} if kind == "image" else {})

    for mapping in MAPPINGS:
        keys = (str(random.choice(MAPS[:6])), str(random.choice(MAPS[:7])))
        material = {key: pattern(mapping) for key in (*keys, "bump_map")} | {"emission": 0.2}
        material["normal_map"] = pattern(mapping) | {"type": "image", "file": chart}
        # Heights with steps have slopes that no tolerance bounds.
        if material["bump_map"]["type"] != "image":
            material["bump_map"]["type"] = "noise"
        near, far = PLACES[random.integers(4)], PLACES[4 + random.integers(2)]
        assert_same_anywhere(SHAPES[name], material, random, [near, far])


@pytest.mark.parametrize("name", SHAPES)
def test_maps_move_and_scale_with_their_scene(name, chart):
    check_maps(name, chart, seed=0)


@pytest.mark.parametrize("name", SHAPES)
def test_so_do_the_uv_and_tangents_that_a_model_is_given(name, frame_model):
    register(frame_model)
    shape = SHAPES[name]
    # A plane's UVs are in its own units, so they grow with the numbers of a scaled scene.
    places = [place for place in PLACES if place[0] == 1 or shape["type"] != "plane"]
    assert_same_anywhere(shape, {"model": "frame"}, np.random.default_rng(2), places)


@pytest.mark.parametrize("name", ["polygon", "flat mesh"])
@pytest.mark.parametrize("x", [0, 3, 1e7])
def test_a_cube_mapping_lays_one_copy_on_a_flat_shape(name, x):
    ramp = {"type": "gradient", "colors": (0, 1), "mapping": "cube"}
    material = {"color": 0, "emission": 1, "emission_map": ramp}
    obj = SHAPES[name] | {"material": material, "transform": [{"translate": (x, 0, x)}]}
    assert seen((x + 0.5, 0.2, x + 5), (x + 0.5, 0.2, x), objects=[obj]) == approx(0.75)


@pytest.mark.parametrize(("scale", "distance"), PLACES[:4])
def test_shadows_mirrors_and_glass_move_and_scale_with_their_scene(scale, distance):
    def drawn(scale, offset):
        floor = {"type": "plane", "point": (0, -1.2, 0), "material": {"reflectivity": 0.5}}
        glass = BALL | {"material": {"transparency": 0.8, "reflectivity": 0.2, "fresnel": True}}
        box = retyped(BOX, 1, (-1, 0, -2.5))
        scene = Scene(
            camera=retyped({"position": (2.1, 2.3, 6.2), "look_at": (0, 0, 0)}, scale, offset),
            lights=[retyped({"type": "point", "position": (4, 5, 1)}, scale, offset)],
            objects=[retyped(each, scale, offset) for each in (floor, glass, box)],
        )
        return render(scene, size=(32, 32), samples=1).pixels

    moved = drawn(scale, np.multiply((0.6, -0.3, 0.9), distance * scale))
    assert moved == approx(drawn(1, (0, 0, 0)), abs=0.004)

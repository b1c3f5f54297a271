"""NFF, and the YAML of The Ray Tracer Challenge."""

import math

import numpy as np
import pytest
from helpers import bytes_of, error_of, share_within_one
from pytest import approx

from raytracer import load_scene, render

# Haines' and Havran's counts of eye hits, of reflected and refracted rays, and of shadow rays.
PUBLISHED = {
    "balls": [(263169, 263169), (175095, 179884), (954368, 959244)],
    "gears": [(245086, 245332), (512207, 494338), (2246955, 2088012)],
    "mount": [(173125, 173685), (709538, 710436), (412922, 361037)],
    "rings": [(263169, 263169), (315236, 312879), (1085002, 1077336)],
    "teapot": [(161120, 161546), (225248, 226235), (407656, 406340)],
    "tetra": [(49788, 49950), (0, 0), (46112, 46262)],
    "tree": [(169836, 169907), (0, 0), (1097419, 1110323)],
}
NFF = """\
b 0 0 1 # blue
v from 0 0 5 at 0 0 0 up 0 1 0 angle 90 hither 1 resolution 3 3
l 0 0 9
l 0 0 -9 1 0 0
f 1 0.5 0 0.8 0.1 10 0 0
s 0 0 0 1
c 5 5 -1 0.5 5 5 0 0.25
f 1 1 1 1 0 1 0.5 1.2
p 4 -6 -6 0 -4 -6 0 -4 -4 0 -6 -4 0
pp 3 4 -6 0 0 0 1 6 -6 0 0 0 1 5 -4 0 0 0 1
"""
VIEW = (
    "- {add: camera, width: 11, height: 11, field-of-view: PI/2, from: [0, 0, -5], "
    "to: [0, 0, 0], up: [0, 1, 0]}\n"
)
LIGHT = "- {add: light, at: [-10, 10, -10], intensity: [1, 1, 1]}\n"
BOOK = """\
- {add: camera, width: 60, height: 40, field-of-view: 1.0471975511965976,
   from: [1, 3, -6], to: [0, 0, 0], up: [0, 1, 0]}
- {add: light, at: [-5, 9, -9], intensity: [0.5, 0.5, 0.5]}
- {add: light, corner: [1, 9, -4], uvec: [2, 0, 0], vvec: [0, 0, 2],
   usteps: 2, vsteps: 2, intensity: [0.5, 0.5, 0.5]}
- {define: base, value: {reflective: 0.2, refractive-index: 1.3}}
- {define: tiles, extend: base, value: {pattern: {type: checkers, colors: [[1, 1, 1], [0, 0, 1]]}}}
- {define: small, value: [[scale, 0.5, 0.5, 0.5], [rotate-y, 0.5]]}
- define: die
  value:
    add: csg
    operation: intersection
    left: {type: cube}
    right: {type: sphere, transform: [[scale, 1.3, 1.3, 1.3]]}
- {add: plane, material: tiles, transform: [[translate, 0, -1, 0]]}
- {add: die, transform: [small, [translate, -2, 0, 0]], shadow: false, material: {color: [1, 0, 0]}}
- add: group
  material: {pattern: {type: map, mapping: cylindrical,
                       uv_pattern: {type: rings, colors: [[1, 1, 0], [0, 1, 0]]}}}
  children:
    - {add: cone, min: -1, max: 0.5, closed: true, transform: [[shear, 0.3, 0, 0, 0, 0, 0]]}
    - {add: triangle, p1: [2, 0, 0], p2: [3, 0, 0], p3: [2, 1, 0]}
"""
DIALECT = {
    "field-of-view: 1.0471975511965976": "field_of_view: PI/3, antialiasing: 1",
    "light, at": "point-light, position",
    "light, corner": "area_light, corner",
    "type: checkers": "typed: checker",
    "type: map, mapping": "kind: texture-map, uv-mapping",
    "rings": "ring",
    "rotate-y": "Rotate_Y",
    "operation: intersection": "op: intersect",
    "left: {type: cube}\n    right:": "args:\n    - {add: cube}\n    -",
    "shadow: false, material: {": "material: {casts-shadow: false, ",
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_spd_ray_counts_and_images(shared, name):
    path = shared / "spd" / f"{name}.nff"
    rays = render(path, size=(513, 513), max_depth=4).stats["rays"]
    ours = rays["eye_hits"], rays["reflection"] + rays["refraction"], rays["shadow"]
    for count, span, slack in zip(ours, PUBLISHED[name], (0.01, 0.05, 0.05), strict=True):
        assert min(span) * (1 - slack) <= count <= max(span) * (1 + slack)
    theirs = bytes_of(path.with_suffix(".png"))
    assert (
        np.corrcoef(bytes_of(render(path, size=theirs.shape[1::-1])).ravel(), theirs.ravel())[0, 1]
        > 0.9
    )


def test_nff_by_hand(write):
    image = render(write("s.nff", NFF))
    assert image.pixels[1, 1] == approx(
        (np.array([0.8, 0.4, 0]) + 0.1) / math.sqrt(2) + (0, 0, 0.1)
    )
    assert image.stats["rays"]["eye_hits"] == 4  # 90° between pixel centres reaches x = ±5


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("s 0 0 0 1", "s 0 0 0,5 1", 6, "decimal comma"),
        ("s 0 0 0 1", "x 0", 6, "unknown entry 'x'"),
        ("pp 3", "pp 4", 10, "cut off"),
        ("angle 90", "angle 190", 2, "below 180"),
        ("p 4", "p 2", 9, "three or more"),
    ],
)
def test_nff_errors(write, old, new, line, words):
    message = error_of(write("s.nff", NFF.replace(old, new)))
    assert message.startswith(f"s.nff:{line}:") and words in message, message


def test_the_books_own_world(write):
    """The colour that its chapter 7 expects in the middle of its default world."""
    world = "- {add: sphere, material: {color: [0.8, 1, 0.6], diffuse: 0.7, specular: 0.2}}"
    assert render(write("s.yml", VIEW + LIGHT + world)).pixels[5, 5] == approx(
        (0.38066, 0.47583, 0.2855), abs=1e-5
    )


def test_the_challenge_is_left_handed_and_adds_ambient_for_each_light(write):
    ball = "- {add: sphere, transform: [[translate, 3, 0, 0]], material: {diffuse: 0, specular: 0}}"
    row = render(write("s.yml", VIEW + LIGHT * 2 + ball)).pixels[5, :, 0]
    assert row[8] == approx(0.2) and not row[:6].any()


@pytest.mark.parametrize("mapping", ["spherical", "cylindrical", "planar"])
def test_the_books_mappings(write, mapping):
    x, y, z = p = np.array([0.48, 0.6, -0.64] if mapping != "cylindrical" else [0.6, 0.3, -0.8])
    u, v = (
        0.5 - math.atan2(x, z) / (2 * math.pi),
        1 - math.acos(y) / math.pi if mapping == "spherical" else y,
    )
    u, v = (x % 1, z % 1) if mapping == "planar" else (u, v)
    view = VIEW.replace("[0, 0, -5]", str((p * 3).tolist())).replace("[0, 0, 0]", str(p.tolist()))
    for width, height in [(w, h) for w in (1, 3, 10, 17) for h in (1, 4, 7)]:
        checkers = (
            f"{{type: checkers, width: {width}, height: {height}, colors: [[0, 0, 0], [1, 1, 1]]}}"
        )
        material = (
            f"{{ambient: 1, diffuse: 0, specular: 0, pattern: {{type: map, "
            f"mapping: {mapping}, uv_pattern: {checkers}}}}}"
        )
        shape = (
            f"- {{add: {'cylinder' if mapping == 'cylindrical' else 'sphere'}, "
            f"material: {material}}}"
        )
        assert (
            render(write("s.yml", view + LIGHT + shape)).pixels[5, 5, 0]
            == (int(u * width) + int(v * height)) % 2
        )


def test_a_transparent_plane_is_entered_from_either_side(write):
    def picture(angle):
        pane = f"- {{add: plane, material: glassy, transform: [[rotate-x, {angle}]]}}\n"
        glassy = "- {define: glassy, value: {transparency: 1, refractive-index: 1.5}}\n"
        ball = "- {add: sphere, transform: [[translate, 1, 1, 3]]}"
        return render(write("s.yml", VIEW + LIGHT + glassy + pane + ball), size=(40, 40)).pixels

    assert np.allclose(picture("PI/2"), picture("-PI/2")) and picture("PI/2").std() > 0.01


def test_dialects_give_the_same_image(write):
    text = BOOK
    for plain, wild in DIALECT.items():
        assert plain in text
        text = text.replace(plain, wild)
    assert np.array_equal(render(write("a.yml", BOOK)).pixels, render(write("b.yml", text)).pixels)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{add: sphere, material: {difuse: 1}}", "did you mean 'diffuse'"),
        ("{add: sphere, transform: [[translate, 0,5, 1, 2]]}", "decimal comma"),
        ("{add: sphere, transform: [[rotate-w, 1]]}", "unknown transform"),
        ("{add: sphere, transform: [[scale, 1, 0, 1]]}", "zero scale"),
        ("{add: sphere, transform: [big]}", "'big' is not defined"),
        ("{add: sphere, material: wood}", "'wood' is not defined"),
        ("{add: spere}", "did you mean 'sphere'"),
        ("{add: camera, field-of-view: 60}", "radians"),
        ("{ad: cube}", "did you mean 'add'"),
        ("{add: sphere, material: {ambient: \"__import__('os')\"}}", "expected a number"),
    ],
)
def test_challenge_mistakes(write, entry, words):
    message = error_of(write("s.yml", f"{VIEW}{LIGHT}- {entry}"))
    assert message.startswith("s.yml:3:") and words in message, message


@pytest.mark.parametrize(
    ("name", "share"), [("cover", 0.985), ("reflect-refract", 0.96), ("shadow-glamour-shot", 0.96)]
)
def test_lapiks_images(shared, name, share):
    path = shared / "challenge" / f"lapiks__{name}.yml"
    assert share_within_one(render(path, samples=1), path.with_suffix(".png")) >= share


def test_other_peoples_scenes_load_and_convert(shared, cli):
    for path in [*(shared / "challenge").glob("*.yml"), *(shared / "spd").glob("t*.nff")]:
        if "christmas" in path.name:
            assert "'fir_branch' is not defined" in error_of(path)
            continue
        cli("convert", path, "-o", "ours.yaml")
        theirs, ours = (
            render(file, size=(64, 48), samples=1).pixels for file in (path, "ours.yaml")
        )
        assert np.array_equal(theirs, ours) and theirs.std() > 0.05, path


@pytest.mark.parametrize(
    ("name", "text"),
    [("s.nff", NFF), ("s.yml", BOOK + "- {add: obj, file: m.obj}")],
    ids=["nff", "book"],
)
def test_convert_renders_the_same_from_another_folder(cli, write, name, text):
    write("m.obj", "v 0 0 -2\nv 1 0 -2\nv 0 1 -2\nf 1 2 3\n")
    cli("convert", write(name, text), "-o", "out/ours.yaml")
    assert load_scene("out/ours.yaml").image.encoding == "linear"
    assert np.array_equal(
        render(name, size=(60, 40)).pixels, render("out/ours.yaml", size=(60, 40)).pixels
    )
    assert "reads or writes that file" in cli("convert", name, "-o", name, status=2).stderr

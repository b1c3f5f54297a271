"""Other authors' spellings of Challenge and NFF scenes, and what is said about them."""

import math
import warnings

import numpy as np
import pytest
from helpers import error_of
from pytest import approx

from raytracer import SceneWarning, load_scene, render

CAMERA = "{add: camera, width: 24, height: 16, fov: 1, from: [1, 2, -4], to: [0, 0, 0]}"
LIGHT = "{add: light, at: [-5, 9, -9], intensity: [1, 1, 1]}"
STRIPES = "{type: stripes, colors: [[1, 0, 0], [0, 0, 1]]}"
RED = "material: {color: [1, 0, 0]}"
NFF = """\
v from 0 0 5 at 0 0 0 up 0 1 0 angle 40 resolution 9 9
l 0 0 9
f 1 1 1 1 0 1 0 1
s 0 0 0 1
"""


def scene(*entries):
    return "".join(f"- {entry}\n" for entry in (CAMERA, LIGHT, *entries))


def painted(pattern):
    return f"{{add: cube, material: {{pattern: {pattern}}}}}"


def quiet_pixels(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error", SceneWarning)
        return render(path).pixels


@pytest.mark.parametrize(
    ("plain", "wild"),
    [
        (
            "{add: cube, transform: [[rotate-y, 0.5], [scale, 1, 0.5, 1], [translate, 0, -1, 0]]}",
            [
                "{define: half-turn, value: 1}",
                "{define: down, value: [0, -half-turn, 0]}",
                "{add: box, transforms: [[rotateY, half_turn/2], {scaling: [1, 0.5, 1]}, "
                "[translation, down]]}",
            ],
        ),
        (
            "{add: cube, transform: [[scale, 0.5, 0.5, 0.5]]}",
            ["{add: cube, transform: [scale, 0.5]}"],
        ),
        (
            "{add: sphere, material: {color: [0, 1, 0], diffuse: 0.5, ambient: 0.3}}",
            [
                "{define: a, material: {color: [1, 0, 0], diffuse: 0.5}}",
                "{define: b, value: {color: GREEN}}",
                "{define: c, extend: [a, b]}",
                "{add: sphere, material: [c, {ambient: 0.3}]}",
            ],
        ),
        (
            f"{{add: cube, {RED}, transform: [[scale, 0.5, 1, 1], [translate, 1, 0, 0]]}}",
            [
                "{define: a, value: {add: cube, transform: [[scale, 0.5, 1, 1]]}}",
                "{define: b, extend: a, value: {transform: [[translate, 1, 0, 0]]}}",
                "{file: out.ppm}",
                "{type: b, material: {colour: {r: 1, g: 0, b: 0}}}",
            ],
        ),
        (
            "{add: csg, operation: difference, left: {type: cube}, right: {type: cone}}",
            ["{add: difference, children: [cube, cone]}"],
        ),
        (
            "{add: triangle, p1: [0, 0, 0], p2: [2, 0, 0], p3: [0, 2, 0]}",
            [
                "{add: smooth-triangle, p1: [0, 0, 0], p2: [2, 0, 0], p3: [0, 2, 0], "
                "n1: [0, 0, 1], n2: [0, 0, 1], n3: [0, 0, 1]}"
            ],
        ),
        (
            f"{{add: cube}}\n- {LIGHT}",
            ["{add: cube}", f"{{define: lamp, value: {LIGHT}}}", "{add: lamp, type: point}"],
        ),
        (
            "{add: cube, material: {ambient: 0.2}, transform: [[rotate-x, 0.5235987755982988]]}",
            [
                "{options: {max-reflective-depth: 2}}",
                "{cube: {id: 7, material: {ambient: [0.2, 0.2, 0.2]}}, transform: [[rotate, x, "
                "60deg], {type: rotate-x, angle: -Math.PI/6}, {type: scale, x: 1, y: 1, z: 1}]}",
            ],
        ),
        (
            "{add: csg, operation: difference, left: {type: cube}, right: {type: cone}}",
            ["{add: csg, type: difference, lhs: cube, rhs: double-cone}"],
        ),
        (
            "{add: triangle, p1: [0, 0, 0], p2: [2, 0, 0], p3: [0, 2, 0]}",
            [
                "{define: all, value: [{add: triangle, points: [[0,0,0], [2,0,0], [0,2,0]]}]}",
                "{add: all}",
            ],
        ),
        (painted(STRIPES), [painted("{type: stripe-pattern, from: [1, 0, 0], to: [0, 0, 1]}")]),
        (f"{{add: cube, {RED}}}", [painted("{type: solid, color: [1, 0, 0]}")]),
        (
            "{add: cube, material: {color: [0.5, 0, 0.5]}}",
            [painted("{type: blended, patterns: [[1, 0, 0], {type: solid, color: [0, 0, 1]}]}")],
        ),
        (
            painted(STRIPES),
            [
                f"{{define: s, value: {STRIPES}}}",
                painted(f"{{type: checkers, a: s, b: {STRIPES}}}"),
            ],
        ),
        (
            painted(STRIPES.replace("{", "{perturbed: 0.4, ")),
            [painted(f"{{type: perturbed, scale: 0.4, pattern: {STRIPES}}}")],
        ),
        (
            painted(f"{{type: map, mapping: spherical, uv_pattern: {STRIPES}}}"),
            [painted(STRIPES.replace("{", "{mapping: sphere, "))],
        ),
    ],
)
def test_a_dialect_gives_the_plain_image(write, plain, wild):
    expected = quiet_pixels(write("a.yml", scene(plain)))
    assert expected.any() and quiet_pixels(write("b.yml", scene(*wild))) == approx(expected)


def test_an_inner_pattern_lies_in_the_outer_ones_space(write):
    inner = "{type: radial-gradient, colors: [0, 1], transform: [[scale, 4]]}"
    outer = f"{{type: stripes, colors: [{inner}, 0], transform: [[translate, -0.3, 0, 0]]}}"
    box = painted(outer).replace("{pattern", "{ambient: 1, diffuse: 0, specular: 0, pattern")
    text = scene(box).replace("[1, 2, -4]", "[0, 0, -4]")
    middle = render(write("s.yml", text), size=(5, 5)).pixels[2, 2, 0]
    assert middle == approx(math.hypot(0.3, 1) / 4, abs=1e-5)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{add: cube, animate: [1]}", "'animate' is not drawn"),
        (painted(STRIPES.replace("{", "{scale: 2, ")), "'scale' is not drawn"),
        (painted(f"{{type: perturbed, pattern: {STRIPES}}}"), "perturbed by 0.2"),
        ("{add: cube, transform: [[rotate-y, 90]]}", "write 1.5708"),
        (CAMERA.replace("fov", "aperture: 1, fov"), "'aperture' is not drawn"),
    ],
)
def test_a_warning_names_its_line(write, entry, words):
    with pytest.warns(SceneWarning, match=f"s.yml:3:.*{words}"):
        load_scene(write("s.yml", scene(entry)))


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{add: cube, extend: [clay]}", "material or transform 'clay' is not defined"),
        ("{add: cube, material: {refractive: 1.5}}", "mean 'refractive-index'"),
        ("{add: cube, transform: [[rotate, 1]]}", "choose from"),
        ("{add: cube, no-shadow: true}", "choose from"),
        ("{add: cube, color: [1, 0, 0]}", "belongs in the 'material'"),
        ("{add: light, pos: [0, 1, 0]}", "unknown key 'pos'"),
        ("{add: group, children: [{add: light}]}", "at the top level"),
        ("{add: obj}", "'file' is missing"),
        ("{add: object, filename: 3}", "expected a file's name"),
        ("{add: group, obj: absent.obj}", "no such file"),
        ("{add: light, type: spot, at: [0, 1, 0]}", "unknown light 'spot'"),
        (painted("{type: stripes}"), "'colors' is missing"),
        (painted("{type: blend, colors: [1, 0, 1]}"), "2 colours or patterns, not 3"),
        (CAMERA.replace("[1, 2, -4]", "[0, 0, 0]"), "'from' and 'to'"),
    ],
)
def test_one_mistake_gives_one_error(write, entry, words):
    message = error_of(write("s.yml", scene(entry)))
    assert message.startswith("s.yml:3:") and words in message, message
    assert message.count("s.yml:") == 1, message


def test_named_patterns_cannot_multiply_without_end(write):
    doubled = [f"{{define: p{n + 1}, value: {{type: blend, a: p{n}, b: p{n}}}}}" for n in range(60)]
    text = scene(f"{{define: p0, value: {STRIPES}}}", *doubled, painted("p60"))
    assert "nest fewer" in error_of(write("s.yml", text))


@pytest.mark.parametrize(
    ("name", "text"),
    [("s.nff", NFF.replace("l 0 0 9", "")), ("s.yml", f"- {CAMERA}\n- add: cube")],
    ids=["nff", "book"],
)
def test_no_light_is_told_once_in_the_files_own_words(cli, write, name, text):
    said = cli("render", write(name, text), "-o", "s.png").stderr
    assert said.count("no light") == 1 and "'lights'" not in said, said


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("s.nff", NFF.replace("s 0 0 0", "s 0 0 50"), "'at' there, or remove 'from' and 'at'"),
        ("s.nff", NFF.replace("s 0 0 0 1", ""), "'p' entries"),
        ("s.yml", scene("{add: cube, transform: [translate, 0, 50, 0]}"), "remove 'from' and 'to'"),
        ("s.yml", scene(), "'- add: sphere'"),
    ],
    ids=["nff-aim", "nff-empty", "book-aim", "book-empty"],
)
def test_an_empty_view_is_explained_in_the_files_own_words(cli, write, name, text, words):
    said = " ".join(cli("render", write(name, text), "-o", "s.png").stderr.split())
    assert words in said and "look_at" not in said, said


def test_nff_brightness_and_plane(write):
    text = NFF.replace("l 0 0 9", "l 0 0 9 0.5").replace("s 0 0 0 1", "pl 0 0 0 1 0 0 0 1 0")
    pixels = quiet_pixels(write("s.nff", text))
    assert pixels[4, 4] == approx([0.5] * 3) and pixels.all()


def test_a_square_nff_view_is_never_cropped(write):
    wide, tall = (render(write("s.nff", NFF), size=size).pixels for size in ((15, 9), (9, 15)))
    square = render("s.nff").pixels
    assert np.allclose(wide[:, 3:12], square) and np.allclose(tall[3:12], square)


def test_nff_yon_is_named(write):
    with pytest.warns(SceneWarning, match="s.nff:5:.*'yon'"):
        load_scene(write("s.nff", NFF + "yon 100"))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("f 1 1 1 1", "f 1", 3, "'f' takes 8 numbers (r g b Kd Ks Shine T ior), but has 5"),
        ("f 1", "f 1 1 1", 3, "but has 10"),
        ("l 0 0 9", "l 0 0 9 1 1", 2, "'l' takes"),
        ("l 0 0 9", "p 3\n0 0 0\n1 0 0\n0 1 0\np 3\n0 0 0\n1 0 0", 6, "'p' takes"),
        ("l 0 0 9", "pl 0 0 0 1 1 1 2 2 2", 2, "on one line"),
        ("at 0 0 0", "at 0 0 5", 1, "'from' and 'at'"),
        ("v from", "3 v from", 1, "unknown entry '3'"),
    ],
)
def test_nff_blames_the_entry_at_fault(write, old, new, line, words):
    message = error_of(write("s.nff", NFF.replace(old, new)))
    assert message.startswith(f"s.nff:{line}:") and words in message, message

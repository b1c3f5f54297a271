import json
import pickle
import re

import jsonschema
import numpy as np
import pytest
import yaml
from helpers import CASES, EXAMPLES, PHONG, by_name, error_of, seen
from pytest import approx

import raytracer
from raytracer import (
    Camera,
    Material,
    PointLight,
    Scene,
    SceneError,
    SceneWarning,
    Sphere,
    load_scene,
    render,
)
from raytracer.scene.schema import json_schema


def test_every_error_comes_at_once_with_its_place_and_line(write):
    text = """\
image: {widht: 100}
materials:
  red: {color: [1, 0, 0], shinyness: 5}
lights:
  - {type: pont, position: [0, 1, 0]}
objects:
  - type: sphere
    radius: -1
    material: redd
    center: [0, 1]
    radius: 2
"""
    with pytest.raises(SceneError) as caught:
        load_scene(write("s.yaml", text))
    found = [(str(p.place), p.message) for p in caught.value.problems]
    assert found == [
        ("s.yaml:1:9", "unknown key 'widht'; did you mean 'width'?"),
        ("s.yaml:3:27", "unknown key 'shinyness'; did you mean 'shininess'?"),
        ("s.yaml:5:12", "unknown type 'pont'; did you mean 'point'?"),
        ("s.yaml:8:13", "must be above 0, not -1"),
        ("s.yaml:9:15", "unknown material 'redd'; did you mean 'red'?"),
        ("s.yaml:10:13", "expected 3 numbers, not 2"),
        ("s.yaml:11:5", "'radius' is given twice, first on line 8; remove one"),
    ]
    assert "    image: {widht: 100}\n            ^" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("camera:\n\tfov: 30", 2, "tab"),
        ("objects:\n  - type: sphere\n\tradius: 1", 3, "tab"),
        ("materials:\n  a:\n    color: #ff0000", 3, "quotes"),
        ("materials:\n  a: {color: #ff0000}\nobjects: []", 2, "quotes"),
        ("materials:\n  a: {color: [255, 128, 0]}", 2, "0-255"),
        ("materials:\n  a: {specular: [255, 255, 255]}", 2, "0-255"),
        ("camera: {position: [1 2 3]}", 1, "commas"),
        ("camera:\n  fov: 45,5", 2, "decimal comma"),
        ("objects: [{type: sphere, radius: 0,5}]", 1, "decimal comma"),
        ("camera: {position: [0, 1,5, 3]}", 1, "decimal comma"),
        ("materials: {a: {color: [0,5, 0,5, 0,5]}}", 1, "decimal comma"),
        ("ambient: .nan", 1, "NaN"),
        ("camera: {position: [NaN, 0, 1]}", 1, "NaN"),
        ("camera: {position: [0, 0, 0]}", 1, "its own look_at"),
        ("camera: {position: [0, 5, 0]}", 1, "'up' lies along"),
        ("objects:\n- type: box\n  transform: [{scale: [1, 0, 1]}]", 3, "zero scale"),
        ("objects:\n- type: box\n  transform: [{scale: 2, rotate_x: 9}]", 3, "one thing"),
        ("materials:\n  a: {extends: b}\n  b: {extends: a}", 2, "cycle of extends: a -> b -> a"),
        ("shapes:\n  a: {type: instance, shape: a}", 2, "cycle of instances"),
        ("include: s.yaml", 1, "cycle of include"),
        ("include: gone.yaml", 1, "no such file"),
        ("objects:\n- {type: mesh, file: gone.obj}", 2, "no such file"),
        ("objects:\n- {type: mesh, vertices: [[0,0,0]], faces: [[0, 0, 1]]}", 2, "out of range"),
        ("objects:\n- {radius: 1}", 2, "'type' is missing"),
        ("objects:\n- {tpye: sphere}", 2, "did you mean 'type'"),
        ("objects:\n- sphere", 2, "expected a map"),
        ("objects: {type: sphere}", 1, "expected a list"),
        ("lights:\n- {type: point}", 2, "'position' is missing"),
        (
            "lights:\n- {type: point, position: [0,0,0], attenuation: inverse-sqare}",
            2,
            "'inverse-square'",
        ),
        ("render: {model: blin-phong}", 1, "did you mean 'blinn-phong'"),
        ("render: {shadows: maybe}", 1, "true or false"),
        ("background: ligthblue", 1, "did you mean 'lightblue'"),
        ("version: 2", 1, "version 1"),
        ("ambient: !!python/object/apply:os.getcwd []", 1, "never runs code"),
        ("ambient: *a", 1, "unknown anchor"),
        ("ambient: 1\n---\nambient: 2", 3, "one scene"),
        ("camera: {position: [1, 2, 3}", 1, "not valid YAML"),
        ("ambient: 1\nback\0ground: 1", 2, "control character"),
        ("just words", 1, "expected sections"),
    ],
)
def test_a_slip_is_named(write, text, line, words):
    message = error_of(write("s.yaml", text))
    assert message.startswith(f"s.yaml:{line}:") and words in message, message


@pytest.mark.parametrize(
    ("text", "words"),
    [("camera: {fov: 0.785}", "radians, so write 45"), ("background: [135, 206, 235]", "0-255")],
)
def test_a_likely_slip_is_a_warning(write, text, words):
    with pytest.warns(SceneWarning, match=f"s.yaml:1:.*{words}"):
        load_scene(write("s.yaml", text))


TYPED = "# Café\n" + PHONG.read_text() + "ambient: lightgrey\n"


@pytest.mark.parametrize(
    "saved",
    [
        *(TYPED.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TYPED.replace("\n", "\r\n"),
        TYPED.replace("\n", "\r"),
        TYPED.replace("  ", "\u00a0 "),
        TYPED.upper(),
        re.sub(r"\w+:", lambda key: key[0].title(), TYPED),
        TYPED.replace("_", "-"),
        TYPED.replace("color", "Colour")
        .replace("center", "centre")
        .replace("lightgrey", "LightGrey"),
    ],
    ids=range(12),
)
def test_however_it_is_saved_or_spelt_the_picture_is_the_same(write, saved):
    clean, other = (
        render(write(name, text), size=(40, 30)).pixels
        for name, text in (("a.yaml", TYPED), ("b.YML", saved))
    )
    assert np.array_equal(clean, other)


def test_anchors_merges_and_yaml_1_2_numbers(write):
    text = (
        "materials:\n  no: &a {shininess: 1e3, diffuse: 1e-3}\n"
        "  b: {diffuse: .5, <<: *a}\ncamera: {position: [-.5, +2, 010]}"
    )
    scene = load_scene(write("s.yaml", text))
    assert scene.materials["no"].diffuse == (0.001,) * 3
    assert (scene.materials["b"].shininess, scene.materials["b"].diffuse) == (1000, (0.5,) * 3)
    assert scene.camera.position == (-0.5, 2, 10)


def test_extends_reaches_the_library():
    scene = Scene(
        materials={
            "a": {"extends": "glass", "ior": 2},
            "b": {"extends": "a", "shininess": 3},
            "gold": {"extends": "gold", "shininess": 4},
        }
    )
    b, gold = scene.resolve("b"), scene.resolve("gold")
    assert (b.fresnel, b.ior, b.shininess, gold.shininess, gold.color) == (
        True,
        2,
        3,
        4,
        (1, 0.71, 0.29),
    )


@pytest.mark.parametrize(("encoding", "level"), [("srgb", 0.21586), ("linear", 128 / 255)])
def test_named_colours_follow_the_encoding(encoding, level):
    assert seen(background="#808080", image={"encoding": encoding}) == approx(level, rel=1e-4)


def test_includes_merge_and_keep_their_own_folder_and_lines(write):
    write("parts/t.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    write(
        "parts/base.yaml",
        (
            "image: {width: 10, height: 20}\nmaterials: {a: {ior: 2}}\n"
            "objects: [{type: mesh, file: t.obj}]"
        ),
    )
    write("parts/more.yaml", "include: base.yaml\nambient: 0.5")
    path = write(
        "s.yaml",
        (
            "include: [parts/base.yaml, parts/more.yaml]\nimage: {width: 30}\n"
            "objects: [{type: box, material: a}]"
        ),
    )
    scene = load_scene(path)
    assert (scene.image.width, scene.image.height, scene.ambient[0]) == (30, 20, 0.5)
    assert [obj.type for obj in scene.objects] == ["mesh", "box"]
    write("parts/more.yaml", "\nobjects: [{type: ball}]")
    assert "more.yaml:2:18" in error_of(path)


def test_an_override_adjusts_a_library_material():
    glass = load_scene(PHONG, {"materials.glass.ior": 2}).resolve("glass")
    assert (glass.ior, glass.fresnel) == (2, True)


def test_overrides(write):
    text = (
        "materials: {a: &m {ior: 2}, b: *m}\n"
        "objects: [{type: sphere, name: ball, material: b, center: [0, 0, 0]}]"
    )
    changes = {
        "materials.a.ior": 3,
        "objects.ball.center.1": 4,
        "objects.0.material.shininess": 5,
        "camera.fov": 20,
    }
    scene = load_scene(write("s.yaml", text), changes)
    ball = scene.resolve(scene.objects[0].material)
    assert (
        scene.materials["a"].ior,
        ball.ior,
        ball.shininess,
        scene.objects[0].center,
        scene.camera.fov,
    ) == (3, 2, 5, (0, 4, 0), 20)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("materials.rde.shininess=1", "did you mean 'red'"),
        ("materials.red.shinyness=1", "did you mean 'shininess'"),
        ("lights.3.intensity=1", "from 0 to 0"),
        ("image.width=wide", "expected a number"),
        ("image.width", "PATH=VALUE"),
        ("camera..fov=3", "expected a path"),
    ],
)
def test_a_bad_override_is_named(cli, change, words):
    message = cli("check", PHONG, "--set", change, status=2).stderr
    assert message.startswith(f"--set {change}:") and words in message


def test_a_scene_built_in_python_equals_its_file_and_cannot_change(write):
    built = Scene(
        camera=Camera(position=(0, 1, 5)),
        materials={"a": Material(color="red")},
        lights=[PointLight(position=(1, 2, 3))],
        objects=[Sphere(material="a")],
    )
    text = (
        "camera: {position: [0, 1, 5]}\nmaterials: {a: {color: red}}\n"
        "lights: [{type: point, position: [1, 2, 3]}]\n"
        "objects: [{type: sphere, material: a}]"
    )
    assert built == load_scene(write("s.yaml", text)) == pickle.loads(pickle.dumps(built))
    with pytest.raises(ValueError, match="frozen"):
        built.camera.fov = 10
    with pytest.raises(TypeError):
        built.materials["b"] = Material()


def test_the_public_names_exist():
    assert all(getattr(raytracer, name).__name__ == name for name in raytracer.__all__)


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft202012Validator.check_schema(schema := json.loads(json.dumps(json_schema())))
    return jsonschema.Draft202012Validator(schema)


@by_name([*EXAMPLES, *sorted(CASES.glob("*.yaml"))])
def test_the_schema_accepts_good_scenes(validator, path):
    assert [
        error.message for error in validator.iter_errors(yaml.safe_load(path.read_text("utf-8")))
    ] == []


@pytest.mark.parametrize(
    "text",
    [
        "camra: {}",
        "objects: [{type: sphere, radius: -1}]",
        "objects: [{radius: 1}]",
        "materials: {a: {bands: 0}}",
        "materials: {a: {x: 1}}",
    ],
)
def test_the_schema_rejects_bad_ones(validator, text):
    assert not validator.is_valid(yaml.safe_load(text))


@pytest.mark.parametrize("suffix", ["txt", "json", "test", "ini", "yaml"])
@pytest.mark.parametrize("text", ["", "\ufeff \r\n", "# to do\n"])
def test_an_empty_file_is_named(write, suffix, text):
    with pytest.warns(SceneWarning, match=f"a.{suffix}: the file is empty"):
        load_scene(write(f"a.{suffix}", text))

"""A user's own model."""

import sys

import numpy as np
import pytest
from helpers import PHONG, error_of, process, seen
from pytest import approx

from raytracer import Material, Parameter, dot, model, reflect, render

HEAD = "import math\nfrom raytracer import *\n\n"
FLAT = HEAD + (
    "@model(parameters={'level': Parameter(%s, min=0, max=1)})\n"
    "def flat(n, l, v, m):\n    return m.level, 0\n"
)
WALL = (
    "image: {width: 2, height: 2}\ncamera: {position: [0, 1, 0.1]}\n"
    "lights: [{type: point, position: [0, 1, 0]}]\n"
    "objects: [{type: plane, material: {ambient: 0%s}}]\n"
)


def test_own_phong_gives_the_built_in_picture():
    def lobe(x, exponent):
        return max(x, 0) ** exponent

    @model
    def my_phong(n, l, v, m):
        return m.kd * dot(n, l), m.ks * lobe(dot(reflect(l, n), v), m.shininess)

    assert np.array_equal(render(PHONG, model=my_phong).pixels, render(PHONG).pixels)
    assert np.array_equal(render(PHONG, model="my-phong").pixels, render(PHONG).pixels)


def test_helpers_may_call_ours_and_take_defaults_keywords_and_any_number_of_arguments():
    def product(first, *others):
        return first * others[0] * others[1]

    def lobe(n, l, v, exponent=1, scale=None):
        return max(dot(reflect(l, n), v), 0) ** exponent * (1 if scale is None else scale)

    @model
    def my_phong(n, l, v, m):
        return product(m.kd, dot(n, l), 1), m.ks * lobe(n, l, exponent=m.shininess, v=v)

    assert np.array_equal(render(PHONG, model=my_phong).pixels, render(PHONG).pixels)


def test_a_fault_in_a_helper_is_named_at_its_line(cli, write):
    source = "def helper(n):\n    return n.w\n@model\ndef mine(n, l, v, m):\n    return helper(n)"
    message = cli("render", PHONG, "--model", write("my.py", HEAD + source), status=2).stderr
    assert "my.py:5" in message and "a Vec3 has no 'w'" in message


def test_parameters_in_python_and_compiled():
    @model(parameters={"gain": Parameter(2), "tint": Parameter((1, 0.5, 0))})
    def tinted(n, l, v, m):
        return m.tint * m.gain * dot(n, l)

    up = (0, 1, 0)
    assert list(tinted(up, up, up, Material(gain=3))[0]) == [3, 1.5, 0]
    scene = {
        "objects": [
            {"type": "plane", "material": {"model": "tinted", "ambient": 0, "tint": "lime"}}
        ],
        "lights": [{"type": "point", "position": up}],
    }
    assert seen(**scene) == approx([0, 2, 0])


def test_an_edit_counts_at_once_and_the_engine_is_not_compiled_again(cli, write):
    cli("render", scene := write("s.yaml", WALL % ""))
    for level in (0.25, 0.75):
        done = process("render", scene, "--model", write("my.py", FLAT % level), "-o", "a.npy")
        assert np.allclose(np.load("a.npy"), level) and "Compiling" not in done.stderr


def test_parameters_are_validated_and_listed(cli, write):
    file = write("my.py", FLAT % 0.5)
    assert (
        "at most 1"
        in cli("check", write("s.yaml", WALL % ", level: 2"), "--model", file, status=2).stderr
    )
    assert (
        "did you mean 'level'"
        in cli("check", write("s.yaml", WALL % ", levle: 1"), "--model", file, status=2).stderr
    )
    assert "level (default 0.5; from 0 to 1)" in cli("models", file).stdout


def test_a_scene_never_loads_a_model_file(write, here):
    write("my.py", "open('ran', 'w')")
    assert "never runs code" in error_of(write("s.yaml", "render: {model: my.py}"))
    assert not (here / "ran").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x = m.shinyness", "did you mean 'shininess'"),
        ("x = undefined(1)", "'undefined' is not defined"),
        ("x = n.w", "a Vec3 has no 'w'"),
        ("x = open('f')", "FileNotFoundError"),
        ("x = max(n, 0)", "TypeError"),
        ("x = (1 +* 2)", "SyntaxError"),
    ],
)
def test_a_fault_gets_a_short_message_at_its_line(cli, write, line, words):
    file = write(
        "my.py", f"{HEAD}@model\ndef mine(n, l, v, m):\n    y = 1\n    {line}\n    return m.kd, 0\n"
    )
    message = cli("render", PHONG, "--model", file, status=2).stderr
    assert "my.py:7" in message and words in message and len(message) < 400, message


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("x = 1", "defines no model"),
        ("@model\ndef phong(n, l, v, m): return 0, 0", "built-in"),
        ("@model\ndef mine(n, l): return 0, 0", "four arguments"),
        ("@model\ndef mine(n, l, v, m): return 'red'", "must return"),
        (
            "@model\ndef mine(n, l, v, m):\n  if n.y > 0.5: raise ValueError('no')\n  return 0, 0",
            "raised an exception",
        ),
    ],
)
def test_what_is_not_a_model_is_refused(cli, write, source, words):
    assert words in cli("render", PHONG, "--model", write("my.py", HEAD + source), status=2).stderr


def test_non_finite_colours_are_counted_and_reported(cli, write):
    file = write("my.py", HEAD + "@model\ndef mine(n, l, v, m):\n    return 1 / (n.x * 0), 0\n")
    result = cli("render", write("s.yaml", WALL % ""), "--model", file, "--stats", "-")
    assert (
        "4 of the pixels have a non-finite" in result.stderr
        and '"non_finite_pixels": 4' in result.stdout
    )


def test_an_installed_package_offers_its_model(write, here):
    """The wheel is written by hand, so that installing it needs no network."""
    import zipfile

    files = {
        "flat_model.py": FLAT % 0.5,
        "flat_model-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: flat-model\nVersion: 1\n",
        "flat_model-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n",
        "flat_model-1.dist-info/entry_points.txt": "[raytracer.models]\nflat = flat_model:flat\n",
        "flat_model-1.dist-info/RECORD": "",
    }
    with zipfile.ZipFile(name := "flat_model-1-py3-none-any.whl", "w") as wheel:
        for path, text in files.items():
            wheel.writestr(path, text)
    process(
        "-m", "pip", "install", "--no-index", "--target", "site", name, program=[sys.executable]
    )
    scene = write("s.yaml", WALL % ", model: flat, level: 0.125")
    process("render", scene, "-o", "a.npy", env={"PYTHONPATH": str(here / "site")})
    assert np.allclose(np.load("a.npy"), 0.125)

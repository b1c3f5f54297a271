import json
import logging.handlers
import sys
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from helpers import process

from raytracer import Scene, SceneError, SceneWarning, fit, render
from raytracer.cli.fit import _progress
from raytracer.geometry import mesh
from raytracer.util import limits

SCENE = """
image: {width: 90, height: 60, samples: 1}
camera: {position: [0, 0, 8], fov: 20}
materials:
  base: {specular: [0.3, 0.3, 0.3]}
  ball: {color: steelblue, diffuse: 0.8, shininess: 30}
  child: {extends: base}
lights: [{type: point, position: [-4, 5, 8]}]
objects: [{type: sphere, name: it, material: ball}]
"""
DIFFUSE, SPECULAR, SHININESS = (f"materials.ball.{x}" for x in ("diffuse", "specular", "shininess"))
TRUTH = {DIFFUSE: 0.55, SPECULAR: 0.7, SHININESS: 12}


@pytest.fixture
def scene(write):
    return write("a.yaml", SCENE)


def refit(scene, truth, start=None, **options):
    target = render(scene, overrides=(start or {}) | truth, **options)
    return fit(scene, np.asarray(target.to_pillow()), truth, overrides=start, **options)


def assert_found(found, truth, rel=0.03):
    assert list(found.values) == list(truth)
    for path, value in truth.items():
        assert found.values[path] == pytest.approx(value, rel=rel), path


@pytest.mark.parametrize(
    "options", [{}, {"model": "blinn-phong"}, {"exposure": 1.5}, {"tone_map": "aces"}], ids=str
)
def test_it_recovers_a_material_from_bytes(scene, options):
    assert_found(found := refit(scene, TRUTH, **options), TRUTH)
    assert found.error_after < 0.3 < 5 < found.error_before
    assert not found.undecided and found.finished


def test_a_clipped_highlight_says_only_at_least(scene):
    truth = TRUTH | {SPECULAR: 8}
    assert (render(scene, overrides=truth).pixels.min(axis=2) > 1).sum() > 100
    assert_found(refit(scene, truth), truth)


@pytest.mark.parametrize("start", [(0, 0, 0), (4, 0, 5000), (0.01, 9, 0.5)])
def test_far_off_starts(scene, start):
    assert_found(refit(scene, TRUTH, dict(zip(TRUTH, start, strict=True))), TRUTH)


def test_light_is_neither_clipped_nor_tone_mapped(scene):
    truth = TRUTH | {SPECULAR: 4}
    render(scene, overrides=truth).save("t.npy")
    assert_found(fit(scene, "t.npy", truth, tone_map="reinhard"), truth, rel=1e-3)


@pytest.mark.parametrize(
    "truth",
    [
        {"lights.0.position": [3, 2, 6]},
        {"objects.it.center": [0.9, 0.3, -0.5]},
        {"objects.0.radius": 0.6},
        {"lights.0.position.1": -2},
        {"materials.ball.color": [0.7, 0.2, 0.4]},
        {"objects.0.material.ambient": 0.3},
        {"background": [0.1, 0.2, 0.3]},
    ],
    ids=str,
)
def test_other_kinds_of_value(scene, truth):
    assert_found(refit(scene, truth), truth, rel=0.05)


def test_a_models_own_parameter_and_roughness(scene):
    truth = {"materials.ball.warm_blend": 0.3}
    assert_found(refit(scene, truth, model="gooch"), truth)
    truth = {"materials.ball.roughness": 0.4}
    assert_found(refit(scene, truth, model="ward"), truth)


def test_a_value_keeps_the_form_that_it_was_written_in(scene):
    paths = ["materials.child.specular", "materials.gold.diffuse", "materials.gold.specular"]
    found = fit(scene, render(scene), paths)
    assert [np.size(value) for value in found.values.values()] == [3, 1, 3]


def test_it_stays_in_range(scene):
    found = fit(scene, np.zeros((60, 90, 3), np.float32), DIFFUSE)
    assert found.values[DIFFUSE] == pytest.approx(0, abs=1e-4) and found.at_limit == [DIFFUSE]


def test_it_names_what_the_picture_cannot_decide(scene):
    product = [DIFFUSE, SPECULAR, "lights.0.intensity"]
    target = render(scene, overrides=TRUTH)
    found = fit(scene, target, [*product, SHININESS, "materials.ball.ior"])
    assert found.undecided == [product, ["materials.ball.ior"]]
    assert found.values[DIFFUSE] * found.values[product[2]] == pytest.approx(0.55, rel=0.01)
    assert found.values["materials.ball.ior"] == pytest.approx(1.5, rel=0.01)
    assert "cannot decide" in str(found) and "<img" in found._repr_html_()


def test_transparent_pixels_say_nothing(scene):
    pixels = np.array(render(scene, overrides=TRUTH).to_pillow().convert("RGBA"))
    pixels[35:] = 255, 0, 0, 0
    assert_found(fit(scene, PIL.Image.fromarray(pixels), TRUTH), TRUTH)


def test_a_scene_from_python_builds_its_mesh_once(monkeypatch):
    torus = {"type": "torus", "material": {"diffuse": 0.8}}
    scene = Scene(image={"width": 40, "height": 30}, objects=[torus])
    target = render(scene, overrides={"objects.0.material.diffuse": 0.4}).pixels
    built, build = [], mesh.build_mesh_bvh
    monkeypatch.setattr(mesh, "build_mesh_bvh", lambda *x: built.append(1) or build(*x))
    found = fit(scene, target, "objects.0.material.diffuse")
    assert_found(found, {"objects.0.material.diffuse": 0.4})
    assert len(built) <= 1 < found.renders


def test_the_command_writes_a_scene_that_renders_the_fit(cli, write):
    PIL.Image.new("RGB", (2, 2), "tan").save(write("in/paint.png", b""))
    painted = "pattern: {type: image, file: paint.png}, shininess: 30"
    scene = write("in/a.yaml", SCENE.replace("shininess: 30", painted))
    render(scene, size=(120, 80), overrides=TRUTH).save("t.png")
    free = [word for path in TRUTH for word in ("--free", path)]
    result = cli("fit", scene, "t.png", *free, "-o", "out/far/b.yaml", "--json", "-")
    assert json.loads(result.stdout)["values"] == pytest.approx(TRUTH, rel=0.03)
    assert "Fitting" in result.stderr and "before" in result.stderr
    cli("render", "out/far/b.yaml", "-o", "again.png")
    cli("diff", "t.png", "again.png")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--free materials.bal.diffuse", "did you mean 'ball'"),
        ("--free materials.ball.difuse", "did you mean 'diffuse'"),
        ("--free lights.3.intensity", "from 0 to 0"),
        ("--free shapes.x", "there is no"),
        ("--free materials.x", "there is no"),
        ("--free version", "whole number"),
        ("--free materials.ball", "not a number"),
        ("--free render.model", "not a number"),
        ("--free render.shadows", "not a number"),
        ("--free image.samples", "whole number"),
        ("--free camera.height", "no value to start from"),
        ("--free camera.fov.x", "holds no"),
        ("--free ambient --free ambient", "give it once"),
        ("--free lights.0.position lights.-1.position.1", "give it once"),
        ("--free objects.0.radius --free objects.it.Radius", "give it once"),
        ("--free ambient,background", "once for each path"),
        ("--free ambient=0..1", "--set for a value"),
        ("--free ambient --set ambient=-1", "negative"),
        ("--free ambient --size 60x60", "--size 90x60"),
        ("--free ambient -o a.yaml", "choose another"),
        ("--free ambient --json t.png", "choose another"),
        ("--free ambient -o b.png", ".yaml"),
    ],
)
def test_bad_input(cli, scene, words, message):
    render(scene).save("t.png")
    assert message in cli("fit", scene, "t.png", *words.split(), status=2).stderr
    assert Path(scene).read_text("utf-8") == SCENE


def test_a_terminal_gets_one_live_line(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    steps, printed = logging.Logger("steps"), logging.handlers.BufferingHandler(9)
    steps.addHandler(printed)
    with _progress(steps):
        steps.info("the error is 7")
    assert "the error is 7" in capsys.readouterr().err and not printed.buffer


def test_limits(scene, monkeypatch):
    monkeypatch.setattr(limits, "FIT_RENDERS", 25)
    with pytest.warns(SceneWarning, match="limit of 25 renders"):
        found = refit(scene, TRUTH)
    assert found.renders <= 25 and not found.finished and found.error_after < found.error_before
    monkeypatch.setattr(limits, "FIT_VALUES", 2)
    with pytest.raises(SceneError, match="limit of 2"):
        refit(scene, TRUTH)


def test_only_fitting_imports_scipy():
    code = "import sys, raytracer as r; r.compare, r.fit; print('scipy' in sys.modules)"
    assert process("-c", code, program=[sys.executable]).stdout.strip() == "False"

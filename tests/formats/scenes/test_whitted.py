"""The flat JSON format: its page's example, its reader's errors, and `convert`."""

import json
import re

import numpy as np
import pytest
from helpers import ROOT

from raytracer import SceneError, load_scene, render

EXAMPLE = re.search(r"```json\n(.*?)```", (ROOT / "docs/whitted.md").read_text("utf-8"), re.S)[1]
SCENE = """\
image: {width: 32, height: 24, samples: 1}
render: {min_weight: 0}
camera: {position: [3, 2, 6], fov: 50, fov_axis: horizontal}
background: navy
lights: [{type: point, position: [2, 5, 5], attenuation: inverse-square, intensity: 40}]
objects:
  - {type: torus, segments: [12, 10], smooth_shadows: false, material: {color: gold}}
  - {type: plane, point: [0, -1, 0], material: {model: lambert, pattern: {type: checker}}}
  - {type: sphere, center: [0, 1, 0], radius: 0.5, material: {model: unlit, color: teal}}
"""


def test_the_pages_example_by_hand(write):
    """At (0, 0, 1), N = V = +z and L = (3, 4, 4)/√41, so R·V = N·L."""
    cosine = 4 / 41**0.5
    expected = np.multiply([1, 0.3, 0.2], 0.1 + 0.8 * cosine) + 0.4 * cosine**30
    assert np.allclose(render(write("a.json", EXAMPLE), size=(3, 3)).pixels[1, 1], expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"radius": 1,', "", r"a.json:7:.* sphere object has no 'radius'"),
        ('"radius"', '"radios"', r"a.json:8:.* did you mean 'radius'"),
        ('"radius": 1', '"radius": -1', r"a.json:8:.* above 0"),
        ('"point"', '"area"', r"a.json:5:.* point, directional, spot"),
        ('"axis": [0, 0, 1]', '"axis": [0, 0, 0]', r"a.json:9:.* cannot be zero"),
        ('"format": "whitted",', "", r"a.json:1:.* has no 'format'"),
        ('"whitted"', '"witted"', r"a.json:2:.* is \"whitted\""),
        ('"linear"', '"gamma"', r"a.json:2:.*\"srgb\""),
        ('"checker_size": 0', '"checker_size": -1', r"a.json:12:.* at least 0"),
        ('"ior": 1.5,', '"ior": 1.5', r"a.json:12:.* not valid JSON"),
    ],
)
def test_an_error_has_its_line(write, old, new, message):
    with pytest.raises(SceneError, match=message):
        load_scene(write("a.json", EXAMPLE.replace(old, new)))


def test_convert_keeps_the_picture_and_fills_in_every_key(cli, write, here):
    assert "differ" not in cli("convert", write("a.yaml", SCENE), "-o", "a.json").stderr
    assert np.allclose(render("a.yaml").pixels, render("a.json").pixels, atol=1e-5)
    root, example = json.loads((here / "a.json").read_text()), json.loads(EXAMPLE)
    assert list(root) == list(example) and list(root["objects"][-1]) == list(example["objects"][0])


def test_convert_warns_of_a_slight_change(cli, write):
    result = cli("convert", write("a.yaml", SCENE.replace("samples: 1", "samples: 4")), "a.json")
    assert "'samples' is always 1" in result.stderr and load_scene("a.json").image.samples == 1


def test_convert_names_all_that_does_not_fit_and_keeps_the_old_file(cli, write):
    scene = write("a.yaml", SCENE + "  - {type: box}\n  - {type: sphere, casts_shadow: false}\n")
    errors = cli("convert", scene, kept := write("a.json", "old"), status=2).stderr
    assert re.search(r"a.yaml:10:.*no box", errors)
    assert re.search(r"a.yaml:11:.*objects.4.casts_shadow.*set it to true", errors)
    assert kept.read_text() == "old"


def test_rotate_about_takes_an_axis_of_any_length(write):
    """A third of a turn about the diagonal takes x to y."""
    text = "objects: [{type: sphere, transform: [{rotate_about: [2, 2, 2, 120]}]}]"
    (step,) = load_scene(write("a.yaml", text)).objects[0].transform
    assert np.allclose(step.as_matrix() @ [1, 0, 0, 1], [0, 1, 0, 1])
    with pytest.raises(SceneError, match="axis cannot be zero"):
        load_scene(write("a.yaml", text.replace("2, 2, 2", "0, 0, 0")))

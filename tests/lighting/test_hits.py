"""Models that take the hit, and models that call models."""

import math
import pickle

import numpy as np
import pytest
from helpers import PHONG, seen
from pytest import approx

from raytracer import (
    Material,
    Model,
    Parameter,
    Scene,
    SceneError,
    Vec3,
    dot,
    find_model,
    load_scene,
    model,
    render,
)
from raytracer.lighting.registry import register
from raytracer.rendering.lobes import evaluate

UP = (0, 1, 0)
HEAD = "import numpy as np\nfrom raytracer import *\n"
FIELDS = ("point", "uv", "tangent", "bitangent", "distance")


@pytest.fixture(scope="module")
def shown_model():
    def function(n, l, v, m, hit):
        far = Vec3(min(hit.distance, 99.0), m.ior, 0.0)
        return (hit.point, hit.uv, hit.tangent, hit.bitangent, far)[int(m.field)] + 10

    return Model(function, "shown", parameters={"field": Parameter(0)})


@pytest.fixture
def shown(shown_model):
    return register(shown_model)


def hit_on(obj, eye, light=None, **material):
    """What the model is given on the way from `eye` straight down z."""
    light = light or {"type": "point", "position": eye}
    found = {}
    for field, name in enumerate(FIELDS):
        finish = {"model": "shown", "ambient": 0, "field": field, **material}
        objects = [obj | {"material": finish}]
        found[name] = np.array(seen(eye, (*eye[:2], 0), objects=objects, lights=[light])) - 10
    return found


def test_the_hit_on_a_ball(shown):
    hit = hit_on({"type": "sphere"}, (0.6, 0, 5), ior=1.25)
    assert hit["point"] == approx([0.6, 0, 0.8], abs=1e-4)
    assert hit["uv"] == approx([0.5 + math.atan2(0.6, 0.8) / math.tau, 0.5, 0], abs=1e-4)
    assert hit["tangent"] == approx([0.8, 0, -0.6], abs=1e-4)
    assert hit["bitangent"] == approx(UP, abs=1e-4)
    assert hit["distance"] == approx([4.2, 1.25, 0], abs=1e-4)


def test_the_hit_follows_a_mesh_s_mirrored_uvs_and_a_sun_is_infinitely_far(shown, write):
    text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 0 1\nvt 1 0\nf 1/1 2/2 3/3\n"
    mesh = {"type": "mesh", "file": str(write("t.obj", text))}
    hit = hit_on(mesh, (0.2, 0.3, 5), {"type": "directional", "direction": (0, 0, -1)})
    assert hit["uv"] == approx([0.3, 0.2, 0], abs=1e-4)
    assert hit["tangent"] == approx(UP, abs=1e-4)
    assert hit["bitangent"] == approx([1, 0, 0], abs=1e-4)
    assert hit["distance"][0] == approx(99)


def test_a_face_without_uvs_has_its_mapping_s_tangent_beside_one_with_them(shown, write):
    text = "v -1 -1 1\nv 1 -1 1\nv 0 1 1\nv 0 0 -1\nvt 0 0\nf 1 2 3\n"
    for name, more in (("bare.obj", "f 1 2 4"), ("mixed.obj", "f 1/1 2/1 4/1")):
        mesh = {"type": "mesh", "file": str(write(name, text + more))}
        mesh["transform"] = [{"translate": (1000, 0, 0)}]
        x, y, _ = hit_on(mesh, (1000.3, -0.2, 5))["tangent"]
        assert y / x == approx(-0.2 * 0.3 / (0.3**2 + 1), abs=1e-4)  # along a line of latitude


def test_the_tangent_is_steady_on_a_slanting_cap(shown):
    material = {"model": "shown", "ambient": 0, "field": 2}
    scene = Scene(
        camera={"position": (0.6, 0.9, 3), "look_at": (0, 0, 0), "fov": 10},
        lights=[{"type": "directional", "direction": (0, 0, -1)}],
        objects=[{"type": "cylinder", "top": (0.2, 0.3, 1), "material": material}],
    )
    assert np.ptp(render(scene, size=(16, 16), samples=1).pixels, axis=(0, 1)).max() < 1e-4


def test_explain_shows_the_frame_and_ior_only_to_a_model_that_is_given_them(shown, cli):
    text = cli("explain", PHONG, 4, 6, "--size", "8x8", "--model", "shown").stdout
    assert "tangent" in text and "ior 1.5" in text
    text = cli("explain", PHONG, 4, 6, "--size", "8x8").stdout
    assert "tangent" not in text and "ior 1.5" not in text


def test_without_a_scene_python_and_compiled_code_get_the_same_hit(shown):
    expected = [(0, 0, 0), (0, 0, 0), (1, 0, 0), (0, 0, -1), (99, 1.5, 0)]
    for field, value in enumerate(np.add(expected, 10)):
        assert list(shown(UP, UP, UP, Material(field=field))[0]) == approx(value)
        assert evaluate(shown, Material(field=field), UP, UP, UP)[0] == approx(value)
    assert list(shown(UP, UP, UP, Material(field=1), uv=(1, 2))[0]) == [11, 12, 10]
    assert list(shown(UP, UP, UP, Material(field=3), tangent=(0, 0, 1))[0]) == [11, 10, 10]


@pytest.mark.parametrize(("default", "expected"), [(2, [2, 2, 2]), ((1, 0, 1), [1, 0, 1])])
def test_a_parameter_may_be_called_ior(default, expected):
    @model(parameters={"ior": default, "after": 3})
    def own(n, l, v, m):
        return m.ior, m.after * m.kd

    terms = evaluate(own, Material(diffuse=1), UP, UP, UP)
    assert np.array(terms).tolist() == [expected, [3, 3, 3]]


def test_a_model_calls_others_with_their_parameters_and_hits_and_is_pickled():
    toon = find_model("toon")

    @model(parameters={"gain": 2})
    def inner(n, l, v, m, hit):
        return m.gain * dot(l, hit.tangent)

    def helper(n, l, v, m, hit):
        return inner(n, l, v, m, hit)

    @model
    def outer(n, l, v, m, hit):
        d, s = helper(n, l, v, m, hit)
        return d + s, toon(n, l, v, m)[0] + toon(n, l, v, m, hit)[0]

    assert outer.varied_kernel
    l, material = (0.8, 0.6, 0), Material(diffuse=1, bands=4)
    for each in (outer, pickle.loads(pickle.dumps(outer))):
        assert np.array(each(UP, l, UP, material))[:, 0] == approx([1.6, 1.5])
        assert np.array(evaluate(each, material, UP, l, UP))[:, 0] == approx([1.6, 1.5])


def test_a_model_that_only_calls_phong_gives_its_picture_with_bounced_light():
    phong = find_model("phong")

    @model
    def passing(n, l, v, m, hit):
        return phong(n, l, v, m)

    small = {"render.ambient_light": "bounced", "image.width": 24, "image.height": 16}
    scene = load_scene(PHONG, small)
    assert np.array_equal(render(scene, model=passing).pixels, render(scene).pixels)


def test_callees_must_agree_on_a_default():
    first = model(name="first", parameters={"k": 1})(lambda n, l, v, m: m.k)
    second = model(name="second", parameters={"k": 2})(lambda n, l, v, m: m.k)

    def both(n, l, v, m):
        return first(n, l, v, m)[0], second(n, l, v, m)[0]

    with pytest.raises(SceneError, match="disagree on 'k'"):
        model(both)(UP, UP, UP, Material())
    assert model(parameters={"k": 3})(both)(UP, UP, UP, Material())[1].x == 3


@pytest.mark.parametrize(
    ("value", "words", "status"),
    [
        ("np.dot(n, l)", "use dot(a, b)", 0),
        ("n @ l", "use dot(a, b)", 0),
        ("np.cross(n, l)", "use cross(a, b)", 0),
        ("np.linalg.norm(n)", "use length(a)", 0),
        ("np.clip(n.x, 0, 1)", "use min(max(", 0),
        ("np.maximum(n, 0)", "use max(a, b)", 0),
        ("np.array((1.0, 2.0, 3.0))[0]", "Vec3", 0),
        ("np.array([1, 2, 3])", "Vec3", 0),
        ("other(n, l, v, m)[0]", "pass it on", 0),
        ("find_model('phong')(n, l, v, m)[0]", "top of the file", 0),
        ("np.sqrt(n.x) * m.shinyness", "did you mean 'shininess'", 2),
        ("hit.normal", "it has point, uv", 2),
        ("n[3 + int(hit.uv.z)]", "IndexError", 2),
    ],
)
def test_a_slip_is_named_at_its_line_with_what_to_write(cli, write, value, words, status):
    other = "@model\ndef other(n, l, v, m, hit): return 0\n"
    source = f"{HEAD}{other}@model\ndef mine(n, l, v, m, hit):\n    x = {value}\n    return x, 0\n"
    file = write("my.py", source)
    message = cli("render", PHONG, "--model", file, "--size", "4x3", status=status).stderr
    assert "my.py:7" in message and words in message, message

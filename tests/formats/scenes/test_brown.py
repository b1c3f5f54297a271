import json
import math

import numpy as np
import PIL.Image
import pytest
from helpers import error_of

from raytracer import SceneWarning, load_scene, render
from raytracer.tools.goldens.layout import find_scenes

SUN = {"type": "directional", "color": [1, 1, 1], "direction": [0, 0, -1]}
BULB = {"type": "point", "color": [1, 1, 1], "attenuationCoeff": [0, 1, 0]}
CUBE = {"type": "cube", "ambient": [0.2, 0, 0]}
LIT = [{"lights": [SUN], "primitives": [CUBE]}, {"translate": [0, 0, 4.5], "lights": [BULB]}]


def scene(groups, position=(0, 0, 5), look=(0, 0, -1), **more):
    weights = {"ambientCoeff": 0.5, "diffuseCoeff": 0.4, "specularCoeff": 1, "transparentCoeff": 1}
    camera = {"position": position, "look": look, "up": [1, 2, 3], "heightAngle": 30}
    whole = {"globalData": weights, "cameraData": camera, "groups": groups, **more}
    return json.dumps(whole, indent="\t")


def middle(path):
    return render(path, size=(1, 1)).pixels[0, 0]


def test_the_folder_names_the_assignment(write):
    assert middle(write("a.json", scene(LIT))) == pytest.approx([0.6, 0.5, 0.5])
    assert middle(write("intersect/illuminate/a.json", scene(LIT)))[1] == pytest.approx(0.5)
    with pytest.warns(SceneWarning, match="'intersect'"):
        assert middle(write("intersect/b/a.json", scene(LIT))) == pytest.approx([0.5, 0.4, 0.4])


def test_an_ini_decides_for_itself(write):
    write("scenes/intersect/a.json", scene(LIT))
    text = '[IO]\n  scene = "scenes/intersect/a.json"\n[Canvas]\n  width = 3 ; few\n  height=2\n'
    more = "[Feature]\nreflect = true\n[Settings]\nmaximum-recursive-depth = 7"
    loaded = load_scene(write("inis/a.ini", text + more))
    assert (loaded.image.width, loaded.image.height, loaded.render.max_depth) == (3, 2, 7)
    assert len(loaded.lights) == 2 and not loaded.render.shadows
    with pytest.warns(SceneWarning, match="only directional"):
        assert len(load_scene(write("a.ini", text)).lights) == 1
    for line in ("shadows = maybe", "shadows", "[Canvas]\nwidth = 1e9"):
        number = 8 + line.count("\n")
        path = write("a.ini", f"{text}[Feature]\nreflect = 1\n{line}")
        assert error_of(path).startswith(f"a.ini:{number}:")


@pytest.mark.parametrize(
    ("kind", "point", "normal", "uv"),
    [
        ("cube", (0.5, 0.2, 0.1), (1, 0, 0), (0.4, 0.7)),
        ("cylinder", (0.2, 0.5, 0.1), (0, 1, 0), (0.7, 0.4)),
        ("cone", (0.2, -0.5, 0.15), (0, -1, 0), (0.7, 0.65)),
        ("cylinder", (0.3, 0.2, -0.4), (0.6, 0, -0.8), (math.atan2(4, 3) / math.tau, 0.7)),
        ("sphere", (0, 0.3, 0.4), (0, 0.6, 0.8), (0.75, math.asin(0.6) / math.pi + 0.5)),
    ],
)
def test_a_texture_is_blended_into_the_diffuse_term_alone(write, kind, point, normal, uv):
    texels = np.random.default_rng(1).integers(0, 256, (7, 7, 3), np.uint8)
    PIL.Image.fromarray(texels).save(write("textures/t.png", ""))
    texture = {"textureFile": "gone/t.png", "textureU": 1.5, "textureV": 2.5, "blend": 0.75}
    look = np.negative(normal).tolist()
    group = {"lights": [SUN | {"direction": look}], "primitives": [CUBE | texture | {"type": kind}]}
    path = write("scenes/a.json", scene([group], np.add(point, normal).tolist(), look))
    texel = texels[int((1 - uv[1]) * 2.5 * 7) % 7, int(uv[0] * 1.5 * 7) % 7] / 255
    assert middle(path) == pytest.approx(0.75 * texel + 0.25 * 0.4 + [0.1, 0, 0], abs=1e-6)


def doubling(levels, **leaf):
    templates = [{"name": "0", **leaf}]
    for level in range(levels):
        uses = [
            {"translate": [x * 2**level, 0, 0], "groups": [{"name": str(level)}]} for x in (0, 1)
        ]
        templates.append({"name": str(level + 1), "groups": uses})
    return scene([{"name": str(levels), "scale": [9, 9, 9]}], templateGroups=templates)


def test_templates_carry_lights_and_become_instances_only_when_many(write):
    few = load_scene(write("a.json", doubling(2, lights=[BULB], primitives=[CUBE])))
    assert [light.position[0] for light in few.lights] == [0, 1, 2, 3] and not few.shapes
    assert len(load_scene(write("a.json", doubling(15, primitives=[CUBE]))).shapes) == 16
    for leaf in ({"lights": [BULB]}, {"primitives": [CUBE]}):
        assert "limit" in error_of(write("a.json", doubling(25, **leaf)))


def test_steps_have_one_order(write):
    group = {"translate": [1, 0, 0], "scale": [2, 2, 2], "rotate": [1, 1, 1, 120]}
    group |= {"groups": [{"translate": [1, 0, 0], "lights": [BULB]}], "primitives": [CUBE]}
    loaded = load_scene(write("a.json", scene([group])))
    steps = [name for step in loaded.objects[0].transform for name in step.given()]
    assert steps == ["scale", "matrix", "translate"]
    assert loaded.lights[0].position == pytest.approx((1, 2, 0))


@pytest.mark.parametrize(
    ("primitive", "key", "words"),
    [
        ({"type": "torus"}, "torus", "'torus' is not drawn"),
        ({"difuse": [1, 1, 1]}, "difuse", "did you mean 'diffuse'"),
        ({"diffuse": [1, 1]}, '"diffuse"', "3 numbers"),
        ({"shininess": -1}, "shininess", "0"),
        ({"blend": 1, "textureFile": "no.png"}, "no.png", "no such file"),
    ],
)
def test_errors_name_their_line(write, primitive, key, words):
    text = scene([{"primitives": [CUBE | primitive]}])
    line, message = text[: text.index(key)].count("\n") + 1, error_of(write("a.json", text))
    assert message.startswith(f"a.json:{line}:") and words in message


@pytest.mark.parametrize(
    ("text", "words"),
    [('\n{"a": 1,, }}', "not valid JSON"), ("\n" + "[" * 50_000, "limit")],
    ids=len,
)
def test_broken_json(write, text, words):
    message = error_of(write("a.json", '{"globalData":' + text))
    assert message.startswith("a.json:2:") and words in message


@pytest.mark.parametrize("left_out", [{"bumpMapFile": "b.png"}, {"transparent": [1, 1, 1]}])
def test_what_is_left_out_is_named(write, left_out):
    with pytest.warns(SceneWarning, match=rf"a.json:\d+:\d+: '{next(iter(left_out))}'"):
        load_scene(write("a.json", scene([{"primitives": [CUBE | left_out]}])))


def test_other_files_with_these_suffixes_are_not_the_courses(write, here):
    ours = write("ours.json", '{"objects": [{"type": "sphere", "radius": 2}]}')
    assert load_scene(ours).objects[0].radius == 2
    write("tox.ini", "[tox]\nscene = 1")
    write("notes.test", "size matters")
    write("a.json", scene(LIT))
    write("b.ini", "[IO]\nscene = a.json")
    write("c.test", "size 4 4")
    assert [path.name for path in find_scenes([here], [])] == [
        "a.json",
        "b.ini",
        "c.test",
        "ours.json",
    ]

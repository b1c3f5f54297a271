"""What is said of sky and emission lights, `blur` and `absorption`, on loading and rendering."""

import re
import warnings

import numpy as np
import pytest
import yaml
from helpers import error_of

from raytracer import load_scene
from raytracer.rendering.prepared_scene import PreparedScene

SKY, GLOW = {"type": "sky"}, {"type": "emission"}
POINT = {"type": "point", "position": [-4, 6, 5]}
FLOOR, BALL = {"type": "plane"}, {"type": "sphere", "center": [0, 1, 0]}
GRADIENT, SUNNY = {"type": "gradient"}, {"type": "image", "file": "sunny.hdr"}
BOUNCED = {"ambient_light": "bounced"}
SCENE = {
    "image": {"width": 32, "height": 24, "samples": 1},
    "camera": {"position": [0, 2, 6], "look_at": [0, 1, 0]},
    "objects": [BALL, FLOOR],
}
CORNERS = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
FACES = [
    {"type": "triangle", "vertices": [CORNERS[i] for i in face]}
    for face in ([0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3])
]
TINTED = {"extends": "glass", "absorption": [0.2, 40, 120]}


def made_of(material, *shapes):
    return {"objects": [shape | {"material": material} for shape in shapes or [BALL]]}


def lamp(emission, radius=0.4):
    bulb = {"type": "sphere", "center": [1.5, 2, 1.5], "radius": radius, "casts_shadow": False}
    return {"objects": [BALL, FLOOR, bulb | {"material": {"emission": emission}}]}


@pytest.fixture
def scene(write):
    def written(sections):
        path = write("s.yaml", yaml.safe_dump(SCENE | sections))
        header, texels = b"#?RADIANCE\n\n-Y 16 +X 32\n", np.full((16, 32, 4), 128, np.uint8)
        texels[4, 20, 3] = 136
        path.with_name("sunny.hdr").write_bytes(header + texels.tobytes())
        path.with_name("black.hdr").write_bytes(header + bytes(texels.size))
        return path

    return written


@pytest.fixture
def on_loading(scene):
    def load(sections):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            load_scene(scene(sections))
        return [str(warning.message).splitlines()[0] for warning in caught]

    return load


@pytest.fixture
def said(cli, scene):
    def run(sections, *options):
        result = cli("render", scene(sections), "-o", "out.png", *options)
        return re.findall(r"^warning: (.*)", result.stderr, re.MULTILINE)

    return run


UNSAMPLED = [
    (FLOOR, "plane is infinite"),
    ({"type": "cylinder", "endless": "top", "name": "neon"}, 'cylinder "neon" is endless'),
    ({"type": "triangle", "vertices": [[0, 0, 0], [1, 0, 0], [2, 0, 0]]}, "has no area"),
    ({"type": "intersection", "objects": [BALL, FLOOR]}, "plane is infinite"),
]


@pytest.mark.parametrize(("shape", "words"), UNSAMPLED)
def test_the_emitters_named_are_those_that_the_engine_cannot_sample(
    on_loading, scene, shape, words
):
    sections = made_of({"emission": 1}, BALL, FACES[0], shape) | {"lights": [GLOW]}
    (warning,) = on_loading(sections)
    assert words in warning
    with pytest.warns(match=words):
        assert len(PreparedScene(load_scene(scene(sections))).world.unsampled) == 1


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"lights": [GLOW], "materials": {"unused": {"emission": 1}}}, "no object glows"),
        ({"lights": [SKY]}, "the background is black"),
        ({"lights": [SKY], "background": GRADIENT | {"intensity": 0}}, "intensity is 0"),
        ({"lights": [SKY], "background": SUNNY | {"file": "black.hdr"}}, "image is black"),
        (made_of({"blur": 0.2}), "'blur' does nothing"),
        (made_of("a") | {"materials": {"a": {"absorption": 1}}}, "'absorption' does nothing"),
        (made_of(TINTED, FACES[0]), "triangle is open"),
        (made_of(TINTED, {"type": "cylinder", "closed": False}), "write closed: true"),
    ],
)
def test_a_key_that_cannot_work_is_named_once_with_its_line(on_loading, said, sections, words):
    (warning,) = on_loading(sections)
    assert re.search(r"s\.yaml:\d+:\d+: ", warning) and words in warning
    if "lights" in sections:
        assert len(said(sections)) == 1


@pytest.mark.parametrize(
    "sections",
    [
        made_of(TINTED, BALL, FLOOR),
        made_of(TINTED, *FACES),
        made_of({"emission": 1}, FLOOR),
        made_of({"emission": [120, 90, 50]}) | {"lights": [GLOW]},
        made_of({"extends": "a", "reflectivity": 1}) | {"materials": {"a": {"blur": 0.2}}},
    ],
)
def test_keys_that_work_get_no_warning(on_loading, sections):
    assert on_loading(sections) == []


def test_a_lights_samples_count_as_shadow_rays(scene):
    sections = {"lights": [SKY | {"samples": 1000}], "background": 1}
    load_scene(scene(sections | {"image": {"samples": 1000}}))
    assert "shadow rays" in error_of(scene(sections | {"image": {"samples": 1001}}))


@pytest.mark.parametrize(
    ("sections", "light", "words"),
    [
        ({"background": GRADIENT}, SKY, "replaces the default lights"),
        ({"background": GRADIENT, "lights": [POINT | {"intensity": 0.3}]}, SKY, "lights nothing"),
        ({"background": SUNNY, "lights": []}, SKY, "its sun casts no shadows"),
        ({"background": SUNNY, "lights": [], "render": BOUNCED}, SKY, "noisy"),
        (lamp(20) | {"lights": []}, GLOW, "objects.2 (sphere) glows"),
        (lamp(20) | {"lights": [POINT]}, GLOW, "objects.2 (sphere) glows"),
        (lamp(20) | {"lights": [], "render": BOUNCED}, GLOW, "noisy"),
    ],
)
def test_the_light_to_add_is_named_and_ends_the_advice(said, sections, light, words):
    (warning,) = said(sections)
    assert words in warning and f"add {{type: {light['type']}}}" in warning
    assert said(sections | {"lights": [*sections.get("lights", ()), light]}) == []


@pytest.mark.parametrize(
    "sections",
    [
        {"background": "skyblue", "lights": [POINT]},
        {"background": GRADIENT, "lights": [POINT], "ambient": 3},
        {"background": GRADIENT, "lights": [], "render": BOUNCED},
        {"background": GRADIENT} | made_of("mirror"),
        {"background": GRADIENT, "lights": [SKY]} | made_of("mirror"),
        lamp(1) | {"lights": [POINT]},
        lamp(5, radius=0.02) | {"lights": [POINT]},
        lamp(20) | {"lights": [POINT | {"position": [1.5, 2, 1.5]}]},
        made_of({"emission": 1}) | {"lights": [GLOW]},
    ],
)
def test_a_scene_that_lacks_no_light_gets_no_advice(said, sections):
    assert said(sections) == []


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        (lamp(1, radius=0.1) | {"lights": [GLOW]}, "what glows is small"),
        ({"background": 0.01, "lights": [SKY]}, "the background is dim"),
        ({"background": 1, "lights": [SKY | {"intensity": 0.01}]}, "(sky) is too faint;"),
        ({"background": 1, "lights": [SKY | {"intensity": 20}]}, "(sky) is too bright"),
        (lamp(5000) | {"lights": [GLOW]}, "(emission) is too bright"),
    ],
)
def test_the_intensity_that_is_advised_works(said, sections, words):
    (warning,) = said(sections)
    assert words in warning
    assert said(sections, "--set", warning.rpartition("--set ")[2]) == []


def test_a_hidden_sky_is_not_asked_where_it_is_aimed(said):
    room = {"type": "box", "min": [-9, -1, -9], "max": [9, 9, 9]}
    (warning,) = said({"background": 1, "lights": [SKY], "objects": [BALL, room]})
    assert "hide the sky" in warning

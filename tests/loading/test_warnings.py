"""Values that look as if they were written in another unit."""

import random
import warnings

import pytest
from helpers import error_of

from raytracer import SceneWarning, load_scene
from raytracer.loading.scene_file import SceneFile


@pytest.fixture
def doubts(write):
    def load(text, name="s.yaml"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            load_scene(write(name, f"# a scene\n{text}"))
        return [str(warning.message).splitlines()[0] for warning in caught]

    return load


def material(keys):
    return f"objects: [{{type: sphere, material: {{{keys}}}}}]"


def light(keys, kind="point"):
    return f"lights: [{{type: {kind}, position: [0, 5, 0], {keys}}}]"


def turned(angle):
    return f"{{type: box, transform: [{{scale: 2}}, {{rotate_x: {angle}}}]}}"


TRIANGLE = "type: triangle, vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0]]"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (material("color: 0x20a040"), '"#20a040"'),
        (material("color: 0x00FF00"), '"#00ff00"'),
        (material("color: 0xf80"), '"#f80"'),
        (material("color: 001122"), '"#001122"'),
        (light("look_at: [0, 0, 0], cutoff: 30, penumbra: 0.2", "spot"), "6"),
        (material("color: 336699"), '"#336699"'),
        (material("specular: 0xffffff"), '"#ffffff"'),
        (material("emission: 0xff8800"), '"#ff8800"'),
        (material("pattern: {type: checker, colors: [0xff0000, 0]}"), '"#ff0000"'),
        (light("color: 0xffeedd"), '"#ffeedd"'),
        ("background: 0x000020", '"#000020"'),
        ("background: {type: gradient, zenith: [51, 102, 255]}", "[0.2, 0.4, 1]"),
        ("depth_cue: {near: 1, far: 9, color: [51, 51, 51]}", "[0.2, 0.2, 0.2]"),
        (material("color: [255, 127.5, 0]"), "[1, 0.5, 0]"),
        (material("emission: [255, 51, 0]"), "[1, 0.2, 0]"),
        (light("color: [255, 255, 51], intensity: 0.8"), "[1, 1, 0.2]"),
        (f"objects: [{{{TRIANGLE}, colors: [[255, 0, 0], [0, 255, 0], [0, 0, 9]]}}]", "[1, 0, 0]"),
        (material("reflectivity: 50"), "0.5"),
        (material("Transparency: 90"), "0.9"),
        ("materials: {a: {diffuse: 80}}", "0.8"),
        ("materials: {a: {ambient: 10}}", "0.1"),
        (light("ambient: 20"), "0.2"),
        ("ambient: 30", "0.3"),
        (f"objects: [{turned(0.7854)}]", "45"),
        (f"objects: [{turned(-1.57)}]", "-90"),
        (f"objects: [{{type: group, objects: [{turned(3.14159)}]}}]", "180"),
        (f"shapes: {{a: {turned(0.3927)}}}", "22.5"),
        ("objects: [{type: box, transform: {rotate_z: 0.52}}]", "30"),
        (material("pattern: {type: stripe, rotate: 1.5708}"), "90"),
        (material("bump_map: {type: noise, transform: [{rotate_y: 1.047}]}"), "60"),
        (light("look_at: [0, 0, 0], cutoff: 0.35", "spot"), "20.05"),
        (light("look_at: [0, 0, 0], cutoff: 0.866", "spot"), "49.62, or 30 if it is a cosine"),
        (f"objects: [{{{TRIANGLE}, crease_angle: 0.785}}]", "45"),
    ],
)
def test_the_value_to_write_is_given(doubts, text, value):
    (doubt,) = doubts(text)
    assert doubt.startswith("s.yaml:2:") and f"write {value}" in doubt, doubt


@pytest.mark.parametrize(
    "text",
    [
        *(f"objects: [{turned(angle)}]" for angle in (0.5, 1, 1.5, 3, 5.75, 0.8, 45, 2.35e-5)),
        material("color: 1.5, specular: 4, diffuse: 1.2, reflectivity: 1"),
        material("emission: [17, 12, 4]"),
        material("emission: 500"),
        material("shininess: 200, normal_scale: 20"),
        light("color: [150, 150, 150], attenuation: inverse-square"),
        light("color: [255, 200, 100], intensity: 0.004"),
        light("look_at: [0, 0, 0], cutoff: 2", "spot"),
        "ambient: 4",
        "ambient: 0.05\n" + material("ambient: 4"),
    ],
)
def test_what_may_be_meant_is_left_alone(doubts, text):
    assert doubts(text) == []


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ("opacity: 50", "0.5"),
        ("color: 0x0000ff", '"#0000ff"'),
    ],
)
def test_a_refusal_gives_the_value_too(write, keys, value):
    assert f"write {value}" in error_of(write("s.yaml", material(keys)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (material("shininess: 0.8"), "an exponent"),
        (material("emission_map: {type: checker}"), "add emission: 1"),
        ("camera: {height: 480}", "under 'image'"),
    ],
)
def test_a_key_that_means_something_else(doubts, text, words):
    (doubt,) = doubts(text)
    assert doubt.startswith("s.yaml:2:") and words in doubt, doubt


def test_a_value_that_is_used_twice_is_reported_once(doubts):
    text = "objects: [{type: box, material: &a {reflectivity: 50}}, {type: sphere, material: *a}]"
    assert len(doubts(text)) == 1


def test_each_frame_of_a_file_gives_the_same_warning(write):
    file = SceneFile(write("s.yaml", material("color: 0x20a040")))
    for _ in range(2):
        with pytest.warns(SceneWarning, match='s.yaml:1:44: .*"#20a040"'):
            file.scene()


def test_a_long_list_gives_a_few_warnings_on_their_own_lines(doubts):
    found = doubts("objects:\n" + f"  - {turned(1.5708)}\n" * 200)
    assert [doubt.split(":")[1] for doubt in found] == [str(line) for line in range(3, 13)]


def test_random_small_turns_are_not_taken_for_radians(doubts):
    chance = random.Random(1)
    rows = (f"  - {turned(round(chance.uniform(-5, 5), 3))}\n" for _ in range(500))
    assert doubts("objects:\n" + "".join(rows)) == []

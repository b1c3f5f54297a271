"""What `render` says of an image that is overexposed or unlit, and when it says nothing."""

import re

import numpy as np
import pytest
import yaml
from helpers import CASES, ROOT, bytes_of

BALL = {"type": "sphere", "center": [0, 1, 0], "material": {"color": "teal"}}
SCENE = {
    "image": {"width": 48, "height": 36, "samples": 1},
    "camera": {"position": [0, 2, 6], "look_at": [0, 1, 0]},
    "objects": [BALL, {"type": "plane"}],
}


def point_light(position=(-4, 6, 5), **keys):
    return {"type": "point", "position": list(position)} | keys


def warnings_in(result):
    return re.findall(r"^warning: (.*)", result.stderr, re.MULTILINE)


@pytest.fixture
def said(cli, write):
    def run(*options, **sections):
        path = write("s.yaml", yaml.safe_dump(SCENE | {"lights": [point_light()]} | sections))
        return warnings_in(cli("render", path, "-o", "out.png", *options))

    return run


FAINT = point_light(intensity=0.02)
SPOT = {"type": "spot", "position": [0, 6, 3]}
FAULTS = [
    ({"lights": [point_light(intensity=1000)]}, "overexposed: lights.0"),
    (
        {"lights": [point_light(intensity=0.3), point_light(intensity=60, name="key")]},
        'lights.1 (point "key")',
    ),
    ({"lights": [point_light(intensity=100)], "objects": [BALL]}, "overexposed: lights.0"),
    (
        {"lights": [point_light(intensity=9000, attenuation="inverse-square")]},
        "overexposed: lights.0",
    ),
    ({"lights": [point_light(intensity=3)] * 3}, "together"),
    ({"image": SCENE["image"] | {"exposure": 8}}, "in stops"),
    (
        {"background": {"type": "gradient", "intensity": 100}, "ambient": 1},
        "the sky is overexposed",
    ),
    ({"lights": [point_light(attenuation="inverse-square")]}, "for its attenuation"),
    ({"lights": [point_light(attenuation={"linear": 9})], "ambient": 0}, "almost black"),
    ({"lights": [point_light(attenuation="inverse-square")], "background": "skyblue"}, "alone"),
    ({"lights": [point_light(intensity=0.004)]}, "too faint"),
    ({"lights": [point_light(attenuation={"range": 1}), FAINT]}, "too short a range"),
    ({"lights": [SPOT | {"direction": [0, 1, 0]}, FAINT]}, "aimed away"),
    ({"lights": [SPOT | {"look_at": [0, 9, 0]}]}, "aimed away"),
    ({"lights": [{"type": "directional", "direction": [1, 2, 1]}]}, "the way the light travels"),
    ({"lights": [point_light([0, -5, 0]), FAINT]}, "behind or under"),
]


@pytest.mark.parametrize(("sections", "words"), FAULTS)
def test_the_fault_is_named_and_its_fix_works(said, sections, words):
    (warning,) = said(**sections)
    assert re.match(r"s\.yaml:\d+:\d+: ", warning) and words in warning
    assert said("--set", warning.rpartition("--set ")[2], **sections) == []
    assert np.percentile(bytes_of("out.png").max(axis=2), 98) > 80


def test_the_intensity_that_is_advised_makes_up_for_the_distance(said):
    """At 20 from a wall that it faces, a light needs about 20² to be as bright as one unfaded."""
    far = point_light([0, 1, 20], attenuation="inverse-square")
    (warning,) = said(lights=[far], objects=[{"type": "plane", "normal": [0, 0, 1]}])
    assert float(warning.rpartition("=")[2]) == pytest.approx(400, rel=0.15)


def test_too_much_ambient_light_is_not_blamed_on_a_light(said):
    (warning,) = said(ambient=4, objects=[{"type": "plane", "material": {"ambient": 1}}])
    assert "the ambient term alone is 4" in warning


AT = [0, 3, 0]
BULB = {"type": "sphere", "center": AT, "radius": 0.25}
CAN = {"type": "cylinder", "base": [0, 2.7, 0], "top": [0, 3.25, 0], "radius": 0.4}
TETRAHEDRON = {
    "type": "mesh",
    "vertices": [[0, 3.25, 0], [-1, 2.5, 1], [1, 2.5, 1], [0, 2.5, -1]],
    "faces": [[0, 2, 1], [0, 3, 2], [0, 1, 3], [1, 2, 3]],
}
CLOSED = [
    BULB,
    BULB | {"material": {"two_sided": False}},
    CAN,
    TETRAHEDRON,
    {"type": "cone", "base": [0, 2.8, 0], "top": [0, 3.5, 0]},
    {"type": "box", "transform": [{"scale": 0.25}, {"translate": AT}]},
    {"type": "group", "objects": [BULB]},
    {"type": "difference", "objects": [BULB, BULB | {"radius": 0.1}]},
    {"type": "torus", "center": [1, 3, 0], "minor_radius": 0.2, "segments": 12},
]


@pytest.mark.parametrize("shape", CLOSED, ids=lambda shape: shape["type"])
@pytest.mark.parametrize("others", [[], [FAINT], [point_light(intensity=0.7)]], ids=len)
def test_a_light_enclosed_in_any_shape(said, shape, others):
    sections = {"lights": [point_light(AT), *others], "objects": [*SCENE["objects"], shape]}
    (warning,) = said(**sections)
    assert re.search(r"lights\.0 \(point\) is enclosed inside .*objects\.2", warning)
    assert said("--set", "objects.2.casts_shadow=false", **sections) == []


def test_the_way_out_is_measured(said):
    (warning,) = said(lights=[point_light([0, 3.05, 0])], objects=[BALL, BULB])
    assert "more than 0.2 along +y" in warning


def test_a_light_in_the_only_object(said):
    (warning,) = said(lights=[point_light([0, 1, 0])], objects=[BALL])
    assert "enclosed inside objects.0" in warning and "casts_shadow" not in warning


def test_a_light_in_a_ball_that_is_sunk_in_the_floor(said):
    dome = {"type": "sphere", "center": [2, 0, 0]}
    (warning,) = said(lights=[point_light([2, 0.01, 0]), FAINT], objects=[*SCENE["objects"], dome])
    assert "enclosed inside objects.2" in warning


def around(shape):
    return {"lights": [point_light(AT)], "objects": [*SCENE["objects"], shape]}


def of(material, **sections):
    return {"objects": [obj | {"material": material} for obj in SCENE["objects"]]} | sections


MEANT = [
    around(BULB | {"casts_shadow": False}),
    around(BULB | {"material": {"transparency": 0.9}}),
    around(BULB | {"material": {"opacity": 0.3}}),
    around(BULB | {"radius": 30}),
    around(CAN | {"closed": False}),
    around(BULB) | {"render": {"shadows": False}},
    around(BULB) | {"lights": [point_light(AT, casts_shadow=False)]},
    around(BULB) | {"render": {"model": "unlit"}},
    around(BULB | {"radius": 30}) | {"lights": [point_light(), SPOT | {"look_at": [0, 6, 9]}]},
    {"lights": []},
    {"lights": [point_light(intensity=0)]},
    {"lights": [point_light(diffuse=0, specular=0, ambient=1)]},
    {"lights": [SPOT | {"look_at": [0, 1, 0], "cutoff": 3}]},
    {
        "lights": [point_light(intensity=0.01)],
        "ambient": 0.01,
        "image": SCENE["image"] | {"exposure": 6},
    },
    {"lights": [point_light(intensity=100)], "image": SCENE["image"] | {"exposure": -7}},
    {"lights": [point_light(intensity=10)], "image": SCENE["image"] | {"tone_map": "reinhard"}},
    {"background": "white", "objects": [BALL]},
    {"render": {"model": "ambient"}},
    {"render": {"model": "unlit"}},
    of({"emission": 5}),
    of({"emission": 0.5}, lights=[FAINT]),
    of({"ambient": 1, "diffuse": 0, "specular": 0}),
    of({"color": 0.02, "specular": 0}, background="white"),
]


@pytest.mark.parametrize("sections", MEANT)
def test_what_may_be_meant_gets_no_warning(said, sections):
    assert said(**sections) == []


@pytest.mark.parametrize(
    "options", [("-o", "out.npy"), ("--pass", "diffuse"), ("--crop", "0,30,4,4")]
)
def test_light_above_white_is_no_fault_in(said, options):
    assert said(*options, lights=[point_light(intensity=1000)]) == []


def test_a_crop_may_lie_in_a_shadow(said):
    assert said("--crop", "24,26,1,1", lights=[point_light([0, 9, 0])]) == []


@pytest.mark.parametrize(
    "sections",
    [
        {"lights": [point_light(color=[255, 240, 200])]},
        {"ambient": [90, 90, 120]},
        of({"diffuse": 80}),
        {"lights": [SPOT | {"look_at": [9, 0, 0], "cutoff": 0.5236}]},
    ],
)
def test_a_value_in_another_unit_is_not_reported_twice(said, sections):
    (warning,) = said(**sections)
    assert "looks like" in warning


def assert_no_warnings(cli, paths):
    assert paths
    for path in paths:
        result = cli("render", path, "--size", "32x24", "--samples", "1", "-o", "out.png")
        assert warnings_in(result) == [], path


def test_no_case_or_released_scene_gets_a_warning(cli):
    released = ROOT / "tests" / "released" / "7606c6b" / "scenes"
    assert_no_warnings(cli, [*CASES.glob("*.yaml"), *released.rglob("[!_]*.yaml")])


def test_no_scene_of_others_gets_a_warning(cli, shared):
    # The Christmas scene is refused: it uses a shape that it does not define.
    scenes = [path for path in shared.glob("challenge/*.yml") if "christmas" not in path.name]
    assert_no_warnings(cli, [*shared.glob("spd/*.nff"), *scenes])

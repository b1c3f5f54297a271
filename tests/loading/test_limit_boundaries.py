"""A scene that is exactly at a limit of docs/limits.md loads, and one just past it is refused."""

import json
import math

import pytest
from helpers import error_of

from raytracer import load_scene, render

BALL = {"type": "sphere", "material": {"pattern": {"type": "checker", "colors": [[1, 0, 0], 1]}}}


def nested(count, wrap, inner):
    return wrap(nested(count - 1, wrap, inner)) if count else inner


def groups(count, kind="group"):
    return {"objects": [nested(count, lambda x: {"type": kind, "objects": [x]}, BALL)]}


def instances(count):
    shapes = {f"s{i}": {"type": "instance", "shape": f"s{i + 1}"} for i in range(1, count)}
    return {
        "shapes": shapes | {f"s{count}": BALL},
        "objects": [{"type": "instance", "shape": "s1"}],
    }


def with_pattern(pattern):
    return {"objects": [{"type": "sphere", "material": {"pattern": pattern}}]}


def polygon(count):
    angles = (math.tau * i / count for i in range(count))
    return {"type": "polygon", "vertices": [[math.cos(a), math.sin(a), 0] for a in angles]}


AREA = {"type": "area", "position": [0, 0, 0], "u": [1, 0, 0], "v": [0, 0, 1]}
LIMITS = {
    "groups": (64, groups),
    "unions": (64, lambda n: groups(n, "union")),
    "instances": (64, instances),
    "challenge groups": (
        64,
        lambda n: [
            {"add": "light", "at": [0, 9, 0], "intensity": [1, 1, 1]},
            {
                "add": "camera",
                "width": 4,
                "height": 4,
                "field-of-view": 1,
                "from": [0, 0, 5],
                "to": [0, 0, 0],
                "up": [0, 1, 0],
            },
            nested(n, lambda x: {"add": "group", "children": [x]}, {"add": "sphere"}),
        ],
    ),
    "extends": (
        64,
        lambda n: {
            "materials": {f"m{i}": {"extends": f"m{i + 1}"} for i in range(n)} | {f"m{n}": {}}
        },
    ),
    "patterns": (
        64,
        lambda n: with_pattern(nested(1 + n, lambda x: {"type": "checker", "colors": [x, 1]}, 0)),
    ),
    "side": (32_768, lambda n: {"image": {"width": n, "height": 1}}),
    "pixels": (8_000, lambda n: {"image": {"width": 10_000, "height": n}}),
    "samples": (4_096, lambda n: {"image": {"samples": n}}),
    "depth": (256, lambda n: {"render": {"max_depth": n}}),
    "lights": (10_000, lambda n: {"lights": [{"type": "point", "position": [0, 0, 0]}] * n}),
    "steps": (64, lambda n: {"lights": [AREA | {"u_steps": n}]}),
    "shadow rays": (
        400,
        lambda n: {"image": {"samples": n}, "lights": [AREA | {"u_steps": 50, "v_steps": 50}]},
    ),
    "magnitude": (10**12, lambda n: {"objects": [{"type": "sphere", "radius": n}]}),
    "scale": (10**12, lambda n: {"objects": [{"type": "sphere", "transform": [{"scale": n}]}]}),
    "parts": (256, lambda n: {"objects": [{"type": "union", "objects": [{"type": "box"}] * n}]}),
    "corners": (20_000, lambda n: {"objects": [polygon(n)]}),
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_is_where_the_manual_says(write, name):
    limit, scene = LIMITS[name]
    load_scene(write("s.yaml", json.dumps(scene(limit))))
    assert "limit" in error_of(write("s.yaml", json.dumps(scene(limit + 1))))


def test_includes_nest_64_deep(write):
    for i in range(65):
        write(f"{i}.yaml", f"include: {i + 1}.yaml")
    write("65.yaml", "background: 0.5")
    assert load_scene("1.yaml").background == (0.5, 0.5, 0.5)
    assert "limit of 64" in error_of("0.yaml")


def test_a_scene_includes_1000_files(write):
    names = [str(write(f"{i}.yaml", "{}")) for i in range(1001)]
    load_scene(write("s.yaml", json.dumps({"include": names[1:]})))
    assert "limit of 1,000" in error_of(write("s.yaml", json.dumps({"include": names})))


def test_the_deepest_groups_convert_and_render_as_their_shape_does(cli, write):
    cli("convert", write("deep.json", json.dumps(groups(64))), "-o", "deep.yaml")
    flat = write("flat.yaml", json.dumps(groups(0)))
    assert (render("deep.yaml", size=(8, 6)).pixels == render(flat, size=(8, 6)).pixels).all()


@pytest.mark.parametrize("count", [65, 69, 70, 500])
def test_deeper_groups_are_told_the_limit_on_groups(write, count):
    text = "objects: [" + "{type: group, objects: [" * count + "]}" * count + "]"
    assert "64" in error_of(write("s.yaml", text)).partition("\n")[0].partition("limit")[2]

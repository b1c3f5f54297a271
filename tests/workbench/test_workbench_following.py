"""A change follows its thing through edits to the files. These tests need no browser."""

import pytest
from serving import MODEL, SCENE, Asking

from raytracer.lighting.registry import all_models
from raytracer.workbench.request_queue import Cancelled
from raytracer.workbench.store import Draft, Store

FLOOR = "{type: plane}"
RED = "{type: sphere, center: [0, 1, 0], radius: 0.5, material: {color: red, shininess: 9}}"
BLUE = "{type: sphere, center: [2, 1, 0], radius: 0.5, material: {color: blue, shininess: 9}}"
GREEN = "{type: sphere, center: [4, 1, 0], radius: 0.5, material: {color: green, shininess: 9}}"
MOVED = RED.replace("0, 1, 0", "0, 3, 0")
NAMED = RED.replace("{type", "{name: ball, type")
KEY, FILL = (f"{{type: point, position: [{x}, 5, 5]}}" for x in (-3, 3))


def listing(items, section="objects"):
    return f"image: {{width: 8, height: 8}}\n{section}: [{', '.join(items)}]"


def path_after(write, path, first, *edits):
    """Where the thing at `path` is after the edits, each of which a new run of the server reads."""

    def things(text):
        return Asking(write("scene.yaml", text)).watcher.things

    own = next(thing.id for thing in things(first) if thing.path == path)
    *_, last = map(things, edits)
    return next(thing.path for thing in last if thing.id == own)


@pytest.mark.parametrize(
    ("edits", "index"),
    [
        ([[GREEN, FLOOR, RED, BLUE]], 2),
        ([[BLUE, FLOOR, RED]], 2),
        ([[FLOOR, GREEN, MOVED, BLUE]], 2),
        ([[FLOOR, GREEN, BLUE, RED.replace("red", "white")]], 3),
        ([[FLOOR, MOVED.replace("red", "white"), BLUE]], 1),
        ([[NAMED, FLOOR, BLUE], [BLUE, NAMED.replace("ball", "bead")]], 1),
        ([[NAMED, BLUE], [BLUE, "{name: ball, type: box}"]], 1),
        ([[FLOOR, RED, RED, BLUE], [FLOOR, GREEN, RED, BLUE]], 2),
        ([[FLOOR, f"{{type: group, objects: [{BLUE}, {RED}]}}"]], "1.objects.1"),
        ([[FLOOR, BLUE]], None),
        ([[FLOOR, BLUE.replace("2, 1", "3, 1")]], None),
        ([[FLOOR, BLUE, GREEN]], None),
        ([[FLOOR, BLUE], [FLOOR, GREEN, BLUE]], None),
        ([[FLOOR, BLUE], [FLOOR, GREEN, BLUE], [FLOOR, GREEN, BLUE, MOVED]], 3),
        ([[], [RED, FLOOR, BLUE]], 0),
    ],
)
def test_an_object_is_followed_and_not_taken_for_another(write, edits, index):
    found = path_after(write, "objects.1", listing([FLOOR, RED, BLUE]), *map(listing, edits))
    assert found == (None if index is None else f"objects.{index}")


@pytest.mark.parametrize(
    ("lights", "path"),
    [
        ([FILL, KEY], "lights.1"),
        (["{type: sky}", KEY.replace("-3", "-4"), FILL], "lights.1"),
        ([KEY.replace("-3", "9"), KEY.replace("-3", "-4"), FILL], "lights.1"),
        ([FILL], None),
    ],
)
def test_a_light_is_followed(write, lights, path):
    texts = (listing(each, "lights") for each in ([KEY, FILL], lights))
    assert path_after(write, "lights.0", *texts) == path


def test_a_material_is_followed_when_renamed_and_recoloured(write):
    edited = SCENE.replace("red", "sea").replace("0.8, 0.1", "0.1, 0.8")
    edited = edited.replace("materials:", "materials:\n  other: {specular: 0.6}")
    assert path_after(write, "materials.red", SCENE, edited) == "materials.sea"


def test_a_renamed_model_and_its_parameters_are_forgotten(write):
    ask = Asking(write("scene.yaml", SCENE), model=str(write("model.py", MODEL)))
    write("model.py", MODEL.replace("glow", "shin") + "1 / 0")
    assert ask.watcher.refresh() and all_models().keys() & {"glowing", "shining"} == {"glowing"}
    write("model.py", MODEL.replace("glow", "shin"))
    assert ask.watcher.refresh() and all_models().keys() & {"glowing", "shining"} == {"shining"}
    changes = {"materials.red.glow": 1, "camera.fov": 30, "lights.0.cutoff": 9}
    misfits = ask("misfits", changes=changes, right={"render.model": "glowing"})
    assert list(misfits["changes"]) == ["materials.red.glow", "lights.0.cutoff"]
    assert list(misfits["right"]) == ["render.model"]
    with pytest.raises(Cancelled):
        ask("frame", edition=ask.watcher.edition - 1)


def test_the_wipe_gives_each_sides_values_and_a_click_uses_its_sides_camera(write):
    ask = Asking(write("scene.yaml", SCENE))
    right = {"render.model": "toon", "materials.red.shininess": 5, "camera.fov": 5}
    right |= {"render.shadows": True, "lights.1.color": [1, 0, 0]}
    assert [text.splitlines() for text in ask("panel", right=right)["labels"]] == [
        ["phong", "red: shininess 40", "field of view 45", "spot light: colour 1"],
        ["toon", "red: shininess 5", "field of view 5", "spot light: colour (1, 0, 0)"],
    ]
    for side, camera, shape in ((False, {}, 2), (True, {"camera.fov": 5}, 1)):
        pin = {"x": 72, "y": 30, "right": side, "camera": camera}
        picked = ask("pick", right=right, editing_right=not side, pin=pin)
        assert picked["selection"]["shape"] == shape


def test_a_damaged_draft_and_an_open_tabs_draft_are_left_alone(write):
    (store := Store(write("scene.yaml", SCENE))).save("open", Draft(changed=True))
    (damaged := store.folder / "tab-damaged.json").write_text("{")
    assert store.adopt("new", {"open"}) == {} and damaged.exists()
    assert store.adopt("new", set())["draft"] == {"changed": True}

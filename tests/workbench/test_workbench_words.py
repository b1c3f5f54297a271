"""The workbench says what it shows: dimmed controls, caveats, and errors in the page's words."""

import json
import re

import numpy as np
import pytest
from serving import MODEL, SCENE, Asking, controls_in, served

from raytracer import SceneError
from raytracer.lighting.registry import all_models
from raytracer.rendering.renderer import Job, trace_job
from raytracer.workbench.open_scene import collect_warnings

RED, GLASS, SPOT = "materials.red.", "objects.2.material.", "lights.1."
SLOW = pytest.mark.slow


@pytest.fixture
def ask(write):
    return Asking(write("scene.yaml", SCENE), size="24x16", samples=1)


def all_controls(ask, changes, shape=1, **request):
    panel = ask("panel", changes=changes, selection={"shape": shape}, light=1, **request)
    found = {each["path"]: each for each in panel["scene"]["bar"]}
    for name in ("material", "light", "scene"):
        found |= controls_in(panel[name])
    return found


def dimmed(*args, **request):
    found = all_controls(*args, **request).items()
    return {path: each["no_effect"] for path, each in found if each.get("no_effect")}


def other_value(control):
    value = control["value"]
    if control["kind"] == "number":
        stops = control["stops"]
        return next(x for x in (stops[len(stops) // 3], stops[-1]) if x != value)
    if control["kind"] == "menu":
        return next(x for x in control["choices"] if x != value)
    return {"switch": not value, "color": [0.7, 0.4, 0.2], "vector": [1, 4, 2]}[control["kind"]]


def light_in(ask, changes):
    with collect_warnings():
        prepared = ask.watcher.loaded.prepare(changes)
        return trace_job(prepared, Job(prepared.scene)).pixels


def assert_dimmed_controls_do_nothing(ask, changes, shape):
    before, found = light_in(ask, changes), all_controls(ask, changes, shape)
    for path in (paths := [path for path in found if found[path].get("no_effect")]):
        after = light_in(ask, changes | {path: other_value(found[path])})
        assert np.allclose(before, after, atol=1e-6), (path, found[path]["no_effect"])
    assert paths


@pytest.mark.parametrize(
    ("changes", "shape", "path", "reason"),
    [
        ({}, 2, GLASS + "color", "ambient and diffuse, both 0"),
        ({"render.model": "lambert"}, 1, RED + "shininess", "lambert does not use it"),
        ({RED + "specular": 0}, 1, RED + "shininess", "specular is 0"),
        ({}, 1, RED + "ior", "transparency is 0"),
        ({"render.shadows": False}, 1, SPOT + "casts_shadow", "shadows are off"),
        ({SPOT + "intensity": 0}, 1, SPOT + "cutoff", "intensity is 0"),
        *(
            pytest.param(*case, marks=SLOW)
            for case in [
                ({"render.ambient_light": "bounced"}, 1, RED + "ambient", "bounced light"),
                ({"render.ambient_light": "occluded", "ambient": 0}, 1, RED + "ambient", "is 0"),
                ({"render.max_depth": 0}, 2, GLASS + "ior", "bounces is 0"),
                ({"render.max_depth": 0, "render.last_bounce": "matte"}, 2, GLASS + "blur", "0"),
                ({RED + "color": 0}, 1, RED + "diffuse", "colour is 0"),
                ({"camera.projection": "panorama"}, 1, "camera.fov", "panorama"),
                ({"render.model": "principled"}, 1, RED + "sheen_tint", "sheen is 0"),
            ]
        ),
    ],
    ids=str,
)
def test_a_control_is_dimmed_with_its_reason_and_does_nothing(ask, changes, shape, path, reason):
    assert reason in dimmed(ask, changes, shape)[path]
    assert_dimmed_controls_do_nothing(ask, changes, shape)


@SLOW
@pytest.mark.parametrize("model", [x for x, each in all_models().items() if each.built_in])
def test_under_every_model_a_surface_control_is_dimmed_only_if_it_does_nothing(ask, model):
    changes = {"render.model": model, RED + "specular": 0}
    before, found = light_in(ask, changes), all_controls(ask, changes)
    for key in ("color", "diffuse", "specular", "shininess", "roughness"):
        if found[RED + key]["no_effect"]:
            after = light_in(ask, changes | {RED + key: other_value(found[RED + key])})
            assert np.allclose(before, after, atol=1e-6), key
    assert not found[RED + "color"]["no_effect"]


@pytest.mark.parametrize(
    ("changes", "request_", "path"),
    [
        ({"render.model": "phong-fresnel", RED + "specular": 0}, {}, RED + "shininess"),
        ({RED + "fresnel": True}, {}, RED + "ior"),
        ({"render.last_bounce": "matte"}, {"shape": 2}, GLASS + "color"),
        ({"render.model": "lambert"}, {"right": {"render.model": "phong"}}, RED + "shininess"),
    ],
    ids=str,
)
def test_a_control_with_one_use_left_is_not_dimmed(ask, changes, request_, path):
    assert not all_controls(ask, changes, **request_)[path]["no_effect"]


def test_a_material_that_extends_another_keeps_its_controls_in_use(write):
    scene = SCENE.replace("{extends: glass, ior: 1.3}", "{extends: red, transparency: 1}")
    found = dimmed(Asking(write("scene.yaml", scene), size="8x8"), {})
    assert RED + "ior" not in found and RED + "bump_height" in found


@SLOW
def test_a_users_model_dims_only_what_it_never_reads(write):
    rare = MODEL.replace("m.glow\n", "m.glow * (m.shininess if n.z > 0.9 else 0.0)\n")
    ask = Asking(write("scene.yaml", SCENE), model=str(write("model.py", rare)), size="8x8")
    found = dimmed(ask, {})
    assert found[RED + "specular"] == "glowing does not use it"
    assert not {RED + "shininess", RED + "glow"} & found.keys()


def test_a_pixel_has_a_caveat_exactly_when_its_colour_is_not_the_images(write):
    ask, seen = Asking(write("scene.yaml", SCENE), size="24x16"), set()
    picture = ask.picture()
    for x, y in ((0, 0), (9, 8), (12, 8), (12, 5)):
        answer = ask("explanation", pin={"x": x, "y": y})
        shown = picture[y, x].tolist()
        seen.add(differs := answer["explanation"]["bytes"] != shown)
        assert bool(answer["caveat"]) == differs
        assert not differs or f"has {tuple(shown)}. The image averages 4 rays" in answer["caveat"]
    assert seen == {False, True}


def test_a_term_that_is_off_and_a_moved_camera_are_named(ask):
    pin, terms = {"x": 12, "y": 8}, ["ambient", "specular", "reflected"]
    caveat = ask("explanation", pin=pin, terms=terms)["caveat"]
    shown = tuple(ask.picture(terms=terms)[8, 12].tolist())
    assert caveat.endswith(
        f"{shown}. The image leaves out the diffuse term, which is switched off."
    )
    moved = ask("explanation", pin=pin, changes={"camera.position": [3, 1, 6]})
    assert "camera has moved" in moved["caveat"]
    assert "diffuse and refracted terms" in ask("panel", terms=terms)["caveat"]
    assert ask("scene", terms=terms)["text"].startswith("# This also draws the diffuse and")
    assert "only the left side" in ask("scene", right={})["caveat"]
    assert not ask("panel")["caveat"] and ask("scene")["text"].startswith("version")


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"camera.look_at": [0, 1, 6]}, "“camera target” to (0, 1, 6): the camera is"),
        ({SPOT + "position": [0, 0, 0]}, "“position” of spot light to (0, 0, 0): the light is"),
        ({GLASS + "ior": -1}, "“index of refraction” of sphere (glass) to -1: must be above 0"),
    ],
)
def test_an_error_quotes_the_page(ask, changes, expected):
    with pytest.raises(SceneError) as raised:
        ask("frame", changes={RED + "shininess": 9} | changes)
    assert str(raised.value).startswith(f"You set {expected}")
    assert "scene.yaml" not in str(raised.value)


def test_a_warning_does_not_quote_a_line_that_the_page_has_changed(write):
    ask = Asking(write("scene.yaml", SCENE.replace("shininess: 40", "blur: 0.1")), size="8x8")
    [note] = ask("frame", changes={RED + "reflectivity": 0})["notes"]
    assert note.startswith("With your changes: 'blur' does nothing") and "0.2" not in note


def test_no_label_is_a_programmers(ask):
    labels = [each["label"] for each in all_controls(ask, {}).values()]
    ambient = [label for label in labels if "ambient" in label]
    assert len(set(ambient)) == len(ambient) == 3 and "ambient" not in labels
    panel, outline = ask("panel"), ask("explanation", pin={"x": 18, "y": 8})["outline"]
    text = json.dumps([labels, panel["material"]["shapes"], panel["light"]["lights"], outline])
    assert not re.findall(r"objects\.\d|lights\.\d|\bior\b|\bfov\b|_", text)
    assert "sphere (glass) from the" in text and "index of refraction 1 to 1.3" in text


def test_each_change_comes_with_the_files_value(ask, write):
    changes = {RED + "shininess": 7, "camera.position": [1, 1, 1], SPOT + "attenuation": "range"}
    before = ask("panel", changes=changes)["replaced"]
    assert [(x["page"], x["file"]) for x in before] == [
        ("7", "40"),
        ("(1, 1, 1)", "(0, 1, 6)"),
        ("fade over a range", "none"),
    ]
    write("scene.yaml", SCENE.replace("[0, 1, 6]", "[0, 1, 6.00001]"))
    assert ask.watcher.refresh()
    after = ask("panel", changes=changes)["replaced"]
    edited = [a["checksum"] != b["checksum"] for a, b in zip(before, after, strict=True)]
    assert edited == [False, True, False]


@SLOW
def test_the_page_shows_reasons_caveats_and_hidden_edits(browser, write):
    with served(write("scene.yaml", SCENE), "--size", "24x16") as server:
        page = browser.new_page(permissions=["clipboard-write"])
        page.set_default_timeout(20_000)
        page.goto(server.address)
        shininess = page.get_by_label("shininess, as a number")
        with page.expect_response(lambda r: r.url.endswith("/panel") and "=7" in r.text()):
            shininess.fill("7")
            page.keyboard.press("Enter")
        page.select_option("[id='render.model']", "lambert")
        page.locator(".no-effect", has=shininess).get_by_text("lambert does not use it").wait_for()

        page.get_by_label("diffuse term").uncheck()
        page.click("#copy")
        page.locator("#exported", has_text="also draws the diffuse term").wait_for()
        page.get_by_role("tab", name="Pixel").click()
        page.click("#picture")
        page.locator("#pixel .caveat", has_text="leaves out the diffuse term").wait_for()

        assert page.is_hidden("#hiding")
        write("scene.yaml", SCENE.replace("shininess: 40", "shininess: 80"))
        notice = page.locator("#hiding").get_by_text("now has 80, but the image uses your 7")
        notice.wait_for()
        page.reload()
        notice.wait_for()
        page.get_by_text("Keep mine").click()
        notice.wait_for(state="hidden")
        write("scene.yaml", SCENE.replace("shininess: 40", "shininess: 90"))
        page.get_by_text("Use the file's").click()
        page.locator("#hiding").wait_for(state="hidden")
        assert shininess.input_value() == "90"
        page.close()

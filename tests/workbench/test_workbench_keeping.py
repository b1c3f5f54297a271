"""The workbench loses nothing: flows in a browser."""

import shlex
from pathlib import Path

import pytest
from helpers import bytes_of
from serving import MODEL, SCENE, SQUARES, decoded, served

BALL = "  - {type: sphere, center: [2, 1, 0], radius: 0.6, material: {extends: glass, ior: 1.3}}\n"
BOX = "objects:\n  - {type: box, min: [-3, 0, 0], max: [-2, 1, 1], material: {color: blue}}\n"
SHINY = "materials.red.shininess"


@pytest.fixture(scope="module")
def workbench(tmp_path_factory):
    (scene := tmp_path_factory.mktemp("keeping") / "scene.yaml").write_text(SCENE)
    with served(scene) as server:
        server.scene = scene
        yield server


@pytest.fixture
def new_tab(browser):
    context, faults = browser.new_context(permissions=["clipboard-read", "clipboard-write"]), []
    context.set_default_timeout(120_000)

    def open_tab(server):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(server.address)
        shown(page)
        return page

    yield open_tab
    context.close()
    assert not faults


def shown(page):
    page.wait_for_selector("body[data-quality=final]")
    return decoded(page.locator("#picture").evaluate("canvas => canvas.toDataURL()"))


def changes(page):
    shown(page)
    words = shlex.split(page.text_content("#command"))
    return {words[i + 1] for i, word in enumerate(words) if word == "--set"}


def box(page, key):
    return page.locator(f".control:has([id='{key}']) [type=number]")


def enter(page, key, number):
    with page.expect_response("**/save"):
        box(page, key).fill(str(number))
        page.keyboard.press("Enter")


def click_at(page, x, y):
    area = page.locator("#picture").bounding_box()
    page.mouse.click(area["x"] + x * area["width"] / 96, area["y"] + y * area["height"] / 64)


def saving(page, file, text):
    with page.expect_response("**/panel"):
        Path(file).write_text(text)


def test_changes_outlast_reload_and_back_and_can_be_undone(workbench, new_tab):
    page = new_tab(workbench)
    enter(page, SHINY, 7)
    area = page.locator("#picture").bounding_box()
    page.mouse.move(area["x"] + 200, area["y"] + area["height"] - 80)
    page.mouse.down()
    for step in (1, 2):
        with page.expect_response("**/frame"):
            page.mouse.move(area["x"] + 200 + 30 * step, area["y"] + area["height"] - 80)
    page.mouse.up()
    picture, made = shown(page), changes(page)
    assert len(made) == 3
    page.reload()
    assert changes(page) == made
    page.goto("about:blank")
    page.go_back()
    assert changes(page) == made and (shown(page) == picture).all()
    page.click("#undo")
    assert changes(page) == {f"{SHINY}=7"}
    page.keyboard.press("Control+z")
    assert not changes(page) and box(page, SHINY).input_value() == "40"
    page.keyboard.press("Control+Shift+z")
    page.click("#redo")
    assert changes(page) == made


@pytest.mark.slow
def test_a_number_that_was_just_typed_is_copied_and_downloaded(workbench, new_tab, cli):
    page = new_tab(workbench)
    box(page, SHINY).fill("5")
    page.click("#copy")
    page.wait_for_selector("#copy.done")
    assert page.evaluate("navigator.clipboard.readText()") == f"--set {SHINY}=5"
    box(page, SHINY).fill("3")
    with page.expect_download() as download:
        page.click("#save-picture")
    cli("render", workbench.scene, "--set", f"{SHINY}=3", "-o", "set.png")
    assert (bytes_of(download.value.path()) == bytes_of("set.png")).all()


@pytest.mark.slow
def test_the_wipe_and_an_error(workbench, new_tab):
    page = new_tab(workbench)
    page.get_by_role("tab", name="Compare").click()
    page.check("#comparing")
    page.get_by_label("the right only").check()
    page.locator("[id='render.shadows']").uncheck()
    for _ in range(2):
        shown(page)
        assert page.locator("#divider span").all_inner_texts() == ["shadows on", "shadows off"]
        page.uncheck("#comparing")
        assert not changes(page)
        page.check("#comparing")
    page.get_by_role("tab", name="Lights").click()
    enter(page, "lights.0.intensity", -1)
    page.wait_for_selector("#error")
    page.select_option("#light", "1")
    enter(page, "lights.1.intensity", 2)
    page.select_option("#light", "0")
    assert box(page, "lights.0.intensity").input_value() == "-1"
    page.locator(".control:has([id='lights.0.intensity']) .undo").click()
    assert changes(page) == {"lights.1.intensity=2"}


@pytest.mark.slow
def test_each_tab_and_scene_gets_its_own_changes_back_after_a_restart(new_tab, write):
    with served(scene := write("scene.yaml", SCENE)) as server:
        first = new_tab(server)
        enter(first, SHINY, 7)
        second = new_tab(server)
        assert not changes(second)
        enter(second, SHINY, 9)
        first.reload()
        assert changes(first) == {f"{SHINY}=7"}
        enter(first, SHINY, 8)
    assert scene.read_text() == SCENE
    with served(write("other.yaml", SCENE)) as server:
        assert not changes(new_tab(server))
    write("scene.yaml", SCENE.replace("red", "rose"))
    with served(scene) as server:
        page = new_tab(server)
        assert changes(page) == {"materials.rose.shininess=8"}
        assert "Another tab's changes" in page.inner_text("#notice")
        assert changes(new_tab(server)) == {"materials.rose.shininess=9"}
        page.click("#undo")
        assert changes(page) == {"materials.rose.shininess=7"}


@pytest.mark.slow
def test_changes_follow_their_things_and_wait_for_them(new_tab, write):
    with served(write("scene.yaml", SCENE), "--model", write("model.py", MODEL)) as server:
        page, glow = new_tab(server), "materials.red.glow=1"
        enter(page, "materials.red.glow", 1)
        click_at(page, 72, 30)
        enter(page, "objects.2.material.ior", 2)
        saving(page, "scene.yaml", longer := SCENE.replace("objects:\n", BOX))
        assert changes(page) == {glow, "objects.3.material.ior=2"}
        assert box(page, "objects.3.material.ior").input_value() == "2"
        saving(page, "scene.yaml", longer.replace(BALL, f"#{BALL}"))
        assert changes(page) == {glow} and "index of refraction 2" in page.inner_text("#waiting")
        saving(page, "scene.yaml", SCENE)
        saving(page, "model.py", MODEL.replace('"glow"', '"haze"').replace("m.glow", "m.haze"))
        assert changes(page) == {"objects.2.material.ior=2"}
        assert "glow 1" in page.inner_text("#waiting")
        saving(page, "model.py", MODEL)
        page.select_option("[id='render.model']", "phong")
        page.select_option("[id='render.model']", "glowing")
        before = shown(page)
        assert glow in changes(page) and page.is_hidden("#waiting")
        saving(page, "model.py", MODEL.replace("glowing", "dim").replace("m.glow", "m.glow / 9"))
        assert (sharp := shown(page)).sum() < before.sum()
        assert page.input_value("[id='render.model']") == "dim" and page.is_hidden("#waiting")
        Path("model.py").write_text(MODEL.replace("glowing", "dim").replace("m.glow", "m.nothing"))
        page.wait_for_selector("#error")
        assert (decoded(page.locator("#picture").evaluate("x => x.toDataURL()")) == sharp).all()


@pytest.mark.slow
def test_taking_back_its_last_change_gives_a_mesh_its_own_materials(new_tab, write):
    write("two.mtl", "newmtl red\nKd 1 0 0\nNs 10\nnewmtl blue\nKd 0 0 1\nNs 70\n")
    with served(write("two.obj", SQUARES), "--size", "96x64") as server:
        page, key = new_tab(server), "objects.0.material.shininess"
        original = shown(page)
        click_at(page, 58, 32)
        enter(page, key, 3)
        assert (shown(page) != original).any()
        page.locator(f".control:has([id='{key}']) .undo").click()
        assert (shown(page) == original).all() and page.is_disabled("#reset")

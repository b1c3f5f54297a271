import json
import shlex
from pathlib import Path

import pytest
from helpers import bytes_of
from serving import MODEL, SCENE, decoded, served


@pytest.fixture(scope="module")
def workbench(tmp_path_factory):
    (scene := tmp_path_factory.mktemp("workbench") / "scene.yaml").write_text(SCENE)
    with served(scene) as server:
        server.scene = scene
        yield server


@pytest.fixture
def opening(browser):
    """Opens a workbench, whose page must raise no error and ask for nothing from elsewhere."""
    page, faults = browser.new_page(permissions=["clipboard-read", "clipboard-write"]), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))

    def open_page(server):
        own = (server.address, "data:", "blob:")
        page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        page.goto(server.address)
        shown(page)
        return page

    yield open_page
    page.close()
    assert not faults


@pytest.fixture
def page(workbench, opening):
    return opening(workbench)


def shown(page):
    """The picture, once it is refined."""
    page.wait_for_selector("body[data-quality=final]")
    return decoded(page.locator("#picture").evaluate("canvas => canvas.toDataURL()"))


def place(page, x, y):
    box = page.locator("#picture").bounding_box()
    return box["x"] + (x + 0.5) * box["width"] / 96, box["y"] + (y + 0.5) * box["height"] / 64


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def copied(page):
    page.click("#copy")
    page.wait_for_selector("#copy.done")
    return shlex.split(page.evaluate("navigator.clipboard.readText()"))


def test_a_slider_gives_the_picture_of_render_set(page, workbench, cli):
    before = shown(page)
    page.get_by_label("shininess, as a number").fill("-3")
    page.keyboard.press("Enter")
    page.get_by_role("alert").filter(has_text="at least 0").wait_for()
    page.get_by_label("Reset shininess").click()
    page.get_by_role("slider", name="specular").fill("25")
    cli("render", workbench.scene, "--set", "materials.red.specular=0.25", "-o", "set.png")
    assert (shown(page) == bytes_of("set.png")).all() and (before != shown(page)).any()
    assert copied(page) == ["--set", "materials.red.specular=0.25"]
    for button, name in (("#save-picture", "saved.png"), ("#save-scene", "saved.yaml")):
        with page.expect_download() as download:
            page.click(button)
        download.value.save_as(Path(name).absolute())
    cli("render", "saved.yaml", "-o", "again.png")
    assert (bytes_of("saved.png") == bytes_of("set.png")).all()
    assert (bytes_of("again.png") == bytes_of("set.png")).all()
    assert workbench.scene.read_text() == SCENE


def test_a_click_gives_explains_tree_which_stays_through_an_orbit(page, workbench, cli):
    with page.expect_response("**/explanation") as answer:
        page.mouse.click(*place(page, 72, 30))
    expected = json.loads(cli("explain", workbench.scene, 72, 30, "--json", "-").stdout)
    assert answer.value.json()["explanation"] == expected
    shown(page)
    assert page.get_attribute("#material .path", "title") == "objects.2.material"
    drag(page, place(page, 48, 55), place(page, 38, 58))
    page.get_by_role("tab", name="Pixel").click()
    shown(page)
    assert f"{expected['ray']['hit']['distance']:.4f}" in page.inner_text("#tree")
    assert page.locator("#rays text").all_text_contents() == list("NVLR")
    assert page.locator("#rays .eye").count() == 1 and page.locator("#rays .refracted").count()
    page.locator("#legend").get_by_label("refracted").uncheck()
    assert not page.locator("#rays .refracted").count()


def test_dragging_a_light_and_the_keys(page, workbench, cli):
    box = page.locator(".handle").first.bounding_box()
    drag(page, (box["x"] + 9, box["y"] + 9), place(page, 30, 20))
    for key in ("ArrowLeft", "ArrowUp", "+"):
        page.press("#picture", key)
    page.get_by_label("shadows", exact=True).press("Space")
    picture, words = shown(page), copied(page)
    paths = {word.partition("=")[0] for word in words[1::2]}
    assert paths == {"camera.position", "camera.look_at", "lights.0.position", "render.shadows"}
    cli("render", workbench.scene, *words, "-o", "set.png")
    assert (picture == bytes_of("set.png")).all()


def test_two_settings_share_the_picture(page, workbench, cli):
    left = shown(page)
    page.get_by_role("tab", name="Material").press("ArrowRight")
    page.keyboard.press("ArrowRight")
    page.check("#comparing")
    page.get_by_label("the right only").check()
    page.get_by_label("shadows", exact=True).uncheck()
    cli("render", workbench.scene, "--model", "blinn-phong", "--no-shadows", "-o", "right.png")
    page.select_option("#model-1", "blinn-phong")
    both = shown(page)
    assert (both[:, :48] == left[:, :48]).all()
    assert (both[:, 48:] == bytes_of("right.png")[:, 48:]).all()
    assert all(text in page.inner_text("#compare") for text in ("R·V", "N·H", "RMSE"))
    assert "RMSE: root-mean-square" in page.text_content("#meanings")
    assert page.locator("#compare .lobe").count() == 2
    page.mouse.move(*place(page, 40, 28))
    pixels = [", ".join(map(str, side[28, 40])) for side in (left, bytes_of("right.png"))]
    assert page.locator("#loupe figcaption").all_text_contents() == pixels


def test_names_stay_text_and_a_phone_needs_no_scrolling_across(page):
    assert "<img src=x" in page.inner_text("#shape") and not page.locator("img").count()
    assert page.locator(".handle").first.inner_text() == "<b>lamp</b>"
    page.set_viewport_size({"width": 360, "height": 740})
    for tab in page.get_by_role("tab").all():
        tab.click()
        assert page.locator("html").evaluate("page => page.scrollWidth") <= 360


def test_filling_the_window(page, workbench, cli):
    page.set_viewport_size({"width": 620, "height": 300})
    page.click("#fill")
    height, width, _ = (picture := shown(page)).shape
    room = page.locator("#room").bounding_box()
    assert (width, height) == pytest.approx((room["width"], room["height"]), abs=1)
    cli("render", workbench.scene, *copied(page), "-o", "set.png")
    assert (picture == bytes_of("set.png")).all()


def test_breaking_and_mending_the_scene_and_the_model(opening, write, cli):
    with served(write("scene.yaml", SCENE), "--model", write("model.py", MODEL)) as server:
        page = opening(server)
        page.get_by_role("slider", name="glow").fill("50")
        good = shown(page)
        for name, text, line in (("scene.yaml", SCENE, 12), ("model.py", MODEL, 7)):
            write(name, text + "lamps: oops oops\n")
            page.get_by_role("alert").filter(has_text=f"{name}:{line}").wait_for()
            assert (shown(page) == good).all()
            write(name, text)
        write("scene.yaml", SCENE.replace("0.8, 0.1", "0.1, 0.8"))
        page.get_by_text("0.10  0.80  0.10").wait_for()
        cli(
            "render",
            "scene.yaml",
            "--model",
            "model.py",
            "--set",
            "materials.red.glow=1",
            "-o",
            "a.png",
        )
        assert (shown(page) == bytes_of("a.png")).all() and page.is_hidden("#error")
        write("scene.yaml", SCENE.replace("red", "rose"))
        page.locator("#command", has_text="materials.rose.glow=1").wait_for(state="attached")


SURROUNDED = """\
image: {width: 96, height: 64, samples: 2}
camera: {position: [0, 2, 6], look_at: [0, 1, 0]}
background: {type: gradient, intensity: 0.5}
lights: [{type: sky}, {type: emission}, {type: point, position: [-2, 2.5, 1], intensity: 0.1}]
objects:
  - {type: plane, material: matte}
  - {type: sphere, center: [0, 1, 0], material: {extends: glass, blur: 0.1, absorption: 0.2}}
  - {type: sphere, center: [2, 1.5, 1], radius: 0.3, material: {emission: 9}}
"""


def test_sky_and_emission_lights_have_controls_and_rays_but_no_handles(write, opening, cli):
    with served(scene := write("surrounded.yaml", SURROUNDED)) as server:
        page = opening(server)
        page.mouse.click(*place(page, 70, 55))
        page.check("#show-rays")
        page.locator("#rays .shadow").nth(2).wait_for(state="attached")
        page.mouse.click(*place(page, 48, 32))
        page.check("#show-rays")
        page.locator("#rays .refracted").first.wait_for(state="attached")
        page.locator("#material .path[title^='objects.1']").wait_for()
        page.get_by_role("slider", name="blur").fill("50")
        page.get_by_role("slider", name="absorption").fill("50")
        assert page.locator(".handle").all_text_contents() == ["point light"]
        page.click(".handle")
        page.locator("#lights .plot").wait_for()
        assert page.input_value("#light") == "2"
        page.select_option("#light", "0")
        page.locator("#lights").get_by_role("slider", name="samples").fill("1")
        assert page.get_by_role("checkbox", name="casts shadow").is_visible()
        assert not page.locator("#lights .plot").count()
        picture, options = shown(page), copied(page)
    glass = "objects.1.material"
    assert {*options[1::2]} == {f"{glass}.blur=0.25", f"{glass}.absorption=1", "lights.0.samples=2"}
    cli("render", scene, *options, "-o", "set.png")
    assert (picture == bytes_of("set.png")).all()

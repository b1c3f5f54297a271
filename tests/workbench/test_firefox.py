"""Reload, Back and downloads in Firefox, which restores controls and pages in its own way."""

import shlex

import pytest
from helpers import bytes_of
from serving import SCENE, decoded, served

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.telnetlib. is deprecated")]
SHINY = "materials.red.shininess"
NUMBER = f".control:has([id='{SHINY}']) [type=number]"
ENTER, RIGHT = "\ue007", "\ue014"  # WebDriver's codes for keys
STATE = """
const all = (selector) => [...document.querySelectorAll(selector)];
return {
  controls: all("input:not(#show-lights), select").map((x) => [x.id, x.value, x.checked]),
  buttons: all("header button").map((x) => x.disabled),
  pictures: all("#picture, .viewer canvas").map((x) => x.toDataURL()),
  texts: all("#command, .viewer dd").map((x) => x.textContent),
};
"""


def find(firefox, selector):
    return firefox.find_element("css selector", selector)


def until(firefox, condition):
    from marionette_driver import Wait
    from marionette_driver.errors import JavascriptException  # if a script's page is replaced

    waiting = Wait(firefox, timeout=60, interval=0.03, ignored_exceptions=JavascriptException)
    return waiting.until(lambda _: condition())


def type_number(firefox, text):
    firefox.execute_script("arguments[0].select()", [box := find(firefox, NUMBER)])
    box.send_keys(text)


def refined(firefox):
    script = f"if (document.body?.dataset.quality === 'final') {{ {STATE} }}"
    return until(firefox, lambda: firefox.execute_script(script))


def reload(firefox):
    """As F5 does. The driver's own `refresh` is a forced reload, which restores no control."""
    firefox.execute_script("document.documentElement.id = 'old'; location.reload()")
    until(firefox, lambda: firefox.execute_script("return document.documentElement?.id === ''"))


def back(firefox):
    firefox.navigate("data:text/html,elsewhere")
    firefox.go_back()


@pytest.fixture
def workbench(firefox, write):
    with served(scene := write("scene.yaml", SCENE)) as server:
        firefox.navigate(server.address)
        refined(firefox)
        yield scene
        firefox.navigate("about:blank")


def test_the_workbench_outlasts_reload_and_back(firefox, workbench):
    type_number(firefox, "7" + ENTER)
    find(firefox, "#terms [value=ambient]").click()
    find(firefox, "[aria-controls=compare]").click()
    find(firefox, "#comparing").click()
    find(firefox, "#wipe").send_keys(RIGHT)
    find(firefox, "[aria-controls=lights]").click()
    before = refined(firefox)
    assert f"{SHINY}=7" in shlex.split(before["texts"][0])
    for leave_and_return in (reload, back):
        find(firefox, "#show-lights").click()
        leave_and_return(firefox)
        assert refined(firefox) == before
        ticked = find(firefox, "#show-lights").is_selected()
        assert find(firefox, ".handle").is_displayed() == ticked
    find(firefox, "#reset").click()
    assert SHINY not in refined(firefox)["texts"][0]


def test_downloads_hold_a_number_that_was_just_typed(firefox, workbench, cli):
    for number, button, suffix in (("5", "#save-picture", "png"), ("3", "#save-scene", "yaml")):
        type_number(firefox, number)
        find(firefox, button).click()
        saved = finished_download(firefox, suffix)
        if suffix == "yaml":
            cli("render", saved, "-o", saved := "saved.png")
        cli("render", workbench, "--set", f"{SHINY}={number}", "-o", "set.png")
        assert (bytes_of(saved) == bytes_of("set.png")).all()
        assert (decoded(refined(firefox)["pictures"][0]) == bytes_of("set.png")).all()


def finished_download(firefox, suffix):
    """Firefox makes the file empty at first, and moves the whole download over it."""

    def whole():
        files = firefox.downloads.glob(f"*.{suffix}")
        return next((file for file in files if file.stat().st_size), None)

    return until(firefox, whole)


def test_a_comparisons_controls_agree_with_its_picture_after_back(firefox, cli, write):
    report = write("report.html", "").absolute()
    cli("compare", write("scene.yaml", SCENE), "--models", "phong,lambert,toon", "-o", report)

    def shown():
        find(firefox, ".at:not(:empty)")
        return firefox.execute_script(STATE)

    firefox.navigate(report.as_uri())
    fresh = shown()
    find(firefox, ".right option:last-child").click()
    find(firefox, ".wipe").send_keys(RIGHT * 5)
    find(firefox, ".picture").click()
    before = shown()
    assert before["pictures"][0] != fresh["pictures"][0]
    for leave_and_return in (back, reload, back):
        leave_and_return(firefox)
        assert shown() == before

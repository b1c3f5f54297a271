"""The viewer that the reports share, with a mouse, with keys, after Back and on a phone."""

import functools
import http.server
import threading
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from touch import PHONE, middle, swipe

from raytracer.cli import main
from raytracer.tools.grade import page as grade_page
from raytracer.tools.grade.outcomes import Problem, StageResult, Submission

SCENE = """
image: {width: 48, height: 32, samples: 1}
background: [0.1, 0.2, %s]
objects: [{type: sphere, material: {color: [1, 0.3, 0.2]}}]
"""
OTHERS = ["goldens/index.html", "one.html", "class.html", "grade.html"]
EVERY = ["compare.html", *(pytest.param(name, marks=pytest.mark.slow) for name in OTHERS)]
STATE = """viewer => {
  const all = (selector) => [...viewer.querySelectorAll(selector)];
  return {
    controls: all("input, select").map((x) => (x.type === "checkbox" ? x.checked : x.value)),
    canvases: all("canvas").map((x) => x.toDataURL()),
    marks: all(".stage div").map((x) => [x.hidden, x.style.left]),
    numbers: all("dd").map((x) => x.textContent),
  };
}"""


def raytrace(*words):
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code in (0, 1), result.output


def write_report(folder, name):
    (scene := folder / "scene.yaml").write_text(SCENE % 0.3)
    if name == "compare.html":
        raytrace("compare", scene, "--models", "phong,lambert,toon", "-o", folder / name)
    elif name == "goldens/index.html":
        raytrace("test", scene, "--goldens", folder / "g", "--update")
        scene.write_text(SCENE % 0.9)
        raytrace("test", scene, "--goldens", folder / "g", "--report", folder / "goldens")
    elif name == "grade.html":
        grey = np.full((32, 48, 3), 100, np.uint8)
        stage = StageResult(
            "a", "A", "shadows", 1, "", False, "failed", expected=grey, got=grey * 2
        )
        problem = Problem("a", "shadows", None, "It differs.")
        grade_page.write_report(folder / name, "Homework", [Submission("", (stage,), (problem,))])
    else:
        pictures = [
            folder / f"{x}.png" for x in ("a", "b1", "b2")[: 1 if name == "one.html" else 3]
        ]
        for picture in pictures:
            raytrace("render", scene, "-o", picture)
        raytrace("diagnose", scene, *pictures, "-o", folder / name)


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """Gives a report's address. It is served, since the back-forward cache takes no files."""
    folder = tmp_path_factory.mktemp("reports")
    handler = functools.partial(Quiet, directory=folder)

    def of(name):
        if not Path(folder, name).exists():
            write_report(folder, name)
        return f"http://127.0.0.1:{server.server_port}/{name}"

    (folder / "elsewhere.html").write_text("<p>Elsewhere")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield of
        server.shutdown()


@pytest.fixture(scope="module")
def caching_browser(browser):
    """Playwright turns the back-forward cache off unless it is told otherwise."""
    session = browser.new_browser_cdp_session()
    program = session.send("SystemInfo.getInfo")["commandLine"].partition(" --")[0]
    with browser.browser_type.launch(
        executable_path=program,
        args=["--disable-gpu", "--disable-background-networking", "--disable-component-update"],
        ignore_default_args=["--disable-back-forward-cache"],
    ) as caching:
        yield caching


@pytest.fixture
def opening(browser, address):
    """Opens a report and its first viewer."""
    pages, faults = [], []

    def open_report(name, browser=browser, **options):
        pages.append(page := browser.new_page(**options))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(address(name))
        if name == "class.html":
            page.click("summary:text('b1')")
        elif name == "grade.html":
            page.click("text=Compare them")
        page.wait_for_selector(".at:not(:empty)")
        (viewer := page.locator(".viewer:visible")).locator(".picture").scroll_into_view_if_needed()
        return page, viewer

    yield open_report
    for page in pages:
        page.close()
    assert not faults


def place(viewer, x, y):
    box = viewer.locator(".picture").bounding_box()
    return box["x"] + (x + 0.5) * box["width"] / 48, box["y"] + (y + 0.5) * box["height"] / 32


def wipe(viewer):
    return float(viewer.locator(".wipe").input_value())


def loupe(viewer):
    pinned = viewer.locator(".pin").is_checked()
    assert viewer.locator(".pin-mark").is_visible() == pinned
    return viewer.locator(".at").inner_text(), pinned


def test_the_mouse_and_the_keys(opening):
    page, viewer = opening("compare.html")
    page.mouse.click(*place(viewer, 10, 12))
    page.mouse.move(*place(viewer, 30, 20))
    assert (loupe(viewer), wipe(viewer)) == (("10, 12", True), 50)
    for key in ("ArrowRight", "Shift+ArrowDown", "ArrowUp"):
        page.keyboard.press(key)
    assert loupe(viewer) == ("11, 21", True)
    assert middle(viewer.locator(".pin-mark")) == pytest.approx(place(viewer, 11, 21), abs=1)
    page.mouse.down()
    page.mouse.move(*place(viewer, 11.5, 20), steps=2)
    page.mouse.up()
    assert (loupe(viewer), wipe(viewer)) == (("11, 21", True), pytest.approx(25, abs=0.2))
    for key in ("Shift+ArrowLeft", "Shift+ArrowLeft", "ArrowRight", "Escape"):
        page.keyboard.press(key)
    assert loupe(viewer) == ("1, 21", False)
    page.mouse.move(*place(viewer, 30, 20))
    assert loupe(viewer) == ("30, 20", False)
    before = wipe(viewer)
    viewer.locator(".wipe").press("ArrowRight")
    assert wipe(viewer) == pytest.approx(before + 1)


def change_everything(page, viewer):
    """Returns a script that gives all that the page then shows."""
    page.mouse.click(*place(viewer, 20, 12))
    viewer.locator(".wipe").fill("20")
    viewer.locator(".left").select_option(index=1)
    viewer.locator(".right").select_option(index=0)
    viewer.locator(".power").select_option("3")
    if page.locator("#lobes").count():
        page.fill(".incidence", "3")
        page.check(".root")
        page.locator(".legend input").first.uncheck()
    if page.locator(".class").count():
        page.click("th button[value=picture]")
        page.fill("[name=picture]", "b")
        assert page.locator("summary:visible").all_inner_texts()[0].endswith("b2.png")
    return f"""JSON.stringify([
      [...document.querySelectorAll(".viewer:has(.at:not(:empty))")].map({STATE}),
      [...document.querySelectorAll("input")].map((x) => [x.value, x.checked]),
      [...document.querySelectorAll("svg, thead")].map((x) => x.innerHTML),
      document.body.innerText,
    ])"""


@pytest.mark.parametrize("name", EVERY)
def test_back_and_a_reload_keep_the_controls_and_the_picture(opening, address, name):
    page, viewer = opening(name)
    shown = page.evaluate(script := change_everything(page, viewer))
    page.evaluate("window.cached = true; location.hash += '&a-link'")
    page.goto(address("elsewhere.html"))
    for step in (page.go_back, page.reload):
        step()
        page.wait_for_selector(".at:not(:empty)")
        assert (page.evaluate(script), page.evaluate("window.cached")) == (shown, None)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["compare.html", "class.html"])
def test_back_from_the_cache(opening, address, caching_browser, name):
    page, viewer = opening(name, caching_browser)
    shown = page.evaluate(script := change_everything(page, viewer))
    # Playwright cannot look into a page from the cache, so the page stores what it shows.
    page.evaluate(f"""addEventListener("pageshow", (event) => event.persisted && setTimeout(() => {{
      localStorage.shown = {script};
      location = "elsewhere.html?done";
    }}))""")
    page.goto(address("elsewhere.html"))
    with page.expect_request(lambda request: request.url.endswith("?done")):
        page.evaluate("setTimeout(() => history.back())")
    page.wait_for_url("**/*?done")
    assert page.evaluate("localStorage.shown") == shown


def test_a_finger_scrolls_up_and_down_and_wipes_across(opening):
    page, viewer = opening("compare.html", **PHONE)
    page.touchscreen.tap(*place(viewer, 10, 12))
    assert (loupe(viewer), wipe(viewer)) == (("10, 12", True), 50)
    swipe(page, place(viewer, 5, 16), place(viewer, 35.5, 17))
    assert wipe(viewer) == pytest.approx(75, abs=0.5)
    before, top = wipe(viewer), page.evaluate("scrollY")
    x, y = place(viewer, 8, 16)
    swipe(page, (x, y), (x + 20, y + (80 if top else -80)))
    page.wait_for_function(f"scrollY !== {top}")
    assert (loupe(viewer), wipe(viewer)) == (("10, 12", True), before)


@pytest.mark.slow
def test_a_finger_on_a_slider_moves_it_only_across(opening):
    page, viewer = opening("compare.html", **PHONE)
    x, y = middle(viewer.locator(".wipe"))
    page.touchscreen.tap(x - 80, y)
    assert wipe(viewer) < 30
    swipe(page, (x - 80, y), (x + 80, y))
    assert (before := wipe(viewer)) > 70
    swipe(page, (x, y), (x + 5, y - 80))
    page.wait_for_function("scrollY > 0")
    assert wipe(viewer) == before
    drawn = viewer.locator(".divider").evaluate("x => parseFloat(x.style.left)")
    assert drawn == pytest.approx(before, abs=0.01)


@pytest.mark.slow
def test_a_table_says_that_it_scrolls_only_when_it_does(opening):
    page, _ = opening("compare.html", **PHONE)
    box = page.wait_for_selector(".scroll.overflows")
    assert "Scroll sideways" in box.evaluate("x => getComputedStyle(x, '::before').content")
    box.press("ArrowRight")
    page.wait_for_function("x => x.scrollLeft > 0", arg=box)
    page.set_viewport_size({"width": 1400, "height": 800})
    page.wait_for_selector(".overflows", state="detached")

"""The workbench's wipe and loupe, and its page on a phone."""

import pytest
from serving import SCENE, served
from touch import PHONE, middle, swipe

pytestmark = pytest.mark.slow
COVERED = """() => {
  const focus = document.activeElement;
  const room = document.querySelector("#room").getBoundingClientRect();
  const covered = focus.getBoundingClientRect().top < room.bottom - 1;
  return covered && focus.matches("#bar *, aside *") ? focus.outerHTML : "";
}"""


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    (scene := tmp_path_factory.mktemp("viewer") / "scene.yaml").write_text(SCENE)
    with served(scene) as server, browser.new_page(**PHONE) as page:
        page.goto(server.address)
        page.wait_for_selector("body[data-quality=final]", timeout=120_000)
        page.get_by_role("tab", name="Compare").click()
        page.check("#comparing")
        page.wait_for_selector("#divider button")
        yield page


def test_the_loupe_is_pinned_and_moved_by_keys(page):
    box, mark = page.locator("#picture").bounding_box(), page.locator(".pin-mark")

    def place(x, y):
        return box["x"] + (x + 0.5) * box["width"] / 96, box["y"] + (y + 0.5) * box["height"] / 64

    page.touchscreen.tap(*place(40, 28))
    page.mouse.move(*place(70, 10))
    assert page.is_checked("#pin-loupe") and middle(mark) == pytest.approx(place(40, 28), abs=1)
    for key in ("ArrowRight", "Shift+ArrowDown"):
        page.press("#loupe", key)
    box = page.locator("#picture").bounding_box()
    assert middle(mark) == pytest.approx(place(41, 38), abs=1)
    drawn = page.eval_on_selector(
        "#picture", "c => c.getContext('2d').getImageData(41, 38, 1, 1).data.slice(0, 3).join(', ')"
    )
    assert page.locator("#loupe figcaption").first.inner_text() == drawn
    page.keyboard.press("Escape")
    assert not page.is_checked("#pin-loupe") and not mark.is_visible()


def test_scrolling_from_the_divider_leaves_the_wipe(page):
    page.evaluate("scrollTo(0, 0)")
    x, y = middle(page.locator("#divider button"))
    swipe(page, (x, y), (x - 97.5, y + 5))
    assert float(before := page.input_value("#wipe")) == pytest.approx(25, abs=0.5)
    swipe(page, (x - 90, y), (x - 70, y - 100))
    page.wait_for_function("() => scrollY > 0")
    assert page.input_value("#wipe") == before
    page.press("#wipe", "ArrowRight")
    assert float(page.input_value("#wipe")) == pytest.approx(float(before) + 1)


def test_the_sticky_image_does_not_cover_the_focus(page):
    page.get_by_role("tab", name="Material").click()
    page.locator("#material input:visible:enabled").last.focus()
    assert page.evaluate("scrollY") > 300
    while not page.evaluate("document.activeElement.matches('#room *')"):
        page.keyboard.press("Shift+Tab")
        assert not page.evaluate(COVERED)

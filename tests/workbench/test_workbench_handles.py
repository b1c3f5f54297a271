import math

import numpy as np
import pytest
from serving import Asking, served

from raytracer import explain

SCENE = """\
image: {width: 96, height: 64, samples: 1}
camera: {position: [0, 3, 8], look_at: [0, 1, 0]}
lights:
  - {type: directional, name: sun, direction: [1, -2, -2], intensity: 0.3}
  - {type: point, name: lamp, position: [1, 5.5, 1], intensity: 0.3}
  - {type: spot, name: target, position: [-3, 3, 1], look_at: [-2, 0, 1], cutoff: 15}
  - {type: spot, name: torch, position: [3, 3, 0], direction: [0, -1, 0], cutoff: 20}
  - {type: area, position: [6, 7, 9], u: [1, 0, 0], v: [0, 0, 1], u_steps: 1, v_steps: 1}
objects:
  - {type: plane, name: floor}
  - {type: sphere, center: [0, 1, 0]}
"""
PROJECTIONS = ["perspective", "orthographic", "fisheye", "panorama"]


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    (path := tmp_path_factory.mktemp("handles") / "scene.yaml").write_text(SCENE)
    return path


@pytest.fixture(scope="module")
def ask(scene):
    return Asking(scene)


def handles_in(answer):
    return {each["path"]: each for each in answer["overlay"]["lights"]}


@pytest.mark.parametrize("projection", PROJECTIONS)
def test_a_moved_handle_is_given_the_place_that_it_was_moved_to(ask, projection):
    changes = {"camera.projection": projection, "lights.1.position": [-1, 2, 2]}
    handles = handles_in(ask("frame", changes=changes, quality="coarse"))
    assert len(handles) == 7
    for path, handle in handles.items():
        move = {"kind": handle["kind"], "light": handle["light"], "x": 66, "y": 48}
        answer = ask("frame", changes=changes, moves=[move], quality="coarse")
        assert list(answer["moved"]) == [path]
        assert handles_in(answer)[path]["at"] == pytest.approx((66, 48), abs=0.1), path


@pytest.mark.parametrize(("light", "key"), [(2, "look_at"), (3, "direction")])
def test_a_spot_is_aimed_at_the_surface_under_the_pointer(ask, scene, light, key):
    point = np.array(explain(scene, 60, 55).to_dict()["ray"]["hit"]["point"])
    axis = (point - (3, 3, 0)) / math.dist(point, (3, 3, 0))
    moved = ask("frame", moves=[{"kind": "aim", "light": light, "x": 60.5, "y": 55.5}])["moved"]
    expected = pytest.approx(point if key == "look_at" else axis, abs=2e-3)
    assert moved == {f"lights.{light}.{key}": expected}


def test_a_cone_ends_on_the_edge_of_its_pool_of_light(ask):
    """From straight above, at 8 pixels to a unit, the pool is a circle of radius 3 tan 20°."""
    above = {"position": [3, 9, 0], "look_at": [3, 0, 0], "up": [0, 0, -1], "height": 8}
    changes = {f"camera.{key}": x for key, x in (above | {"projection": "orthographic"}).items()}
    lines = ask("frame", changes=changes)["overlay"]["cones"][1]["lines"]
    radii = [math.dist(point, (48, 32)) for line in lines for point in line]
    # A chord of 1/48 of a circle passes 0.2% inside it.
    assert radii == pytest.approx([24 * math.tan(math.radians(20))] * len(radii), rel=3e-3)
    assert len(radii) > 90


def test_a_cone_is_not_drawn_over_an_object_that_hides_it(ask):
    """The pool lies behind the ball, whose image has a radius of 9 pixels."""
    changes = {"lights.3.position": [0, 9, -5], "lights.3.cutoff": 14}
    lines = ask("frame", changes=changes)["overlay"]["cones"][1]["lines"]
    assert 7 < min(math.dist(point, (48, 32)) for line in lines for point in line) < 10


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"lights.0.direction": [0, 1, -1]}, 'it shines from under the plane "floor"'),
        ({"lights.1.position": [2, -1, 3]}, 'it is under the plane "floor"'),
        ({"lights.2.position": [2, -1, 3]}, 'it is under the plane "floor"'),
        ({"lights.4.position": [2, -1, 3]}, 'it is under the plane "floor"'),
        ({"lights.1.position": [0, 1, 0]}, "it is inside the sphere"),
        ({"lights.3.direction": [0, 1, 0]}, "its cone is aimed away, or too narrow"),
        ({"lights.1.attenuation": "range", "lights.1.attenuation.range": 1}, "is too short"),
        ({"lights.1.intensity": 0}, "its intensity is 0"),
    ],
)
def test_a_light_that_reaches_nothing_is_named_with_the_reason(ask, changes, reason):
    (warning,) = ask("frame", changes=changes)["unreached"]
    assert warning["text"].endswith(f"{reason}.")
    assert warning["light"] == int(next(iter(changes)).split(".")[1])


def test_a_narrow_beam_is_found_and_a_warning_names_its_side(ask):
    assert ask("frame", changes={"lights.2.cutoff": 1})["unreached"] == []
    (warning,) = ask("frame", right={"lights.1.intensity": 0})["unreached"]
    assert '"lamp" reaches nothing in view on the right:' in warning["text"]


@pytest.fixture(scope="module")
def page(browser, scene):
    page, faults = browser.new_page(has_touch=True), []
    page.on("pageerror", lambda error: faults.append(error))
    with served(scene) as server:
        page.goto(server.address)
        settled(page)
        yield page
        page.close()
    assert not faults


def settled(page):
    page.wait_for_selector("body[data-quality=final]", timeout=120_000)


def place(page, x, y):
    box = page.locator("#picture").bounding_box()
    return box["x"] + x * box["width"] / 96, box["y"] + y * box["height"] / 64


def middle(handle):
    box = handle.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drop(page, handle, at):
    """Drag a handle with the mouse, and check that it stays there once the image is refined."""
    page.mouse.move(*middle(handle))
    page.mouse.down()
    page.mouse.move(*at, steps=2)
    page.mouse.up()
    settled(page)
    assert middle(handle) == pytest.approx(at, abs=1.5)


def test_a_dashed_handle_stays_where_it_is_dropped_and_warns_of_the_floor(page):
    drop(page, page.get_by_label("The light lamp."), place(page, 40, 22))  # it swings into view
    drop(page, sun := page.get_by_label("The light sun."), place(page, 20, 58))
    assert page.inner_text("#unreached").endswith('it shines from under the plane "floor".')
    drop(page, sun, place(page, 10, 6))
    assert not page.inner_text("#unreached")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "key"), [("target", "2.look_at"), ("torch", "3.direction")])
def test_a_spot_is_aimed_by_mouse_finger_and_keys(page, name, key):
    ring = page.get_by_label(f"The aim of the light {name}.")
    drop(page, ring, place(page, 28, 44))  # the ball is in the torch's way
    commands = [page.text_content("#command")]
    cones = [page.inner_html("#cones")]
    touch, end = page.context.new_cdp_session(page), place(page, 60, 54 + len(name))
    for kind, points in (("Start", [middle(ring)]), ("Move", [end]), ("End", [])):
        fingers = [{"x": x, "y": y} for x, y in points]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    page.locator("#command").filter(has_not_text=commands[0]).wait_for(state="attached")
    settled(page)
    assert middle(ring) == pytest.approx(end, abs=1.5)
    commands.append(page.text_content("#command"))
    ring.press("ArrowRight")
    settled(page)
    assert middle(ring) == pytest.approx(place(page, 61.6, 54 + len(name)), abs=1.5)
    commands.append(page.text_content("#command"))
    assert len(set(commands)) == 3 and all(f"lights.{key}=" in each for each in commands)
    assert page.inner_html("#cones") not in cones


def test_picking_an_object_draws_no_rays_until_they_are_asked_for(page):
    page.mouse.click(*place(page, 52, 32))
    page.wait_for_selector("#show-rays")
    assert not page.locator("#rays *").count()
    page.get_by_role("tab", name="Pixel").click()
    page.get_by_role("tab", name="Material").click()
    assert page.locator("#rays text").all_text_contents() == list("NVLR")
    page.mouse.click(*place(page, 50, 34))
    settled(page)
    assert not page.locator("#rays *").count()

"""How findings are shown. They are made by hand here, so that the search cannot change them."""

import csv
import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from helpers import SCENES

from raytracer import diagnose
from raytracer.tools.diagnose import api
from raytracer.tools.diagnose.finding import Cause, Finding, Pictures
from raytracer.tools.diagnose.region_map import color_of, region_map
from raytracer.util.natural_order import natural_key

RIGHT = np.full((30, 40, 3), 100, np.uint8)
ORANGE, BLUE = (color_of(index)[1] for index in (0, 1))
SHADOWS = Cause("no-shadows", "Nothing casts a shadow.", "Send a ray.", 5, "shadows")
MATTE = Cause("missing-term", "There is no specular light.", "Add it.", 2, "shading")
DULL = MATTE._replace(says="Nothing is reflected.", area="bounces", alternatives=("Depth <b>0.",))


def mask(left, top, right, bottom):
    result = np.zeros(RIGHT.shape[:2], bool)
    result[top : bottom + 1, left : right + 1] = True
    return result


def finding(name, verdict, differing, left, *causes, **more):
    regions = (mask(2, 3, 9, 7), mask(20, 10, 29, 19))[: len(causes)]
    pictures = Pictures(RIGHT // 2, RIGHT, RIGHT // 2 + left, regions)
    return Finding(name, verdict, "", differing, left, causes, pictures=pictures, **more)


PARTLY = finding("s10.png", "partly-explained", 40, 12, SHADOWS, DULL, area="lights")
CLASS = [
    replace(PARTLY, alternatives=("Depth <b>0.", "Another.")),
    finding("s2.png", "explained", 9, 0, MATTE),
    finding("S3.png", "unexplained", 100, 100, area="camera"),
    finding("s1<i>.png", "right", 0, 0),
    Finding("s20.png", "unreadable", "is unreadable: no."),
]


@pytest.fixture
def report(monkeypatch):
    def of(*findings):
        given = iter(findings)
        monkeypatch.setattr(api, "diagnose_image", lambda *_: next(given))
        return diagnose(SCENES / "first.yaml", *[RIGHT] * len(findings), size=(40, 30), samples=1)

    return of


@pytest.fixture
def page(report, here, visit):
    report(*CLASS).save("class.html")
    return visit("class.html")


def names(page):
    return " ".join(page.locator("summary:visible").all_inner_texts()).replace(".png", "")


def test_natural_order():
    ordered = ["2", "10", "a/9.png", "a/10.png", "B2", "b10", "b²", "c" + "9" * 5000]
    assert sorted(ordered[3:] + ordered[2::-1], key=natural_key) == ordered


def test_a_partly_explained_picture_in_words(report):
    text = str(report(CLASS[0]))
    assert "Two mistakes account for part of that, and 12% of the pixels are still wrong" in text
    assert "[no-shadows, in shadows, 5% of the pixels]" in text
    assert "(20, 10) and (29, 19).\n     Or, in place of missing-term: Depth <b>0.\n" in text
    assert "the same picture:\n  Another.\nWhat is left:\n  Check your lights" in text


def test_json_keeps_the_order_and_has_areas_boxes_and_alternatives(report):
    data = report(*CLASS).to_dict()
    assert [x["picture"] for x in data["pictures"]] == [x.name for x in CLASS]
    assert data["counts"] == {"missing-term": 2, "no-shadows": 1}
    first = data["pictures"][0]
    assert (first["area"], first["alternatives"]) == ("lights", ["Depth <b>0.", "Another."])
    assert [(x["area"], x["box"], x["alternatives"]) for x in first["causes"]] == [
        ("shadows", [2, 3, 9, 7], []),
        ("bounces", [20, 10, 29, 19], ["Depth <b>0."]),
    ]


def test_the_tables_are_in_natural_order_and_name_the_missing_term(report, here):
    (found := report(*CLASS)).save("a.csv")
    rows = list(csv.DictReader(io.StringIO(Path("a.csv").read_text("utf-8-sig"))))
    lines, ordered = str(found).splitlines(), ["s1<i>.png", "s2.png", "S3.png", "s10.png"]
    assert [x["picture"] for x in rows[:4]] == [x.split()[0] for x in lines[1:5]] == ordered
    assert lines[2].endswith("missing-term (There is no specular light)")
    assert (rows[3]["areas"], rows[3]["area"]) == ("shadows bounces", "lights")
    assert "in place of missing-term" in rows[3]["summary"]


def test_the_map_colours_each_region_and_stripes_their_overlap():
    picture = region_map(RIGHT, [mask(0, 0, 19, 9), mask(10, 0, 29, 9)])

    def colors(start):
        return set(map(tuple, picture[:10, start : start + 10].reshape(-1, 3).tolist()))

    assert list(map(colors, (0, 10, 20, 30))) == [{ORANGE}, {ORANGE, BLUE}, {BLUE}, {(35,) * 3}]


def test_the_sheet_has_the_map(report, here):
    report(PARTLY).save("a.png")
    with PIL.Image.open("a.png") as sheet:
        counts = {color: count for count, color in sheet.getcolors(2**16)}
    assert counts[ORANGE] / counts[BLUE] == (8 * 5) / (10 * 10)


def test_sorting(page):
    assert names(page) == "s1<i> s2 S3 s10 s20"
    for column, order in [
        ("picture", "s20 s10 S3 s2 s1<i>"),
        ("differs", "S3 s10 s2 s1<i> s20"),
        ("differs", "s1<i> s2 s10 S3 s20"),
        ("left", "s10 s2 s1<i> S3 s20"),
        ("verdict", "s1<i> s2 s10 S3 s20"),
        ("areas", "S3 s10 s2 s1<i> s20"),
        ("mistakes", "s2 s10 s1<i> S3 s20"),
    ]:
        page.click(f"th button[value={column}]")
        assert names(page) == order, column


def test_filtering(page):
    page.fill("[name=picture]", "S1")
    assert names(page) == "s1<i> s10"
    page.select_option("[name=verdict]", "right")
    assert (names(page), page.locator("output").inner_text()[:14]) == ("s1<i>", "Showing 1 of 5")
    page.click("text=Show all")
    page.fill("[name=differs]", "10")
    assert names(page) == "S3 s10"
    page.fill("[name=left]", "10")
    page.reload()
    assert names(page) == "s10"


def test_a_tally_leads_to_its_pictures(page):
    page.set_viewport_size({"width": 360, "height": 640})
    for link, shown in [
        ("missing-term", "s2 s10"),
        ("There is no specular light.", "s2"),
        ("Nothing casts a shadow.", "s10"),
        ("camera", "S3"),
        ("unreadable", "s20"),
    ]:
        page.click("text=Show all")
        page.get_by_role("link", name=link).click()
        page.locator("tbody[hidden]").first.wait_for(state="attached")
        assert names(page) == shown, link
    page.click("text=Show all")
    page.click("summary:text('s10')")
    assert page.locator(".alternative:visible").inner_text().endswith("missing-term: Depth <b>0.")
    assert page.locator("img[alt='where each mistake acts']:visible").count() == 1
    assert page.evaluate("document.documentElement.scrollWidth") == 360

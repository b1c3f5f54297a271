"""The command, its table and its report."""

import csv
import json
import re
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from helpers import ROOT, SCENES, bytes_of

from raytracer import SceneError, diagnose, render
from raytracer.tools.diagnose import mistakes, table
from raytracer.tools.diagnose.finding import Finding

SCENE = SCENES / "first.yaml"
SMALL = ("--size", "80x60", "--samples", "1", "--threads", "1")


@pytest.fixture
def draw(cli):
    shutil.copy(SCENE, "scene.yaml")
    return lambda name, *words: cli("render", "scene.yaml", *SMALL, *words, "-o", name)


@pytest.fixture
def run(cli, draw):
    return lambda *words, status=1: cli("diagnose", "scene.yaml", *SMALL, *words, status=status)


@pytest.fixture
def pupils(draw, write):
    draw("class/a.png")
    draw("class/b.png", "--no-shadows")
    shutil.copy("class/b.png", "class/c&amp;é.png")
    write("class/d.png", "no picture")
    PIL.Image.new("RGB", (80, 60)).save("class/e.png")
    PIL.Image.new("RGB", (60, 80)).save("class/f.png")


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_a_right_picture(draw, run):
    draw("a.png")
    assert run("a.png", status=0).stdout.startswith("a.png is right.")


def test_the_printed_command_gives_the_right_pixel(cli, draw, run):
    options = ("--model", "blinn-phong", "--set", "lights.0.intensity=0.5")
    draw("right.png", *options)
    draw("wrong.png", *options, "--no-shadows")
    printed = run("wrong.png", *options).stdout
    assert "One mistake accounts for all of it:\n  1. Nothing casts a shadow." in printed
    x, y, command = re.search(r"Check pixel \((\d+), (\d+)\): raytrace (.*)", printed).groups()
    assert f"should be {tuple(bytes_of('right.png')[int(y), int(x)].tolist())}" in printed
    draw("right.npy", *options)
    color = json.loads(cli(*shlex.split(command), "--json", "-").stdout)["color"]
    assert color == pytest.approx(np.load("right.npy")[int(y), int(x)].tolist())


def test_another_size_and_a_blank_picture_get_their_own_words(pupils, draw, run):
    draw("wide.png", "--size", "100x60")
    assert "give --size 100x60" in run("wide.png").stdout
    assert "changed places" in run("class/f.png").stdout
    assert "is blank: every pixel is (0, 0, 0)" in run("class/e.png", "-o", "e.png").stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["class/d.png"], "d.png"),
        (["class/z.png"], "no such file"),
        (["class/*.bmp"], "no file matches"),
        (["class/a.png", "-o", "a.txt"], "end the name in .html"),
        (["class/a.png", "--csv", "a.html"], "end the name in .csv"),
        (["class/*.png", "--json", "class/a.png"], "reads or writes that file already"),
        (["class/a.png", "--tolerance", "nan"], "NaN"),
        ([], "PICTURE"),
    ],
)
def test_bad_input(pupils, run, words, message):
    assert message in run(*words, status=2).stderr


def test_a_class(pupils, run):
    printed = run("class/*.png", "-o", "class.csv", "--json", "class.json").stdout
    assert "6 pictures: 1 right, 2 explained, 1 other-size, 1 blank, 1 unreadable." in printed
    assert "2  no-shadows" in printed
    data, rows = json.loads(Path("class.json").read_text("utf-8")), rows_of("class.csv")
    verdicts = ["right", "explained", "explained", "unreadable", "blank", "other-size"]
    assert [x["verdict"] for x in data["pictures"]] == [x["verdict"] for x in rows] == verdicts
    assert data["counts"] == {"no-shadows": 2}
    assert (Path(rows[2]["picture"]).name, rows[2]["causes"]) == ("c&amp;é.png", "no-shadows")


def test_names_stay_text_in_a_spreadsheet(here):
    plain = ['a,"b".png', "two\nlines.png", "é.png", "2024-a.png"]
    risky = ["=1+1.png", "+a.png", "-a.png", "@a.png", " =a.png", "007", "1e5"]
    table.write_csv(here / "a.csv", [Finding(name, "right") for name in plain + risky])
    assert [row["picture"] for row in rows_of("a.csv")] == plain + [f"'{name}" for name in risky]
    assert Path("a.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_the_report_of_a_class(pupils, run, visit):
    run("class/*.png", "-o", "class.html", "--json", "class.json")
    wanted = json.loads(Path("class.json").read_text("utf-8"))["pictures"][2]
    page = visit("class.html")
    assert page.locator(".tallies b").all_inner_texts() == ["2"]
    row = page.locator("tbody").nth(2)  # its images are all shared with earlier rows
    assert "c&amp;é.png" in row.inner_text()
    row.locator("summary").click()
    row.locator(".at:not(:empty)").wait_for()
    shown = [row.locator(".at").inner_text(), *row.locator(".value").all_inner_texts()]
    assert shown == [", ".join(map(str, x)) for x in (wanted["pixel"], *wanted["pixel_bytes"])]
    assert row.locator("figure").count() == 4
    for number, sizes in ((4, [[80, 60], [80, 60]]), (5, [[45, 60], [80, 60]])):  # blank, and tall
        (row := page.locator("tbody").nth(number)).locator("summary").click()
        row.locator("img[src]").nth(1).wait_for()
        measure = "images => images.map(x => [x.naturalWidth, x.naturalHeight])"
        assert row.locator("img").evaluate_all(measure) == sizes


def test_batch_gives_one_picture_the_json_of_a_class(pupils, run):
    for pattern, verdict in (("class/b*", "explained"), ("class/d*", "unreadable")):
        data = json.loads(run(pattern, "--batch", "--json", "-", "-o", "a.html").stdout)
        assert set(data) == {"scene", "right", "counts", "pictures"}
        assert [picture["verdict"] for picture in data["pictures"]] == [verdict]


def test_strict_counts_missing_anti_aliasing(draw, run):
    draw("a.png")
    assert "not anti-aliased" in run("a.png", "--samples", "4", status=0).stdout
    printed = run("a.png", "--samples", "4", "--strict", "-o", "a.html").stdout
    assert "[sampling, in camera," in printed and "in 0% of" not in printed


def test_tolerance(draw, run):
    draw("a.png")
    brighter = np.minimum(bytes_of("a.png") + 4, 255).astype(np.uint8)
    PIL.Image.fromarray(brighter).save("b.png")
    run("b.png", "--tolerance", "2")
    run("b.png", "--tolerance", "5", status=0)
    with pytest.raises(SceneError, match="from 0 to 255"):
        diagnose(SCENE, "b.png", tolerance=-1)


def test_from_python(here):
    options = {"size": (80, 60), "samples": 1}
    found = diagnose(SCENE, render(SCENE, shadows=False, **options), **options)
    assert (found.right, found.causes) == (False, ("no-shadows",))
    assert found._repr_html_().count("<img") == 4
    found.save("a.html")
    assert "Nothing casts a shadow." in Path("a.html").read_text("utf-8")
    with pytest.raises(SceneError, match="as an argument"):
        diagnose(SCENE, ["a.png", "b.png"])


def test_the_manuals_new_mistake_is_picked_up(draw, run, write, monkeypatch):
    manual = (ROOT / "docs" / "extending.md").read_text("utf-8")
    folder = write("more/ours.py", re.search(r"```py\n(.*?)```", manual, re.DOTALL)[1]).parent
    monkeypatch.setattr(mistakes, "_MISTAKES", list(mistakes.all_mistakes()))
    monkeypatch.setattr(mistakes, "__path__", [*mistakes.__path__, str(folder.absolute())])
    monkeypatch.setattr(mistakes, "all_mistakes", mistakes.all_mistakes.__wrapped__)
    PIL.Image.fromarray(
        bytes_of(render(SCENE, size=(80, 60), samples=1))[..., [1, 0, 2]].astype(np.uint8)
    ).save("a.png")
    try:
        assert "[green-first," in run("a.png").stdout
    finally:
        sys.modules.pop(f"{mistakes.__name__}.ours", None)

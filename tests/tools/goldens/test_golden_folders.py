"""`raytrace diff` on folders of another renderer's pictures, and on two files as a golden test."""

import json
import os
import re
import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import PIL.Image
import pytest
from helpers import bytes_of, process

from raytracer.tools.goldens import verdict

RGB = np.random.default_rng(1).integers(0, 200, (12, 16, 3), np.uint8)
LIGHT = np.random.default_rng(2).random((12, 16, 3), np.float32)
posix = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX quoting or links")


def save(name, values=RGB):
    (path := Path(name)).parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".npy":
        np.save(path, values)
    elif path.suffix == ".pfm":
        path.write_bytes(b"PF\n16 12\n-1\n" + values[::-1].astype("<f4").tobytes())
    else:
        PIL.Image.fromarray(values).save(path)
    return path


def files(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def commands(text):
    return [shlex.split(line)[1:] for line in re.findall(r"raytrace diff .*", text)]


@pytest.fixture
def run(cli):
    return lambda *words, status=0: cli("diff", "g", "p", *words, status=status).output


def test_update_copies_nested_pictures_and_nothing_else(run, write):
    save("p/a.png"), save("p/deep/er/a.ppm"), save("p/_b.npy", LIGHT)
    write("p/frame.001", Path("p/deep/er/a.ppm").read_bytes())
    write("p/notes.txt", "P1 is the first"), write("p/._a.png", "x")
    write("p/a.png.bak", Path("p/a.png").read_bytes())
    assert "raytrace diff g p --update" in run(status=2)
    assert "4 updated" in run("--update")
    assert files("g") == ["_b.npy", "a.png", "deep/er/a.ppm", "frame.001"]
    assert all(Path("g", name).read_bytes() == Path("p", name).read_bytes() for name in files("g"))
    assert "4 passed" in run() and not Path("renders").exists()


def test_files_pair_across_formats_and_letter_case(run):
    save("g/Sub/Ball.PNG"), save("p/sub/ball.ppm")
    save("g/a.png"), save("g/a.ppm", RGB + 9), save("p/a.png"), save("p/a.bmp", RGB + 9)
    save("g/v1.2.png"), save("p/v1.2.tga")
    assert "4 passed" in run()


def test_names_that_pair_in_two_ways_are_refused(run):
    save("g/a.png"), save("p/a.ppm", RGB + 9), save("p/a.bmp")
    assert "more than one way" in run("--update", status=2)
    assert files("g") == ["a.png"] and (bytes_of("g/a.png") == RGB).all()


def test_two_formats_of_one_name_leave_separate_images(run):
    save("p/a.png"), save("p/a.ppm"), run("--update")
    save("p/a.png", RGB + 9), save("p/a.ppm", RGB + 20), run("--report", "r", status=1)
    assert (bytes_of("r/a.png.actual.png") == RGB + 9).all()
    assert (bytes_of("r/a.ppm.actual.png") == RGB + 20).all()


@pytest.fixture
def mixed(here, write):
    for name in ("changed", "cut", "lost", "nan", "same", "small"):
        save(f"g/{name}.png")
    save("p/changed.png", RGB + 9), write("p/cut.png", Path("g/cut.png").read_bytes()[:99])
    save("p/nan.npy", np.where(np.arange(16)[:, None] == 5, np.nan, LIGHT))
    save("p/new.png"), save("p/same.ppm"), save("p/small.png", RGB[:6, :8])


def test_each_problem_is_named_and_stops_no_other(run, mixed):
    said = run("--junit", "j.xml", "--json", "j.json", status=2)
    data = json.loads(Path("j.json").read_text())
    assert data["differs"] and data["results"][0]["max_error"] == 9
    assert {Path(each["name"]).stem: each["status"] for each in data["results"]} == {
        **dict.fromkeys(["changed", "lost", "nan", "small"], "failed"),
        **{"cut": "error", "new": "missing", "same": "passed"},
    }
    root = ElementTree.parse("j.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["7", "5", "1"]
    for text in (said, Path("j.xml").read_text()):
        assert "golden's size, 16x12" in text and "delete the golden" in text
        assert "pixel (5, 0) has a non-finite" in text and "--update" in text


def test_update_keeps_the_goldens_of_bad_and_lost_pictures(run, mixed):
    assert "1 orphan" in run("--update", status=2)
    assert all((bytes_of(f"g/{name}.png") == RGB).all() for name in ("cut", "lost", "nan"))
    assert (bytes_of("g/changed.png") == RGB + 9).all() and "nan.npy" not in files("g")
    Path("p/cut.png").unlink(), Path("p/nan.npy").unlink()
    run("--update"), run(status=1)


@pytest.mark.parametrize("golden", ["a.png", "a.ppm", "a.bmp", "a.tga", "a.tif", "a.npy", "a.pfm"])
@pytest.mark.parametrize("picture", ["a.tiff", "a.npy"])
def test_an_updated_golden_keeps_its_format(run, golden, picture):
    old = save(f"g/{golden}", LIGHT / 2 if golden[2:] in ("npy", "pfm") else RGB // 2).read_bytes()
    save(f"p/{picture}", LIGHT if picture == "a.npy" else RGB)
    assert "1 updated" in run("--update") and "1 passed" in run()
    assert files("g") == [golden] and Path("g", golden).read_bytes()[:2] == old[:2]


@pytest.mark.parametrize(
    ("golden", "values"), [("g/a.jpg", RGB), ("g/a.ppm", np.dstack([RGB, RGB[..., 0]]))]
)
def test_a_format_that_would_lose_the_picture_is_not_written(run, golden, values):
    old = save(golden, RGB // 2).read_bytes()
    save("p/a.png", values)
    assert "delete the golden" in run("--update", status=2) and Path(golden).read_bytes() == old


def test_an_interrupted_update_leaves_goldens_whole_and_no_pass(run, monkeypatch):
    save("p/a.png"), save("p/b.png"), run("--update", "--junit", "j.xml")
    save("p/a.png", RGB + 9), save("p/b.png", RGB + 9)
    replace = Path.replace

    def interrupt_the_second(path, target):
        if Path(target).name == "b.png":
            raise KeyboardInterrupt
        return replace(path, target)

    monkeypatch.setattr(verdict.Path, "replace", interrupt_the_second)
    run("--update", "--junit", "j.xml", status=130)
    assert [(bytes_of(f"g/{name}") - RGB).max() for name in files("g")] == [9, 0]
    assert ElementTree.parse("j.xml").getroot().get("errors") == "1"


@pytest.mark.parametrize("pair", [("p/g", "p"), ("g", "g/p"), ("renders/goldens", "renders")])
def test_one_folder_may_hold_the_other_and_the_report(cli, pair):
    save(f"{pair[1]}/a.png"), cli("diff", *pair, "--update")
    save(f"{pair[1]}/a.png", RGB + 9)
    for _ in range(2):
        assert "\n1 failed\n" in cli("diff", *pair, status=1).stdout


@posix
def test_links_to_folders_are_followed_but_not_in_a_circle(run):
    save("elsewhere/a.png"), save("p/b.png")
    Path("p/linked").symlink_to("../elsewhere"), Path("p/loop").symlink_to(".")
    run("--update")
    assert files("g") == ["b.png", "linked/a.png"]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("p p/../p", "nothing could differ"),
        ("g empty", "found no picture"),
        ("g empty --update", "found no picture"),
        ("empty p", "found no golden"),
        ("g gone", "no such folder"),
        ("g p/a.png", "two files or two folders"),
        ("g/a.png p --update", "two files or two folders"),
        ("g p -o d.png", "--report DIR"),
        ("g p --report p", "another folder"),
        ("g p --junit g/a.png", "reads or writes that file"),
    ],
)
def test_a_run_that_could_test_nothing_is_an_error(cli, write, words, reason):
    save("g/a.png"), save("p/a.png"), write("empty/notes.txt", "")
    assert reason in cli("diff", *words.split(), status=2).stderr
    assert files("g") == files("p") == ["a.png"] and (bytes_of("g/a.png") == RGB).all()


@posix
def test_the_printed_commands_accept_one_change_or_all(cli, run, write):
    write("pyproject.toml", '[tool.raytracer]\ntolerance = 0\nexclude = ["tmp"]\njunit = "j.xml"')
    save("p/a b.png"), save("p/c.png"), save("p/tmp/d.png"), run("--update")
    save("p/a b.png", RGB + 1), save("p/c.png", RGB + 1)
    first, _, every = commands(run(status=1))
    cli(*first)
    assert "1 failed, 1 passed" in run(status=1)
    cli(*every)
    assert "2 passed" in run() and ElementTree.parse("j.xml").getroot().get("tests") == "2"


def test_json_on_standard_output_is_all_that_is_there(cli):
    save("g/a.png"), save("p/a.png", RGB + 9)
    for words in (["g", "p"], ["g/a.png", "p/a.png", "--junit", "j.xml"]):
        assert json.loads(cli("diff", *words, "--json", "-", status=1).stdout)["differs"]


def test_two_files_are_one_golden_test(cli, write):
    pair = "g/a.png", save("a.ppm")
    cli("diff", *pair, "--update"), save("a.ppm", RGB + 9)
    cli("diff", *pair, "--report", "r", "-o", "d.png", status=1)
    assert files("r") == ["a.actual.png", "a.diff.png", "index.html", "junit.xml"]
    cli("diff", *pair, "--update"), cli("diff", *pair)
    assert not Path("renders").exists() and Path("d.png").exists()
    cli("diff", write("notes.txt", "mine"), "a.ppm", "--update", status=2)
    assert Path("notes.txt").read_text() == "mine"


def test_noisy_comes_from_the_command_or_the_project(cli, run, write):
    def noisy(seed, light=0.3):
        return np.random.default_rng(seed).gamma(30, light / 30, (64, 64, 3))

    save("g/a.npy", noisy(1)), save("p/a.npy", noisy(2))
    run(status=1), cli("diff", "g/a.npy", "p/a.npy", status=1)
    said = cli("diff", "g/a.npy", "p/a.npy", "--noisy").stdout
    assert said.splitlines()[0].partition(": ")[2] in run("--noisy")  # what it could have seen
    write("pyproject.toml", "[tool.raytracer]\nnoisy = true")
    run(), run("--no-noisy", status=1)
    save("p/a.npy", noisy(2, 0.33)), run(status=1)


def test_folders_never_load_the_engine(write):
    write("pyproject.toml", '[tool.raytracer]\nsize = "8x8"')
    save("g/a.png"), save("p/a.ppm", RGB + 9)
    for words, status in (([], 1), (["--update"], 0)):
        done = process(
            "diff", "g", "p", *words, status=status, env={"PYTHONPROFILEIMPORTTIME": "1"}
        )
        assert "raytracer.tools.goldens" in done.stderr
        assert not re.search(r"numba|llvmlite|raytracer\.(jit|tracing|lighting)", done.stderr)


def test_the_report_in_a_browser(run, mixed, visit):
    run("--report", "r", status=2)
    page = visit("r/index.html")
    links = page.locator("nav a")
    names = [Path(name).stem for name in links.all_inner_texts()]
    assert names == ["changed", "cut", "lost", "nan", "new", "small"]
    assert page.inner_text("nav ~ .command") == "raytrace diff g p --report r --update"
    links.nth(2).click()
    assert "delete the golden" in page.inner_text(":target")
    assert page.locator(":target img").evaluate("image => image.naturalWidth") == 16
    links.last.click()
    small = page.locator(":target")
    assert f"p{os.sep}small.png --update" in small.locator(".command").inner_text()

    def point(x, y):
        box = (canvas := small.locator(".picture")).bounding_box()
        canvas.hover(
            position={"x": box["width"] * (x + 0.5) / 16, "y": box["height"] * (y + 0.5) / 12}
        )
        return small.locator(".value, .gap").all_inner_texts()

    def color(x, y):
        return ", ".join(map(str, RGB[y, x]))

    assert point(7, 5) == [color(7, 5), color(7, 5), "0, 0, 0"]
    assert point(8, 5) == [color(8, 5), "", ""]
    drawn = "zoom => zoom.getContext('2d').getImageData(0, 0, 135, 135).data.some(Boolean)"
    assert [zoom.evaluate(drawn) for zoom in small.locator(".zoom").all()] == [True, False]
    page.set_viewport_size({"width": 320, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 320

"""What a failure of `raytrace test` tells the user to do, and what a stopped run leaves."""

import json
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import PHONG, bytes_of

TINY = "image: {width: 8, height: 6}\nbackground: %s\n"
posix = pytest.mark.skipif(sys.platform == "win32", reason="splits commands as a POSIX shell does")


def commands(name, text):
    return [shlex.split(line)[1:] for line in re.findall(f"raytrace {name} .*", text)]


@posix
@pytest.mark.parametrize(
    "options",
    [(), ("--goldens", "my g", "--no-shadows", "--set", "ambient=[1, 0, 0]", "--tolerance", 0.5)],
)
def test_the_printed_commands_accept_one_change_or_all(cli, write, options):
    for level in (0, 1):
        write("s/a b.yaml", TINY % level), write("s/c.yaml", TINY % level)
        first, _, every = commands("test", cli("test", "s", *options, status=1).stdout)
        cli(*first)
        assert "1 passed" in cli("test", "s", *options, status=1).stdout
        cli(*every), cli("test", "s", *options)


@posix
def test_the_command_names_the_model_and_forces_if_it_must(cli, write):
    words = "test", write("a.yaml", TINY % 0), "--models", "phong,toon"
    cli(*words, "--update")
    said = cli(*words, "--size", "4x4", status=1).stdout
    assert "render at the golden's size, 8x6" in said
    assert "1 updated" in cli(*commands("test", said)[1]).stdout
    sizes = [bytes_of(f"renders/goldens/a@{name}.png").shape[:2] for name in ("phong", "toon")]
    assert sizes == [(6, 8), (4, 4)]


@posix
@pytest.mark.parametrize("samples", [1, 4])
def test_explain_gives_the_pixels_value_or_says_why_not(cli, write, samples):
    words = write("a.yaml", PHONG.read_text()), "--size", "24x16", "--samples", samples
    cli("test", *words, "--update")
    write("a.yaml", PHONG.read_text().replace("[0, 1, 0]", "[0.5, 1, 0]"))
    said = cli("test", *words, status=1).stdout
    (explain,) = commands("explain", said)
    assert ("a mean of 4 samples; add --samples 4 --sample K" in said) == (samples > 1)
    each = [("--samples", 4, "--sample", k) for k in range(4)] if samples > 1 else [()]
    colors = [json.loads(cli(*explain, *more, "--json", "-").stdout)["color"] for more in each]
    cli("render", *words, "-o", "a.npy")
    pixel = np.load("a.npy")[int(explain[3]), int(explain[2])]
    assert np.mean(colors, axis=0) == pytest.approx(pixel, abs=1e-6)


def test_an_orphan_alone_writes_the_report_with_its_picture(cli, write):
    write("s/a.yaml", TINY % 0), write("s/gone.yaml", TINY % 1), cli("test", "s", "--update")
    Path("s/gone.yaml").unlink()
    remedy = f"Restore the scene {Path('s/gone.yaml')}."
    assert remedy in cli("test", "s").stdout
    page = Path("renders/report/index.html").read_text("utf-8")
    assert remedy in page and 'data-label="expected"' in page


PROJECT = '[tool.raytracer]\nreport = "r"\njunit = "j.xml"\n'


@pytest.mark.parametrize(
    ("words", "more"),
    [
        ("test gone", ""),
        ("test s --force", ""),
        ("test s --tolerance x", ""),
        ("test s --nonsense", ""),
        ("test s --model nonsense", ""),
        ("test s", "tolerence = 1"),
        ("test s", "paths = ["),
        ("diff renders/goldens gone", ""),
        ("diff gone lost", ""),
        ("diff renders/goldens", ""),
        ("diff a.png b.png --nonsense --report r --junit j.xml", ""),
    ],
)
def test_a_run_that_exits_with_2_withdraws_the_last_pass(cli, write, words, more):
    write("pyproject.toml", PROJECT), write("s/a.yaml", TINY % 0)
    cli("test", "s", "--update"), cli("test", "s", "--report", "r")
    write("pyproject.toml", PROJECT + more)
    cli(*words.split(), status=2)
    assert "Golden images: 1 error" in Path("r/index.html").read_text("utf-8")
    assert all('errors="1"' in Path(name).read_text("utf-8") for name in ("j.xml", "r/junit.xml"))


def test_a_stopped_run_touches_no_file_of_the_users(cli, write):
    mine = write("r/index.html", "mine"), write("j.xml", "mine")
    cli("test", "gone", "--report", "r", "--junit", "j.xml", status=2)
    assert [path.read_text() for path in mine] == ["mine", "mine"]


def test_noisy_reaches_the_test_of_a_scene(cli, write):
    cli("test", scene := write("a.yaml", TINY % 0.5), "--update")
    plain, noisy = (cli("test", scene, *words).stdout for words in ([], ["--noisy"]))
    write("pyproject.toml", "[tool.raytracer]\nnoisy = true")
    assert cli("test", scene).stdout == noisy != plain

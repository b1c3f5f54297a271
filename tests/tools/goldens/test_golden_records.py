"""What `raytrace test` knows about its goldens: the options that made them, and their scenes."""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import PIL.Image
import pytest
from helpers import PHONG

from raytracer.util import shell

GOLDEN, SPARE = Path("renders/goldens/s/a.png"), Path("renders/report/s/a.replaced.png")
TOON = ("--model", "toon")


@pytest.fixture
def run(cli, write):
    write("pyproject.toml", '[tool.raytracer]\npaths = ["s"]\nsize = "48x32"\n')
    write("s/a.yaml", PHONG.read_text())
    return lambda *words, status=0: cli("test", *words, status=status).stdout


def edit_the_scene():
    Path("s/a.yaml").write_text(PHONG.read_text().replace("[0, 1, 0]", "[0.5, 1, 0]"))


@pytest.mark.parametrize(
    "options",
    [
        TOON,
        ("--size", "30x20"),
        ("--samples", 9),
        ("--no-shadows",),
        ("--exposure", 1),
        ("--tone-map", "aces"),
        ("--transparent",),
        ("--set", "materials.red.color=[0, 1, 0]"),
    ],
    ids=lambda options: options[0],
)
def test_a_golden_of_other_options_is_replaced_only_by_force(run, options):
    run("--update")
    for words in (options, ()):
        before = GOLDEN.read_bytes()
        assert "--update --force" in run(*words, "--update", status=1)
        assert GOLDEN.read_bytes() == before
        assert "1 updated" in run(*words, "--update", "--force")
        assert "1 passed" in run(*words)


def test_a_failure_names_both_sets_of_options(run):
    run(*TOON, "--update")
    assert 'made with render.model="toon", but this run has no overrides' in run(status=1)
    run("--force", status=2)


def test_the_same_options_update_however_they_are_typed(run):
    run(*TOON, "--samples", 2, "--exposure", 1, "--update")
    edit_the_scene()
    same = ("--set", "image.exposure=1", "--set", "Image.Samples=2", "--set", "render.model=toon")
    assert "1 updated" in run(*same, "--threads", 1, "--bit-depth", 16, "--update")


def test_a_picture_that_matches_passes_under_any_options(run):
    run("--update")
    assert "1 passed" in run("--model", "phong", "--update")


def test_the_projects_size_is_like_the_scenes_own(run, write):
    run("--update")
    write("pyproject.toml", '[tool.raytracer]\npaths = ["s"]\nsize = "24x16"\n')
    assert "1 updated" in run("--update")


@pytest.mark.parametrize("options", [(), TOON])
def test_a_golden_with_no_record_is_replaced_but_options_lose_nothing(run, options):
    run("--update")
    with PIL.Image.open(GOLDEN) as picture:
        assert picture.text == {"raytracer overrides": "{}"}
        picture.save(GOLDEN)
    old = GOLDEN.read_bytes()
    assert "1 passed" in run("--update") and GOLDEN.read_bytes() == old
    edit_the_scene()
    lines = run(*options, "--update")
    assert "1 updated" in lines and (str(SPARE) in lines) == SPARE.exists() == bool(options)
    assert "1 passed" in run(*options)
    assert not options or SPARE.read_bytes() == old


def test_the_explain_command_is_quoted_for_the_users_shell(run, write):
    run(scene := write("s/a b.yaml", PHONG.read_text()), "--update")
    (line,) = re.findall("raytrace explain.*", run(scene, *TOON, status=1))
    assert line.startswith(shell.command_line(["raytrace", "explain", str(scene)]))
    assert ("'" in line) == (sys.platform != "win32")


@pytest.fixture
def orphan(run, write):
    gone = write("s/gone&.yaml", PHONG.read_text())
    run("--update")
    gone.unlink()
    return str(GOLDEN.with_name("gone&.png"))


@pytest.mark.parametrize(
    ("setting", "words", "status"),
    [
        ("", [], 0),
        ("", ["--fail-on-orphans"], 1),
        ("", ["--fail-on-orphans", "--update"], 1),
        ("", ["--fail-on-orphans", "--report", "renders"], 1),
        ("fail_on_orphans = true", [], 1),
        ("fail_on_orphans = true", ["--allow-orphans"], 0),
    ],
)
def test_an_orphan_is_listed_and_may_fail(run, write, orphan, setting, words, status):
    write("pyproject.toml", Path("pyproject.toml").read_text() + setting)
    assert orphan in run(*words, "--junit", "j.xml", status=status)
    suite = ElementTree.parse("j.xml").find("testsuite")
    assert [int(suite.get(key)) for key in ("tests", "failures", "skipped")] == [
        2,
        status,
        1 - status,
    ]
    assert suite.find(f"testcase[{'failure' if status else 'skipped'}]").get("name") == orphan
    assert Path(orphan).exists()


def test_a_report_among_the_goldens_holds_no_orphans(run):
    run("--update")
    assert "orphan" not in run(*TOON, "--report", "renders/goldens/report", status=1)


def test_the_report_lists_an_orphan(run, orphan, visit):
    run("--report", "out")
    page = visit("out/index.html")
    assert page.inner_text(".lead") == "1 passed, 1 orphan"
    assert orphan in page.inner_text("tr:has(.orphan)")


def test_junit_never_replaces_a_golden(run):
    run("--update")
    run("--junit", GOLDEN, status=2)
    assert "1 passed" in run()


def test_a_model_that_the_list_overrules_is_named(run, cli):
    said = cli("test", "--models", "phong", *TOON, "--update").stderr
    assert "'toon' is not tested" in said

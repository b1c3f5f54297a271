"""`raytrace test` and the pytest plug-in."""

import shlex
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import PIL.Image
import pytest
from helpers import PHONG, bytes_of, process

from raytracer.formats.images import writers
from raytracer.tools.goldens.asserting import GoldenAssertion

TINY = "image: {width: 8, height: 8}\nbackground: %s\n"
GOLDEN = Path("renders/goldens/scenes/phong.png")


@pytest.fixture
def scene(cli, write):
    path = write("scenes/phong.yaml", PHONG.read_text())
    cli("test", "scenes", "--update")
    return path


def test_a_missing_golden_fails_and_is_not_written(cli, write):
    assert "missing" in cli("test", write("a.yaml", TINY % 0), status=1).stdout
    assert not list(Path("renders").glob("goldens/*"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("shininess: 20", "shininess: 22"),
        ("position: [-4, 6, 5]", "position: [-4, 6, 5]\n  intensity: 1.02"),
        ("model: phong", "model: blinn-phong"),
        ("center: [0, 1, 0]", "center: [0.01, 1, 0]"),
    ],
)
def test_a_small_change_fails(cli, scene, old, new):
    scene.write_text(scene.read_text().replace(old, new))
    assert "failed" in cli("test", "scenes", status=1).stdout


def test_a_speck_of_nine_pixels_fails(cli, scene):
    with PIL.Image.open(GOLDEN) as picture:
        picture.paste((255, 0, 255), (50, 50, 53, 53))
        picture.save(GOLDEN)
    assert "9 of 38,400 pixels" in cli("test", "scenes", status=1).stdout


SPECKLED = """
import math
from raytracer import dot, model

@model(formula="NaN in a band much thinner than a pixel")
def speckled(n, l, v, m):
    return m.kd * (math.nan if 0.7 < dot(n, l) < 0.701 else 1.0), m.ks * 0.0
"""
GLINT = """
image: {width: 800, height: 600, samples: 1}
camera: {position: [0, 0, 9]}
lights: [{type: point, position: [3, 4, 9]}]
objects: [{type: sphere, material: {color: 0.1, shininess: 4000, specular: %s}}]
"""


def test_a_lost_glint_fails_unless_the_user_allows_that_share(cli, write):
    cli("test", scene := write("a.yaml", GLINT % 1), "--update")
    write(scene, GLINT % 0)
    assert "of them touch" in cli("test", scene, status=1).stdout
    cli("test", scene, "--max-percent", 0.01)
    cli("test", write(scene, GLINT % 0 + "test: {max_percent: 0.01}"))
    write("pyproject.toml", "[tool.raytracer]\nmax_percent = 0.01")
    cli("test", write(scene, GLINT % 0))


def test_the_fixture_holds_a_glint_too(write, here):
    def check(specular, update=False, **options):
        fixture = GoldenAssertion(here / "test_a.py", "test_a", here, update, print)
        fixture(write("a.yaml", GLINT % specular), **options)

    check(1, update=True)
    check(0, max_percent=0.01)
    with pytest.raises(AssertionError, match="of them touch"):
        check(0)


def test_a_model_with_some_nan_samples_gets_no_golden(write):
    model = write("speckled.py", SPECKLED)
    words = ("test", write("a.yaml", PHONG.read_text()), "--model", model, "--samples", 16)
    assert "non-finite" in process(*words, "--size", "40x30", "--update", status=1).stdout
    assert not Path("renders/goldens").exists()


def test_other_threads_cpu_folder_and_paths_pass(cli, scene, here):
    exact = ("--tolerance", 0, "--max-percent", 0)
    assert "1 passed" in cli("test", scene, "--threads", 7, *exact).stdout
    process(
        "test",
        ".",
        "--goldens",
        "../renders/goldens",
        *exact,
        cwd="scenes",
        env={"NUMBA_CPU_NAME": "generic"},
    )


def test_update_touches_only_what_changed_and_deletes_nothing(cli, write):
    for folder, level in (("a", 0.1), ("b", 0.5), ("gone", 0.9)):
        write(f"s/{folder}/same.yaml", TINY % level)
    write("s/_part.yaml", "not: a scene")
    assert "3 updated" in cli("test", "s", "--goldens", "g", "--update").stdout
    assert "orphan" not in cli("test", "s/a", "--goldens", "g").stdout
    before = {path: path.stat().st_ino for path in Path("g").rglob("*.png")}
    write("s/a/same.yaml", TINY % 0.2), shutil.rmtree("s/gone")
    lines = cli("test", "s", "--goldens", "g", "--update").stdout
    assert [path.parent.name for path, inode in before.items() if path.stat().st_ino != inode] == [
        "a"
    ]
    assert (
        f"wrote {Path('g/s/a/same.png')}" in lines
        and f"orphan   {Path('g/s/gone/same.png')}" in lines
    )


def test_an_interrupted_update_leaves_every_golden_whole(cli, write, monkeypatch):
    scenes = [write(f"s/{name}.yaml", TINY % 0) for name in "abc"]
    cli("test", "s", "--goldens", "g", "--update")
    for path in scenes:
        path.write_text(TINY % 1)

    def interrupt_the_second(picture, stream):
        monkeypatch.setitem(
            writers.WRITERS, ".png", lambda p, s: s.write(b"\x89PNG") and interrupt()
        )
        writers.write_png(picture, stream)

    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setitem(writers.WRITERS, ".png", interrupt_the_second)
    cli("test", "s", "--goldens", "g", "--update", status=130)
    assert [bytes_of(path).max() for path in sorted(Path("g/s").iterdir())] == [255, 0, 0]


def test_a_broken_scene_is_reported_and_the_rest_run(cli, write):
    write("s/a.yaml", "ambient: x"), write("s/b.yaml", TINY % 0), write("s/c.yaml", "[")
    lines = cli("test", "s", "--update", "--junit", "j.xml", status=2).stdout
    assert "a.yaml:1:10" in lines and "2 errors, 1 updated" in lines
    assert (
        ElementTree.parse("j.xml").getroot().attrib.items()
        >= {"tests": "3", "errors": "2", "failures": "0"}.items()
    )


def test_no_scene_is_an_error_and_so_is_a_damaged_golden(cli, scene, write):
    assert "found no scene" in cli("test", "renders", status=2).stderr
    write(GOLDEN, "junk")
    assert "--update" in cli("test", scene, status=2).stdout
    assert "1 updated" in cli("test", scene, "--update").stdout


def test_each_model_has_its_own_golden(cli, scene):
    cli("test", scene, "--models", "phong,toon", "--update")
    assert sorted(path.name for path in GOLDEN.parent.iterdir()) == [
        "phong.png",
        "phong@phong.png",
        "phong@toon.png",
    ]
    lines = cli(
        "test", scene, "--models", "phong,toon", "--set", "materials.red.bands=5", status=1
    ).stdout
    assert "1 failed, 1 passed" in lines and "orphan" not in lines and "--model toon" in lines


def test_tolerances_from_the_project_the_scene_and_the_command(cli, write):
    write("pyproject.toml", '[tool.raytracer]\npaths = ["s"]\ngoldens = "g"\ntolerance = 10\n')
    write("s/a.yaml", TINY % 0.5)
    cli("test", "--update")
    for text, words, status in [
        ("", [], 0),
        ("test: {tolerance: 2}", [], 1),
        ("test: {tolerance: 2}", ["--tolerance", 9], 0),
        ("test: {tolerance: 2, max_percent: 100}", [], 0),
    ]:
        write("s/a.yaml", TINY % 0.53 + text)
        cli("test", *words, status=status)
    write("pyproject.toml", "[tool.raytracer]\ntolerence = 1\n")
    assert "pyproject.toml:2: unknown key 'tolerence'; did you mean" in cli("test", status=2).stderr


@pytest.mark.parametrize(
    ("pixel", "status"),
    [
        ("color: 0.5", 0),
        ("color: 0.51", 1),
        ("color: 0.51, tolerance: 0.02", 0),
        ("bytes: [188, 188, 188]", 0),
        ("bytes: [188, 185, 188]", 1),
    ],
)
def test_expected_pixels_hold_even_while_updating(cli, write, pixel, status):
    cli(
        "test",
        write("a.yaml", TINY % 0.5 + f"test: {{pixels: [{{x: 1, y: 2, {pixel}}}]}}"),
        "--goldens",
        "g",
        "--update",
        status=status,
    )
    assert Path("g/a.png").exists() == (status == 0)


HOSTILE = "<i>&\"'[red]x"


@pytest.fixture
def failure(cli, write):
    write("s/a.yaml", TINY % 0)
    path = write(f"s/{HOSTILE}.yaml", PHONG.read_text())
    cli("test", "s", "--update")
    path.write_text(PHONG.read_text().replace("shininess: 20", "shininess: 30"))
    return cli("test", "s", "--report", "out", status=1).stdout


@pytest.mark.skipif(sys.platform == "win32", reason="such a name is not allowed there")
class TestFailure:
    def test_leaves_pictures_xml_and_a_command_that_runs(self, cli, failure):
        assert f"failed   s/{HOSTILE}.yaml" in failure
        assert sorted(path.name for path in Path("out/s").iterdir()) == [
            f"{HOSTILE}.actual.png",
            f"{HOSTILE}.diff.png",
        ]
        failed = ElementTree.parse("out/junit.xml").find(".//testcase[failure]")
        assert failed.get("name") == f"s/{HOSTILE}.yaml"
        (command,) = [line for line in failure.splitlines() if "raytrace explain" in line]
        assert "material   red" in cli(*shlex.split(command)[1:]).stdout
        cli("test", "s", "--report", "out", "--update")
        assert (
            not list(Path("out/s").iterdir()) and "failed" not in Path("out/junit.xml").read_text()
        )

    def test_the_report_in_a_browser(self, failure, visit):
        page = visit("out/index.html")
        assert (
            page.inner_text("h2") == f"failed s/{HOSTILE}.yaml" and page.locator("i").count() == 0
        )
        assert page.locator("td .badge").all_inner_texts() == ["failed", "passed"]
        assert [page.input_value(side) for side in (".left", ".right")] == ["expected", "actual"]
        assert f"at ({page.inner_text('.at')}); RMSE" in failure


USERS_TESTS = """
import pytest
from raytracer import Scene, render

@pytest.mark.parametrize("name", ["a/b", "A/B", "a b", "plain"])
def test_scene(assert_golden, name):
    assert_golden(Scene(background=sum(name.encode()) / 1000), size=(4, 4))

def test_file_and_image(assert_golden):
    assert_golden("s.yaml", size=(40, 30), overrides={"ambient": 2})
    assert_golden(render("s.yaml", model="toon"))
"""


def test_the_pytest_fixture_under_xdist(pytester):
    pytester.makepyfile(test_mine=USERS_TESTS)
    scene = pytester.makefile(".yaml", s=PHONG.read_text())
    pytester.runpytest_subprocess().assert_outcomes(failed=5)
    result = pytester.runpytest_subprocess("-n", "2", "--raytrace-update")
    assert (
        result.stdout.str().count("updated goldens")
        == len(list(pytester.path.glob("goldens/test_mine/*.png")))
        == 6
    )
    scene.write_text(PHONG.read_text().replace("shininess: 20", "shininess: 40"))
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=4, failed=1)
    result.stdout.fnmatch_lines(
        [
            "*raytrace explain s.yaml * --set ambient=2 --size 40x30*",
            "*see *test_file_and_image.html*",
        ]
    )


def test_the_plug_in_imports_nothing_heavy(pytester):
    pytester.makepyfile(
        "import sys\n"
        "def test(): assert {m for m in sys.modules if 'raytracer' in m} == {'raytracer', "
        "'raytracer.pytest_plugin'}"
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=1)

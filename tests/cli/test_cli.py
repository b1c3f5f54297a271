import json
import os
import signal
import subprocess
from unittest.mock import Mock

import numpy as np
import pytest
from helpers import EXAMPLES, KNOT, PHONG, RAYTRACE, SCENES, bytes_of, process
from pytest import approx

from raytracer import __version__, load_scene, render
from raytracer.cli import main
from raytracer.rendering.prepared_scene import PreparedScene

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")
ENDLESS = ["render", str(KNOT), "--samples", "4096", "-o", "out.png"]


def test_render_by_default_and_with_every_option(cli):
    assert cli("render", PHONG).stdout == ""
    assert np.array_equal(bytes_of("renders/phong.png"), bytes_of(render(PHONG)))
    options = "--model lambert --size 30x20 --samples 3 --max-depth 0 --no-shadows --threads 3"
    cli(
        "render",
        PHONG,
        *options.split(),
        "--set",
        "materials.red.color=#00ff00",
        "--set",
        "camera.position=0,1,9",
        "-o",
        "a/b.npy",
    )
    scene = load_scene(PHONG, {"materials.red.color": "lime", "camera.position": (0, 1, 9)})
    assert np.array_equal(
        np.load("a/b.npy"),
        render(scene, model="lambert", size=(30, 20), samples=3, shadows=False).pixels,
    )


def test_stats_count_rays(cli, write):
    text = """
image: {width: 10, height: 5, samples: 2}
camera: {position: [0, 5, 0.1]}
lights: [{type: point, position: [0, 9, 0]}, {type: point, position: [0, -9, 0]}]
objects: [{type: polygon, vertices: [[-9,0,9], [9,0,9], [9,0,-9], [-9,0,-9]],
           material: {reflectivity: 0.5, transparency: 0.5}}]
"""
    stats = json.loads(cli("render", write("s.yaml", text), "--stats", "-").stdout)
    assert stats["rays"] == dict.fromkeys(
        ["eye", "eye_hits", "reflection", "refraction", "shadow"], 100
    )
    assert stats["triangles"] == 2 and list(stats["seconds"]) == ["load", "build", "trace", "write"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "file/below.png"], "cannot write"),
        (["--stats", "file/below.json"], "cannot write"),
        (["-o", "."], "folder"),
        (["-o", "a.tiff"], "unknown image format"),
        (["-o", "a.png", "--stats", "a.png"], "reads or writes that file"),
        (["--size", "big"], "800x600"),
        (["--size", "0x5"], "at least 1"),
        (["--crop", "200,0,50,50"], "outside the 240x160"),
        (["--model", "phnog"], "did you mean 'phong'"),
        (["--model", "gone.py"], "no such file"),
        (["--threads", "99999"], "limit"),
    ],
)
def test_bad_usage_fails_before_tracing(cli, write, monkeypatch, words, message):
    write("file", "")
    monkeypatch.delattr(PreparedScene, "trace")
    assert message in cli("render", PHONG, *words, status=2).stderr


def test_open_hands_the_result_to_a_viewer(cli, monkeypatch):
    opened = []
    viewer = "os.startfile" if os.name == "nt" else "click.launch"
    monkeypatch.setattr(viewer, lambda path: opened.append(bytes_of(path).shape) or 0)
    assert "open it yourself" not in cli("render", PHONG, "--open").stderr
    assert opened == [(160, 240, 3)]
    monkeypatch.setattr(viewer, Mock(side_effect=OSError if os.name == "nt" else [1]))
    assert "open it yourself" in cli("render", PHONG, "--open").stderr


def test_check_goes_on_after_a_broken_scene(cli, write):
    result = cli("check", write("a.yaml", "ambient: x"), "gone.yaml", PHONG, status=2)
    assert all(
        words in result.stderr
        for words in ("a.yaml:1:10", "gone.yaml: no such file", "phong.yaml: ok")
    )


def test_passes(cli, write):
    text = (
        "image: {width: 3, height: 1}\ncamera: {position: [0, 0, 5], fov: 30}\n"
        "objects: [{type: plane, point: [0, 99, 0]}, {type: sphere}]"
    )
    for name, middle, shown in (
        ("normal", (0, 0, 1), (128, 128, 255)),
        ("depth", (4, 4, 4), (255, 255, 255)),
        ("object", (2, 2, 2), None),
    ):
        for output in ("a.npy", "a.png"):
            cli("render", write("s.yaml", text), "--pass", name, "-o", output)
        assert np.load("a.npy")[0] == approx(np.array([(0, 0, 0), middle, (0, 0, 0)]))
        assert bytes_of("a.png")[0, 1].any() and shown in (None, tuple(bytes_of("a.png")[0, 1]))


@pytest.mark.parametrize("adaptive", ["--adaptive", "--no-adaptive"])
def test_the_terms_add_up_to_the_image(cli, adaptive):
    def layer(*words):
        cli("render", SCENES / "showcase.yaml", "--size", "64x36", adaptive, "-o", "a.npy", *words)
        return np.load("a.npy")

    terms = [
        layer("--pass", name)
        for name in ("ambient", "diffuse", "specular", "reflected", "refracted")
    ]
    assert all(term.any() for term in terms) and np.allclose(sum(terms), layer(), atol=1e-6)


LAMP = "lights: [{type: point, position: [0, 9, 9]}]\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no objects"),
        (
            "camera: {position: [0, 0, 5], look_at: [0, 0, 9]}\nobjects: [{type: sphere}]",
            "nothing is in view; the objects are around [0, 0, 0]",
        ),
        (
            LAMP
            + "camera: {position: [0, 0, 1]}\nobjects: [{type: sphere, radius: 3, name: dome}]",
            'inside or behind objects.0 (sphere "dome")',
        ),
        (
            "lights: [{type: point, position: [0, 0, 0]}]\nobjects: [{type: sphere}]",
            "no light reaches",
        ),
        ("lights: []\nambient: 0\nobjects: [{type: sphere}]", "'lights' is empty"),
        (LAMP + "objects: [{type: sphere, material: {color: 0, specular: 0}}]", "too little light"),
    ],
)
def test_a_blank_picture_says_why(cli, write, text, words):
    assert words in cli("render", write("s.yaml", text), "--size", "20x20").stderr


def test_no_example_gets_a_warning(cli):
    for path in EXAMPLES:
        assert "warning" not in cli("render", path, "--size", "32x18").stderr, path


def until_the_bar_shows(env):
    """Start a long render on a terminal."""
    import pty

    ours, theirs = pty.openpty()
    child = subprocess.Popen(
        [*RAYTRACE, *ENDLESS], stderr=theirs, env=os.environ | {"TERM": "xterm"} | env
    )
    os.close(theirs)
    drawn = b""
    while b"left" not in drawn:
        drawn += os.read(ours, 4096)
    return child, drawn, ours


@posix
@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_earlier_output(write, here, no_color):
    write("out.png", "earlier")
    child, drawn, terminal = until_the_bar_shows({"NO_COLOR": no_color})
    try:
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == 130  # the render itself would take many minutes
    finally:
        child.kill()
        os.close(terminal)
    assert [file.read_text() for file in here.iterdir()] == ["earlier"]
    assert (b"\x1b[35m" in drawn) != bool(no_color)


def test_a_pipe_gets_no_progress_bar(here):
    stderr = process("render", KNOT, "--samples", 1).stderr
    assert "Tracing" not in stderr and "\x1b" not in stderr


def test_version_help_and_completion(cli):
    assert process("--version").stdout == f"raytrace {__version__}\n"
    for name in main.commands:
        assert f"Example:\n    raytrace {name}" in cli(name, "--help").stdout
    words = {
        "_RAYTRACE_COMPLETE": "bash_complete",
        "COMP_WORDS": "raytrace render --max-d",
        "COMP_CWORD": "2",
    }
    assert "--max-depth" in process(env=words).stdout


def test_init_writes_a_scene_that_renders_and_overwrites_nothing(cli, here):
    cli("init")
    assert (
        (here / "scene.yaml")
        .read_text("utf-8")
        .startswith("# yaml-language-server: $schema=scene.schema.json")
    )
    assert "objects" in json.loads((here / "scene.schema.json").read_text())["properties"]
    assert render("scene.yaml", size=(40, 30)).pixels.std() > 0.05
    (here / "scene.yaml").write_text("mine")
    assert "exists" in cli("init", status=2).stderr and (here / "scene.yaml").read_text() == "mine"


def test_init_writes_nothing_outside_its_folder(cli, here):
    before = set(here.iterdir())
    cli("init", "new", "--example", "sky")
    assert set(here.iterdir()) - before == {here / "new"}
    copy, original = (
        render(path, size=(16, 9)).pixels
        for path in ("new/sky.yaml", SCENES / "lighting" / "sky.yaml")
    )
    assert np.array_equal(copy, original)


def test_init_copies_an_example_with_its_files(cli):
    assert len(cli("init", "--list").stdout.splitlines()) == len(EXAMPLES)
    for name in ("mesh", "textures"):
        cli("init", "new", "--example", name)
        copy, original = (
            render(path, size=(32, 18)).pixels
            for path in (f"new/{name}.yaml", SCENES / "features" / f"{name}.yaml")
        )
        assert np.array_equal(copy, original)

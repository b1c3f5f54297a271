"""Each kind of program, good and bad, as a tiny Python script."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from raytracer.errors import SceneError
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.tools.grade import execution, runner, scratch
from raytracer.tools.grade.command import CannotStart, split
from raytracer.tools.grade.runner import Program

PICTURE = b"P3 1 1 255 1 2 3\n"
SCENE = WrittenScene("one.txt", {"one.txt": PICTURE, "maps/wood.png": b"wood"}, "named.png")
PYTHON = f'"{sys.executable}" -S'
START = """import os, subprocess, sys, time
def draw(path):
    with open(sys.argv[1].removeprefix("file="), "rb") as scene, open(path, "wb") as picture:
        picture.write(scene.read())
"""
# The child writes to a file for as long as it lives, which is at most 20 s.
CHILD = """
code = "import time\\nfor _ in range(2000): open(%r, 'a').write('.'); time.sleep(0.01)" % {0!r}
subprocess.Popen([sys.executable, "-S", "-c", code], start_new_session={1})
while not os.path.exists({0!r}): time.sleep(0.01)
"""
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, links or named pipes")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "Ada L.").mkdir()
    return path


@pytest.fixture
def program(folder):
    made = []

    def make(code, arguments="{scene} {output}", limit=20):
        (folder / "tracer.py").write_text(START + code)
        made.append(Program(f"{PYTHON} tracer.py {arguments}", folder, limit))
        return made[-1]

    yield make
    for each in made:
        each.close()


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def stops_growing(file):
    for _ in range(10):
        size = file.stat().st_size
        time.sleep(0.15)
        if file.stat().st_size == size:
            return True
    return False


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        ("draw(sys.argv[2])", "{scene} {output}"),
        ("draw(sys.argv[2][3:])", "file={scene} -o={output}"),
        ("draw('named.png')", "{scene} {output}"),
        ("draw('named.png'); draw('depth.png')", "{scene}"),
        ("draw(sys.argv[1] + '.ppm')", "{scene}"),
        ("draw(sys.argv[2])", "{scene} images/mine.bmp"),
        ("draw('one.png')", "{scene} {output}"),
        ("draw('out.ppm')", "{scene}"),
        ("draw('../out.ppm')", "{scene}"),
        ("draw('picture'); open('log.txt', 'w').write('done')", "{scene}"),
        ("draw('out.ppm'); sys.exit(1)", "{scene}"),
    ],
)
def test_the_picture_is_found_and_the_folder_is_left_alone(program, folder, code, arguments):
    (folder / "images").mkdir()
    for name in ("out.ppm", "../out.ppm", "one.txt", "images/mine.bmp"):
        (folder / name).write_bytes(b"the learner's own")
    tracer = program(code, arguments)
    before = contents(folder.parent)
    runs = [tracer.run(SCENE), tracer.run(SCENE)]
    assert [(run.failure, run.image) for run in runs] == [("", PICTURE)] * 2
    assert contents(folder.parent) == before


def test_an_argument_may_name_a_picture_elsewhere(program, tmp_path):
    tracer = program("draw(sys.argv[2])", f'{{scene}} "{tmp_path / "far.ppm"}"')
    assert tracer.run(SCENE).image == (tmp_path / "far.ppm").read_bytes() == PICTURE


def test_a_program_reads_its_own_files_and_the_scenes(program, folder, monkeypatch):
    monkeypatch.setattr(scratch, "COPIED_ENTRIES", 5)
    (folder / "maps").mkdir()
    for number in range(9):
        (folder / "maps" / f"{number}.txt").write_text("own")
    tracer = program("print(open('maps/8.txt').read(), open('maps/wood.png').read())")
    before = contents(folder)
    assert tracer.run(SCENE).output == "own wood"
    assert contents(folder) == before


@posix
def test_links_and_neighbours_lead_where_they_did(program, folder):
    (folder.parent / "common.txt").write_text("shared")
    (folder / "final.ppm").write_text("precious")
    (folder / "out.ppm").symlink_to(folder / "final.ppm")
    run = program("print(open('../common.txt').read()); draw('out.ppm')", "{scene}").run(SCENE)
    assert (run.output, run.image) == ("shared", PICTURE)
    assert (folder / "final.ppm").read_text() == "precious"


@pytest.mark.parametrize("arguments", ["{scene} out.ppm", "{scene} {output}"])
def test_a_stale_picture_is_never_taken(program, folder, arguments):
    (folder / "out.ppm").write_bytes(PICTURE)
    assert program("pass", arguments).run(SCENE).failure == "the program wrote no picture"
    once = program("if not os.path.exists('ran'): os.mkdir('ran'); draw(sys.argv[2])", arguments)
    assert [once.run(SCENE).image, once.run(SCENE).image] == [PICTURE, None]


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("raise ValueError", "exited with status 1 and wrote no picture"),
        ("input('Scene: ')", "seems to ask for input"),
        ("print('Enter the name of a file: '); sys.stdin.read()", "seems to ask for input"),
        ("while True: print('x' * 9999)", "kept printing"),
        ("print('P3 1 1 255 0 0 0')", "printed its picture"),
        ("draw('out.ppm')", "wrote 'out.ppm', but no picture at {output}"),
        ("draw('b.ppm'); draw('a.ppm')", "wrote 'a.ppm', 'b.ppm', but no picture at {output}"),
        ("open(sys.argv[2], 'wb').truncate(2**21)", "huge file"),
        ("open('log', 'wb').truncate(2**23); time.sleep(30)", "huge file"),
        ("os.mkdir(sys.argv[2])", "a folder in place"),
        pytest.param("os.mkfifo(sys.argv[2])", "a named pipe in place", marks=posix),
        pytest.param("os.symlink(sys.argv[1], sys.argv[2])", "a link in place", marks=posix),
        pytest.param("draw(sys.argv[2]); os.kill(os.getpid(), 9)", "SIGKILL", marks=posix),
        ("import ctypes; ctypes.c_int.from_address(8).value", "crashed with"),
    ],
)
def test_a_bad_program_gets_a_plain_reason(program, monkeypatch, code, reason):
    monkeypatch.setattr(execution, "PRINTED_BYTES", 2**20)
    monkeypatch.setattr(runner, "PICTURE_BYTES", 2**20)
    monkeypatch.setattr(runner, "WRITTEN_BYTES", 2**22)
    run = program(code).run(SCENE)
    assert run.image is None
    assert reason in run.failure
    assert len(run.output) <= execution.TAIL_BYTES + 1


def test_two_pictures_are_not_guessed_between(program):
    run = program("draw('a.ppm'); draw('b.ppm')", "{scene}").run(SCENE)
    assert "several pictures ('a.ppm', 'b.ppm')" in run.failure


def test_no_shell_reads_the_command(program):
    run = program("print(sys.argv[2:])", "{scene} '$HOME x' > out.ppm").run(SCENE)
    assert run.output == "['$HOME x', '>', 'out.ppm']"
    assert "without a shell" in run.failure


def test_the_end_of_the_output_is_kept_as_plain_text(program):
    run = program(r"print('x' * 830_000, '\x1b[2J end'); draw(sys.argv[2])").run(SCENE)
    assert run.image == PICTURE
    assert run.output.endswith("xx \ufffd[2J end")


@pytest.mark.parametrize("own_session", [False, pytest.param(True, marks=linux)])
@pytest.mark.parametrize(
    ("then", "reason"), [("time.sleep(30)", "time limit"), ("", "left a child process running")]
)
def test_children_end_with_the_program(program, tmp_path, own_session, then, reason):
    code = CHILD.format(str(tmp_path / "alive"), own_session) + then
    limit = 20 if not then else 1 if os.name == "posix" else 5
    assert reason in program(code, limit=limit).run(SCENE).failure
    assert stops_growing(tmp_path / "alive")


@pytest.mark.slow
@pytest.mark.parametrize("interrupt", [False, pytest.param(True, marks=posix)])
def test_children_end_with_the_grader(program, folder, tmp_path, interrupt):
    tracer = program(CHILD.format(str(alive := tmp_path / "alive"), False) + "time.sleep(30)")
    code = (
        "from raytracer.tools.grade.runner import *\n"
        f"Program({tracer.command!r}, Path({str(folder)!r}), 60).run(WrittenScene('a', {{}}))"
    )
    with subprocess.Popen([sys.executable, "-c", code]) as grader:
        while not alive.exists() and grader.poll() is None:
            time.sleep(0.02)
        grader.send_signal(signal.SIGINT) if interrupt else grader.kill()
    assert stops_growing(alive)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "names no program"),
        ("a 'b", "no closing quotation"),
        ("./absent {scene}", "no such file"),
        ("no-such-tracer", "no such program"),
        pytest.param("./plain", "not executable", marks=posix),
        pytest.param("plain", r"write \./plain", marks=posix),
        pytest.param("./dos", "line endings", marks=posix),
    ],
)
def test_a_command_that_cannot_start_is_an_error(folder, command, message):
    (folder / "plain").write_text("text")
    (folder / "dos").write_bytes(b"#!/bin/sh\r\n")
    (folder / "dos").chmod(0o755)
    with pytest.raises(SceneError, match=message), Program(command, folder, 5) as tracer:
        tracer.run(SCENE)


def test_windows_paths_keep_their_backslashes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert split(r'.\bin\rt.exe "C:\My Files\a" #1') == [r".\bin\rt.exe", r"C:\My Files\a", "#1"]


def test_a_build_has_a_longer_limit_and_its_files_are_used(program, folder):
    tracer = program("print(open('built').read())", limit=0.01)
    build = "import time; time.sleep(0.3); open('built', 'w').write('new')"
    assert tracer.build(f'{PYTHON} -c "{build}"').failure == ""
    tracer.time_limit = 20
    assert tracer.run(SCENE).output == "new"
    failed = tracer.build(f'{PYTHON} -c "print(7); raise SystemExit(3)"')
    assert (failed.failure, failed.output) == ("the build exited with status 3", "7")
    with pytest.raises(CannotStart):
        tracer.build("./absent")


def test_files_are_kept_only_where_asked(program, tmp_path):
    with program("print(os.getcwd()); draw('out.ppm')", "{scene}") as tracer:
        tracer.run(SCENE, keep=tmp_path / "kept")
        copy = Path(tracer._scratch.root)
    kept = {path.name: data for path, data in contents(tmp_path / "kept").items() if data}
    assert kept == {"one.txt": PICTURE, "wood.png": b"wood", "got.ppm": PICTURE}
    assert not copy.exists()

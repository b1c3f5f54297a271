"""What is printed arrives whole and readable, and a command in it can be pasted."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import PHONG, RAYTRACE, process

from raytracer.cli import main, terminal
from raytracer.cli.notation import in_ascii
from raytracer.util.shell import command_line

EXPLAIN = ["explain", str(PHONG), "120", "80"]
PRINTERS = [EXPLAIN, [*EXPLAIN, "--json", "-"], ["models"], ["--version"], ["render", "--help"]]
printers = pytest.mark.parametrize("words", PRINTERS, ids=lambda words: words[0] + words[-1])


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
@pytest.mark.parametrize(
    ("words", "wanted"),
    [(["models"], "exp(-tan^2 delta / alpha^2) / (4 pi alpha^2 sqrt((N.L)"), (EXPLAIN, "\n`- I ")],
    ids=["models", "explain"],
)
def test_a_pipe_that_is_not_unicode_gets_ascii(words, wanted, encoding):
    text = process(*words, env={"PYTHONIOENCODING": encoding}, encoding="ascii").stdout
    assert wanted in text and "?" not in text and "\\u" not in text


def test_unicode_keeps_its_signs(cli):
    assert "α² sqrt((N·L)" in cli("models", "ward").stdout and "└─ I" in cli(*EXPLAIN).stdout


def test_the_signs_of_a_users_formula_are_spelt_out():
    assert in_ascii("Σ F₀ λx⁻¹ ≤ √Ω, café") == "sum F0 lambda x^-1 <= sqrt Omega, café"


def test_a_name_that_the_encoding_lacks_is_escaped(here):
    said = process("init", "球.yaml", env={"PYTHONIOENCODING": "cp1252"}).stderr
    assert "Wrote \\u7403.yaml" in said


def printed_to(stream, words, **options):
    done = subprocess.run(
        [*RAYTRACE, *words], stdout=stream, stderr=subprocess.PIPE, text=True, **options
    )
    assert "Traceback" not in done.stderr and "Exception" not in done.stderr
    return done.returncode, done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@printers
def test_a_full_disk_is_an_error(words):
    with Path("/dev/full").open("w") as full:
        status, said = printed_to(full, words)
        assert status == 2 and "standard output: No space left" in said
        assert subprocess.run([*RAYTRACE, *words], stdout=full, stderr=full).returncode == 2


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_bad_usage_that_cannot_be_said_is_no_verdict():
    with Path("/dev/full").open("w") as full:
        assert subprocess.run([*RAYTRACE, "render", "--bad"], stderr=full).returncode == 2


def test_a_render_needs_no_standard_streams(here, monkeypatch):
    monkeypatch.setattr(terminal, "_PATIENCE", -1)  # a bar is due at once
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    main(["animate", str(PHONG), "--frames", "2", "--size", "4x3"], standalone_mode=False)
    assert Path("renders/phong.gif").exists()


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_that_is_cut_short_is_an_error(here, unbuffered):
    resource = pytest.importorskip("resource", reason="needs POSIX's limit on a file's size")
    with (here / "schema.json").open("w") as file:
        status, said = printed_to(
            file,
            ["schema"],
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        )
    assert status == 2 and "standard output: File too large" in said


@printers
def test_a_closed_pipe_ends_quietly_and_is_no_verdict(words):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        status, said = printed_to(pipe, words)
    assert status == 141 and "error" not in said


def pasted(line):
    """The words that a program gets from this system's shell: cmd.exe, or sh."""
    Path("words.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    program = command_line([sys.executable, "words.py"])
    return json.loads(subprocess.check_output(f"{program} {line}", shell=True))


@pytest.fixture
def system_shell(here, monkeypatch):
    monkeypatch.delenv("MSYSTEM", raising=False)
    monkeypatch.setenv("PROMPT", "$P$G")


def test_a_command_survives_the_shell(system_shell):
    words = ["my scene.yaml", "a\\b.yaml", "my folder\\", "it's", "R&D (2)", "a|b>c^d", "$x", ""]
    words += ["camera.position=[0, 1, 9]", "color=#ff0000", 'name="a"', "é;*"]
    assert pasted(command_line(words)) == words


def test_the_command_that_init_prints_can_be_pasted(cli, system_shell):
    line = cli("init", "Ann's first & best.yaml").stderr.partition("with: ")[2].strip()
    assert pasted(line) == ["raytrace", "render", "Ann's first & best.yaml", "--open"]


def test_a_printed_name_is_not_taken_for_an_option(cli):
    assert f"render .{os.sep}-a.yaml" in cli("init", "--", "-a.yaml").stderr.replace("'", "")


@pytest.mark.parametrize(
    ("environment", "line"),
    [
        ({"PROMPT": "$P$G"}, r'a\b "c d" "1,2" "$e"'),
        ({}, r"""a\b "c d" "1,2" '$e'"""),
        ({"MSYSTEM": "MINGW64"}, r"'a\b' 'c d' 1,2 '$e'"),
    ],
    ids=["cmd", "PowerShell", "Git Bash"],
)
def test_each_shell_of_windows_gets_its_own_quotes(monkeypatch, environment, line):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(os, "environ", environment)
        quoted = command_line(["a\\b", "c d", "1,2", "$e"])
    assert quoted == line

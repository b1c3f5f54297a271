"""`raytrace init --assignment`."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import ROOT, bytes_of

from raytracer.tools.grade.assignment import load_assignment


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("course", ["ucsd-cse167", "brown-cs1230", "uiuc-cs418", "whitted"])
def test_the_assignment_is_the_built_in_one_with_a_picture_for_each_stage(cli, course):
    cli("init", "--assignment", course, "hw")
    written, built_in = load_assignment("hw/assignment.yaml"), load_assignment(course)
    assert (written.course, written.stages) == (course, built_in.stages)
    pictured = {path.parent.name for path in Path("hw/reference").glob("*/expected.png")}
    assert pictured == {stage.name for stage in built_in.stages}
    steps = yaml.safe_load(Path("hw/.github/workflows/grade.yml").read_text())["jobs"]["grade"]
    assert {"run": "pip install vendor/raytracer-*.whl"} in steps["steps"]
    for script in ("setup.sh", "run_autograder", "as_nobody.sh"):
        assert not re.search(rb"@[A-Z_]+@|\r", Path("hw", script).read_bytes())
        if sys.platform != "win32" and shutil.which("bash"):
            assert Path("hw", script).stat().st_mode & 0o100
            subprocess.run(["bash", "-n", f"hw/{script}"], check=True)


@pytest.mark.parametrize("taken", ["assignment.yaml", "setup.sh", "reference/mine.png"])
def test_nothing_is_written_if_any_file_exists(cli, write, taken):
    write(f"hw/{taken}", "mine")
    assert "left alone" in cli("init", "--assignment", "whitted", "hw", status=2).output
    assert contents("hw") == {Path("hw", taken): b"mine"}


def test_the_manuals_assignment_gets_pictures_of_all_but_its_hidden_stage(cli, write):
    manual = (ROOT / "docs" / "grading-a-class.md").read_text("utf-8")
    write("hw/a.yaml", re.search("```yml\n(.*?)```", manual, re.DOTALL)[1])
    write("hw/room.test", "size 8 6\ncamera 0 0 4 0 0 0 0 1 0 45\nambient 1 0 0\nsphere 0 0 0 1\n")
    cli("init", "--assignment", "hw/a.yaml")
    assert {x.name for x in Path("hw/reference").iterdir()} == {"point-light", "shadow", "room"}
    room = bytes_of("hw/reference/room/expected.png")
    assert room.shape == (120, 160, 3)
    assert np.array_equal([room[60, 80], room[0, 0]], [[255, 0, 0], [0, 0, 0]])


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["whited"], "did you mean 'whitted'"),
        (["whitted", "a.yaml"], "name a folder"),
        (["whitted", "--list"], "without --example"),
    ],
)
def test_bad_requests(cli, words, says):
    assert says in cli("init", "--assignment", *words, status=2).output
    assert not contents(".")

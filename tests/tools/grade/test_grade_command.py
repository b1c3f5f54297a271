import json
import shlex
import sys
import time
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

import raytracer
from raytracer.util.shell import command_line

# Enough of a tracer for the stage `fill`, where one glowing colour covers the picture.
FILLER = """
import sys
lines = {line.split()[0]: line.split()[1:] for line in open(sys.argv[1]) if line.split()}
width, height = map(int, lines["size"])
pixel = bytes(int(255 * float(x)) for x in lines["emission"])[::STEP]
open(sys.argv[2], "wb").write(b"P6 %d %d 255 " % (width, height) + pixel * width * height)
"""
RUN = command_line([sys.executable, "tracer.py"]) + " {scene} {output}"
FILL = ("grade", "ucsd-cse167", "--stage", "fill", "--run", RUN)


@pytest.fixture
def tracer(write):
    return lambda folder=".", step=1: write(f"{folder}/tracer.py", f"STEP = {step}{FILLER}")


def test_a_right_program_exits_with_0_and_writes_every_report(cli, tracer, here):
    tracer()
    files = ("-o", "r.html", "--junit", "r.xml", "--csv", "r.csv", "--gradescope", "g.json")
    data = json.loads(cli(*FILL, *files, "--seed", 7, "--json", "-").stdout)
    assert (data["right"], data["score"], data["max_score"], data["problems"]) == (True, 1, 1, [])
    assert json.loads((here / "g.json").read_text())["score"] == 1
    assert ElementTree.parse(here / "r.xml").find(".//testcase").get("name") == "fill"
    assert all("fill" in (here / name).read_text("utf-8") for name in ("r.html", "r.csv"))


@pytest.mark.skipif(sys.platform == "win32", reason="splits the command as a POSIX shell does")
def test_a_problems_command_reruns_its_stage_and_keeps_the_files(cli, tracer, here):
    tracer(step=-1)
    [problem] = json.loads(cli(*FILL, "--seed", 3, "--json", "-", status=1).stdout)["problems"]
    assert (problem["stage"], problem["id"]) == ("fill", "channels-swapped")
    again = cli(*shlex.split(problem["command"])[1:], "--json", "-", status=1)
    assert json.loads(again.stdout)["problems"] == [problem]
    kept = {path.name for path in (here / "renders/grade/fill").iterdir()}
    assert kept == {"fill.test", "got.png", "expected.png"}


def test_a_class_goes_on_past_a_folder_that_does_not_build(tracer, write):
    tracer("ann"), tracer("bob", -1), write("cy/tracer.py", "(")
    build = command_line([sys.executable, "-m", "ast", "tracer.py"])
    grade = raytracer.grade("ucsd-cse167", "ann", "bob", "cy", run=RUN, build=build, stages="fill")
    folders = grade.to_dict()["folders"]
    assert [(x["folder"], x["score"]) for x in folders] == [("ann", 1), ("bob", 0), ("cy", 0)]
    assert folders[2]["problems"][0]["says"] == "The build exited with status 1."
    assert (grade.right, grade.score, grade.causes) == (False, 1 / 3, ("channels-swapped",))


def test_watching_grades_again_when_the_program_changes(cli, tracer, monkeypatch):
    tracer(step=-1)
    waits = []

    def sleep(seconds):
        """Stands for the learner, who mends the program, and presses Ctrl-C at the next wait."""
        waits.append(seconds)
        if len(waits) == 1:
            tracer()
        elif len(waits) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(
        "raytracer.loading.watching.time", SimpleNamespace(sleep=sleep, time_ns=time.time_ns)
    )
    lines = cli(*FILL, "--watch").stdout.splitlines()
    assert [line[:2] for line in lines if line[2:].startswith(" fill")] == [":(", ":)"]


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (("--run", "./absent {scene}"), "cannot start"),
        ((".", "--run", "./absent {scene}"), "cannot start"),
        (("absent",), "no such folder"),
        (("--stage", "fil"), "did you mean 'fill'"),
        (("--time-limit", "nan"), "time limit"),
        (("--suffix", "../x"), "suffix"),
        ((".", "--jobs", "0"), "jobs"),
        ((".", "..", "--gradescope", "g.json"), "one program"),
        (("--csv", "-"), "only --json"),
    ],
)
def test_bad_input_exits_with_2(cli, words, says):
    assert says in cli(*FILL, *words, status=2).output

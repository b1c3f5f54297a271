"""`grade` on the benchmarks' tracer in C, which shares no code with ours."""

import importlib
import shutil
import subprocess

import pytest
from helpers import ROOT

SLOW_COURSES = [
    pytest.param(course, marks=pytest.mark.slow)
    for course in ("ucsd-cse167", "brown-cs1230", "uiuc-cs418")
]


@pytest.fixture(scope="module")
def tracer(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler, as `cc`")
    probe = subprocess.run(["cc", "-E", "-"], input=b"#include <png.h>\n", capture_output=True)
    if probe.returncode:
        pytest.skip("needs libpng's headers")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT)
        program = importlib.import_module("benchmarks.planted.program")
    return program.Tracer.build(tmp_path_factory.mktemp("planted"))


@pytest.mark.parametrize("course", ["whitted", *SLOW_COURSES])
def test_a_right_program_passes_every_stage(tracer, here, course):
    grade = tracer.grade(course, seed=7)
    assert grade["problems"] == []
    assert {stage["status"] for stage in grade["stages"]} == {"passed"}


def test_each_of_three_bugs_is_one_problem(tracer, here):
    grade = tracer.grade("ucsd-cse167", ["blue_first", "transforms_reversed", "shadow_ray_endless"])
    assert [(problem["area"], problem["id"]) for problem in grade["problems"]] == [
        ("output", "channels-swapped"),
        ("geometry", "transform-order"),
        ("shadows", "shadow-past-light"),
    ]

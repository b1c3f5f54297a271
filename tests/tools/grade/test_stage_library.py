"""The built-in stages: that they can be written, and are fair to a right program."""

import random

import numpy as np
import pytest

import raytracer
from raytracer.formats.scenes.courses.writers import COURSES
from raytracer.tools.diagnose.finding import AREAS
from raytracer.tools.grade.assignment import load_assignment
from raytracer.tools.grade.stages.library import all_entries, entries_for
from raytracer.tools.grade.stages.ranges import varied


def light_of(stage, course, seed, folder):
    path = stage.written(course, seed, "image.png").save(folder / f"{stage.name}-{seed}")
    raytracer.render(path).save(path.with_suffix(".npy"))
    return np.load(path.with_suffix(".npy"))


def test_every_entry_is_used_and_names_only_what_exists():
    names = {entry["name"] for entry in all_entries()}
    used = {id(x["scene"]) for course in COURSES for x in entries_for(course).values()}
    for entry in all_entries():
        assert entry.keys() <= {
            "name",
            "title",
            "area",
            "courses",
            "needs",
            "hint",
            "closed",
            "scene",
        }
        assert entry["area"] in AREAS
        assert set(entry.get("courses", ())) <= COURSES.keys()
        assert entry.get("needs") == "all" or set(entry.get("needs", ())) <= names
        assert id(entry["scene"]) in used


@pytest.mark.parametrize("course", COURSES)
def test_each_stage_follows_those_that_it_needs(course):
    stages = load_assignment(course).stages
    names = [stage.name for stage in stages]
    assert sorted(names) == sorted(entries_for(course))  # a cycle would leave some out
    assert [stage.name for stage in stages if not stage.needs] == ["fill"]
    for index, stage in enumerate(stages):
        assert set(stage.needs) <= set(names[:index])


@pytest.mark.parametrize(
    "course", ["ucsd-cse167", *(pytest.param(x, marks=pytest.mark.slow) for x in list(COURSES)[1:])]
)
def test_another_seed_changes_every_picture_and_only_some_pass_white(course, tmp_path):
    for stage in load_assignment(course).stages:
        first, second = (light_of(stage, course, seed, tmp_path) for seed in (0, 1))
        changed = np.abs(first.clip(0, 1) - second.clip(0, 1)).max(axis=2) > 3 / 255
        assert changed.sum() > 100, stage.name
        if stage.name not in ("overflow", "exposure"):
            assert max(first.max(), second.max()) <= 1, stage.name


def test_a_seed_repeats_and_a_scale_enlarges():
    stage = load_assignment("ucsd-cse167").stages[1]
    written = stage.written("ucsd-cse167", 7, "a.png")
    assert written == stage.written("ucsd-cse167", 7, "a.png")
    larger = stage.written("ucsd-cse167", 7, "a.png", scale=3).files[written.main]
    assert larger == written.files[written.main].replace(b"size 96 72", b"size 288 216")


def test_a_range_gives_each_of_its_values_and_leaves_other_text():
    chance = random.Random(0)
    picks = [varied(["-1..1", "0.1..0.13", "0.002..0.001", "../a"], chance) for _ in range(99)]
    assert list(map(set, zip(*picks, strict=True))) == [
        {-1, 0, 1},
        {0.1, 0.11, 0.12, 0.13},
        {0.001, 0.002},
        {"../a"},
    ]

import dataclasses
import sys
import threading
import time
import weakref

import numpy as np
import pytest

from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.tools.grade import classroom
from raytracer.tools.grade.classroom import grade_folders
from raytracer.tools.grade.outcomes import Problem, StageResult, Submission
from raytracer.tools.grade.runner import Program

PICTURE = np.arange(18, dtype=np.uint8).reshape(2, 3, 3)
STAGE = StageResult("ball", "A ball", "camera", 1.5, "Look.", False, "failed", got=PICTURE)
PROBLEM = Problem("ball", "camera", None, "é", "", ("a",), (np.int64(1), 2), ((1, 2), (3, 4)))
OPTIONS = {"command": "python ../script.py", "build": None, "settings": "seed 1", "jobs": 1}


@pytest.fixture
def folders(tmp_path, monkeypatch):
    monkeypatch.setenv("RAYTRACER_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(classroom, "PACKAGE", tmp_path / "package")
    (tmp_path / "script.py").write_text("old")
    for name in "abc":
        (tmp_path / name / "src").mkdir(parents=True)
        (tmp_path / name / "src" / "main.c").write_text("old")
    return [tmp_path / name for name in "abc"]


def graded(folders, interrupt_at=None, **options):
    """The names of the folders that a run has to grade."""
    names = []

    def grade_one(folder):
        if folder.name == interrupt_at:
            raise KeyboardInterrupt
        if options.get("build"):
            (folder / "binary").write_text("built")
        names.append(folder.name)
        return Submission(folder.name, (STAGE,), ())

    if interrupt_at:
        with pytest.raises(KeyboardInterrupt):
            grade_folders(folders, grade_one, **OPTIONS | options)
    else:
        results = grade_folders(folders, grade_one, **OPTIONS | options)
        assert [result.name for result in results] == ["a", "b", "c"]
    return "".join(names)


def test_folders_run_together_and_come_back_whole_and_in_order(folders):
    together, made = threading.Barrier(3, timeout=20), []

    def grade_one(folder):
        together.wait()
        made.append(weakref.ref(result := Submission(folder.name, (STAGE,), (PROBLEM,), ("n",))))
        return result

    results = grade_folders(folders, grade_one, **OPTIONS | {"jobs": 3})
    assert [each() for each in made] == [None] * 3  # none is held in memory
    assert [result.name for result in results[:]] == ["a", "b", "c"]
    assert (results[-1].problems, results[-1].notes) == ((PROBLEM,), ("n",))
    stage = results[0].stages[0]
    assert np.array_equal(stage.got, PICTURE)
    assert dataclasses.replace(stage, got=PICTURE) == STAGE


@pytest.mark.parametrize("build", [None, "make"])
def test_only_an_interrupted_run_resumes(folders, build):
    assert graded(folders, "c", build=build) == "ab"
    assert graded(folders, build=build) == "c"
    assert graded(folders, build=build) == "abc"
    assert {path.name for path in folders[0].iterdir()} <= {"src", "binary"}


@pytest.mark.parametrize("change", [{"settings": "seed 2"}, {"command": "rt"}, {"build": "make"}])
def test_other_options_grade_again(folders, change):
    graded(folders, "c")
    assert graded(folders, **change) == "abc"


@pytest.mark.parametrize(
    ("file", "again"), [("b/src/main.c", "bc"), ("a/new", "ac"), ("script.py", "abc")]
)
def test_a_changed_file_grades_again(folders, tmp_path, file, again):
    graded(folders, "c")
    (tmp_path / file).write_text("new")
    assert graded(folders) == again


def test_another_version_grades_again(folders, monkeypatch):
    graded(folders, "c")
    monkeypatch.setattr(classroom, "__version__", "99")
    assert graded(folders) == "abc"


def test_a_damaged_record_grades_again(folders, tmp_path):
    graded(folders, "c")
    for record in filter(lambda path: path.is_file(), (tmp_path / "cache" / "grading").iterdir()):
        record.write_bytes(record.read_bytes()[:-9])
    assert graded(folders) == "abc"


def test_an_interruption_stops_the_other_programs_and_stores_nothing_of_them(folders):
    started, finished = folders[0].parent / "started", []
    (folders[0] / "hang.py").write_text(
        f"import time; open({str(started)!r}, 'w').close(); time.sleep(30)"
    )

    def grade_one(folder):
        if folder.name == "a":
            with Program(f'"{sys.executable}" -S hang.py', folder, 20) as program:
                finished.append(program.run(WrittenScene("scene", {})))
            return Submission("a", (), ())
        while not started.exists() and not finished:
            time.sleep(0.01)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        grade_folders(folders, grade_one, **OPTIONS | {"jobs": 2})
    assert not finished
    assert graded(folders) == "abc"

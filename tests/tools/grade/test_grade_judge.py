"""The judging of programs, on a few stages of its own. A stand-in draws them in this process."""

import io
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import PIL.Image
import pytest

from raytracer import SceneError, render
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.tools.grade.assignment import load_assignment
from raytracer.tools.grade.judge import Grader
from raytracer.tools.grade.outcomes import Run

VIEW = "camera 0 0 5 0 0 0 0 1 0 45\nambient 0 0 0\nemission 0 0 0\n"
GLOWING = "emission 0.9 0.5 0.2\nsphere 0.9 0.5 0 1\nemission 0 0 0\n"
LIGHT = "point 2 2 4 0.9 0.8 0.7\n"
BALL = "diffuse 0.8 0.6 0.4\nsphere -0.8 -0.3 0 1.2\n"
FADING = "attenuation 1 0.2 0\n"
BLOCKER = "sphere 0.4 0.7 2 0.35\n"


@dataclass(frozen=True)
class Stage:
    name: str
    area: str
    needs: tuple
    text: str
    hidden: bool = False
    is_closed: bool = False
    title, hint, points = "A title", "A hint.", 1

    def written(self, course, seed, output, scale=1):
        text = f"size {64 * scale} {48 * scale}\n{VIEW}{self.text}"
        return WrittenScene(f"{self.name}.test", {f"{self.name}.test": text.encode()}, output)


STAGES = (
    Stage("ball", "output", (), GLOWING),
    Stage("moved", "geometry", ("ball",), f"translate -1 0 0\n{GLOWING}"),
    Stage("lit", "lights", ("ball",), LIGHT + BALL),
    Stage("fading", "lights", ("lit",), FADING + LIGHT + BALL),
    Stage("shadow", "shadows", ("lit",), LIGHT + BALL + BLOCKER),
    Stage("mixed", "shadows", ("fading", "shadow"), FADING + LIGHT + BALL + BLOCKER, hidden=True),
)


@pytest.fixture(scope="module")
def grader():
    return Grader(SimpleNamespace(stages=STAGES, course="ucsd-cse167"))


class Program:
    """`edit` changes the scene's text, `spoil` the pixels, and `fail` may give a Run instead."""

    time_limit = 5

    def __init__(self, folder, edit=str, spoil=np.asarray, fail=lambda text: None, **options):
        self.folder, self.edit, self.spoil, self.fail = folder, edit, spoil, fail
        self.options, self.runs = options, 0

    def run(self, written, keep=None):
        self.runs += 1
        if failed := self.fail(text := written.files[written.main].decode()):
            return failed
        (path := self.folder / written.main).write_text(self.edit(text))
        pixels = np.array(render(path, **self.options).to_pillow().convert("RGB"))
        PIL.Image.fromarray(self.spoil(pixels).copy()).save(stream := io.BytesIO(), "PNG")
        return Run(stream.getvalue())


@pytest.fixture
def graded(grader, tmp_path):
    return lambda **ways: grader.grade(Program(tmp_path, **ways))


def found(submission):
    return [(problem.stage, problem.area, problem.id) for problem in submission.problems]


def statuses(submission):
    return " ".join(stage.status for stage in submission.stages)


def without(line):
    return lambda text: text.replace(line, "")


def with_a_stray(pixels):
    """An outline's leftmost pixel misses its object."""
    y, x = min(np.argwhere(pixels.any(axis=2)).tolist(), key=lambda at: at[1])
    pixels[y, x] = 0
    return pixels


def scribbled(pixels):
    pixels[::2, :, 1] |= 64
    return pixels


@pytest.mark.parametrize(
    "ways",
    [{}, {"spoil": with_a_stray}, {"overrides": {"image.rounding": "nearest"}}],
    ids=["exact", "stray", "rounded"],
)
def test_a_right_program_passes(graded, ways):
    submission = graded(**ways)
    assert (submission.right, submission.problems, submission.notes) == (True, (), ())


def test_anti_aliasing_passes_with_a_note(graded):
    submission = graded(samples=9)
    assert submission.right
    assert submission.notes == ("Not counted as a mistake: It is anti-aliased.",)


@pytest.mark.parametrize(
    ("ways", "id"),
    [
        ({"spoil": lambda pixels: np.roll(pixels, 1, axis=0)}, "shifted"),
        ({"spoil": lambda pixels: pixels[::-1]}, "flipped-vertically"),
        ({"spoil": lambda pixels: pixels[..., ::-1]}, "channels-swapped"),
    ],
)
def test_a_mistake_in_every_picture_fails_every_stage_and_is_one_problem(graded, ways, id):
    submission = graded(**ways)
    assert statuses(submission) == "failed" + 5 * " blocked"
    [problem] = submission.problems
    assert (problem.id, problem.spoils) == (id, tuple(stage.name for stage in STAGES[1:]))


def test_a_quarter_of_a_pixel_off_never_passes(graded):
    """Every other ray of a picture twice the size is that far from the centre, on each axis."""
    submission = graded(size=(128, 96), spoil=lambda pixels: pixels[::2, ::2])
    assert (submission.score, len(submission.problems)) == (0, 1)


def test_a_row_that_is_never_written_hides_no_other_mistake(tmp_path):
    wall = "emission 0.2 0.2 0.3\nsphere 0 0 -100 90\nemission 0 0 0\n"
    stages = [replace(stage, text=wall + stage.text) for stage in STAGES]
    program = Program(
        tmp_path, without(FADING), lambda pixels: np.pad(pixels[:-1], ((0, 1), (0, 0), (0, 0)))
    )
    submission = Grader(SimpleNamespace(stages=stages, course="ucsd-cse167")).grade(program)
    assert found(submission) == [("ball", "output", None), ("fading", "lights", "attenuation")]
    assert (submission.score, submission.problems[0].pixel[1]) == (0, 47)


def test_three_mistakes_are_three_problems(graded):
    submission = graded(spoil=lambda pixels: pixels[::-1], edit=without(FADING), shadows=False)
    assert found(submission) == [
        ("ball", "output", "flipped-vertically"),
        ("fading", "lights", "attenuation"),
        ("shadow", "shadows", "no-shadows"),
    ]
    assert statuses(submission) == "failed blocked blocked failed failed blocked"


def test_a_problems_pixel_has_the_bytes_of_both_pictures(graded):
    submission = graded(edit=without(FADING))
    [problem], stage = submission.problems, submission.stage("fading")
    (x, y), (got, expected) = problem.pixel, problem.pixel_bytes
    assert (got, expected) == (tuple(stage.got[y, x]), tuple(stage.expected[y, x]))
    assert got[0] > expected[0] + 20


def test_a_stage_that_passed_rules_out_the_camera(graded):
    submission = graded(edit=lambda text: text.replace("translate -1", "translate -0.83"))
    assert [problem.area for problem in submission.problems] == ["geometry"]
    assert submission.score == 5


def test_a_failure_with_no_name_is_not_repeated(graded):
    assert found(graded(spoil=scribbled)) == [("ball", "output", None)]


def test_a_blocked_stage_that_passes_earns_its_points(graded):
    crash = Run(None, "the program crashed")
    submission = graded(fail=lambda text: crash if text.endswith(VIEW + LIGHT + BALL) else None)
    assert statuses(submission) == "passed passed failed passed passed passed"
    assert found(submission) == [("lit", "lights", None)]


def test_a_crash_is_tried_again_larger(graded):
    submission = graded(fail=lambda text: Run(None, "it crashed") if "size 64" in text else None)
    assert submission.right
    assert submission.stages[0].got.shape == (192, 256, 3)
    assert "made larger" in submission.notes[0]


@pytest.mark.parametrize(("in_the_room", "area"), [(True, "bounces"), (False, "geometry")])
def test_a_crash_inside_a_sphere_is_tried_again_in_a_room(tmp_path, in_the_room, area):
    def fail(text):
        if "inside-sphere" in text and (in_the_room or "room" not in text):
            return Run(None, "it crashed")

    grader = Grader(load_assignment("ucsd-cse167"))
    submission = grader.grade(Program(tmp_path, fail=fail), ["sphere", "inside-sphere"])
    assert found(submission) == [("inside-sphere", area, None)]
    assert "recursion" in submission.problems[0].advice


def test_a_few_dark_specks_on_a_lit_surface_are_acne(grader, tmp_path):
    def speckled(pixels):
        lit = pixels.any(axis=2)  # specks on the lit outline, and one within it
        for y in range(16, 40, 2):
            pixels[y, np.flatnonzero(lit[y])[-1:]] = 0
        for x in range(14, 30, 2):
            pixels[np.flatnonzero(lit[:, x])[:1], x] = 0
        pixels[24, 26] = 0
        return pixels

    submission = grader.grade(Program(tmp_path, spoil=speckled), ["lit"])
    assert found(submission) == [("lit", "shadows", "acne")]


def test_a_program_that_always_hangs_is_run_twice(grader, tmp_path):
    program = Program(tmp_path, fail=lambda text: Run(None, "it did not end", seconds=5))
    submission = grader.grade(program)
    assert (program.runs, submission.score, len(submission.problems)) == (2, 0, 1)


@pytest.mark.parametrize(
    ("ways", "says"),
    [
        ({"size": (48, 64)}, "is 48x64, and the scene asks for 64x48: its width and height"),
        ({"fail": lambda text: Run(b"P6 64 48 255 cut")}, "The picture cannot be read: "),
        ({"spoil": np.zeros_like}, "is blank"),
    ],
)
def test_a_picture_that_cannot_be_judged_has_a_plain_reason(graded, ways, says):
    submission = graded(**ways)
    [problem] = submission.problems
    assert says in problem.says
    assert submission.score == 0


def test_a_hidden_stage_is_neither_run_alone_nor_kept(grader, tmp_path):
    with pytest.raises(SceneError, match="no stage 'mixed'"):
        grader.grade(Program(tmp_path), ["mixed"])
    grader.grade(Program(tmp_path), keep=tmp_path / "kept")
    kept = {path.parent.name for path in tmp_path.glob("kept/*/expected.png")}
    assert kept == {stage.name for stage in STAGES[:-1]}

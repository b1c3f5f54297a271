"""A teacher's assignment file."""

import pytest

from raytracer.errors import SceneError
from raytracer.tools.grade.assignment import load_assignment

BALL = """\
camera: {position: [0, 0, 5]}
lights: [{type: point, position: [2, 2, 5]}]
objects: [{type: sphere, radius: 1.0..1.9}]
"""


@pytest.fixture
def load(tmp_path):
    def loaded(stages, course="ucsd-cse167", **files):
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text)
        (path := tmp_path / "homework.yaml").write_text(f"course: {course}\n{stages}\n")
        return load_assignment(path)

    return loaded


def text_of(stage, course, seed=0, scale=1):
    written = stage.written(course, seed, "out.png", scale)
    return written.files[written.main].decode()


def test_a_course_alone_has_all_of_its_stages(load):
    assignment = load("time_limit: 2.5")
    assert assignment.stages == load_assignment("ucsd-cse167").stages
    assert (assignment.name, assignment.time_limit) == ("homework", 2.5)


def test_chosen_stages_are_ordered_and_keep_their_indirect_needs(load):
    fill, shadow = load("stages: [{name: shadow, points: 3, hidden: true}, Fill]").stages
    assert (fill.name, fill.points, fill.hidden) == ("fill", 1, False)
    assert (shadow.needs, shadow.points, shadow.hidden) == (("fill",), 3, True)


@pytest.mark.parametrize("course", ["ucsd-cse167", "brown-cs1230", "uiuc-cs418", "whitted"])
def test_a_scene_of_ours_is_written_for_the_course_and_varies(load, course):
    stages = "stages: [{name: ball, scene: ball.yaml, area: shading}, fill]"
    ball = load(stages, course, ball_yaml=BALL).stages[1]
    assert ball.needs == ("fill",)
    assert ball.written(course, 0, "a.png").files != ball.written(course, 1, "a.png").files


def test_a_scene_in_the_courses_format_is_given_as_typed(load):
    body = "# mine\ncamera 0 0 5 0 0 0 0 1 0 45\nsphere 0 0 0 +1\n"
    stages = "stages: [{name: mine, scene: mine.test, area: geometry, size: [40, 30]}]"
    (mine,) = load(stages, mine_test=f"size 640 480\noutput old.png\n{body}").stages
    assert text_of(mine, "ucsd-cse167", scale=2) == f"size 80 60\noutput out.png\n{body}"


def test_a_brown_scene_is_given_as_typed_beside_an_ini(load):
    text = """{"globalData": {"ambientCoeff": 1, "diffuseCoeff": 1, "specularCoeff": 1},
    "cameraData": {"position": [0, 0, 3], "up": [0, 1, 0], "focus": [0, 0, 0], "heightAngle": 45},
    "groups": [{"primitives": [{"type": "cube"}]}]}"""
    stages = "stages: [{name: mine, scene: mine.json, area: geometry}]"
    (mine,) = load(stages, "brown-cs1230", mine_json=text).stages
    assert mine.written("brown-cs1230", 0, "a.png").files["scenefiles/mine.json"] == text.encode()


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("run: ./raytracer", "never holds a command"),
        ("stages: [{name: fill, build: make}]", "never holds a command"),
        ("time_limt: 3", "did you mean 'time_limit'"),
        ("time_limit: 0", "'time_limit'"),
        ("stages: [shadwo]", "did you mean 'shadow'"),
        ("stages: [cone]", "ucsd-cse167 has no stage 'cone'"),
        ("stages: []", "there is no stage"),
        ("stages:", "there is no stage"),
        ("stages: fill", "give a list"),
        ("stages: [fill, fill]", "listed twice"),
        ("stages: [{name: fill, points: -1}]", "'points'"),
        ("stages: [{fill: {points: 2}}]", "write {name: fill"),
        ("stages: [{name: fill, needs: [eye]}, eye]", "fill -> eye -> fill"),
        ("stages: [{name: fill, needs: [nothing]}]", "there is no stage 'nothing'"),
        ("stages: [{name: ../up, scene: ball.yaml}]", "cannot name a stage"),
        ("stages: [{name: fill, scene: ball.yaml, area: output}]", "rename yours"),
        ("stages: [{name: a, scene: ball.yaml}]", "needs an 'area'"),
        ("stages: [{name: a, scene: ball.yaml, area: shadow}]", "did you mean 'shadows'"),
        ("stages: [{name: a, scene: gone.yaml, area: output}]", "gone.yaml"),
        ("stages: [{name: a, scene: box.yaml, area: output}]", "box"),
    ],
)
def test_a_mistake_is_reported_at_its_line(load, text, says):
    box = BALL.replace("sphere, radius: 1.0..1.9", "box")
    with pytest.raises(SceneError) as error:
        load(text, ball_yaml=BALL, box_yaml=box)
    assert says in " ".join(problem.message for problem in error.value.problems)
    assert "homework.yaml:2:" in str(error.value)


def test_a_misspelt_course_is_corrected():
    with pytest.raises(SceneError, match="did you mean 'whitted'"):
        load_assignment("whited")

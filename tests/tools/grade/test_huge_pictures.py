import io

import PIL.Image
import pytest

from raytracer.tools.grade.assignment import load_assignment
from raytracer.tools.grade.attempts import Attempt
from raytracer.tools.grade.expected import Expected
from raytracer.tools.grade.outcomes import Run


@pytest.fixture(scope="module")
def examine():
    assignment = load_assignment("whitted")
    stage = assignment.stages[0]
    expected = Expected.of(stage.written(assignment.course, 0, "out.png"))

    def examined(size):
        PIL.Image.new("1", size).save(stream := io.BytesIO(), "PNG")
        return Attempt(stage, expected, (), Run(stream.getvalue())).examined(time_limit=10)

    return examined


def test_a_small_file_of_very_many_pixels_is_refused(examine):
    attempt = examine((8000, 8000))
    assert attempt.fault == "unreadable" and "8,294,400" in attempt.says


def test_a_large_picture_of_the_wrong_size_is_kept_small(examine):
    attempt = examine((1920, 1080))
    assert "is 1920x1080" in attempt.says and attempt.theirs.shape == (180, 320, 3)

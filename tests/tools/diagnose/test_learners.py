"""Pictures that learners made of their courses' scenes."""

import pytest

from raytracer import diagnose

pytestmark = pytest.mark.filterwarnings("ignore:.*under a folder named 'intersect'")
BROWN, UCSD = "brown-cs1230/", "ucsd-cse167/"


@pytest.mark.parametrize(
    ("picture", "scene", "verdict", "causes", "guesses"),
    [
        (
            "01-phong_total",
            BROWN + "intersect/required/phong_total.json",
            "explained",
            "field-of-view",
            "",
        ),
        (
            "03-reflections_complex",
            BROWN + "illuminate/required/reflection/reflections_complex.json",
            "right",
            "",
            "",
        ),
        ("06-scene6", UCSD + "scene6.test", "explained", "shadow-past-light attenuation", ""),
        ("08-scene4-diffuse", UCSD + "scene4-diffuse.test", "unexplained", "acne", ""),
        ("09-scene6", UCSD + "scene6.test", "unexplained", "", "attenuation no-shadows"),
    ],
)
@pytest.mark.slow
def test_a_learners_picture(shared, picture, scene, verdict, causes, guesses):
    found = diagnose(
        shared / "courses" / scene, shared / "courses" / "wrong" / f"{picture}.png"
    ).to_dict()
    named = [" ".join(cause["id"] for cause in found[key]) for key in ("causes", "guesses")]
    assert (found["verdict"], *named) == (verdict, causes, guesses)


@pytest.mark.parametrize(
    "scene",
    [UCSD + "scene6.test", *(f"uiuc-cs418/ray-{x}.txt" for x in ("ior", "aa", "dof", "rough"))],
)
@pytest.mark.slow
def test_the_staffs_picture_is_right(shared, scene):
    path = shared / "courses" / scene
    assert diagnose(path, path.with_suffix(".png")).right

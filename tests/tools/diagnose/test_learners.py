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
        # With its mirrors left out too, our render agrees on every pixel.
        (
            "06-scene6",
            UCSD + "scene6.test",
            "explained",
            "shadow-past-light attenuation missing-term",
            "",
        ),
        ("08-scene4-diffuse", UCSD + "scene4-diffuse.test", "partly-explained", "acne", ""),
        # Its program also adds the mirror ray for each light, which is left over and not named.
        (
            "09-scene6",
            UCSD + "scene6.test",
            "partly-explained",
            "attenuation no-shadows highlight-behind",
            "",
        ),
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


@pytest.mark.parametrize(
    ("picture", "scene", "right", "causes"),
    [
        ("e04-scene4-ambient", UCSD + "scene4-ambient.test", False, ("shifted",)),
        (
            "d02-reflections_basic",
            BROWN + "illuminate/required/reflection/reflections_basic.json",
            False,
            ("shadow-ray-space",),
        ),
        (
            "d04-spot_light_2",
            BROWN + "illuminate/required/spot_light/spot_light_2.json",
            False,
            ("spot-direction-length",),
        ),
        (
            "d05-texture_cone",
            BROWN + "illuminate/required/texture_tests/texture_cone.json",
            False,
            ("normals-as-colors",),
        ),
        ("e02-scene4-ambient", UCSD + "scene4-ambient.test", False, ("eye-position",)),
        (
            "e01-scene4-ambient",
            UCSD + "scene4-ambient.test",
            False,
            ("missing-transform", "eye-position", "shifted"),
        ),
        ("g03-scene6", UCSD + "scene6.test", True, ()),
        ("d10-unit_cube", BROWN + "intersect/required/unit_cube.json", True, ()),
    ],
)
@pytest.mark.slow
def test_a_picture_that_is_easy_to_misjudge(shared, picture, scene, right, causes):
    found = diagnose(shared / "courses" / scene, shared / "learners" / f"{picture}.png")
    assert (found.right, found.causes) == (right, causes)


@pytest.mark.slow
def test_a_picture_with_much_left_is_only_partly_explained(shared):
    scene = shared / "courses" / UCSD / "scene4-specular.test"
    found = diagnose(scene, shared / "learners" / "f04-scene4-specular.png")
    assert (found.to_dict()["verdict"], found.causes) == ("partly-explained", ("bounce-times-255",))

"""No wrong picture is called right, no false cause is named, and a partial answer says so."""

import numpy as np
import PIL.Image
import pytest

import raytracer
from raytracer.tools.diagnose.edges import shift
from raytracer.tools.diagnose.evidence import in_strips, spread

LAMP = {"type": "point", "position": [-4, 6, 5]}
PANEL = LAMP | {"type": "area", "u": [2, 0, 0], "v": [0, 0, 2]}
RED = {"color": [0.8, 0.05, 0.04], "specular": 0.6, "shininess": 40}


def scene(lights=(LAMP,), ball=(), floor=(), image=(), camera=(), **sections):
    return raytracer.Scene(
        image={"width": 128, "height": 96, "samples": 1} | dict(image),
        camera={"position": [0, 2, 6], "look_at": [0, 0.9, 0]} | dict(camera),
        lights=list(lights),
        objects=[
            {"type": "sphere", "center": [0, 1, 0], "material": RED | dict(ball)},
            {"type": "plane", "material": {"color": 0.5, "specular": 0} | dict(floor)},
        ],
        **sections,
    )


def drawn(**changes):
    return np.array(raytracer.render(scene(**changes)).to_pillow())


def found(source, picture, **options):
    return raytracer.diagnose(source, PIL.Image.fromarray(picture), threads=1, **options).to_dict()


def ids(finding, key="causes"):
    return [cause["id"] for cause in finding[key]]


def areas(finding):
    return {cause["area"] for cause in finding["causes"]}


def specks(share):
    return np.random.default_rng(3).random((96, 128, 1)) < share


def test_a_flat_picture_that_is_one_row_low_is_wrong():
    flat = {"lights": (), "ball": {"ambient": 1}, "floor": {"ambient": 0}}
    finding = found(scene(**flat), np.roll(drawn(**flat), 1, axis=0))
    assert not finding["right"]
    assert areas(finding) <= {"camera", "output"}


def test_a_shift_is_measured_in_pixels_and_one_tied_row_is_none():
    y, x = np.indices((300, 300))
    disc = np.repeat(200.0 * (np.hypot(x - 150, y - 150) < 120)[..., None], 3, axis=2)
    assert shift(np.roll(disc, 1, axis=0), disc) == pytest.approx(1, abs=0.15)
    ground = np.repeat(200.0 * (y >= 30)[..., None], 3, axis=2)
    assert shift(np.where((y == 29)[..., None], 200.0, ground), ground) == 0


@pytest.mark.parametrize("samples", [1, 4])
def test_a_shininess_of_60_for_40_is_wrong(samples):
    image = {"samples": samples}
    finding = found(scene(image=image), drawn(image=image, ball={"shininess": 60}))
    assert not finding["right"]
    assert "half-vector" not in ids(finding)
    assert areas(finding) <= {"shading"}


def test_hard_shadows_for_an_area_light_are_wrong():
    assert not found(scene(lights=[PANEL]), drawn())["right"]


def test_another_sampling_of_an_area_light_is_right():
    assert found(scene(lights=[PANEL]), drawn(lights=[PANEL | {"u_steps": 5, "v_steps": 3}]))[
        "right"
    ]


def test_no_depth_of_field_is_wrong_and_other_lens_samples_are_right():
    lens = {"aperture": 0.3, "focus_distance": 3}
    blurred = scene(camera=lens, image={"samples": 16})
    assert not found(blurred, drawn(image={"samples": 16}))["right"]
    assert found(blurred, drawn(camera=lens, image={"samples": 25}))["right"]


def test_scattered_black_pixels_are_wrong():
    assert not found(scene(), drawn() * ~specks(0.01))["right"]


def test_soft_shadows_as_an_extra_are_located_and_not_blamed():
    finding = found(scene(), drawn(lights=[PANEL | {"u": [1, 0, 0], "v": [0, 0, 1]}]))
    assert (finding["verdict"], finding["causes"], finding["guesses"]) == ("unexplained", [], [])
    assert any("soft shadows" in sentence for sentence in finding["where"])


def test_a_nearly_black_picture_is_not_blamed_on_the_view():
    picture = np.zeros((96, 128, 3), np.uint8)
    picture[40:44, 60:64] = 90
    dark = {"floor": {"color": 0}}
    finding = found(scene(**dark), picture)
    assert not finding["right"]
    assert not {"field-of-view", "aspect-ratio"} & {*ids(finding), *ids(finding, "guesses")}


@pytest.mark.parametrize("share", [0.1, 0.7])
def test_specks_that_are_too_bright_are_not_acne(share):
    right = drawn()
    finding = found(scene(), np.where(specks(share), right // 2 + 128, right))
    assert not finding["right"]
    assert "acne" not in ids(finding)


@pytest.mark.parametrize("shadows", [True, False])
def test_a_mirror_rays_acne_is_not_blamed_on_shadow_rays(shadows):
    setting = {"render": {"shadows": shadows}, "background": [0.5, 0.6, 0.9]}
    mirror = {"reflectivity": 0.5}
    picture = np.where(specks(0.4), drawn(**setting), drawn(floor=mirror, **setting))
    finding = found(scene(floor=mirror, **setting), picture)
    assert not finding["right"]
    assert "shadows" not in areas(finding)


def test_a_shadow_rays_acne_on_a_mirror_is_named():
    setting = {"background": [0.2, 0.2, 0.3], "floor": {"reflectivity": 0.3}}
    picture = np.where(specks(0.4), drawn(lights=(), **setting), drawn(**setting))
    assert ids(found(scene(**setting), picture)) == ["acne"]


@pytest.mark.parametrize("samples", [1, 4])
def test_a_missing_highlight_is_named_before_the_view_vector(samples):
    image = {"samples": samples}
    finding = found(scene(image=image), drawn(image=image, ball={"specular": 0}))
    assert ids(finding) == ["missing-term"]


def test_equal_causes_are_all_given():
    """With one light and no highlight, no light and no diffuse term draw the same picture."""
    matte = {"ball": {"specular": 0, "ambient": 0.3}}
    (cause,) = found(scene(**matte), drawn(lights=(), **matte))["causes"]
    assert cause["says"] == "There is no diffuse light."
    assert any("lights.0" in other for other in cause["alternatives"])


def test_a_mistake_is_named_although_more_is_left():
    picture = drawn(render={"shadows": False})
    picture[70:, :50] = (20, 200, 90)
    finding = found(scene(), picture)
    assert (finding["verdict"], ids(finding)) == ("partly-explained", ["no-shadows"])
    assert finding["percent_left"] == pytest.approx(100 * 26 * 50 / (96 * 128), abs=0.1)


def test_a_mistake_that_fits_only_half_of_where_it_acts_is_not_named():
    picture, unshadowed = drawn(), drawn(render={"shadows": False})
    middle = int(np.median(np.nonzero((picture != unshadowed).any(axis=2))[1]))
    picture[:, middle:] = unshadowed[:, middle:]
    finding = found(scene(), picture)
    assert (finding["verdict"], finding["causes"]) == ("unexplained", [])
    assert finding["percent_left"] <= finding["percent_differing"]


def test_strict_counts_missing_anti_aliasing():
    smooth, picture = scene(image={"samples": 4}), drawn()
    lenient = found(smooth, picture)
    assert lenient["right"]
    assert any("not anti-aliased" in note for note in lenient["notes"])
    strict, asked = found(smooth, picture, strict=True), drawn(image={"samples": 4})
    assert ids(strict) == ["sampling"]
    apart = np.abs(asked.astype(int) - picture).max(axis=2)
    assert strict["percent_differing"] == pytest.approx(100 * (apart > 1).mean(), rel=0.1)
    x, y = strict["pixel"]
    assert apart[y, x] > 1
    assert np.array_equal(strict["pixel_bytes"], [picture[y, x], asked[y, x]])
    same = found(smooth, asked, strict=True)
    assert (same["right"], same["percent_differing"]) == (True, 0)


@pytest.mark.parametrize(("asked", "used"), [("nearest", "down"), ("down", "nearest")])
def test_strict_counts_the_other_rounding(asked, used):
    source, picture = scene(image={"rounding": asked}), drawn(image={"rounding": used})
    assert found(source, picture)["right"]
    strict = found(source, picture, strict=True)
    assert ids(strict) == ["rounding"]
    apart = (picture != drawn(image={"rounding": asked})).any(axis=2)
    assert strict["percent_differing"] == pytest.approx(100 * apart.mean(), abs=0.1)
    assert not np.array_equal(*strict["pixel_bytes"])


def test_a_shadow_in_the_wrong_place_is_not_called_missing():
    picture = drawn(render={"shadows": False})
    picture[80:90, 10:30] = drawn(lights=())[80:90, 10:30]
    finding = found(scene(), picture)
    assert not finding["right"]
    assert "no-shadows" not in ids(finding)


def test_either_of_two_coincident_faces_is_right():
    def boxes(*order):
        board = {"type": "box", "min": [-2, -1, -2], "max": [2, 0, 1], "material": RED}
        tile = {"type": "box", "min": [-1, -0.8, 0], "max": [1, 0.2, 1], "material": {"color": 1}}
        return raytracer.Scene(
            image={"width": 64, "height": 48, "samples": 1},
            camera={"position": [0, 2, 6]},
            lights=[LAMP],
            objects=[(board, tile)[i] for i in order],
        )

    one, other = (np.array(raytracer.render(boxes(*x)).to_pillow()) for x in ((0, 1), (1, 0)))
    assert (one != other).any(axis=2).sum() > 50
    assert found(boxes(0, 1), other)["right"]
    assert ids(found(boxes(0, 1), other, strict=True)) == ["coincident-faces"]


def test_strips_give_the_same_result_as_the_whole_image():
    image = np.random.default_rng(0).random((300, 500, 3))
    assert np.array_equal(in_strips(lambda x: spread(x, 2), image, margin=2), spread(image, 2))


@pytest.mark.parametrize(("off", "tolerance"), [(1, 0), (1, 1), (3, 2), (3, 3)])
def test_the_tolerance_is_that_of_diff(off, tolerance):
    picture = drawn()
    picture[60:] += off
    differs = raytracer.diff(drawn(), picture, tolerance=tolerance).to_dict()["differs"]
    assert differs == (off > tolerance)
    assert found(scene(), picture, tolerance=tolerance)["right"] != differs


@pytest.mark.parametrize("moved", [True, False])
def test_outlines_name_a_camera_although_every_colour_is_wrong(moved):
    # eye − look_at is (0, 1.1, 6), and the view keeps its direction.
    camera = {"position": [0, 1.1, 6], "look_at": [0, 0, 0]} if moved else {}
    flat = {"lights": (), "ball": {"ambient": 1}, "floor": {"ambient": 1}}
    picture = drawn(camera=camera, **flat) * np.linspace(0.5, 0.8, 128)[:, None]
    finding = found(scene(**flat), picture.astype(np.uint8))
    assert ids(finding) == ["eye-position"] * moved

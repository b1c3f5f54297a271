import math
import warnings

import numpy as np
import PIL.Image
import pytest

from raytracer import explain, load_scene, render
from raytracer.formats.scenes.yaml.writer import write_scene
from raytracer.loading.scene_file import SceneFile
from tests.helpers import error_of

RANDOM = ("aa", "dof", "gi", "rough")
CORNERS = "xyz -9 -9 -1\nxyz 9 -9 -1\nxyz 0 9 -1\n"


@pytest.fixture
def write(tmp_path):
    def write(text):
        (path := tmp_path / "s.txt").write_text(f"png 4 4 s.png\n{text}")
        PIL.Image.new("RGB", (2, 2), "lime").save(tmp_path / "t.png")
        return path

    return write


def middle(path):
    """The light along `forward`, which passes through this pixel's corner."""
    return render(path).pixels[2, 2]


def pair(shared, name):
    folder = shared / "courses" / "uiuc-cs418"
    with PIL.Image.open(folder / f"ray-{name}.png") as staff:
        pictures = render(folder / f"ray-{name}.txt").to_pillow(), staff.convert("RGBA")
    return [np.asarray(picture).astype(int) for picture in pictures]


def test_the_staffs_images(shared):
    for line in (shared / "courses/uiuc-cs418/cases.tsv").read_text().splitlines()[1:]:
        scene, _, trial = line.split("\t")
        if (name := scene[len("ray-") : -len(".txt")]) not in RANDOM:
            ours, staff = pair(shared, name)
            percent = 100 * (abs(ours - staff).max(axis=2) <= 1).mean()
            assert round(percent, 6) >= (float(trial) if name == "trit" else 99.9), name


@pytest.mark.parametrize("name", RANDOM)
def test_random_images_differ_by_noise_alone(shared, name):
    """If so, a block's sum of differences has the variance that its squares add up to."""
    ours, staff = pair(shared, name)
    blocks = (ours - staff)[: len(ours) // 8 * 8, : len(ours) // 8 * 8]
    blocks = blocks.reshape(len(blocks) // 8, 8, -1, 8, 4)
    sums, squares = blocks.sum(axis=(1, 3)), (blocks**2).sum(axis=(1, 3))
    noisy = squares > 64
    assert (sums[noisy] ** 2 / squares[noisy]).mean() < 1.5


def test_rough_normals_have_the_staffs_grain(shared):
    """With one ray a pixel. Several of ours spread evenly, and leave less grain than theirs."""
    ours, staff = (abs(np.diff(picture, axis=1)).mean() for picture in pair(shared, "rough"))
    assert ours == pytest.approx(staff, rel=0.05)


@pytest.mark.parametrize(
    ("text", "light"),
    [
        ("sphere 0 0 -3 1\ncolor 8 4 2\nbulb 0 0 0", [2, 1, 0.5]),
        ("sun 0 0 1\nplane 0 0 2 4\ncolor -.5 .5 0\nsun 0 0 1", [0.5, 1.5, 1]),
        ("sun 0 0 1\ncolor -1 2 0\nsphere 0 0 -3 1", [-1, 2, 0]),
        ("sun 0 0 1\nshininess .6\ntransparency .2 0 1\nplane 0 0 1 1", [0.32, 0.4, 0]),
        ("sun 0 0 1\nbounces 0\ncolor 2 1 0\nshininess 1\nplane 0 0 1 1", [2, 1, 0]),
        (f"sun 0 0 1\n{CORNERS}color 1 0 0\ntexture t.png\ntrif 1 2 -1", [1, 0, 0]),
        (f"sun 0 0 1\n{CORNERS}color 1 0 0\ntexture t.png\ntrit 1 2 -1", [0, 1, 0]),
        (f"sun 0 0 1\n{CORNERS}texture t.png\ntexture none\ntri 3 2 1", [1, 1, 1]),
        (f"sun 0 0 1\nnormal 0 3 4\n{CORNERS}trif 1 2 3", [0.8] * 3),
        ("eye 0 5 0\nforward 0 -1 0\nup 0 0 -1\nsun 0 3 4\nplane 0 1 0 0", [0.6] * 3),
    ],
)
def test_light_by_hand(write, text, light):
    assert middle(write(text)) == pytest.approx(light, abs=1e-6)


def test_a_colour_may_be_far_above_one(write):
    with warnings.catch_warnings(action="ignore"):
        assert middle(write("sun 0 0 1\ncolor 20 0 0\nplane 0 0 1 1")) == pytest.approx([20, 0, 0])


def test_up_is_made_perpendicular_at_each_line(write):
    camera = load_scene(write("up 0 1 1\nforward 2 0 0")).camera
    assert camera.up == pytest.approx((0, 1, 0))
    assert camera.fov == pytest.approx(math.degrees(2 * math.atan(1 / 2)))


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("cube 0 0 0 1", "'cube' is not drawn"),
        ("spere 0 0 0 1", "'sphere'"),
        ("sphere 0 0 0", "takes 4 values, not 3"),
        ("sphere 0 0 0 nan", "NaN"),
        ("color 0,5 1 1", "decimal"),
        ("tri 1 2 3", "no vertex 1"),
        ("sun 0 0 0", "cannot be zero"),
        ("forward 0 1 0", "along one line"),
        ("shininess 32", "at most 1"),
        ("expose 0", "above 0"),
        ("aa 99999", "limit"),
        ("bounces 1.5", "whole number"),
        ("texture absent.png", "absent.png"),
        ("png 2 2 again.png", "second 'png'"),
    ],
)
def test_errors_are_named_with_their_line(write, line, says):
    message = error_of(write(f"\n{line}\n"))
    assert says in message
    assert "s.txt:3" in message


def test_explain_follows_the_conventions(write):
    path = write("sun 0 0 1\nfisheye\nbounces 0\ngi 1\nshininess .75\nsphere 0 0 0 9")
    text = str(explain(path, 2, 2))
    assert "through its top left corner" in text
    assert "kd (1.0000, 1.0000, 1.0000)" in text
    assert "past ambient_depth" in text
    assert "outside the fisheye's circle" in str(explain(path, 0, 0))


def test_a_silhouette_gets_no_advice(write, cli, tmp_path):
    result = cli("render", write("sphere 0 0 -2 1"), "-o", tmp_path / "out.png")
    assert "black" not in result.output


def test_our_own_format_may_be_in_a_txt(tmp_path):
    (path := tmp_path / "s.txt").write_text("# png 4 4 s.png\nimage: {width: 7}\n")
    assert load_scene(path).image.width == 7


def test_converting_keeps_the_image(write, tmp_path):
    path = write(
        "aa 3\ngi 1\nexpose 3\ndof 2 .1\nfisheye\nsun 1 1 1\ncolor -1 2 1\nbulb 0 1 0\n"
        f"roughness .1\nshininess .3\nsphere 0 0 -.7 .2\ntexture t.png\n{CORNERS}tri 1 2 3"
    )
    write_scene(SceneFile(path).document([]), converted := tmp_path / "s.yaml")
    ours, again = render(path).to_pillow(), render(converted).to_pillow()
    assert np.array_equal(ours, again)
    assert np.asarray(ours)[..., :3].any()

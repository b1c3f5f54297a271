"""A number for `image.encoding`, wherever an encoding counts, and the max-channel tone map."""

import json

import numpy as np
import PIL.Image
import PIL.PngImagePlugin
import pytest
from helpers import SCENES, bytes_of

from raytracer import Image, Scene, SceneError, compare, diagnose, diff, fit, render
from raytracer.formats.images.displayed import load

FIRST, SMALL = SCENES / "first.yaml", {"size": (48, 36), "samples": 1}


def plain(background, **image):
    return render(Scene(background=background, image=image), size=(2, 2))


@pytest.mark.parametrize("name", ["a.png", "a.ppm", "a.webp", "a.jpg"])
def test_a_gamma_of_2_stores_the_square_root(here, name):
    plain(0.16, encoding=2).save(name)
    assert bytes_of(name)[0, 0].tolist() == [102] * 3


def test_css_colours_and_textures_are_decoded_by_the_gamma(here):
    PIL.Image.new("RGB", (2, 1), "#336699").save("sky.png")
    for background in ("#336699", {"type": "image", "file": "sky.png"}):
        assert plain(background, encoding=2).pixels[0, 0] == pytest.approx([0.04, 0.16, 0.36])
    own = plain({"type": "image", "file": "sky.png", "encoding": 3})
    assert own.pixels[0, 0] == pytest.approx([0.008, 0.064, 0.216])


@pytest.mark.parametrize("tagged", [True, False])
@pytest.mark.parametrize("gamma", [1.8, 2, 2.2])
def test_a_png_is_read_back_with_its_gamma(here, gamma, tagged):
    image = plain([0.002, 0.2, 0.7], encoding=gamma, gamma_tag=tagged, bit_depth=16)
    image.save("a.png")
    with PIL.Image.open("a.png") as picture:
        assert picture.info.get("gamma") == (round(1 / gamma, 5) if tagged else None)
    assert load("a.png").encoding == gamma
    assert not diff("a.png", image.pixels, tolerance=0.01)
    assert diff("a.png", image.pixels, encoding="srgb")


@pytest.mark.parametrize(
    ("tag", "encoding"), [(50_000, 2), (55_556, 1.8), (45_455, None), (220_000, None), (0, None)]
)
def test_another_programs_gamma_tag(here, tag, encoding):
    (chunks := PIL.PngImagePlugin.PngInfo()).add(b"gAMA", tag.to_bytes(4))
    PIL.Image.new("RGB", (1, 1)).save("a.png", pnginfo=chunks)
    assert load("a.png").encoding == encoding


def test_diff_takes_a_gamma_for_light(cli):
    for name in ("a.ppm", "a.npy"):
        plain(0.16, encoding=2).save(name)
    cli("diff", "a.ppm", "a.npy", status=1)
    cli("diff", "a.ppm", "a.npy", "--encoding", "2")
    assert "from 1 to 5" in cli("diff", "a.ppm", "a.npy", "--encoding", "9", status=2).stderr


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("0.4545", "write 2.2"),
        (".nan", "not (nan|'.nan')"),
        ("true", "a gamma such as 2.2"),
        ("gamma", "a gamma such as 2.2"),
    ],
)
def test_a_bad_gamma(write, value, message):
    with pytest.raises(SceneError, match=message):
        render(write("a.yaml", f"image: {{encoding: {value}}}"))


def test_an_image_refuses_a_bad_gamma():
    with pytest.raises(ValueError, match="from 1 to 5"):
        Image(np.zeros((1, 1, 3), np.float32), 0.5)


def test_the_reference_engine_and_explain(cli):
    words = (FIRST, "--size", "16x12", "--samples", "1", "--set", "image.encoding=2")
    cli("render", *words, "-o", "a.npy")
    cli("render", *words, "--engine", "reference", "-o", "b.png")
    assert np.abs(bytes_of("b.png") - 255 * np.sqrt(np.load("a.npy").clip(0, 1))).max() < 0.6
    assert json.loads(cli("explain", *words, "8", "6", "--json", "-").stdout)["encoding"] == 2


@pytest.mark.parametrize("encoding", ["linear", 2])
def test_compare_measures_light_in_the_scenes_encoding(encoding):
    scene = Scene(image={"encoding": encoding})
    found = compare(scene, vary={"background": [0.2, 0.4]}, size=(2, 2)).to_dict()
    assert found["variants"][1]["mean_ratio"] == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize("image", [{"encoding": 2}, {"tone_map": "max-channel", "exposure": 1}])
def test_fit_sees_through_them(image):
    settings = {f"image.{key}": value for key, value in image.items()}
    target = render(FIRST, overrides=settings | {"lights.0.intensity": 0.6}, **SMALL)
    found = fit(FIRST, target, ["lights.0.intensity"], overrides=settings, **SMALL)
    assert found.values["lights.0.intensity"] == pytest.approx(0.6, abs=0.01)


@pytest.mark.parametrize("gamma", [2, 1.6])
def test_diagnose_expects_the_gamma(gamma):
    options = {"overrides": {"image.encoding": gamma}, **SMALL}
    image = render(FIRST, **options)
    assert diagnose(FIRST, image, **options).right
    found = diagnose(FIRST, Image(image.pixels, "linear"), **options)
    assert f"with no curve, and this scene asks for a gamma of {gamma}." in str(found)


@pytest.mark.parametrize(
    ("light", "stored"), [([5, 2, 1], [255, 102, 51]), ([0.8, 0.4, 0], [204, 102, 0])]
)
def test_max_channel_divides_only_a_colour_that_is_too_bright(light, stored):
    image = plain(light, encoding="linear", tone_map="max-channel")
    assert bytes_of(image)[0, 0].tolist() == stored

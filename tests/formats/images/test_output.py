import io
import sys

import numpy as np
import PIL.Image
import png
import pytest
from helpers import PHONG, bytes_of
from pytest import approx

from raytracer import Image, Scene, SceneError, render
from raytracer.formats.images import writers
from raytracer.formats.images.displayed import read_display_values

RAMP = np.linspace(-0.1, 1.2, 3 * 200 * 300, dtype=np.float32).reshape(200, 300, 3)


def srgb(light):
    x = light.astype(float).clip(0, 1)
    return np.where(x <= 0.0031308, 12.92 * x, 1.055 * x ** (1 / 2.4) - 0.055)


@pytest.mark.parametrize("suffix", [".png", ".PPM", ".webp"])
@pytest.mark.parametrize(
    ("encoding", "curve"), [("srgb", srgb), ("linear", lambda x: x.astype(float).clip(0, 1))]
)
def test_lossless_formats_hold_the_rounded_encoding(here, suffix, encoding, curve):
    Image(RAMP, encoding).save(f"a{suffix}")
    assert np.array_equal(bytes_of(f"a{suffix}"), np.floor(255 * curve(RAMP) + 0.5))


def test_jpeg_npy_and_notebooks(here):
    for name in ("a.jpg", "a.npy"):
        (image := Image(RAMP)).save(name)
    assert np.abs(bytes_of("a.jpg") - bytes_of(image)).max() <= 4
    assert np.load("a.npy").dtype == np.float32 and np.array_equal(np.load("a.npy"), RAMP)
    assert np.array_equal(np.asarray(image), RAMP) and np.array_equal(image.to_numpy(), RAMP)
    assert np.array_equal(bytes_of(io.BytesIO(image._repr_png_())), bytes_of(image))


@pytest.mark.parametrize("depth", [8, 16])
def test_png_is_tagged_with_its_encoding(here, depth):
    for encoding, gamma in (("srgb", 0.45455), ("linear", 1)):
        Image(RAMP, encoding, bit_depth=depth).save("a.png")
        with PIL.Image.open("a.png") as picture:
            assert (picture.info["gamma"], "srgb" in picture.info) == (gamma, encoding == "srgb")


def test_sixteen_bits(here):
    Image(RAMP, bit_depth=16).save("a.png")
    *_, rows, info = png.Reader(bytes=(here / "a.png").read_bytes()).read()
    assert info["bitdepth"] == 16
    assert np.abs(np.array(list(rows)).reshape(RAMP.shape) - 65535 * srgb(RAMP)).max() <= 0.5001


def test_exr_holds_the_light(here):
    exr = pytest.importorskip("OpenEXR", reason="needs the 'exr' extra")
    Image(RAMP * 50).save("a.exr")
    assert np.array_equal(exr.File("a.exr").channels()["RGB"].pixels, RAMP * 50)
    assert read_display_values(here / "a.exr") == approx(255 * srgb(RAMP * 50), abs=1e-3)


@pytest.mark.parametrize(
    ("module", "words", "extra"),
    [
        ("OpenEXR", ["-o", "a.exr"], "exr"),
        ("distributed", ["--scheduler", "tcp://127.0.0.1:1"], "cluster"),
    ],
)
def test_a_missing_extra_says_how_to_install_it(cli, monkeypatch, module, words, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install ".[{extra}]"' in cli("render", PHONG, *words, status=2).stderr


def test_a_transparent_background_leaves_no_fringe():
    camera = {"position": (0, 0, 9), "projection": "orthographic", "height": 2}
    box = {
        "type": "box",
        "min": (0, -5, 0),
        "max": (5, 5, 1),
        "material": {"model": "unlit", "color": (1, 0, 0)},
    }
    image = render(
        Scene(image={"transparent": True}, background=(0, 1, 0), camera=camera, objects=[box]),
        size=(3, 1),
    )
    assert np.asarray(image.to_pillow())[0].tolist() == [
        [0, 0, 0, 0],
        [255, 0, 0, 128],
        [255, 0, 0, 255],
    ]


@pytest.mark.parametrize(
    ("look", "byte"),
    [
        ({"exposure": -3}, 96),
        ({"tone_map": "reinhard"}, 191),
        ({"exposure": -1, "tone_map": "aces"}, 224),
    ],
)
def test_exposure_and_tone_maps_change_the_bytes_and_not_the_light(look, byte):
    image = render(Scene(background=3, image={"encoding": "linear", **look}), size=(1, 1))
    assert (image.pixels[0, 0, 0], bytes_of(image)[0, 0, 0]) == (3, byte)


def test_a_failed_write_leaves_the_earlier_file(write, here, monkeypatch):
    def fill_the_disk(picture, stream):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(writers.WRITERS, ".png", fill_the_disk)
    with pytest.raises(SceneError, match="No space"):
        Image(RAMP).save(write("a.png", "earlier"))
    assert [file.read_text() for file in here.iterdir()] == ["earlier"]

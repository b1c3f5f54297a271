import warnings

import numpy as np
import PIL.Image
import PIL.ImageCms
import PIL.ImageOps
import PIL.PngImagePlugin
import png
import pytest
from helpers import seen
from pytest import approx

from raytracer import SceneError, SceneWarning, load_scene
from raytracer.formats.images.displayed import read_display_values
from raytracer.formats.images.textures import read_texture

BYTES = np.random.default_rng(1).integers(0, 256, (3, 8, 4), np.uint8)
RGBE = np.dstack([BYTES[..., :3] | 128, BYTES[..., 3] % 4 + 127])
LIGHT = RGBE[..., :3] / 256 * 2.0 ** (RGBE[..., 3:] - 128.0)


def texels(path):
    return read_texture(path, set()).values


def hdr(body, size="-Y 3 +X 8", header=""):
    return f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n{header}\n{size}\n".encode() + body


@pytest.mark.parametrize("channels", [[0], [0, 3], [0, 1, 2], [0, 1, 2, 3]])
def test_grey_and_alpha_are_kept(here, channels):
    PIL.Image.fromarray(BYTES[..., channels].squeeze()).save("a.png")
    assert np.array_equal(texels(here / "a.png"), BYTES[..., channels])


@pytest.mark.parametrize("depth", [1, 2, 4, 8, 16])
@pytest.mark.parametrize("grey", [True, False])
def test_a_transparent_colour(here, depth, grey):
    depth, count = (depth, 1) if grey else (max(depth, 8), 3)
    white, full = 2**depth - 1, 2 ** max(depth, 8) - 1
    with (here / "a.png").open("wb") as stream:
        writer = png.Writer(2, 1, greyscale=grey, bitdepth=depth, transparent=(white,) * count)
        writer.write(stream, [[0] * count + [white] * count])
    assert texels(here / "a.png").tolist() == [[[0] * count + [full], [full] * count + [0]]]


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("interlace", [False, True])
def test_16_bits_are_kept(here, count, interlace):
    words = np.random.default_rng(2).integers(0, 2**16, (5, 9, count), np.uint16)
    kind = {"greyscale": count < 3, "alpha": count % 2 == 0, "interlace": interlace}
    with (here / "a.png").open("wb") as stream:
        png.Writer(9, 5, bitdepth=16, **kind).write(stream, words.reshape(5, -1).tolist())
    assert np.array_equal(texels(here / "a.png"), words[..., [0, 0, 0, 1]] if count == 2 else words)


def test_16_bits_reach_the_image(write):
    sky = {"type": "image", "file": write("a.ppm", "P3 1 1 65535 1 258 40000")}
    linear = seen(background=sky | {"encoding": "linear"})
    assert linear == approx(np.array([1, 258, 40000]) / 65535, rel=1e-6)
    assert seen(background=sky)[:2] == approx(linear[:2] / 12.92, rel=1e-6)


def gamma(value):
    (chunks := PIL.PngImagePlugin.PngInfo()).add(b"gAMA", round(1e5 / value).to_bytes(4))
    return {"pnginfo": chunks}


SRGB = PIL.ImageCms.ImageCmsProfile(PIL.ImageCms.createProfile("sRGB")).tobytes()
RED_IS_BLUE = SRGB.replace(b"rXYZ", b"?XYZ").replace(b"bXYZ", b"rXYZ").replace(b"?XYZ", b"bXYZ")


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"icc_profile": RED_IS_BLUE}, "colour profile in 'a.png'"),
        (gamma(1), "linear"),
        (gamma(1.8), "gamma of 1.8"),
        (gamma(2.2), None),
        ({"icc_profile": SRGB}, None),
        ({"icc_profile": b"damaged"}, None),
    ],
)
def test_colours_that_are_not_srgb_get_a_warning(write, tags, words):
    def said(name, text):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            write(name, text)
            load_scene("a.obj" if name == "a.mtl" else name)
        return [bool(words) and words in str(warning.message) for warning in caught]

    write("a.obj", "mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1")
    PIL.Image.fromarray(BYTES).save("a.png", **tags)
    expected, image = [True] * bool(words), "{type: image, file: a.png}"
    assert said("s.yaml", f"materials: {{a: {{pattern: {image}}}}}") == expected
    assert said("s.yaml", f"background: {image}") == expected
    assert said("a.mtl", "newmtl a\nmap_Kd a.png") == expected
    assert not said("s.yaml", f"materials: {{a: {{normal_map: {image}}}}}")
    assert not said("s.yaml", "background: {type: image, file: a.png, encoding: linear}")
    assert not said("a.mtl", "newmtl a\nbump a.png")


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif", "a.webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientations(here, name, orientation):
    (exif := PIL.Image.Exif())[0x0112] = orientation
    PIL.Image.fromarray(BYTES[..., :3]).save(name, exif=exif)
    with PIL.Image.open(name) as picture:
        assert np.array_equal(texels(here / name), PIL.ImageOps.exif_transpose(picture))


@pytest.mark.parametrize(("kind", "white"), [("u2", 65535), ("i4", 65535), ("i4", 2**31 - 1)])
def test_deep_tiffs_keep_16_bits(here, kind, white):
    PIL.Image.fromarray(np.array([[0, white // 2 + 1, white]], kind)).save("a.tif")
    assert texels(here / "a.tif").ravel().tolist() == [0, 32768, 65535]


@pytest.mark.parametrize("name", ["a.tif", "a.pfm"])
def test_floats_are_radiance_and_invalid_ones_are_replaced(here, name):
    PIL.Image.fromarray(np.array([[0.25, 7, -1, np.nan, np.inf]], "f4")).save(name)
    with pytest.warns(SceneWarning, match="3 of the texels are negative, NaN or infinite"):
        assert texels(here / name).ravel().tolist() == [0.25, 7, 0, 0, 7]


def test_exr_texels_are_unpremultiplied(here):
    exr = pytest.importorskip("OpenEXR")
    exr.File({}, {"RGBA": np.array([[[2, 1, 0, 0.5]]], "f4")}).write("a.exr")
    assert texels(here / "a.exr").tolist() == [[[4, 2, 0, 0.5]]]


@pytest.mark.parametrize(
    ("size", "stored"),
    [
        ("-Y 3 +X 8", RGBE),
        ("+Y 3 +X 8", RGBE[::-1]),
        ("-Y 3 -X 8", RGBE[:, ::-1]),
        ("+X 8 -Y 3", RGBE.swapaxes(0, 1)),
        ("+X 8 +Y 3", RGBE[::-1].swapaxes(0, 1)),
        ("-X 8 -Y 3", RGBE[:, ::-1].swapaxes(0, 1)),
    ],
)
def test_hdr_orientations(write, size, stored):
    assert np.array_equal(texels(write("a.hdr", hdr(stored.tobytes(), size))), LIGHT)


def test_hdr_runs_and_exposure(write):
    runs = b"\2\2\0\x08" + b"\x88\x80" + b"\x86\x40\2\x20\x20" + b"\x88\0" + b"\x88\x82"
    older = b"\x80\x40\0\x82\1\1\1\5\x80\x20\0\x82\1\1\1\1"
    path = write("a.hdr", hdr(runs + older, "-Y 2 +X 8", "EXPOSURE=4\nEXPOSURE= 5e-1\n"))
    assert texels(path).tolist() == [[[1, 0.5, 0]] * 6 + [[1, 0.25, 0]] * 2] * 2
    assert read_display_values(path)[0, 0] == approx((255, 187.516, 0), abs=0.01)


def test_an_hdr_sky_is_light(write):
    path = write("a.hdr", hdr(b"\x80\x40\x20\x83", "-Y 1 +X 1"))
    assert seen(background={"type": "image", "file": path}) == approx((4, 2, 1))


@pytest.mark.parametrize(
    "content",
    [b"#?RADIANCE\n", hdr(RGBE.tobytes()[:-1]), hdr(b"\2\2\0\x08\xff\0"), hdr(b"\1\1\1\xff" * 9)],
)
def test_a_damaged_hdr_is_refused(write, content):
    with pytest.raises(SceneError, match="damaged or cut off"):
        texels(write("a.hdr", content))


@pytest.mark.parametrize("name", ["bytes.tif", "floats.tif", "a.exr"])
def test_a_library_prints_nothing_about_a_damaged_file(here, capfd, name):
    noise = np.random.default_rng(0).random((64, 64), "f4")
    if name.endswith("exr"):
        pytest.importorskip("OpenEXR").File({}, {"Y": noise}).write(name)
    else:
        picture = PIL.Image.fromarray(noise if "floats" in name else (noise * 255).astype("u1"))
        picture.save(name, compression="tiff_adobe_deflate")
    data = (path := here / name).read_bytes()
    path.write_bytes(data[:-999] if name.endswith("exr") else data[:8] + b"?" * 99 + data[107:])
    with pytest.raises(SceneError, match="damaged"):
        texels(path)
    assert capfd.readouterr() == ("", "")

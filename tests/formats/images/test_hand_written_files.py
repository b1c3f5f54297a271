"""BMP, TGA and PPM as learners' programs write them: every valid form, and the usual bugs."""

import itertools
import struct

import numpy as np
import PIL.Image
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from raytracer import SceneError, diff, load_scene, render
from raytracer.errors import SceneWarning
from raytracer.formats.images.textures import read_texture

RGBA = np.random.default_rng(2).integers(0, 256, (6, 7, 4), np.uint8)
RGBA[2, 3] = 10  # a line feed, which text mode changes
RGB, BGR, BGRA = RGBA[..., :3], RGBA[..., 2::-1], RGBA[..., [2, 1, 0, 3]]
INDICES = RGBA[..., 0] % 7
FIVE_BITS = (RGB >> 3).astype("<u2")
WORDS_555, SHOWN_555 = (FIVE_BITS @ [1024, 32, 1]).astype("<u2"), (FIVE_BITS / 31 * 255).round()
DECIMALS = " ".join(map(str, RGB.ravel())).encode()


def same(a, b):
    return a.tolist() == b.tolist()


def tga(kind, bits, pixels, descriptor=0x20, palette=(0, 0, 0), before=b"", **options):
    name, attributes = options.get("name", b""), options.get("attributes")
    fields = len(name), palette[1] > 0, kind, *palette, 0, 0, *options.get("size", (7, 6))
    data = struct.pack(options.get("layout", "<3B2HB4H2B"), *fields, bits, descriptor)
    data += name + before + (pixels if isinstance(pixels, bytes) else pixels.tobytes())
    if attributes is None:
        return data
    extension = struct.pack("<H492xB", 495, attributes)
    return data + extension + struct.pack("<II", len(data), 0) + b"TRUEVISION-XFILE.\0"


def packets(pixels):
    """One raw packet over all the rows, and then the last pixel as a run of one."""
    flat = pixels.reshape(42, -1)
    return b"\x28" + flat[:41].tobytes() + b"\x80" + flat[41].tobytes()


def rows(pixels, padding=None):
    stored = [row.tobytes() for row in pixels[::-1]]
    return b"".join(row + bytes(-len(row) % 4 if padding is None else padding) for row in stored)


def bmp(bits, raster, header=40, compression=0, table=b"", size=(7, 6), masks=(), **wrong):
    if header == 12:
        info = struct.pack("<I4H", 12, *size, 1, bits)
    else:
        stated, image_size = wrong.get("stated", header), wrong.get("image_size", 0)
        info = struct.pack("<I2i2H2I8x", stated, *size, 1, bits, compression, image_size)
        info += struct.pack(f"<I4x{len(masks)}I", len(table) // 4, *masks)
    info = info.ljust(header, b"\0") + table
    offset = 14 + len(info)
    sizes = wrong.get("file_size", offset + len(raster)), wrong.get("offset", offset)
    return b"BM" + wrong.get("gap", b"") + struct.pack("<I4xI", *sizes) + info + raster


def text_mode(data):
    return data.replace(b"\n", b"\r\n")


@pytest.mark.parametrize(
    ("kind", "bits", "stored", "alpha_bits", "shown"),
    [
        (2, 24, BGR, 0, RGB),
        (2, 32, BGRA, 8, RGBA),
        (2, 32, BGRA * np.uint8([1, 1, 1, 0]), 0, RGB),
        (2, 15, WORDS_555, 0, SHOWN_555),
        (2, 16, WORDS_555, 1, SHOWN_555),
        (2, 16, WORDS_555 | (INDICES > 3) * np.uint16(2**15), 1, (SHOWN_555, (INDICES > 3) * 255)),
        (3, 8, RGB[..., 0], 0, RGB[..., [0, 0, 0]]),
        (3, 16, RGB[..., :2], 8, RGB[..., [0, 0, 0, 1]]),
    ],
)
def test_tga_of_every_depth_from_every_corner(read, kind, bits, stored, alpha_bits, shown):
    shown = np.dstack(shown) if isinstance(shown, tuple) else shown
    for down, across in itertools.product((1, -1), repeat=2):
        pixels, descriptor = stored[::down, ::across], 32 * (down > 0) + 16 * (across < 0)
        assert same(read(tga(kind, bits, pixels, descriptor + alpha_bits, name=b"id")), shown)
        assert same(read(tga(kind + 8, bits, packets(pixels), descriptor + alpha_bits)), shown)


@pytest.mark.parametrize(
    ("bits", "stored", "shown"), [(24, BGR, RGB), (32, BGRA, RGBA), (16, WORDS_555, SHOWN_555)]
)
def test_tga_palettes(read, bits, stored, shown):
    table = {"palette": (3, 7, bits), "before": stored[0].tobytes()}
    assert same(read(tga(1, 8, INDICES + 3, **table)), shown[0][INDICES])
    assert same(read(tga(9, 16, packets(INDICES.astype("<u2") + 3), **table)), shown[0][INDICES])
    assert same(read(tga(2, 24, BGR, **table)), RGB)


def test_tga_runs_and_interleaved_rows(read):
    assert same(read(tga(10, 24, b"\xa9\3\2\1")), np.full((6, 7, 3), [1, 2, 3]))
    assert same(read(tga(2, 24, BGR[[0, 4, 1, 5, 2, 3]], 0xA0)), RGB)


def test_the_extension_of_a_tga_says_what_alpha_is(read):
    assert same(read(tga(2, 32, BGRA, 0x28, attributes=2)), RGB)
    assert same(read(tga(2, 32, BGRA, 0x20, attributes=3)), RGBA)
    premultiplied = tga(2, 32, bytes([10, 20, 30, 51]), 8, attributes=4, size=(1, 1))
    assert read(premultiplied).tolist() == [[[150, 100, 50, 51]]]


def test_a_tga_texture_keeps_undeclared_alpha(write):
    assert same(read_texture(write("a.tga", tga(2, 32, BGRA)), set()).values, RGBA)


@pytest.mark.parametrize("header", [12, 40, 52, 56, 64, 108, 124])
def test_bmp_headers_and_palettes(read, header):
    assert same(read(bmp(24, rows(BGR), header)), RGB)
    table = (BGR if header == 12 else BGRA)[0].tobytes()
    for bits in (1, 2, 4, 8):
        indices = INDICES % min(2**bits, 7)
        digits = np.unpackbits(indices[..., None], axis=2)[..., -bits:].reshape(6, -1)
        content = bmp(bits, rows(np.packbits(digits, axis=1)), header, table=table)
        assert same(read(content), RGB[0][indices])


@pytest.mark.parametrize("order", list(itertools.permutations(range(4))))
def test_bmp_bit_fields_in_any_order(read, write, order):
    stored, masks = RGBA[..., np.argsort(order)], [255 << 8 * byte for byte in order]
    assert same(read(bmp(32, rows(stored), 40, 3, masks=masks[:3])), RGB)
    top_down = bmp(32, stored.tobytes(), 108, 3, size=(7, -6), masks=masks)
    assert same(read_texture(write("a.bmp", top_down), set()).values, RGBA)


def test_bmp_channels_of_other_widths(read):
    assert same(read(bmp(16, rows(WORDS_555))), SHOWN_555)
    green = bmp(16, struct.pack("<I", 21 << 5 | 31), 40, 3, size=(1, 1), masks=(63488, 2016, 31))
    assert read(green).tolist() == [[[0, 85, 255]]]
    deep = bmp(32, struct.pack("<I", 1), 40, 3, size=(1, 1), masks=(1023, 1023 << 10, 1023 << 20))
    assert read(deep)[0, 0] == approx([255 / 1023, 0, 0])


@pytest.mark.parametrize(
    ("bits", "compression", "runs"),
    [
        (8, 1, "0201 0003 020304 00 0000 0002 0300 0205 0001"),
        (4, 2, "0211 0003 2340 0002 0000 0000 0002 0300 0255 0001"),
    ],
)
def test_bmp_run_lengths(read, bits, compression, runs):
    content = bmp(bits, bytes.fromhex(runs), 40, compression, BGRA[0].tobytes(), (5, 2))
    assert same(read(content), RGB[0][[[0, 0, 0, 5, 5], [1, 1, 2, 3, 4]]])


BUGS = {
    "not padded.* from 21 to 24": [bmp(24, rows(BGR, 0)), bmp(24, rows(BGR, 0), file_size=198)],
    "no padding": [tga(2, 24, rows(BGR), 0)],
    "text mode": [
        text_mode(bmp(24, rows(BGR))),
        text_mode(bmp(24, rows(BGR), file_size=0)),
        text_mode(tga(2, 24, BGR)),
        text_mode(tga(2, 24, BGR, attributes=0)),
        text_mode(tga(10, 24, packets(BGR))),
        text_mode(b"P6 7 6 255 " + RGB.tobytes()),
        text_mode(b"P6\n7 6\n255\n" + RGB.tobytes() + b"\n"),
    ],
    "struct padding": [
        bmp(24, rows(BGR), gap=b"\0\0"),
        bmp(24, rows(BGR), gap=b"\xcc\xcc", offset=56),
        tga(2, 24, BGR, layout="<3Bx2HBx4H2B"),
    ],
    "biSize.*write 40": [bmp(24, rows(BGR), stated=size) for size in (0, 12, 54, 56, 124)],
    "bfOffBits.*write 54": [bmp(24, rows(BGR), offset=at) for at in (0, 14, 40, 56)],
    "bfSize.*write 198": [bmp(24, rows(BGR), file_size=180)],
    "biSizeImage.*write 144": [bmp(24, rows(BGR), image_size=126)],
    "declares no alpha": [tga(2, 32, BGRA), bmp(32, rows(BGRA))],
    "says P6.*write P3": [
        b"P6\n7 6\n255\n" + DECIMALS,
        f"P6 7 6 255 {DECIMALS.decode()}".encode("utf-16"),
    ],
    "says P3.*write P6": [b"P3\n7 6\n255\n" + RGB.tobytes()],
    "'Done.'.*standard error": [
        b"P6 7 6 255\n" + RGB.tobytes() + b"Done.\n",
        b"P6 7 6 255\nDone.\n" + RGB.tobytes(),
    ],
}
ERRORS = {
    "'Rendering'.*standard error": [
        b"Rendering\n" + b"\rrow 1" * 999 + b"P3\n7 6\n255\n" + DECIMALS,
        "Rendering\nP3 1 1 255 1 2 3".encode("utf-16"),
        b"Rendering\n" + bmp(24, rows(BGR)),
    ],
    "not as a char": [b"P3 7 6 255\n" + b" ".join(bytes([x]) for x in RGB.ravel())],
    "bytes of each float": [b"PF 1 1 -1\n0.5 0.25 0.125\n"],
    "capital P": [b"p3 1 1 255 1 2 3", b"P31 1 255 1 2 3"],
    "empty": [b""],
    "which is 3 for each pixel": [tga(2, 32, BGR), bmp(32, BGR.tobytes())],
    "count less 1": [tga(10, 24, b"\xaa\3\2\1"), tga(10, 24, b"\xa8\3\2\1")],
    "count of bytes, write 24": [bmp(3, rows(BGR))],
    "bit masks": [bmp(16, rows(WORDS_555), 40, 3, masks=(5, 2, 2**16))],
    "run lengths": [bmp(8, b"\2\1", 40, 1, bytes(8))],
}


def cases(table):
    return [
        pytest.param(message, content, id=f"{message}-{index}")
        for message, contents in table.items()
        for index, content in enumerate(contents)
    ]


@pytest.mark.parametrize(("message", "content"), cases(BUGS))
def test_a_bug_is_named_and_undone(read, message, content):
    with pytest.warns(SceneWarning, match=message):
        assert same(read(content), RGB)


@pytest.mark.parametrize(("message", "content"), cases(ERRORS))
def test_a_bug_is_named_and_refused(read, message, content):
    with pytest.raises(SceneError, match=message):
        read(content)


def test_padding_where_a_row_needs_none(read):
    with pytest.warns(SceneWarning, match="needs none"):
        assert same(read(bmp(24, rows(BGR[:, :4], 4), size=(4, 6))), RGB[:, :4])


def test_a_run_past_the_end_of_a_bmp_row(read):
    with pytest.warns(SceneWarning, match="end of a row"):
        assert same(read(bmp(8, b"\x40\1\0\1", 40, 1, BGRA[0].tobytes(), (1, 1))), RGB[:1, 1:2])


def test_valid_bytes_that_look_like_a_bug(read):
    assert read(b"P6 2 1 255\n12 34 ").ravel().tolist() == list(b"12 34 ")
    assert read(tga(2, 24, b"\r\n\1", size=(1, 1))).tolist() == [[[1, 10, 13]]]
    assert read(bmp(24, b"\r\n\1\0\0", size=(1, 1))).tolist() == [[[1, 10, 13]]]


@pytest.mark.parametrize(
    "word", ["-nan(ind)", "nan(snan)", "-1.#IND", "-1.#IND00", "1.#QNAN0", "1.#R", "1.#INF00"]
)
def test_microsofts_spellings(read, word):
    with pytest.warns(SceneWarning, match=":2:3: .*(not a number|over the maximum)"):
        pixel = read(f"P3 1 1 255\n1 {word} 3 # end")[0, 0]
    assert pixel == approx(np.array([1, 255 if "INF" in word else np.nan, 3]), nan_ok=True)


@pytest.mark.parametrize("alpha", [0, 1])
def test_alpha_that_was_not_set(alpha):
    a, b = (np.dstack([x, np.full((6, 7), alpha, np.uint8)]) for x in (RGB, 255 - RGB))
    with pytest.warns(SceneWarning, match=f"alpha is .*{alpha}.* write 255"):
        assert "identical" not in str(diff(a, b))
        assert diff(RGB, a).differs


@pytest.mark.filterwarnings("ignore::raytracer.errors.SceneWarning")
@pytest.mark.parametrize("content", [bmp(24, rows(BGR)), tga(10, 24, packets(BGR))], ids=["b", "t"])
@given(st.integers(0, 60), st.binary(max_size=3))
def test_a_damaged_header_gives_an_image_or_our_error(read, content, at, junk):
    try:
        assert read(content[:at] + junk + content[at + max(len(junk), 1) :]).shape[2] in (3, 4)
    except SceneError as error:
        assert str(error).startswith("picture:")


def test_the_light_of_a_sky_is_not_divided_by_alpha(write):
    np.save("sky.npy", np.full((2, 4, 4), [0.1, 0.2, 0.3, 0.25]))
    scene = "image: {width: 2, height: 2}\nbackground: {type: image, file: sky.npy}\nobjects: []"
    assert render(load_scene(write("a.yaml", scene))).pixels[0, 0] == approx([0.1, 0.2, 0.3])


def test_a_course_png_has_no_gamma_tag_yet_is_known_as_linear(write):
    scene = "size 4 4\ncamera 0 0 4 0 0 0 0 1 0 30\nambient .4 .4 .4\nsphere 0 0 0 1\n"
    (image := render(load_scene(write("a.test", scene)))).save("a.png")
    with PIL.Image.open("a.png") as picture:
        assert not {"gamma", "srgb"} & set(picture.info)
    assert image.pixels.max() == approx(0.4) and not diff("a.png", image.pixels).differs

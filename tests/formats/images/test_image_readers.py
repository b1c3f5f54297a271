"""Other programs' images. Each is built here from its format's specification."""

import io
import struct
import sys
import zlib

import numpy as np
import PIL.Image
import PIL.ImageOps
import png
import pytest
from helpers import PHONG, process
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from raytracer import SceneError
from raytracer.errors import SceneWarning
from raytracer.formats.images.displayed import read_display_values

SHARES = np.random.default_rng(1).random((18, 21, 4))
LIGHT = (SHARES[..., :3] * 3).astype(np.float32)
PLAIN = "P3\n# café\n2 1\n255\n1 2 3\n40 50 255\n"


def rgb(values):
    return values[..., {1: [0, 0, 0], 2: [0, 0, 0, 1]}.get(values.shape[2], slice(None))]


def near(values):
    return approx(rgb(np.asarray(values, float)), abs=2e-4)


@pytest.mark.parametrize("white", [1, 15, 100, 255, 256, 1023, 65535])
@pytest.mark.parametrize(("kind", "channels"), [(2, 1), (3, 3), (5, 1), (6, 3)])
def test_netpbm_at_every_depth(read, kind, channels, white):
    values = np.round(SHARES[..., :channels] * white).astype(">u2" if white > 255 else "u1")
    pixels = values.tobytes() if kind > 3 else " ".join(map(str, values.ravel())).encode()
    assert read(b"P%d #1\n21\t18 %d\n" % (kind, white) + pixels) == near(values / white * 255)


@pytest.mark.parametrize("content", [b"P1 3 2\n101\n0 1 1", b"P4 3 2\n\xa0\x60"])
def test_bitmaps(read, content):
    assert read(content)[..., 0].tolist() == [[0, 255, 0], [255, 0, 0]]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_however_it_was_saved(read, encoding, ending):
    assert read(PLAIN.replace("\n", ending).encode(encoding)).tolist() == [
        [[1, 2, 3], [40, 50, 255]]
    ]


@pytest.mark.parametrize("ending", [b"\n", b" ", b"\r", b"\r\n", b" \n", b"#a\n"])
def test_binary_pixels_may_look_like_the_end_of_the_header(read, ending):
    assert read(b"P6 1 1 255" + ending + b"\n #").tolist() == [[[10, 32, 35]]]


@pytest.mark.parametrize(
    ("content", "message", "pixel"),
    [
        ("P3 1 1 255\n0\n7 300", r":3:3: 1 of .* over the maximum of 255.* 300", [0, 7, 255]),
        ("P3 1 1 255\n-4 -2147483648 9", ":2:1: 2 of .* negative", [0, 0, 9]),
        ("P3 1 1 255\n1 2.5 3.0", ":2:3: 1 of .* not whole", [1, 2.5, 3]),
        ("P3 1 1 255\n1 -nan 3", ":2:3: .* not a number", [1, np.nan, 3]),
        ("P3 1 1 255\n1 2 3 4 5 6", "6 values, of which .* 3", [1, 2, 3]),
        ("P3 1 1 255\n1 2 3\nP3 1 1 255\n4 5 6", "several images", [1, 2, 3]),
        (b"P6 1 1 51\n\1\2\x40", "over the maximum of 51.* 64", [5, 10, 255]),
        (b"P6 1 1 255\n\1\2\3\4\5\6", "3 bytes after", [1, 2, 3]),
        (b"P6 1 1 255\n\1\2\3P6 1 1 255\n\4\5\6", "several images", [1, 2, 3]),
        (b"P6\r\n1 1\r\n255\r\n\1\r\n\3", "binary mode", [1, 10, 3]),
        (b"Pf 1 1 -2\n" + struct.pack("<f", 0.5), "scale", [255] * 3),
    ],
)
def test_a_learners_mistake_is_compared_with_a_warning(read, content, message, pixel):
    with pytest.warns(SceneWarning, match=message):
        assert read(content)[0, 0] == approx(np.array(pixel), nan_ok=True)


def test_the_warning_reaches_the_terminal(cli, write):
    write("a.ppm", PLAIN), write("b.ppm", PLAIN.replace("50 255", "50 300").encode("utf-16"))
    assert "warning: b.ppm:6:7" in cli("diff", "a.ppm", "b.ppm").stderr


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("P3\n2 1\n255\n1 2 3\n4", ":5:2: 2x1 pixels need 6 values, but there are 4"),
        ("P3\n1 1\n255\nRendering...\n1 2 3", ":4:1: 'Rendering...' is not a number"),
        ("P3\n1 1\n255\n1,5 2 3", ":4:1: '1,5' is not"),
        ("P3\n1x1\n255\n1 2 3", ":2:1: the width cannot be '1x1'"),
        ("P3\n1 1\n70000\n1 2 3", ":3:1: the maximum value"),
        ("P3 1", "ends before its height"),
        ("P6 99999 99999 255\n", "limit"),
        ("P6 2 2 255\nabc", "12 bytes of pixels, but there are 3"),
        ("P6 1 1 255\nabc".encode("utf-16"), "PowerShell"),
        ("P6 1 1 255\nabc".encode("utf-8-sig"), "PowerShell"),
        ("Pf 1 1 0\nabcd", "the scale"),
    ],
)
def test_netpbm_errors(read, content, message):
    with pytest.raises(SceneError, match=message):
        read(content)


@pytest.mark.parametrize(("scale", "order"), [(b"-1.0", "<"), (b"1", ">")])
@pytest.mark.parametrize(("kind", "channels"), [(b"Pf", 1), (b"PF", 3)])
def test_pfm(read, kind, channels, scale, order):
    pixels = LIGHT[::-1, :, :channels].astype(f"{order}f4").tobytes()
    assert read(b"%s\n21 18\n%s\n" % (kind, scale) + pixels) == near(LIGHT[..., :channels] * 255)


def predicted(piece, predictor):
    if predictor == 3:
        planes = piece.astype(piece.dtype.newbyteorder(">")).view("u1")
        planes = planes.reshape(len(piece), -1, piece.itemsize).swapaxes(1, 2)
        piece = planes.reshape(len(piece), -1, piece.shape[2])
    result = piece.copy()
    if predictor > 1:
        result[:, 1:] -= piece[:, :-1]
    return result.tobytes()


def tiff(values, predictor=0, tiled=False, planar=False, more=()):
    """Deflated if it has a predictor. Tiles are 16 square, and strips 16 high."""
    (height, width, count), order = values.shape, ">" if values.dtype.byteorder == ">" else "<"
    padded = np.pad(values, [(0, -height % 16), (0, -width % 16), (0, 0)]) if tiled else values
    across = 16 if tiled else width
    pieces = [
        predicted(plane[y : y + 16, x : x + across].copy(), predictor)
        for plane in (np.dsplit(padded, count) if planar else [padded])
        for y in range(0, height, 16)
        for x in range(0, width, across)
    ]
    pieces = [zlib.compress(piece) if predictor else piece for piece in pieces]
    sizes = list(map(len, pieces))
    offsets, body = 8 + np.cumsum([0, *sizes[:-1]]), b"".join(pieces)
    tags = {256: [width], 257: [height], 258: [values.itemsize * 8] * count, 277: [count]}
    tags |= {259: [8 if predictor else 1], 262: [1 + (count > 2)], 284: [1 + planar]}
    tags |= {317: [predictor or 1], 339: [" uif".index(values.dtype.kind)] * count}
    tags |= (
        {322: [16], 323: [16], 324: offsets, 325: sizes}
        if tiled
        else {278: [16], 273: offsets, 279: sizes}
    )
    entries = []
    for tag, numbers in sorted((tags | dict(more)).items()):
        data = struct.pack(f"{order}{len(numbers)}H", *numbers).ljust(4, b"\0")
        if len(data) > 4:
            data, body = struct.pack(f"{order}I", 8 + len(body)), body + data
        entries.append(struct.pack(f"{order}HHI", tag, 3, len(numbers)) + data)
    start = (b"MM" if order == ">" else b"II") + struct.pack(f"{order}HI", 42, 8 + len(body))
    return start + body + struct.pack(f"{order}H", len(entries)) + b"".join(entries) + bytes(4)


@pytest.mark.parametrize("kind", ["u1", "<u2", ">u2", "<u4", "<f2", "<f4", ">f4", "<f8"])
@pytest.mark.parametrize("channels", [1, 3])
def test_tiff_in_every_layout(read, kind, channels):
    white = 1 if "f" in kind else np.iinfo(kind).max
    values = (SHARES[..., :channels] * white).astype(kind)
    for predictor in (0, 1, 3 if "f" in kind else 2):
        for layout in ({}, {"tiled": True}, {"planar": True}):
            assert read(tiff(values, predictor, **layout)) == near(
                values.astype(float) / white * 255
            )


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw", "packbits"])
def test_grey_floats_from_another_writer(cli, compression):
    for name, level in (("a.tif", 0.05), ("b.tif", 0.95)):
        PIL.Image.new("F", (9, 9), level).save(name, compression=compression)
    np.save("a.npy", np.full((9, 9), 0.05))
    cli("diff", "a.tif", "b.tif", status=1)
    cli("diff", "a.tif", "a.npy", "--tolerance", 0)


@pytest.mark.parametrize(("kind", "white"), [("u2", 65535), ("f4", 1)])
def test_tiff_alpha_and_inverted_grey(read, kind, white):
    straight = (np.array([[[0.8, 0.4, 0.2, 0.6]]]) * white).astype(kind)
    multiplied = (straight * [0.6, 0.6, 0.6, 1]).astype(kind)
    for values, extra in ((multiplied, 1), (straight, 2)):
        assert read(tiff(values, more={338: [extra]}))[0, 0] == approx(
            [204, 102, 51, 153], abs=0.01
        )
    assert read(tiff(straight, more={338: [0]}))[0, 0] == approx([204, 102, 51])
    assert read(tiff(straight[..., :1], more={262: [0]}))[0, 0] == approx([51] * 3)


def test_twelve_bits_and_signed_tiff(read):
    packed = np.uint8([[[0xFF], [0xF3], [0x33]]])
    assert read(tiff(packed, more={256: [2], 258: [12]}))[0, :, 0] == approx([255, 51])
    with pytest.raises(SceneError, match="unsigned"):
        read(tiff(np.ones((1, 1, 1), "i4")))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation(read, orientation):
    values = (SHARES[..., :3] * 255).astype("u1")
    (picture := PIL.Image.fromarray(values)).getexif()[274] = orientation
    picture.save(stream := io.BytesIO(), "PNG", exif=picture.getexif())
    tiffs = [tiff(v, 1, more={274: [orientation]}) for v in (values, values * np.uint16(257))]
    for content in (stream.getvalue(), *tiffs):
        assert read(content) == near(PIL.ImageOps.exif_transpose(picture))


def png_of(values, depth, *chunks, **options):
    height, width, count = values.shape
    options = options or {"greyscale": count < 3, "alpha": count in (2, 4)}
    writer = png.Writer(width, height, bitdepth=depth, **options)
    writer.write(plain := io.BytesIO(), values.reshape(height, -1).tolist())
    header, *rest = png.Reader(bytes=plain.getvalue()).chunks()
    png.write_chunks(whole := io.BytesIO(), [header, *chunks, *rest])
    return whole.getvalue()


@pytest.mark.parametrize(
    ("depth", "channels"), [(1, 1), (2, 1), (4, 1), (8, 1), (16, 1), (8, 3), (16, 3)]
)
def test_a_transparent_colour(read, depth, channels):
    white = 2**depth - 1
    values = np.round(SHARES[..., :channels] * white).astype(int)
    for key in values[0, :4]:
        alpha = (values != key).any(axis=2) * white
        content = png_of(values, depth, (b"tRNS", key.astype(">u2").tobytes()))
        assert read(content) == near(np.dstack([values, alpha]) / white * 255)


@pytest.mark.parametrize("depth", [2, 8])
def test_a_transparent_palette(read, depth):
    palette = [(1, 2, 3, 0), (4, 5, 6, 99), (7, 8, 9)]
    content = png_of(np.arange(3).reshape(1, 3, 1), depth, palette=palette)
    assert read(content)[0].tolist() == [[1, 2, 3, 0], [4, 5, 6, 99], [7, 8, 9, 255]]


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_significant_bits_change_nothing(read, channels, depth):
    values = (SHARES[..., :channels] * (white := 2**depth - 1)).astype(int)
    content = png_of(values, depth, (b"sBIT", bytes([depth - 4] * channels)))
    assert read(content) == near(values / white * 255)


def test_an_animation_is_not_passed_in_silence(cli):
    first, second = (PIL.Image.new("RGB", (2, 2), color) for color in ("red", "blue"))
    first.save("a.png"), first.save("b.gif", save_all=True, append_images=[second])
    assert "only the first" in cli("diff", "a.png", "b.gif").stderr


def test_sixteen_bit_arrays_in_either_order(here):
    np.save("a.npy", np.full((1, 1), 257 * 9, ">u2"))
    assert read_display_values(here / "a.npy") == near([[[9]]])


@pytest.fixture
def exr(here):
    library = pytest.importorskip("OpenEXR", reason="needs the 'exr' extra")

    def build(*parts, **header):
        def planes(names):
            return {name: LIGHT[..., i % 3].copy() for i, name in enumerate(names.split())}

        header = {key: tuple(map(np.int32, corners)) for key, corners in header.items()}
        named = [
            library.Part(dict(header), planes(names), f"p{i}") for i, names in enumerate(parts)
        ]
        library.File(named).write("made.exr")
        return (here / "made.exr").read_bytes()

    return build


@pytest.mark.parametrize(
    ("parts", "channels"),
    [
        (["R G B"], 3),
        (["r g b Z"], 3),
        (["Y"], 1),
        (["Z"], 1),
        (["R G B a.B a.G a.R"], 3),
        (["V.Combined.R V.Combined.G V.Combined.B V.Albedo.B V.Albedo.G V.Albedo.R V.Depth.Z"], 3),
        (["left.R left.G left.B Z"], 3),
        (["Z", "R G B"], 3),
    ],
)
def test_exr_layers(read, exr, parts, channels):
    assert read(exr(*parts)) == near(LIGHT[..., :channels] * 255)


@pytest.mark.parametrize(
    ("names", "message"),
    [("a.R a.G a.B b.R b.G b.B", "'a', 'b'"), ("Y RY BY", "chroma"), ("X Y Z", "no layer")],
)
def test_exr_is_never_guessed_at(read, exr, names, message):
    with pytest.raises(SceneError, match=message):
        read(exr(names))


@pytest.mark.parametrize(("x", "y"), [(0, 0), (3, 4), (-5, -2), (20, -9), (40, 0), (0, -30)])
def test_exr_windows(read, exr, x, y):
    canvas = np.zeros((150, 150, 3))
    canvas[50 + y :, 50 + x :][:18, :21] = LIGHT
    content = exr("R G B", dataWindow=[(x, y), (x + 20, y + 17)], displayWindow=[(-1, 2), (28, 11)])
    assert read(content) == near(canvas[52:62, 49:79] * 255)


def test_a_cut_or_huge_exr(read, exr):
    with pytest.raises(SceneError, match="damaged"):
        read(exr("R G B")[:-99])
    with pytest.raises(SceneError, match="limit"):
        read(exr("Y", displayWindow=[(0, 0), (99_999, 99_999)]))


def test_light_that_alpha_hides(cli):
    np.save("a.npy", np.array([[[1.0, 0, 0, 0]]]))
    assert "alpha is 0" in cli("diff", "a.npy", "a.npy").stderr


@pytest.mark.filterwarnings("ignore::raytracer.errors.SceneWarning")
@pytest.mark.parametrize(
    "content", [PLAIN.encode(), b"Pf 1 1 -1\nabcd", tiff(LIGHT[:2, :2])], ids=["ppm", "pfm", "tiff"]
)
@given(st.floats(0, 1), st.binary(max_size=3))
def test_damage_gives_an_image_or_our_error(read, content, where, junk):
    at = int(where * len(content))
    try:
        assert read(content[:at] + junk + content[at + max(len(junk), 1) :]).shape[2] in (3, 4)
    except SceneError as error:
        assert str(error).startswith("picture:")


def test_a_render_imports_no_reader(here):
    program = [sys.executable, "-X", "importtime", "-m", "raytracer"]
    imports = process("render", PHONG, "--size", "4x4", program=program).stderr
    assert "images.writers" in imports and "images.contents" not in imports

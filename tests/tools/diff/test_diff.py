import json
import math

import numpy as np
import PIL.Image
import pytest
from helpers import PHONG, bytes_of
from pytest import approx

from raytracer import Image

GREY = np.random.default_rng(1).integers(0, 200, (100, 200), dtype=np.uint8)
RGB = np.dstack([GREY] * 3)


def save(name, values):
    PIL.Image.fromarray(values).save(name)
    return name


@pytest.mark.parametrize(
    ("count", "error", "options", "status"),
    [
        (1, 50, [], 0),
        (2, 2, [], 1),
        (2, 50, ["--max-percent", 0.01], 0),
        (2, 50, ["--tolerance", 49], 1),
        (200, 50, ["--tolerance", "nan"], 2),
        (200, 50, ["--max-percent", "nan"], 2),
        (3, 2, [], 1),
        (200, 1, [], 0),
        (3, 2, ["--tolerance", 2], 0),
        (3, 9, ["--max-percent", 0.015], 0),
        (1, 1, ["--tolerance", 0, "--max-percent", 0], 1),
    ],
)
def test_thresholds(cli, count, error, options, status):
    changed = RGB.copy()
    changed[7, :count, 1] += error
    cli("diff", save("a.png", RGB), save("b.png", changed), *options, status=status)


@pytest.mark.parametrize(
    ("pixels", "touching", "status"),
    [
        ([(5, 5), (5, 7)], 0, 0),
        ([(5, 5), (6, 5)], 2, 1),
        ([(5, 5), (6, 6)], 2, 1),
        ([(5, 5), (6, 4)], 2, 1),
        ([(99, 198), (99, 199)], 2, 1),
        ([(5, 199), (6, 0)], 0, 0),
        ([(0, 5), (99, 5)], 0, 0),
        ([(5, 5), (25, 25), (45, 45)], 0, 1),
    ],
)
def test_only_a_few_lone_pixels_are_forgiven(cli, pixels, touching, status):
    changed = RGB + 1
    changed[*zip(*pixels, strict=True)] += 50
    result = cli("diff", save("a.png", RGB), save("b.png", changed), "--json", "-", status=status)
    assert json.loads(result.stdout)["pixels_touching"] == touching


def test_figures_and_sheet(cli):
    changed = RGB.copy()
    changed[7, 10:13, 0] += np.uint8([30, 40, 5])
    result = cli(
        "diff", save("a.png", RGB), save("b.ppm", changed), "-o", "d.png", "--json", "-", status=1
    )
    found, rmse = json.loads(result.stdout), math.sqrt((900 + 1600 + 25) / RGB.size)
    assert (found["pixels_changed"], found["max_error"], found["max_error_at"]) == (3, 40, [11, 7])
    assert (found["rmse"], found["psnr"]) == approx((rmse, 20 * math.log10(255 / rmse)))
    assert "largest error 40 at (11, 7)" in result.stderr and bytes_of("d.png").shape[1] > 600


def test_different_sizes_differ(cli):
    assert (
        "expected 200x100, but got 200x99"
        in cli("diff", save("a.png", RGB), save("b.png", RGB[1:]), "-o", "d.png", status=1).stdout
    )


def test_files_compare_by_what_they_show(cli):
    PIL.Image.fromarray(GREY).convert("P").save("palette.png")
    Image(RGB / np.float32(255), "linear", bit_depth=16).save("deep.png")
    others = [
        save("grey.png", GREY),
        save("grey16.png", GREY.astype(np.uint16) * 257),
        save("opaque.png", np.dstack([RGB, GREY * 0 + 255])),
    ]
    for other in [*others, "palette.png", "deep.png"]:
        cli("diff", save("rgb.png", RGB), other, "--tolerance", 0, "--max-percent", 0)
    cli(
        "diff",
        save("a.png", np.dstack([RGB, GREY * 0])),
        save("b.png", np.dstack([RGB // 2, GREY * 0])),
    )
    cli("diff", "a.png", save("black.png", RGB * 0), status=1)


@pytest.mark.parametrize("encoding", ["srgb", "linear"])
def test_light_compares_with_bytes(cli, encoding):
    for name in ("a.png", "a.npy", "a.webp"):
        cli("render", PHONG, "--set", f"image.encoding={encoding}", "-o", name)
    cli("diff", "a.npy", "a.png")
    cli("diff", "a.webp", "a.npy", "--encoding", encoding)


@pytest.mark.parametrize(("value", "status"), [(2, 0), (3, 1), (np.nan, 1)])
def test_two_files_of_light_are_not_clamped(cli, value, status):
    np.save("a.npy", np.full((2, 2, 3), 2.0))
    np.save("b.npy", np.full((2, 2, 3), float(value)))
    cli("diff", "a.npy", "b.npy", "-o", "d.png", status=status)


@pytest.mark.parametrize("name", ["text.png", "text.npy", "cut.png", "gone.png"])
def test_an_unreadable_image_is_bad_input(cli, write, here, name):
    write("cut.png", (here / save("a.png", RGB)).read_bytes()[:999])
    write("text.png", "hello"), write("text.npy", "hello")
    assert cli("diff", "a.png", name, status=2).stderr.startswith(f"{name}: ")

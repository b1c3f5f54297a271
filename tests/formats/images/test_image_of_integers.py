"""`Image` takes integers as a file's values."""

import numpy as np
import pytest

from raytracer import Image

BYTES = np.arange(256, dtype=np.uint8).reshape(16, 16, 1).repeat(3, axis=2)


@pytest.mark.parametrize("encoding", ["srgb", "linear"])
@pytest.mark.parametrize("rounding", ["nearest", "down"])
@pytest.mark.parametrize(
    "values", [BYTES, BYTES[..., 0], BYTES.astype(int), BYTES.astype(np.uint16) * 257]
)
def test_every_byte_comes_back(values, encoding, rounding):
    assert (np.asarray(Image(values, encoding, rounding=rounding).to_pillow()) == BYTES).all()


def test_bytes_are_decoded_to_light():
    assert Image(BYTES).pixels[8, 0] == pytest.approx(((128 / 255 + 0.055) / 1.055) ** 2.4)


def test_alpha_comes_back():
    rgba = np.full((2, 2, 4), (200, 100, 50, 128), np.uint8)
    for image in (Image(rgba), Image(rgba[..., :3], alpha=rgba[..., 3])):
        assert (np.asarray(image.to_pillow()) == rgba).all()


@pytest.mark.parametrize("values", [BYTES.astype(int) + 1, -BYTES.astype(int), BYTES[..., :2]])
def test_other_integers_are_refused(values):
    with pytest.raises(ValueError, match=r"from 0 to 255|expected height"):
        Image(values)

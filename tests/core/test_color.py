import numpy as np
import pytest

from raytracer.core.color import decode, encode, to_bytes


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("encoding", ["srgb", "linear", 1.01, 2, 5])
def test_bytes_follow_the_formula_on_both_sides_of_every_step(encoding, kind):
    steps = decode((np.arange(255) + 0.5) / 255, encoding).astype(np.float32)
    near = steps.view(np.int32)[:, None] + np.arange(-2, 3, dtype=np.int32)
    spread = np.arange(0, 0x7F800000, 9973, dtype=np.int32)
    light = np.append(near, spread).view(np.float32).astype(kind)
    expected = np.floor(255 * encode(light.clip(0, 1), encoding) + 0.5)
    assert np.array_equal(to_bytes(light, encoding), expected)
    odd = np.array([np.nan, -np.nan, -np.inf, -1, -0.0, np.inf], kind)
    assert to_bytes(odd, encoding).tolist() == [0, 0, 0, 0, 0, 255]


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("encoding", ["srgb", "linear", 1.01, 2, 5])
@pytest.mark.parametrize("fraction", [0, 0.4, 0.99])
def test_rounding_down_cuts_the_fraction_off(kind, encoding, fraction):
    light = decode((np.arange(256) + fraction) / 255, encoding).astype(kind)
    assert to_bytes(light, encoding, "down").tolist() == list(range(256))

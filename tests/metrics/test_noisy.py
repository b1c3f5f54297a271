"""`diff(noisy=True)` on pictures whose true light is known, with seeded noise added to it."""

import itertools

import numpy as np
import pytest
from scipy import ndimage

import raytracer
from raytracer.core.color import to_bytes
from raytracer.metrics.difference import Tolerance, difference


def room(shift=0, size=(96, 96)):
    y = np.indices(size)[0]
    light = (0.15 + 0.2 * y / size[0])[..., None] * np.array([1, 0.9, 0.7])
    light[:, :20] *= (1.2, 0.3, 0.3)
    light[50:85, 45 + shift : 75 + shift] *= 0.3
    light[5:10, 40:60] = 12
    return light


def sampled(light, seed, samples=32, blur=0, fireflies=0):
    """The mean of exponential samples, which are skewed as a path tracer's are."""
    random = np.random.default_rng(seed)
    shape = (*light.shape[:2], 1)
    weights = random.gamma(samples, 1 / samples, shape)
    weights += random.poisson(fireflies * samples, shape) * 600 / samples
    return ndimage.gaussian_filter(light * weights, (blur, blur, 0)).astype(np.float32)


def as_bytes(light):
    return to_bytes(np.float32(light), "srgb")


def diff(expected, actual, **options):
    return raytracer.diff(expected, actual, noisy=True, **options)


FORMS = pytest.mark.parametrize("form", [as_bytes, np.float32])
NOISES = pytest.mark.parametrize("noise", [{}, {"blur": 0.6}, {"blur": 0.6, "fireflies": 1e-4}])


@FORMS
@NOISES
def test_a_new_seed_passes(form, noise):
    pool = [form(sampled(room(), seed, **noise)) for seed in range(6)]
    assert not any(diff(*pair) for pair in itertools.combinations(pool, 2))
    assert raytracer.diff(*pool[:2])


@FORMS
@NOISES
@pytest.mark.parametrize("samples", [2, 32])
def test_a_golden_with_far_more_samples_passes_in_either_place(form, noise, samples):
    golden, picture = (form(sampled(room(), n, n, **noise)) for n in (8192, samples))
    assert not diff(golden, picture)
    assert not diff(picture, golden)


def test_the_rounding_of_a_flat_golden_is_no_change():
    for level in (100.45, 100.55):
        light = np.full((96, 96, 3), ((level / 255 + 0.055) / 1.055) ** 2.4)
        assert not diff(as_bytes(light), as_bytes(sampled(light, 1, 300)))


@FORMS
@NOISES
@pytest.mark.parametrize("changed", [room() * 1.05, room() * (1, 1, 0.95), room(shift=2)])
def test_a_small_change_is_caught(form, noise, changed):
    assert diff(form(sampled(room(), 1, **noise)), form(sampled(changed, 2, **noise)))


def test_a_darker_wall_is_placed_measured_and_mapped():
    darker = room()
    darker[:, :20] *= 0.85
    pair = as_bytes(sampled(room(), 1, 128)), as_bytes(sampled(darker, 2, 128))
    found = difference(*pair, Tolerance(noisy=True))
    assert str(found).startswith("the left side, around (")
    assert "% darker;" in str(found)
    assert found.regions[0].ratios[:3] == pytest.approx([0.85] * 3, abs=0.03)
    assert found.mask[:, :20].mean() > 0.9
    assert not found.errors[:, 32:].any()


def test_a_pass_says_truly_what_it_could_have_seen():
    golden = sampled(room(), 1, 8)
    passed = diff(golden, sampled(room(), 2, 8))
    seen = passed.to_dict()["noise"]
    assert "in all the light would show" in str(passed)
    assert diff(golden, sampled(room() * (1 + 1.2 * seen["least_seen_overall"]), 3, 8))
    assert not diff(golden, sampled(room() * (1 + 0.3 * seen["least_seen_overall"]), 3, 8))
    patched = room()
    patched[16:32, 32:48] *= 1 + 1.2 * seen["least_seen_locally"]
    assert diff(golden, sampled(patched, 3, 8))


@pytest.mark.parametrize("where", [np.s_[30, 30:40], np.s_[20:22, 60:62], np.s_[:], np.s_[:, 33]])
def test_without_noise_a_few_levels_are_caught(where):
    golden = as_bytes(room().clip(0, 0.9))
    changed = golden.copy()
    changed[where] += 3
    assert "brighter" in str(found := diff(golden, changed))
    assert found


def test_without_noise_a_move_is_caught_and_rounding_is_not():
    texture = as_bytes(ndimage.gaussian_filter(np.random.default_rng(0).random((64, 64, 3)), 0.7))
    assert diff(as_bytes(room()), as_bytes(room(shift=1)))
    assert diff(texture, np.roll(texture, 1, axis=1))
    patched = texture.copy()
    patched[20:38, 20:38] = texture[40:58, 40:58]
    assert diff(texture, patched)
    assert not diff(np.float32(room()), to_bytes(np.float32(room()), "srgb", "down"))


def test_noise_that_is_only_on_edges_passes():
    y, x = np.indices((64, 64))
    share = (20 - np.hypot(x - 32, y - 32)).clip(0, 1)
    pool = [np.random.default_rng(seed).binomial(16, share) / 20 + 0.05 for seed in range(5)]
    assert not any(diff(as_bytes(a), as_bytes(b)) for a, b in itertools.combinations(pool, 2))


@pytest.mark.parametrize("size", [(4, 4), (1, 40), (40, 1), (7, 13), (33, 65), (2, 300)])
def test_tiny_and_odd_sizes(size):
    light = np.full((*size, 3), 0.2)
    assert not diff(sampled(light, 1), sampled(light, 2))
    assert diff(sampled(light, 1, 512), sampled(light * 3, 2, 512))


def test_a_large_pair_of_odd_size_is_tested_in_bins():
    light = np.full((1001, 1003, 3), 0.2)
    golden = as_bytes(sampled(light, 1))
    light[700:720, 300:320] *= 0.5
    found = difference(golden, as_bytes(sampled(light, 2)), Tolerance(noisy=True))
    assert found.mask[700:720, 300:320].mean() > 0.9
    assert found.count < 4 * 20 * 20


def test_too_few_pixels_are_compared_one_by_one():
    found = diff(np.zeros((2, 2, 3)), np.ones((2, 2, 3)))
    assert found
    assert "too few pixels" in str(found)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_nan_is_not_noise(value):
    picture = sampled(room(), 2)
    picture[40, 30, 1] = value
    found = diff(sampled(room(), 1), picture)
    assert found
    assert "NaN or infinity is in 1 of the pixels" in str(found)
    assert difference(picture, picture).non_finite == 1


def test_alpha_counts_and_hidden_colours_do_not():
    a, b = (np.dstack([as_bytes(sampled(room(), n)), np.full((96, 96), 255, "u1")]) for n in (1, 2))
    assert not diff(a[..., :3], b)
    a[:20, :, 3] = b[:20, :, 3] = 0
    b[:20, :, :3] = 255
    assert not diff(a, b)
    b[60:, :, 3] = 240
    assert "more transparent" in str(diff(a, b))


@pytest.mark.parametrize("light", [1e-4, 20.5])
def test_floats_are_compared_in_deep_shadow_and_above_white(light):
    flat = np.full((32, 32, 3), light)
    assert raytracer.diff(flat, flat * 1.1)
    assert not raytracer.diff(flat, flat * 1.0001)
    assert diff(sampled(flat, 1), sampled(flat * 1.1, 2))
    assert not diff(sampled(flat, 1), sampled(flat, 2))


@pytest.mark.parametrize("encoding", ["srgb", "linear"])
def test_any_diff_gives_the_ratio_of_the_mean_light(encoding):
    found = raytracer.diff(room(), room() * 1.25, encoding=encoding)
    assert found.to_dict()["mean_ratio"] == pytest.approx(1.25, rel=1e-4)
    assert "ratio of the means 1.250" in str(found)

"""Perturbed normals at an outline, where they could face away from the eye."""

import numpy as np
import PIL.Image
import pytest
from pytest import approx

from raytracer import Scene, render


def ball(**material):
    return Scene(
        camera={"position": (0, 0, 6), "fov": 25},
        lights=[{"type": "directional", "direction": (0.75, -0.42, 0.5)}],
        objects=[{"type": "sphere", "material": {"color": 0, "roughness": 0.3, **material}}],
    )


@pytest.mark.parametrize("model", ["ward", "ward-anisotropic"])
@pytest.mark.parametrize("key", ["normal_noise", "bump_map", "normal_map"])
def test_the_rim_does_not_flare(tmp_path, model, key):
    texels = np.random.default_rng(0).integers((116, 116, 255), (140, 140, 256), (32, 64, 3))
    PIL.Image.fromarray(texels.astype(np.uint8)).save(tmp_path / "n.png")
    rough = {
        "normal_noise": 0.05,
        "bump_map": {"type": "noise", "octaves": 1, "transform": [{"scale": 0.1}]},
        "normal_map": {"type": "image", "file": tmp_path / "n.png"},
    }
    plain, perturbed = (
        render(ball(model=model, bump_height=0.005, **more), size=(160, 160), samples=16).pixels
        for more in ({}, {key: rough[key]})
    )
    assert not np.array_equal(plain, perturbed) and perturbed.max() < 1.5 * plain.max()


@pytest.mark.parametrize(("cosine", "least"), [(0.1, 0.05), (0.6, 0.1)])
def test_noise_leaves_n_dot_v_at_a_tenth_or_at_half_of_what_it_was(cosine, least):
    v = np.array([0, cosine, np.sqrt(1 - cosine**2)])
    floor = {"type": "plane", "material": {"normal_noise": 0.5}}
    scene = Scene(camera={"position": 5 * v, "fov": 0.001}, objects=[floor])
    normals = render(scene, size=(16, 16), layer="normal").pixels
    assert (normals @ v).min() == approx(least, abs=1e-4)
    assert np.linalg.norm(normals, axis=2) == approx(1, abs=1e-6)

"""A small tracer whose mirror rays start on the surface, so that rounding gives them acne."""

import numpy as np
import pytest

import raytracer

SIZE, KR, SKY, TO_LIGHT = 96, 0.3, 0.2, np.array([0, 0.6, 0.8], np.float32)
SCENE = raytracer.Scene(
    image={"width": SIZE, "height": SIZE, "samples": 1, "encoding": "linear"},
    render={"shadows": False, "max_depth": 3},
    camera={"position": [0, 0, 2], "fov": 90},
    background=SKY,
    lights=[{"type": "directional", "direction": (-TO_LIGHT).tolist()}],
    objects=[
        {
            "type": "sphere",
            "material": {"ambient": 0.1, "diffuse": 0.4, "specular": 0, "reflectivity": KR},
        }
    ],
)


def trace(origin, d, t_min, depth=3):
    b, c = (origin * d).sum(-1), (origin * origin).sum(-1) - 1
    root = np.sqrt(np.maximum(b * b - c, 0))
    t = np.where(-b - root > t_min, -b - root, -b + root)
    n = origin + t[..., None] * d
    light = 0.1 + 0.4 * np.maximum(n @ TO_LIGHT, 0)
    if depth:
        light += KR * trace(n, d - 2 * (d * n).sum(-1, keepdims=True) * n, t_min, depth - 1)
    return np.where((b * b > c) & (t > t_min), light, SKY)


def picture(t_min):
    x, y = np.meshgrid(*[(np.arange(SIZE, dtype=np.float32) + 0.5) * 2 / SIZE - 1] * 2)
    d = np.stack([x, -y, -np.ones_like(x)], -1)
    light = trace(np.float32([0, 0, 2]), d / np.linalg.norm(d, axis=-1, keepdims=True), t_min)
    return np.dstack([(255 * light).round().astype(np.uint8)] * 3)


@pytest.mark.parametrize(("t_min", "causes"), [(0, ("mirror-acne",)), (1e-3, ())])
def test_mirror_rays_need_a_least_t(t_min, causes):
    assert raytracer.diagnose(SCENE, picture(t_min)).causes == causes


def test_other_specks_on_a_mirror_are_not_acne():
    noisy, random = picture(1e-3), np.random.default_rng(0)
    specks = (noisy[..., 0] != noisy[0, 0, 0]) & (random.random((SIZE, SIZE)) < 0.3)
    noisy[specks] = random.integers(0, 256, (specks.sum(), 1))
    assert "mirror-acne" not in raytracer.diagnose(SCENE, noisy).causes

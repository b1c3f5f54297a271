"""Blurred reflection and refraction, against quadrature of the microfacet formulas."""

import math

import numpy as np
import pytest
from pytest import approx

from raytracer import Model, Parameter, Scene, render
from raytracer.lighting.registry import register

MIRROR = {"color": 0, "specular": 0, "reflectivity": 1}
GLASS = {"color": 0, "specular": 0, "reflectivity": 1, "transparency": 1, "fresnel": True}


def estimates(material, degrees, *objects, samples=64, lights=(), **scene):
    eye = (math.sin(math.radians(degrees)), math.cos(math.radians(degrees)), 0)
    camera = {"position": eye, "look_at": (0, 0, 0), "fov": 1e-4, "up": (0, 0, 1)}
    floor = {"type": "plane", "material": material}
    scene = Scene(camera=camera, lights=lights, objects=[floor, *objects], **scene)
    return render(scene, size=(16, 16), samples=samples).pixels[..., 0].astype(float)


def by_quadrature(alpha, degrees, radiance, eta=None):
    """∫ D·G·(V·M)/(N·V) · radiance(L) dM, where M reflects V, or refracts it by eta."""
    theta, phi = np.meshgrid(
        (np.arange(800) + 0.5) * np.pi / 1600, (np.arange(200) + 0.5) * np.pi / 100
    )
    m = np.stack([np.sin(theta) * np.cos(phi), np.cos(theta), np.sin(theta) * np.sin(phi)], -1)
    v = np.array([math.sin(math.radians(degrees)), math.cos(math.radians(degrees)), 0])
    vm = (m @ v).clip(0)[..., None]
    l = (
        2 * vm * m - v
        if eta is None
        else (eta * vm - np.sqrt(1 - eta**2 * (1 - vm**2))) * m - eta * v
    )
    d = alpha**2 / (np.pi * np.cos(theta) ** 4 * (alpha**2 + np.tan(theta) ** 2) ** 2)

    def g1(cos):
        return np.where(cos > 0, 2 / (1 + np.sqrt(1 + alpha**2 * (1 / cos**2 - 1))), 0)

    g = g1(v[1]) * g1(l[..., 1] if eta is None else -l[..., 1])
    return (d * g * vm[..., 0] / v[1] * radiance(l) * np.sin(theta)).mean() * np.pi**2


GRADIENT = {"type": "gradient", "zenith": 1, "horizon": 0}


@pytest.mark.parametrize(("alpha", "degrees"), [(0.05, 0), (0.3, 40), (0.3, 80), (1, 60)])
def test_a_blurred_mirror_is_a_ggx_conductor_with_no_fresnel_term(alpha, degrees):
    light = estimates(MIRROR | {"blur": alpha}, degrees, background=GRADIENT)
    assert light.mean() == approx(by_quadrature(alpha, degrees, lambda l: l[..., 1]), rel=0.004)


def test_blurred_refraction_takes_the_facets_normal():
    frosted = {"color": 0, "specular": 0, "transparency": 1, "blur": 0.4}
    light = estimates(frosted, 50, background=GRADIENT | {"zenith": 0, "ground": 1})
    assert light.mean() == approx(by_quadrature(0.4, 50, lambda l: -l[..., 1], 1 / 1.5), rel=0.004)


def test_a_vanishing_blur_is_a_sharp_mirror():
    light = estimates(MIRROR | {"blur": 1e-300}, 60, background=GRADIENT, samples=1)
    assert light == approx(0.5, abs=1e-3)


@pytest.mark.parametrize("center", [(-2, 2, 0.5), (-1, -2.5, 0.3)], ids=["above", "below"])
@pytest.mark.parametrize("shape", ["sphere", "box"])
def test_an_emission_light_changes_only_the_noise_of_a_blurred_lamp(center, shape):
    lamp = {"type": shape, "material": {"color": 0, "specular": 0, "emission": 50}}
    lamp["transform"] = [{"scale": 0.2}, {"translate": center}]
    material = GLASS | {"blur": 0.4, "absorption": 0.2}
    alone = estimates(material, 45, lamp, samples=2048)
    lit = estimates(material, 45, lamp, lights=[{"type": "emission"}])
    assert lit.mean() == approx(alone.mean(), rel=0.01)
    assert lit.std() < estimates(material, 45, lamp).std() / 2


def test_a_sky_light_changes_only_the_noise_of_a_blurred_sun(tmp_path):
    texels = np.full((32, 64, 3), 0.2, np.float32)
    texels[9, 14] = 2000
    np.save(path := tmp_path / "sun.npy", texels)
    material, sky = MIRROR | {"blur": 0.3}, {"type": "image", "file": path}
    lit = estimates(material, 45, background=sky, lights=[{"type": "sky"}])
    assert lit.mean() == approx(
        estimates(material, 45, background=sky, samples=2048).mean(), rel=0.01
    )
    assert lit.std() < estimates(material, 45, background=sky).std() / 10


@pytest.mark.parametrize("key", ["blur", "absorption"])
def test_a_negative_value_is_refused(key):
    with pytest.raises(ValueError, match=key):
        Scene(materials={"odd": {key: -0.1}})


def with_own_keys(n, l, v, m):
    return m.kd * (m.blur + m.absorption)


def test_a_plugins_parameters_of_these_names_keep_their_meaning():
    parameters = {"blur": Parameter(0), "absorption": Parameter(0)}
    register(Model(with_own_keys, "own-keys", parameters=parameters))
    material = {"model": "own-keys", "diffuse": 1, "ambient": 0, "blur": -0.25, "absorption": 0.5}
    sun = {"type": "directional", "direction": (0, -1, 0)}
    light = estimates(
        material | {"reflectivity": 1}, 60, lights=[sun], background=GRADIENT, samples=1
    )
    assert light == approx(0.25 + 0.5, abs=1e-5)

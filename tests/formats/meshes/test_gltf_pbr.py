"""A mesh's `pbr` key. Any warning that a test does not expect fails it."""

import math

import pytest
from formats.meshes.gltf_files import Model, extended, pbr
from helpers import seen
from pytest import approx

from raytracer import SceneError, SceneWarning, load_scene, render

# The materials are read from a single square, in which absorption would have no end.
pytestmark = pytest.mark.filterwarnings("error::raytracer.SceneWarning", "ignore:.*mesh is open")
ON = {"objects.0.pbr": True}
TINTED = {"thicknessFactor": 1, "attenuationDistance": 2, "attenuationColor": [1, 0.5, 0.25]}


def glass(roughness=0, **volume):
    keys = extended(transmission={"transmissionFactor": 1}, volume=TINTED | volume)
    return pbr(metallicFactor=0, roughnessFactor=roughness) | keys


@pytest.fixture
def material(write):
    def read(keys, model=None, changes=ON):
        path = write("m.glb", (model or Model()).square(keys).binary())
        return load_scene(path, changes).objects[0].data.materials[0]

    return read


def test_a_metal_reflects_its_colour_with_a_blur(material):
    keys = pbr(baseColorFactor=[1, 0.5, 0.2, 1], metallicFactor=0.8, roughnessFactor=0.5)
    m = material(keys)  # s = 0.8 · (1 − 0.25) = 0.6
    assert m.blur == 0.25 and m.reflectivity == approx((0.6, 0.3, 0.12))
    assert m.diffuse == approx((0.36,) * 3) and m.ambient == approx((0.02,) * 3)
    plain = material(keys, changes={})
    assert (plain.blur, plain.reflectivity, plain.specular) == (0, (0, 0, 0), m.specular)


def test_a_specular_glossiness_metal_reflects_too(material):
    gold = {"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.8, 0.4], "glossinessFactor": 0.5}
    m = material(extended(pbrSpecularGlossiness=gold))
    assert m.blur == 0.25 and m.reflectivity == approx((0.75, 0.6, 0.3))


def test_solid_glass_blurs_and_absorbs_and_a_thin_wall_does_neither(material):
    m = material(glass(0.4))
    assert m.blur == approx(0.16) and m.absorption == approx((0, math.log(2) / 2, math.log(2)))
    with pytest.warns(SceneWarning, match="thin-walled"):
        m = material(glass(0.4, thicknessFactor=0))
    assert (m.blur, m.absorption) == (0, (0, 0, 0))
    assert material(glass(attenuationDistance=None)).absorption == (0, 0, 0)


def test_the_attenuation_colour_is_what_remains_after_the_distance(write):
    path = write("m.glb", Model().square(glass()).binary())
    wall = {"type": "plane", "point": (0, 0, -4), "normal": (0, 0, 1)}
    wall["material"] = {"color": 0, "specular": 0, "emission": 1}
    objects = [{"type": "mesh", "file": path, "pbr": True}, wall]
    color = seen((0.3, 0.5, 5), (0.3, 0.5, 0), objects=objects, lights=[], background=0)
    assert color == approx((0.96, 0.96 * 0.5**2, 0.96 * 0.25**2), rel=1e-4)


@pytest.mark.parametrize(("model", "highlight"), [("phong", 1), ("cook-torrance", 0)])
@pytest.mark.parametrize("roughness", [0, 0.35])
def test_a_white_metal_is_about_as_bright_as_a_white_sky(write, model, highlight, roughness):
    path = write("m.glb", Model().square(pbr(roughnessFactor=roughness)).binary())
    camera = {"position": (0.5, 0.5, 5), "look_at": (0.5, 0.5, 0), "fov": 5}
    sky = {"background": 1, "ambient": 0, "lights": [{"type": "sky", "specular": highlight}]}
    scene = load_scene(path, ON | sky | {"camera": camera, "render.model": model})
    assert 0.95 < render(scene, size=(8, 8), samples=16).pixels.mean() < 1.005


def test_extreme_and_invalid_attenuation(material):
    m = material(glass(attenuationColor=[0, 2, -1], attenuationDistance=1e-320))
    assert m.absorption[1] == 0 and 1e6 < m.absorption[0] == m.absorption[2] < math.inf
    with pytest.raises(SceneError, match="attenuationDistance should be above 0"):
        material(glass(attenuationDistance=0))


@pytest.mark.parametrize("keys", [glass(), glass(0.5, attenuationDistance=None)])
def test_the_warning_names_the_key(material, keys):
    with pytest.warns(SceneWarning, match="is not drawn; give the mesh 'pbr: true'"):
        m = material(keys, changes={})
    assert (m.blur, m.absorption) == (0, (0, 0, 0))


def test_textures_that_cannot_be_followed_are_named(material):
    def textured(*texels):
        model = Model()
        return material(pbr(metallicRoughnessTexture=model.texture([texels])), model)

    assert textured((0, 102, 255), (9, 102, 255)).blur == approx(0.16)
    with pytest.warns(SceneWarning, match="roughness texture"):
        assert textured((0, 51, 255), (0, 153, 255)).blur == approx(0.16)
    with pytest.warns(SceneWarning, match="no reflection"):
        assert textured((0, 102, 255), (0, 102, 0)).reflectivity == (0, 0, 0)


def test_only_gltf_takes_the_key(write):
    with pytest.raises(SceneError, match="'pbr' is only for"):
        load_scene(write("m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"), ON)

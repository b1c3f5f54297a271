import numpy as np
import pytest
from formats.meshes.gltf_files import Model, extended, pbr
from formats.meshes.test_meshes import color_at
from helpers import seen
from pytest import approx

from raytracer import Scene, SceneWarning, load_scene, render
from raytracer.formats.meshes import read_mesh

GLASS = pbr(metallicFactor=0, roughnessFactor=0, baseColorFactor=[1, 0.5, 1, 1])
CLEAR = {"transmissionFactor": 0.8}


@pytest.fixture
def material(write):
    return lambda keys: read_mesh(write("m.glb", Model().square(keys).binary()), set()).materials[0]


def head_on(path, x, z=5, **scene):
    return seen((x, 0.5, z), (x, 0.5, 0), objects=[{"type": "mesh", "file": path}], **scene)


def test_metallic_and_roughness_follow_the_rule(material):
    color = [0.8123, 0.4, 0.001]
    m = material(pbr(baseColorFactor=[*color, 1], metallicFactor=0.25, roughnessFactor=0.5))
    assert m.color == tuple(color) and (m.roughness, m.shininess) == (0.25, 30)
    assert m.specular == approx((0.75 * 0.3 + 0.25 * np.array(color)) * 0.75)


def test_a_texture_varies_the_rule_as_its_factors_would(write):
    sun = {"lights": [{"type": "directional", "direction": (0.2, 0, -1)}]}
    model, color = Model(), {"baseColorFactor": [0.9, 0.5, 0.1, 1]}
    texture = model.texture([[(0, 102, 255), (0, 204, 51)]])
    path = write("t.glb", model.square(pbr(metallicRoughnessTexture=texture, **color)).binary())
    for x, roughness, metallic in ((0.25, 0.4, 1), (0.75, 0.8, 0.2)):
        plain = Model().square(pbr(roughnessFactor=roughness, metallicFactor=metallic, **color))
        expected = head_on(write(f"{x}.glb", plain.binary()), x, **sun)
        assert head_on(path, x, **sun) == approx(expected, rel=0.02)


def test_occlusion_dims_the_ambient_term_by_its_strength(write):
    model = Model()
    model.square({"occlusionTexture": model.texture([[(51, 255, 255)]], strength=0.5)})
    assert head_on(write("m.glb", model.binary()), 0.3) == approx(0.05 * 0.6, rel=0.01)


def test_specular_and_glossiness(material):
    gold = {"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.8, 0.4], "glossinessFactor": 0.5}
    m = material(extended(pbrSpecularGlossiness=gold))
    assert m.color == approx((1, 0.8, 0.4)) and m.specular == approx((0.75, 0.6, 0.3))


@pytest.mark.parametrize("metallic", [0, 0.1, 0.5, 0.9, 0.98, 1])
def test_one_surface_is_the_same_in_both_workflows(material, metallic):
    color = np.array([0.8, 0.6, 0.2])
    f0 = 0.04 * (1 - metallic) + color * metallic
    diffuse = color * 0.96 * (1 - metallic) / (1 - f0.max())
    keys = {"diffuseFactor": [*diffuse, 1], "specularFactor": list(f0), "glossinessFactor": 0.6}
    gloss = material(extended(pbrSpecularGlossiness=keys))
    metal = material(pbr(baseColorFactor=[*color, 1], metallicFactor=metallic, roughnessFactor=0.4))
    assert gloss.color == approx(metal.color) and gloss.specular == approx(metal.specular)


@pytest.mark.parametrize("kind", ["metal", "half metal", "textured metal", "glass"])
def test_vertex_colors_tint_as_the_base_color_factor_does(write, kind):
    """The view has a highlight, a lit wall seen through the square, and the square's shadow."""
    tint, white, pictures = (0.75, 0.25, 0.5), (1, 1, 1), []
    for factor, vertex in ((tint, None), (white, tint), (white, None)):
        model = Model()
        keys = {"baseColorFactor": [*np.multiply(factor, 0.9), 1], "roughnessFactor": 0.5}
        if kind == "textured metal":
            keys["metallicRoughnessTexture"] = model.texture([[(0, 255, 255), (0, 200, 51)]])
            keys["baseColorTexture"] = model.texture([[(255, 200, 100)], [(90, 255, 200)]])
        elif kind == "half metal":
            keys["metallicFactor"] = 0.5
        elif kind == "glass":
            keys |= {"metallicFactor": 0, "roughnessFactor": 0.2}
        keys = pbr(**keys) | (extended(transmission=CLEAR) if kind == "glass" else {})
        model.square(keys, **({"COLOR_0": [vertex] * 4} if vertex else {}))
        wall = {"type": "plane", "point": (0, 0, -1), "normal": (0, 0, 1)}
        scene = Scene(
            camera={"position": (0.5, 0.5, 3), "look_at": (0.5, 0.5, 0)},
            lights=[{"type": "directional", "direction": (0.3, 0, -1)}],
            objects=[{"type": "mesh", "file": write(f"{len(pictures)}.glb", model.binary())}, wall],
        )
        pictures.append(render(scene, size=(16, 16), samples=1).pixels)
    by_factor, by_vertex, untinted = pictures
    assert by_vertex == approx(by_factor, abs=0.01 if kind == "textured metal" else 1e-6)
    assert np.abs(untinted - by_factor).max() > 0.3


def test_only_glass_with_a_volume_bends_light(material):
    thin = material(GLASS | extended(transmission=CLEAR, ior={"ior": 1.33}))
    assert thin.transparency == approx((0.8, 0.4, 0.8)) and thin.diffuse == approx([0.18] * 3)
    assert (thin.ior, thin.two_sided) == (1, False)
    volume = {"thicknessFactor": 1}
    solid = material(GLASS | extended(transmission=CLEAR, ior={"ior": 1.33}, volume=volume))
    assert (solid.ior, solid.two_sided, solid.fresnel) == (1.33, True, True)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, 1),
        ({"alphaMode": "BLEND"}, 0.5 * 0.8 * 0.75),
        ({"alphaMode": "MASK"}, 0),
        ({"alphaMode": "MASK", "alphaCutoff": 0.29}, 1),
        ({"alphaMode": "MASK", "alphaCutoff": 1.1}, 0),
    ],
)
def test_alpha_is_the_product_of_factor_texture_and_vertex(write, keys, expected):
    model = Model()
    base = pbr(baseColorFactor=[1, 1, 1, 0.5], baseColorTexture=model.texture([[(255, 204)]]))
    model.square(base | keys | extended(unlit={}), COLOR_0=[(1, 1, 1, 0.75)] * 4)
    assert head_on(write("m.glb", model.binary()), 0.3, background=0) == approx(expected, abs=1e-6)


@pytest.mark.parametrize("double", [False, True])
def test_only_a_double_sided_face_is_seen_from_behind(write, double):
    path = write("m.glb", Model().square({"doubleSided": double} | extended(unlit={})).binary())
    assert head_on(path, 0.3, z=-5, background=0) == approx(float(double))


def test_a_transform_may_choose_the_uv_set(write):
    model, transform = Model(), {"texCoord": 1, "offset": [0, 0.5]}
    use = model.texture(
        [[(255, 0, 0)], [(0, 255, 0)]], extensions={"KHR_texture_transform": transform}
    )
    model.square(pbr(baseColorTexture=use), TEXCOORD_1=[(0.5, 0.25)] * 4)
    assert color_at(write("m.glb", model.binary()), 0.5, 0.25) == approx((0, 1, 0))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (extended(clearcoat={"clearcoatFactor": 1}), "clearcoat"),
        (extended(sheen={"sheenColorFactor": [1, 0, 0]}), "sheen"),
        (extended(fur={}), "KHR_materials_fur"),
        (pbr(metallicFactor=0) | extended(transmission=CLEAR), "blur"),
        (
            GLASS
            | extended(
                transmission=CLEAR,
                volume={
                    "thicknessFactor": 1,
                    "attenuationDistance": 1,
                    "attenuationColor": [1, 0, 0],
                },
            ),
            "attenuation",
        ),
    ],
)
def test_what_is_not_drawn_gets_one_warning(write, keys, words):
    with pytest.warns(SceneWarning, match=words) as said:
        load_scene(write("m.glb", Model().square(keys).square(keys).binary()))
    assert len(said) == 1


def test_an_effect_that_is_switched_off_gets_none(material):
    assert material(extended(clearcoat={}, sheen={"sheenColorFactor": [0, 0, 0]})) == material({})


def test_a_texture_without_uvs_gets_a_warning(write):
    model = Model()
    model.square(pbr(baseColorTexture=model.texture([[0]], texCoord=2)))
    with pytest.warns(SceneWarning, match="no TEXCOORD_2"):
        read_mesh(write("m.glb", model.binary()), set())

"""glTF's TANGENT. The square's UVs run along x and y, and its tangents do not."""

import numpy as np
import pytest
from formats.meshes.gltf_files import Model
from helpers import seen, unit_rows
from pytest import approx

import raytracer
from raytracer import Scene, SceneWarning, render
from raytracer.lighting.registry import register

STORED = (200, 90, 230)
X, Y, Z = np.eye(3)
T, B = np.array([0.6, 0.8, 0]), np.array([-0.8, 0.6, 0])


def square(model=None, tangent=(*T, 1), node=None, primitive=None, use=None, **attributes):
    model = model or Model()
    keys = {"normalTexture": model.texture([[STORED]], **(use or {})), "doubleSided": True}
    frames = {"NORMAL": [Z] * 4, "TANGENT": tangent and [tangent] * 4}
    return model.square(keys, node, primitive, **frames | attributes)


def mapped(tangent, bitangent, normal=Z):
    stored = np.array(STORED) / 255 * 2 - 1
    return approx(unit_rows(stored @ [tangent, bitangent, normal]), abs=1e-5)


@pytest.fixture
def normal_of(write):
    def normal(model, x=0.6, y=0.3, z=5, **keys):
        mesh = {"type": "mesh", "file": write("m.glb", model.binary()), **keys}
        scene = Scene(camera={"position": (x, y, z), "look_at": (x, y, 0)}, objects=[mesh])
        return render(scene, size=(1, 1), layer="normal").pixels[0, 0]

    return normal


@pytest.mark.parametrize("w", [1, -1])
def test_w_is_the_handedness_and_a_back_face_has_the_opposite_normal(normal_of, w):
    assert normal_of(square(tangent=(*T, w))) == mapped(T, w * B)
    assert -normal_of(square(tangent=(*T, w)), z=-5) == mapped(T, w * B)


def test_a_texture_transform_does_not_turn_them(normal_of):
    turned = {"KHR_texture_transform": {"scale": [1, -1], "rotation": 1}}
    assert normal_of(square(use={"extensions": turned})) == mapped(T, B)


@pytest.mark.parametrize("by", ["node", "skin", "scene"])
@pytest.mark.parametrize("scale", [(3, 1, 1), (-1, 1, 1), (-2, -1, 1), (1, 1, -1)])
def test_they_follow_a_transform(normal_of, by, scale):
    model, keys = square(node={"scale": scale} if by == "node" else None), {}
    if by == "skin":
        bones = {"JOINTS_0": [(0, 0, 0, 0)] * 4, "WEIGHTS_0": [(1, 0, 0, 0)] * 4}
        model = square(node={"skin": 0}, **bones)
        model.add("skins", joints=[model.add("nodes", scale=scale)])
    elif by == "scene":
        keys = {"transform": [{"scale": scale}]}
    tangent, normal = unit_rows(T * scale), Z * scale
    bitangent = np.cross(normal, tangent) * np.sign(np.prod(scale))
    found = normal_of(model, *np.multiply((0.6, 0.3, 5), scale), **keys)
    assert found == mapped(tangent, bitangent, normal)


def test_they_follow_a_morph_and_are_interpolated(normal_of):
    model = Model()
    target = {"TANGENT": model.accessor([0 * X, Y - X, Y - X, 0 * X])}
    square(model, (1, 0, 0, -1), {"weights": [1]}, {"targets": [target]})
    tangent = unit_rows(0.4 * X + 0.6 * Y)
    assert normal_of(model) == mapped(tangent, -np.cross(Z, tangent))


@pytest.mark.parametrize(
    "keys", [{"tangent": None}, {"NORMAL": None}, {"tangent": (0, 0, 0, 1)}, {"tangent": (*Z, 1)}]
)
def test_a_primitive_without_usable_ones_follows_its_uvs(normal_of, keys):
    model = square(square(), node={"translation": [2, 0, 0]}, **keys)
    assert normal_of(model) == mapped(T, B)
    assert normal_of(model, x=2.6) == mapped(X, Y)


def test_damaged_ones_get_a_warning(normal_of):
    with pytest.warns(SceneWarning, match="TANGENT is left out"):
        assert normal_of(square(TANGENT=[(*T, 1)] * 3)) == mapped(X, Y)


def test_a_scene_s_own_map_uses_them_unless_it_is_turned(normal_of):
    flat = {"type": "blend", "colors": [(np.array(STORED) / 255).tolist()] * 2, "mapping": "uv"}
    assert normal_of(square(), material={"normal_map": flat}) == mapped(T, B)
    assert normal_of(square(), material={"normal_map": flat | {"rotate": 90}}) == mapped(-Y, X)


def test_a_model_is_given_them(write):
    def function(n, l, v, m, hit):
        return 3 + hit.tangent + 2 * hit.bitangent

    register(raytracer.Model(function, "frame"))
    mesh = {"type": "mesh", "file": write("m.glb", square(tangent=(*T, -1)).binary())}
    objects = [mesh | {"material": {"model": "frame", "ambient": 0}}]
    lights = [{"type": "directional", "direction": -Z}]
    light = seen((0.6, 0.3, 5), (0.6, 0.3, 0), objects=objects, lights=lights)
    assert light == approx(3 + T - 2 * B, abs=1e-5)


def test_a_converted_scene_keeps_them(cli, write, tmp_path):
    cli("convert", write("m.glb", square().binary()), "-o", tmp_path / "m.yaml")
    assert render(tmp_path / "m.yaml", size=(9, 9), layer="normal").pixels[4, 4] == mapped(T, B)

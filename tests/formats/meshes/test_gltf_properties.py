"""Random files: valid ones give one mesh however they are stored, and damaged ones our error."""

import json
import warnings

import numpy as np
from formats.meshes.gltf_files import CORNERS, Model, extended, lit_and_filmed, pbr
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from raytracer import SceneError, SceneWarning, load_scene, render
from raytracer.formats.meshes import read_mesh

SEEDS = st.integers(0, 2**32)
WRONG = [None, -1, 0, 1, 3, 2.5, 10**6, 10**40, 1e30, 1e-300, float("nan"), True, "", "x", [], {}]
WRONG += [[0], [[]], [0, 0, 0], [1e30] * 3, {"index": 0}, 5121, 5126, "VEC4", "data:;base64,é"]


def stored(model, rng, fifths):
    """Values that are fifths from 0 to 1, as any kind of number, spread out or patched."""
    kind, full = [("f4", 1), ("u1", 255), ("u2", 65535)][rng.integers(3)]
    values = fifths / 5 if kind == "f4" else fifths * (full // 5)
    more, style = {"normalized": kind != "f4"}, rng.choice(["plain", "patched", "sparse"])
    if style != "plain":
        rows = np.flatnonzero(rng.random(len(values)) < (0.5 if style == "patched" else 1))
        more["sparse"] = model.sparse(rows, values[rows], kind)
        values[rows] = 0
    index = model.accessor(values, kind, gap=4 * int(rng.integers(3)), **more)
    if style == "sparse":
        del model.json["accessors"][index]["bufferView"]
    return index


def placed(model, rng, scale, shift):
    """The keys of a node that is scaled and then shifted, said in one of three ways."""
    if (way := rng.integers(3)) == 0:
        return {"scale": scale.tolist(), "translation": shift.tolist()}
    if way == 1:
        return {"matrix": np.vstack([np.eye(3, 4) * scale[:, None], [*shift, 1]]).ravel().tolist()}
    one = {"SCALE": model.accessor([scale]), "TRANSLATION": model.accessor([shift])}
    return {"extensions": {"EXT_mesh_gpu_instancing": {"attributes": one}}}


@given(SEEDS)
def test_every_encoding_gives_the_same_mesh(write, seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 30)
    points, uvs = rng.integers(0, 6, (size, 3)), rng.integers(0, 6, (size, 2))
    faces = rng.integers(0, size, (rng.integers(1, 20), 3))
    scale, shift = rng.uniform(0.5, 2, 3), rng.normal(size=3)
    for container in ("binary", "embedded", "beside"):
        model, primitive, rows = Model(), {}, faces.ravel()
        if rng.random() < 0.7:
            primitive["indices"] = model.accessor(rows, str(rng.choice(["u1", "u2", "u4"])))
            rows = slice(None)
        primitive["attributes"] = {
            "POSITION": stored(model, rng, points[rows]),
            "TEXCOORD_0": stored(model, rng, uvs[rows]),
        }
        number = model.add("meshes", primitives=[primitive])
        model.add("nodes", mesh=number, **placed(model, rng, scale, shift))
        write("a b.bin", model.data)
        data = model.text(uri="a%20b.bin") if container == "beside" else getattr(model, container)()
        mesh = read_mesh(write("m.gltf", data), set())
        assert mesh.vertices[mesh.faces] == approx(points[faces] / 5 * scale + shift, abs=1e-5)
        upwards = uvs[faces] / 5 * (1, -1) + (0, 1)
        assert mesh.uvs.values[mesh.uvs.faces][..., :2] == approx(upwards, abs=1e-6)


def with_everything():
    model = Model()
    moved = {"KHR_texture_transform": {"scale": [2, 2], "rotation": 1, "offset": [0, 1]}}
    use = model.texture([[(9, 99, 199, 255), (255, 0, 0, 9)]], texCoord=0, extensions=moved)
    keys = pbr(baseColorTexture=use, metallicRoughnessTexture=use, metallicFactor=0.5)
    keys |= {"normalTexture": use | {"scale": 1}, "occlusionTexture": use | {"strength": 0.5}}
    keys |= {"alphaMode": "MASK", "alphaCutoff": 0.1, "emissiveFactor": [1, 0, 0]}
    keys |= extended(
        transmission={"transmissionFactor": 1}, ior={"ior": 2}, volume={"thicknessFactor": 1}
    )
    target = model.accessor(CORNERS, sparse=model.sparse([1], [(1, 2, 3)]), gap=4)
    bones = {"JOINTS_0": [(0, 0, 0, 0)] * 4, "WEIGHTS_0": [(1, 0, 0, 0)] * 4}
    frames = {"NORMAL": [(0, 0, 1)] * 4, "TANGENT": [(1, 0, 0, 1)] * 4}
    morphs = {"targets": [{"POSITION": target}], "mode": 5}
    model.square(keys, {"skin": 0, "weights": [1], "children": [1]}, morphs, **bones, **frames)
    copies = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": target}}}
    glossy = extended(pbrSpecularGlossiness={"specularGlossinessTexture": use})
    node = {"extensions": copies, "rotation": [0, 0, 0, 1], "scale": [1, 1, 1]}
    model.square(glossy, node, NORMAL=CORNERS, COLOR_0=CORNERS)
    model.add("skins", joints=[1], inverseBindMatrices=model.accessor([np.eye(4)]))
    lens = {"type": "perspective", "perspective": {"yfov": 1, "aspectRatio": 1, "znear": 0.1}}
    spot = {"type": "spot", "intensity": 2, "range": 5, "spot": {"outerConeAngle": 1}}
    lit_and_filmed(model, lens, spot).add("scenes", nodes=[0, 2, 3])
    return model


def slots(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


def refusal(path):
    """None if it renders. Any exception but ours, and any library's warning, fails the test."""
    with warnings.catch_warnings(action="ignore", category=SceneWarning):
        try:
            scene = load_scene(path, {"camera": "own", "lights": "own"})
        except SceneError as error:
            return str(error)
        assert not np.isnan(render(scene, size=(4, 4), samples=1).pixels).any()
    return None


def test_the_file_is_valid_before_it_is_damaged(write):
    assert refusal(write("m.glb", with_everything().binary())) is None


@settings(max_examples=200)
@given(SEEDS)
def test_a_wrong_value_renders_or_is_refused_cleanly(write, seed):
    rng, root = np.random.default_rng(seed), json.loads(with_everything().embedded())
    node, key = (places := list(slots(root)))[rng.integers(len(places))]
    node[key] = WRONG[rng.integers(len(WRONG))]
    message = refusal(write("m.gltf", json.dumps(root)))
    assert message is None or message.startswith(("m.gltf", "override")), message


@given(SEEDS)
def test_damaged_bytes_render_or_are_refused_cleanly(write, seed):
    rng, model = np.random.default_rng(seed), with_everything()
    data = np.frombuffer(model.binary(), np.uint8).copy()
    assert "m.glb" in refusal(write("m.glb", data[: rng.integers(len(data))].tobytes()))
    data[-rng.integers(1, len(model.data), 8)] = rng.integers(0, 256, 8)
    message = refusal(write("m.glb", data.tobytes()))
    assert message is None or message.startswith(("m.glb", "override")), message

import json
import math

import numpy as np
import PIL.Image
import pytest
from formats.meshes.gltf_files import CORNERS, Model, lit_and_filmed, pbr
from formats.meshes.test_meshes import SQUARE, color_at, triangles
from helpers import bytes_of, error_of
from pytest import approx

from raytracer import SceneWarning, load_scene, render
from raytracer.formats.meshes import read_mesh
from raytracer.util import limits

QUARTER_TURN = [0, 0, math.sqrt(0.5), math.sqrt(0.5)]  # about z
LENS = {"type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.1, "aspectRatio": 2}}


def test_nodes_apply_scale_then_rotation_then_translation_then_their_parents(write):
    node = {"scale": [2, 1, 1], "rotation": QUARTER_TURN, "translation": [0, 0, 3]}
    model = Model().square(node=node).square()
    model.add("nodes", children=[0], matrix=[1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 0, 0, 1])
    model.json |= {"scene": 1, "scenes": [{"nodes": [1]}, {"nodes": [2]}]}
    expected = SQUARE[..., [1, 0, 2]] * (-1, 2, 1) + (10, 0, 3)
    assert triangles(write("m.glb", model.binary())) == approx(expected)


def test_a_mirrored_node_keeps_its_front_and_its_normals(write):
    model = Model().square(node={"scale": [-2, 1, 1]}, NORMAL=[(0.6, 0, 0.8)] * 4)
    mesh = read_mesh(path := write("m.glb", model.binary()), set())
    assert color_at(path, -1, 0.3) == approx(1)
    assert mesh.normals.values[0] / mesh.normals.values[0, 2] == approx((-0.3 / 0.8, 0, 1))


@pytest.mark.parametrize(("mode", "order"), [(5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])])
def test_strips_and_fans_all_face_one_way(write, mode, order):
    model = Model().square(primitive={"mode": mode, "indices": None}, POSITION=CORNERS[order])
    a, b, c = triangles(write("m.glb", model.binary())).transpose(1, 0, 2)
    assert np.cross(b - a, c - a).tolist() == [[0, 0, 1]] * 2


def test_faces_without_normals_are_flat(write):
    bent = CORNERS + np.outer([0, 0, 0, 0.3], [0, 0, 1])
    path = write("m.glb", Model().square(POSITION=bent).binary())
    ours, flat = (
        render(load_scene(path, changes), size=(20, 20)).pixels
        for changes in ({}, {"objects.0.shading": "flat"})
    )
    assert ours == approx(flat, abs=1e-5)


def test_the_weights_of_a_node_win_over_those_of_its_mesh(write):
    model = Model()
    targets = [{"POSITION": model.accessor([(0, 0, 4)] * 4)}]
    model.square(primitive={"targets": targets}).json["meshes"][0]["weights"] = [0.5]
    model.add("nodes", mesh=0, weights=[0.25])
    assert triangles(write("m.glb", model.binary()))[:, 0, 2].tolist() == [2, 2, 1, 1]


def test_joints_alone_place_a_skinned_mesh(write):
    first, second = [(0.25, 0, 0, 0)] * 4, [(0.75, 0, 0, 0)] * 4
    model = Model().square(
        node={"skin": 0, "translation": [99, 0, 0]},
        JOINTS_0=[(0, 200, 0, 0)] * 4,
        JOINTS_1=[(1, 0, 0, 0)] * 4,
        WEIGHTS_0=first,
        WEIGHTS_1=second,
    )
    joints = [model.add("nodes", translation=[0, 0, z]) for z in (4, 8)]
    model.add("skins", joints=joints)
    assert triangles(write("m.glb", model.binary())) == approx(SQUARE + np.array([0, 0, 7]))


def test_hidden_nodes_are_left_out(write):
    hidden = {"extensions": {"KHR_node_visibility": {"visible": False}}, "children": [1]}
    model = Model().square(node=hidden).square().square(node={"scale": [0, 0, 0]}).square()
    assert np.array_equal(triangles(write("m.glb", model.binary())), SQUARE)


def test_a_texture_file_is_found_or_named(write):
    model = Model().square(pbr(baseColorFactor=[1, 0.2, 1, 1], baseColorTexture={"index": 0}))
    model.add("textures", source=model.add("images", uri="a%20b.png"))
    path = write("t.gltf", model.embedded())
    with pytest.warns(SceneWarning, match="a b.png"):
        assert color_at(path, 0.5, 0.75) == approx((1, 0.2, 1))
    PIL.Image.fromarray(np.array([[(255, 255, 0)], [(0, 0, 255)]], np.uint8)).save("a b.png")
    assert color_at(path, 0.5, 0.75) == approx((1, 0.2, 0), abs=1e-6)


def changed(path, value):
    root = node = json.loads(Model().square().embedded())
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        node = node[step]
    node[last] = value
    return json.dumps(root)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("asset.version", "1.0", "glTF 1.0 cannot"),
        ("extensionsRequired", ["KHR_draco_mesh_compression"], "Draco"),
        ("extensionsRequired", ["EXT_meshopt_compression"], "meshopt"),
        ("extensionsRequired", ["ACME_fur"], "'ACME_fur'"),
        ("accessors.0.count", 5, "accessors[0] ends at byte 60 of a view of 48"),
        ("accessors.0.count", 3, "index 3, which is out of range"),
        ("accessors.0.count", 10**9, "limit"),
        ("accessors.1.count", 3, "TEXCOORD_0 has 3 values for 4 vertices"),
        ("accessors.0.byteOffset", -4, "accessors[0].byteOffset should be a whole number"),
        ("accessors.0.type", "VEC2", "accessors[0].type should be one of VEC3"),
        ("bufferViews.0.byteStride", 4, "bufferViews[0].byteStride"),
        ("bufferViews.0.byteOffset", 90, "bufferViews[0] ends at byte 138"),
        ("buffers.0.byteLength", 999, "cut off"),
        ("buffers.0.uri", "gone.bin", "gone.bin: no such file"),
        ("buffers.0.uri", "made-up-scheme:a.bin", "not a local file"),
        ("buffers.0.uri", "a%00.bin", "not a local file"),
        ("nodes.0.mesh", 1, "nodes[0] refers to meshes[1], which is out of range"),
        ("nodes.0.children", [0], "its own ancestor"),
        ("nodes.0.scale", [1, 2], "nodes[0].scale should be 3 numbers"),
        ("nodes.0.scale", [1e30] * 3, "limit"),
        ("nodes", [], "no faces"),
    ],
)
def test_an_error_is_named(write, path, value, words):
    assert words in error_of(write("m.gltf", changed(path, value)))


@pytest.mark.parametrize(
    ("name", "content", "start", "words"),
    [
        ("m.gltf", Model().square().embedded()[:-9], "m.gltf:1:", "cut off"),
        ("m.gltf", "[" * 100_000, "m.gltf", "not valid JSON"),
        ("m.glb", Model().square().binary()[:-1], "m.glb", "cut off"),
        ("m.glb", b"glTF\2\0\0\0\xff\0\0\0", "m.glb", "cut off"),
        ("m.glb", b"glTF\1\0\0\0\x0c\0\0\0", "m.glb", "glTF 1.0"),
    ],
    ids=range(5),
)
def test_a_broken_container_is_a_clear_error(write, name, content, start, words):
    message = error_of(write(name, content))
    assert message.startswith(start) and words in message, message


def test_instances_count_towards_the_limit(write, monkeypatch):
    model = Model()
    copies = {"attributes": {"TRANSLATION": model.accessor(CORNERS)}}
    model.square(node={"extensions": {"EXT_mesh_gpu_instancing": copies}})
    monkeypatch.setattr(limits, "GLTF_TRIANGLES", 7)
    assert "over the limit of 7" in error_of(write("m.glb", model.binary()))


def test_a_file_uses_its_own_camera_and_lights_only_when_asked(write):
    cone = {"innerConeAngle": math.radians(50), "outerConeAngle": math.radians(60)}
    spot = {"type": "spot", "intensity": 300, "range": 9, "spot": cone}
    sun = {"type": "directional", "intensity": 100, "color": [1, 0, 0]}
    path = write("m.glb", lit_and_filmed(Model().square(), LENS, spot, sun).binary())
    assert load_scene(path).camera.position is None
    scene = load_scene(path, {"camera": "own", "lights": "own"})
    camera, (spot, sun) = scene.camera, scene.lights
    assert (camera.position, camera.look_at) == ((0.5, 0.5, 2), (0.5, 0.5, 0))
    assert (camera.fov, camera.clip) == approx((math.degrees(0.5), 0.1))
    assert (scene.image.width, scene.image.height) == (800, 400)
    assert (spot.cutoff, spot.penumbra, spot.attenuation.range) == approx((60, 10, 9))
    assert spot.penumbra_curve == "gltf"
    assert spot.direction == sun.direction == (0, 0, -1)
    # The corners get 300/1.5 + 100 and the centre 400, so the 90th percentile is 360.
    assert (spot.intensity, sun.intensity) == approx((300 / 360, 100 / 360))


def test_the_flags_and_convert_give_one_image(cli, write):
    lens = {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 1, "znear": 0}}
    model = lit_and_filmed(Model().square(), lens, {"type": "point", "color": [1, 0, 0]})
    path = write("m.glb", model.binary())
    cli("render", path, "--own-camera", "--own-lights", "--size", "20x20", "-o", "a.png")
    cli("convert", path, "--set", "camera=own", "--set", "lights=own")
    cli("render", "m.yaml", "--size", "20x20", "-o", "b.png")
    picture = bytes_of("a.png")
    assert np.array_equal(picture, bytes_of("b.png"))
    red = picture[..., 0] > 2 * picture[..., 2]
    assert red[5:15, 5:15].all() and red.sum() == 100


def test_a_camera_is_chosen_by_name_or_number(write):
    model = lit_and_filmed(Model().square(), LENS)
    model.add("nodes", camera=0, name="far", translation=[0, 0, 9])
    path = write("m.glb", model.binary())
    for choice in ("own:far", "own:1"):
        assert load_scene(path, {"camera": choice}).camera.position == (0, 0, 9)
    assert "did you mean 'far'" in error_of(path, {"camera": "own:farr"})
    with pytest.warns(SceneWarning, match="no lights of its own"):
        load_scene(path, {"lights": "own"})
    assert "only a glTF file" in error_of(write("s.yaml", "objects: []"), {"camera": "own"})


def test_a_far_plane_that_would_hide_something_gets_a_warning(write):
    lens = {"type": "perspective", "perspective": {"yfov": 1, "zfar": 1.9}}
    path = write("m.glb", lit_and_filmed(Model().square(), lens).binary())
    with pytest.warns(SceneWarning, match="zfar"):
        load_scene(path, {"camera": "own"})


def test_a_model_seen_only_from_behind_says_so(cli, write):
    path = write("m.glb", Model().square(node={"rotation": [0, 1, 0, 0]}).binary())
    assert "from behind" in " ".join(cli("render", path, "--size", "8x8").stderr.split())

"""What glTF's specification says of versions, URIs and hidden cameras."""

import sys

import pytest
from gltf_files import Model

from raytracer import SceneError, load_scene
from raytracer.formats.meshes.gltf.reader import read_gltf


@pytest.mark.parametrize("version", ["2.1", "2.9", "2.10", "3.0", "soon"])
def test_a_later_minimum_version_is_refused(write, version):
    (model := Model().square()).json["asset"] = {"version": "2.9", "minVersion": version}
    with pytest.raises(SceneError, match=f"{version}.*minVersion"):
        read_gltf(write("m.glb", model.binary()), set())


def test_a_later_version_that_needs_only_ours_is_read(write):
    (model := Model().square()).json["asset"] = {"version": "2.9", "minVersion": "2.0"}
    assert len(read_gltf(write("m.glb", model.binary()), set()).vertices) == 4


@pytest.mark.parametrize(
    ("uri", "name"),
    [
        pytest.param(
            "ns%3Aa.bin",
            "ns:a.bin",
            marks=pytest.mark.skipif(sys.platform == "win32", reason="a name cannot have a colon"),
        ),
        ("caf%C3%A9%20%231+.bin", "café #1+.bin"),
        ("a%2520.bin", "a%20.bin"),
        ("a.bin?v=2#top", "a.bin"),
        ("not%20encoded#.bin", "not%20encoded#.bin"),
    ],
)
def test_a_name_is_a_uri(write, uri, name):
    write(name, (model := Model().square()).data)
    assert len(read_gltf(write("m.gltf", model.text(uri=uri)), set()).vertices) == 4


def test_a_camera_under_a_hidden_node_is_used(write):
    model, hidden = Model().square(), {"KHR_node_visibility": {"visible": False}}
    lens = model.add("cameras", type="perspective", perspective={"yfov": 0.5, "znear": 0.1})
    child = model.add("nodes", camera=lens, translation=[0, 0, 2])
    model.add("nodes", children=[child], extensions=hidden, translation=[1, 0, 0])
    scene = load_scene(write("m.glb", model.binary()), {"camera": "own"})
    assert scene.camera.position == (1, 0, 2)

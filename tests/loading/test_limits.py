"""Input that is too large, or damaged at random."""

import contextlib
import re
import struct
import sys
import warnings
import zlib

import pytest
from formats.meshes.gltf_files import Model
from formats.meshes.test_meshes import BINARY_STL, POINTS, TEXT_STL, ply
from formats.scenes.test_foreign_scenes import BOOK, NFF
from helpers import PHONG, ROOT, SCENES, process
from hypothesis import given, settings
from hypothesis import strategies as st

from raytracer import SceneError, render
from raytracer.util import limits

NESTED = "shapes:\n  s0: {type: sphere}\n" + "".join(
    f"  s{i}: {{type: group, objects: [{f'{{type: instance, shape: s{i - 1}}}, ' * 9}]}}\n"
    for i in range(1, 14)
)
EMPTY = NESTED.replace("type: sphere", "type: group, objects: []")
GLASS_STACK = "".join(
    f"- {{type: plane, point: [0, {y}, 0], material: {{reflectivity: 1, transparency: 1}}}}\n"
    for y in range(-9, 9)
)
TOO_LARGE = {
    "side": "image: {width: 100000}",
    "pixels": "image: {width: 30000, height: 30000}",
    "samples": "image: {samples: 1000000}",
    "depth": "render: {max_depth: 100000}",
    "rays": (
        f"render: {{max_depth: 200, min_weight: 0}}\ncamera: {{position: [1, 0.5, 1]}}\n"
        f"lights: []\nobjects:\n{GLASS_STACK}"
    ),
    "shadow rays": (
        "image: {samples: 4096}\nlights: [{type: area, position: [0,0,0], u: [1,0,0], "
        "v: [0,0,1], u_steps: 64, v_steps: 64}]"
    ),
    "nesting": "objects: " + "[" * 100_000,
    "aliases": "a0: &a0 [1, 2]\n"
    + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12)),
    "instances": NESTED + "objects: [{type: instance, shape: s13}]",
    "csg": NESTED + "objects: [{type: union, objects: [{type: instance, shape: s3}]}]",
    "empty groups": EMPTY + "objects: [{type: instance, shape: s10}]",
    "empty groups in csg": EMPTY
    + "objects: [{type: union, objects: [{type: instance, shape: s5}]}]",
    "empty groups in the book": "- {define: s0, value: {add: group}}\n"
    + "".join(
        f"- {{define: s{i}, value: {{add: group, children: [{f'{{add: s{i - 1}}}, ' * 10}]}}}}\n"
        for i in range(1, 11)
    )
    + "- {add: s10}",
    "splices": "- {define: t0, value: [[scale, 1, 1, 1]]}\n"
    + "".join(f"- {{define: t{i}, value: [{f't{i - 1}, ' * 9}]}}\n" for i in range(1, 14)),
    "torus": "objects: [{type: torus, segments: 100000}]",
    "coordinate": "objects: [{type: sphere, radius: 1e300}]",
    "texture": "materials: {a: {pattern: {type: image, file: huge.png}}}",
    "mesh file": "objects: [{type: mesh, file: huge.obj}]",
    "scene file": "include: huge.obj",
}


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory with setrlimit")
@pytest.mark.parametrize("name", TOO_LARGE)
def test_past_a_limit_the_refusal_fits_in_two_gigabytes(write, name):
    import resource

    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    write(
        "huge.png",
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", 60000, 60000, 8, 2, 0, 0, 0))
        + chunk(b"IDAT", b""),
    )
    with write("huge.obj", "").open("wb") as sparse:
        sparse.truncate(limits.MESH_FILE_BYTES + 1)
    done = process(
        "render",
        write("s.yaml", TOO_LARGE[name]),
        status=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)),
    )
    assert "limit" in done.stderr and "memory" not in done.stderr


def test_the_manual_states_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    for name, value in vars(limits).items():
        if name.isupper():
            assert f"{value:,.0f}" in page or f"{value >> 20:,} MiB" in page, name


VALID = {
    "s.yaml": PHONG.read_text(),
    "csg.yaml": (SCENES / "features" / "csg.yaml").read_text().replace("include:", "#"),
    "patterns.yaml": (SCENES / "features" / "patterns.yaml").read_text().replace("include:", "#"),
    "book.yml": BOOK,
    "s.nff": NFF,
    "m.obj": (
        f"mtllib m.mtl\n{POINTS}v 0.5 0.3 0 1 0 0\nvt 0 1\nvn 0 0 1\nusemtl a\ns 1\n"
        "f 1/1/1 2/1/1 3/1/1\nf -5//1 -4//1 -3//1 -1//1 -2//1\n"
    ),
    "a.ply": ply("ascii"),
    "b.ply": ply("binary_little_endian", [(0, 1, 2), (0, 1, 2, 3)]),
    "a.stl": TEXT_STL,
    "b.stl": BINARY_STL,
    "m.gltf": Model().square().embedded(),
}
WORDS = (
    b"| |\n|-1|0|2|99999999999999999999|1e308|1e-300|nan|-inf|null|true|x|"
    b"[]|{}|[[1]]|{a: 1}|[|:|,|/|#|*a|\\|\0|\xff|-"
).split(b"|")
damage = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([*WORDS, "cut", "swap"])), min_size=1, max_size=3
)


def damaged(data, blows):
    pieces = re.findall(
        rb"\[[^][]*\]|[\w.+-]+|[^\w]", data if isinstance(data, bytes) else data.encode()
    )
    for where, word in blows:
        solid = [i for i, piece in enumerate(pieces) if piece.strip(b" ,:{}")] or [0]
        at = solid[int(where * (len(solid) - 1))]
        pieces[at : None if word == "cut" else at + 1] = (
            [b""]
            if word == "cut"
            else [pieces[solid[at * 7 % len(solid)]]]
            if word == "swap"
            else [word]
        )
    return b"".join(pieces)


@pytest.mark.parametrize("name", VALID)
@settings(max_examples=150)
@given(damage)
def test_a_damaged_file_renders_or_gives_our_error(write, name, blows):
    write("m.mtl", damaged("newmtl a\nKa 0 0 0\nKd 1 0.5 0\nNs 5\nd 0.5\nNi 1.5\nillum 7\n", blows))
    path = write(name, damaged(VALID[name], blows))
    with (
        contextlib.suppress(SceneError),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        assert render(path, size=(8, 6), samples=1, threads=1).pixels.shape == (6, 8, 3)

import struct

import numpy as np
import PIL.Image
import pytest
from helpers import error_of, seen
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from raytracer import SceneWarning, find_model, load_scene, render
from raytracer.formats.meshes import MESH_READERS, read_mesh
from raytracer.formats.meshes.obj import statements as obj_statements
from raytracer.formats.meshes.polygons import triangulate

POINTS = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
SQUARE = np.array([[(0, 0, 0), (1, 0, 0), (1, 1, 0)], [(0, 0, 0), (1, 1, 0), (0, 1, 0)]], float)


def triangles(path):
    mesh = read_mesh(path, set())
    return mesh.vertices[mesh.faces]


def color_at(path, x, y, **more):
    return seen(
        (x, y, 5),
        (x, y, 0),
        objects=[{"type": "mesh", "file": path, **more}],
        render={"model": "unlit"},
    )


@pytest.mark.parametrize("block", [7, 2**20])
@pytest.mark.parametrize(
    "text",
    [
        POINTS + "f 1 2 3 4",
        POINTS + "vt 0 0\nvn 0 0 1\nf 1/1 2/1 3/1\nf 1//1 3//1 4//1\n",
        POINTS + "vt 0\nvn 0 0 1\nf 1/1/1 2/1/1 3/1/1 4/1/1\n",
        POINTS + "f -4 -3 -2\nv 9 9 9\nf -5 -3 -2\n",
        POINTS + "f 1 2 \\\n 3 \\\r\n4 # a comment\n",
        "f 1 2 3 4\n" + POINTS,
        "\ufeff# é\no a b\n"
        + POINTS.replace(" ", "\t ").replace("\n", " 1.0\r\n")
        + "l 1 2\np 3\nf 1 2\ng\n\n  F 1/ 2// 3 4\n",
        (POINTS + "f 1 2 3 4\n").encode("utf-16"),
    ],
    ids=range(8),
)
@pytest.mark.filterwarnings("ignore:.*left out of the image. lines")
def test_obj_forms(write, monkeypatch, text, block):
    monkeypatch.setattr(obj_statements, "BLOCK_BYTES", block)
    assert np.array_equal(triangles(write("m.OBJ", text)), SQUARE)


@pytest.mark.parametrize("other", ["f 1 3 4", "vn -1.#IND -1.#IND -1.#IND\nf 1//2 3//2 4//2"])
def test_obj_normals_are_used_and_missing_ones_computed(write, other):
    mesh = {
        "type": "mesh",
        "file": write("m.obj", POINTS + f"vn 0 3 4\nf 1//1 2//1 3//1\n{other}\n"),
        "material": {"ambient": 0, "diffuse": 1, "specular": 0},
    }
    for x, cosine in ((0.8, 0.8), (0.2, 1)):
        assert seen(
            (x, 0.5, 5),
            (x, 0.5, 0),
            objects=[mesh],
            lights=[{"type": "directional", "direction": (0, 0, -1)}],
        ) == approx(cosine)


def test_smoothing_groups_keep_an_edge_sharp(write):
    def picture(groups, **look):
        text = POINTS.replace("v 0 1 0", "v 0 1 0.3") + "s {}\nf 1 2 3\ns {}\nf 1 3 4\n".format(
            *groups
        )
        return render(
            load_scene(
                write(f"{groups}.obj", text), {f"objects.0.{k}": v for k, v in look.items()}
            ),
            size=(20, 20),
        ).pixels

    flat = picture("11", shading="flat")
    assert np.allclose(picture("12"), flat, atol=1e-6) and not np.allclose(
        picture("11"), flat, atol=1e-3
    )


@given(st.integers(0, 2**32), st.integers(4, 60), st.booleans())
def test_triangles_cover_a_concave_polygon_exactly(seed, size, clockwise):
    rng = np.random.default_rng(seed)
    turns = (
        (np.arange(size) + rng.uniform(0, 0.9, size)) * 2 * np.pi / size * (-1 if clockwise else 1)
    )
    x, y = rng.uniform(0.1, 1, size) * [np.cos(turns), np.sin(turns)]
    area, vertices = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2, np.column_stack([x, y, 0 * x])
    a, b, c = vertices[
        triangulate(vertices, np.arange(size), np.array([size])).faces(np.arange(size)).T
    ]
    areas = np.cross(b - a, c - a)[:, 2] / 2
    assert areas.sum() == approx(area) and np.abs(areas).sum() == approx(abs(area))


def test_mtl(write):
    write(
        "Lib Dir/My Lib.MTL",
        (
            "newmtl a b\nKa .1 .2 0\nKd .5 .1 0\nKs .3\nNs 50\nKe 1 2 3\nTr .25\nNi 1.3\n"
            "illum 7\nnewmtl c\nKs 1\nTr 1\nillum 1"
        ),
    )
    mesh = read_mesh(
        write(
            "m.obj", f"mtllib lib dir\\my lib.mtl\n{POINTS}usemtl a b\nf 1 2 3\nusemtl c\nf 1 3 4\n"
        ),
        set(),
    )
    a, c = (mesh.materials[number] for number in mesh.face_materials)
    m = a.coefficients(find_model("phong"))
    assert [*m.ka, *m.kd, *m.ks] == approx([0.075, 0.15, 0, 0.375, 0.075, 0, 0.3, 0.3, 0.3])
    assert (a.shininess, a.emission, a.transparency[0], a.ior, a.fresnel) == (
        50,
        (1, 2, 3),
        0.25,
        1.3,
        True,
    )
    assert c.specular == c.transparency == (0, 0, 0)


def test_obj_textures_and_vertex_colours_yield_to_a_material(write):
    PIL.Image.fromarray(np.array([[(255, 0, 0), (0, 0, 255)]], np.uint8)).save("My Tex.png")
    write("m.mtl", "newmtl a\nmap_Kd -bm 1 -s 1 1 1 C:\\work\\my tex.PNG")
    textured = write(
        "m.obj", f"mtllib m.mtl\n{POINTS}vt 0 0\nvt 1 0\nusemtl a\nf 1/1 2/2 3/2 4/1\n"
    )
    assert color_at(textured, 0.75, 0.5) == approx((0, 0, 1), abs=1e-6)
    colored = write("c.obj", "v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 1\nf 1 2 3\n")
    assert color_at(colored, 0.25, 0.5) == approx((0.25, 0.25, 0.5))
    for path in (textured, colored):
        assert color_at(path, 0.25, 0.5, material={"color": 0.5}) == approx(0.5)


@pytest.mark.parametrize(
    ("mtl", "name"),
    [
        (None, "m.mtl"),
        ("newmtl a\nmap_Kd gone.png", "gone.png"),
        ("newmtl b", "'a'"),
        ("newmtl a\nKd 0,5", "decimal comma"),
    ],
)
def test_a_missing_mtl_or_texture_is_a_warning(write, mtl, name):
    if mtl:
        write("m.mtl", mtl)
    with pytest.warns(SceneWarning, match=name):
        assert len(triangles(write("m.obj", f"mtllib m.mtl\n{POINTS}usemtl a\nf 1 2 3 4\n"))) == 2


def ply(form, faces=((0, 1, 2, 3),)):
    head = f"ply\nformat {form} 1.0\nelement vertex 4\n" + "".join(
        f"property float {axis}\n" for axis in "xyz"
    )
    head += "".join(f"property uchar {name}\n" for name in ("red", "green", "blue"))
    head += f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    rows = [("3f3B", (x, y, 0, 255, 128, 0)) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    rows += [(f"B{len(face)}i", (len(face), *face)) for face in faces]
    if form == "ascii":
        return (head + "".join(" ".join(map(str, row)) + "\n" for _, row in rows)).encode()
    return head.encode() + b"".join(
        struct.pack("<>"["big" in form] + code, *row) for code, row in rows
    )


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian", "binary_big_endian"])
@pytest.mark.parametrize("faces", [[(0, 1, 2, 3)], [(0, 1, 2), (1, 2), (0, 2, 3)]])
@pytest.mark.filterwarnings("ignore:.*fewer than three corners")
def test_ply(write, form, faces):
    assert np.array_equal(triangles(path := write("m.ply", ply(form, faces))), SQUARE)
    assert color_at(path, 0.3, 0.6) == approx((1, 0.21586, 0), rel=1e-4)


BINARY_STL = (
    b"solid but binary".ljust(80)
    + struct.pack("<I", 2)
    + b"".join(struct.pack("<12fH", 0, 0, 0, *t.ravel(), 0) for t in SQUARE)
)
TEXT_STL = "".join(
    "solid vertex\nfacet normal 0 0 0\nouter loop\n"
    + "".join("vertex {} {} {}\n".format(*p) for p in t)
    + "endloop\nendfacet\nendsolid\n"
    for t in SQUARE
)


@pytest.mark.parametrize(
    "content",
    [BINARY_STL, BINARY_STL + b"\0\0", TEXT_STL, TEXT_STL.upper(), TEXT_STL.encode("utf-16")],
    ids=range(5),
)
def test_stl(write, content):
    assert np.array_equal(triangles(write("m.stl", content)), SQUARE)


@pytest.mark.parametrize(
    ("name", "content", "place", "words"),
    [
        ("m.obj", POINTS, "", "no faces"),
        ("m.obj", "", "", "no faces"),
        ("m.obj", POINTS + "f 1 2\nl 1 2\n", "", "no faces"),
        ("m.obj", POINTS + "f 1 2 3\nf 1 2 5\n", ":6", "index 5 is out of range"),
        ("m.obj", POINTS + "f 0 1 2\n", ":5", "index 0 is out of range"),
        ("m.obj", POINTS + "f -5 1 2\n", ":5", "index -5 is out of range"),
        ("m.obj", POINTS + "vn 0 0 1\nf 1//1 2//1 3//2\n", ":6", "normal index 2"),
        ("m.obj", POINTS + "f 1 2 3\nf 1 2", ":6", "cut off"),
        ("m.obj", POINTS + "vn 0 0 1\nf 1//1 2//1 3", ":6", "cut off"),
        ("m.obj", POINTS + "f 1 2 3\nv 1 2", ":6", "cut off"),
        ("m.obj", "v 0,5 0 0\n" + POINTS, ":1", "decimal comma"),
        ("m.obj", POINTS + "v nan 0 0\nf 1 2 3\n", ":5", "NaN"),
        ("m.obj", POINTS + "f 1 2 x\n", ":5", "expected a number"),
        ("m.ply", ply("ascii")[:-4], "", "cut off"),
        ("m.ply", ply("binary_little_endian")[:-1], "", "cut off"),
        ("m.ply", ply("ascii", [(0, 1, 9)]), ":17", "index 9 is out of range"),
        ("m.ply", ply("ascii", []), "", "no faces"),
        ("m.ply", ply("ascii").replace(b"float x", b"real x"), ":4", "not valid"),
        ("m.stl", BINARY_STL[:-1], "", "cut off"),
        ("m.stl", TEXT_STL[:-20], ":16", "cut off"),
        ("m.stl", "solid\nendsolid\n", "", "no faces"),
    ],
    ids=range(21),
)
def test_a_bad_mesh_is_a_clear_error(write, name, content, place, words):
    message = error_of(write(name, content))
    assert message.startswith(name + place) and words in message, message


def test_up_z_stands_a_cad_model_upright(cli, write):
    path = write("tower.obj", "v -1 0 0\nv 1 0 0\nv 0 0 20\nv 0 1 0\nf 1 2 3\nf 1 2 4\n")
    cli("render", path, "--up", "z", "--size", "50x50", "--pass", "object", "-o", "a.npy")
    hit = np.load("a.npy").any(axis=2)
    assert hit.any(axis=1).sum() > 35 and hit.any(axis=0).sum() < 10


@pytest.mark.filterwarnings("ignore:.*00.mtl")
def test_every_shared_model_is_framed_and_lit(shared):
    paths = [path for path in (shared / "meshes").iterdir() if path.suffix.lower() in MESH_READERS]
    assert len(paths) >= 14
    for path in paths:
        image = render(load_scene(path, {"image.transparent": True}), size=(160, 120))
        covered = image.alpha > 0
        assert covered[1:-1, 1:-1].sum() == covered.sum(), path
        assert max(covered.any(axis=0).mean(), covered.any(axis=1).mean()) > 0.35, path
        assert np.median(image.stored()[covered][:, :3].max(axis=1)) > 80, path

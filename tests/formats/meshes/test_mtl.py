import numpy as np
import PIL.Image
import pytest
from helpers import seen
from pytest import approx

from raytracer import SceneWarning, load_scene
from raytracer.formats.meshes import read_mesh

SQUARE = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
FACE = "f 1/1 2/2 3/3 4/4\n"


def save(name, rows):
    PIL.Image.fromarray(np.array(rows, np.uint8)).save(name)


@pytest.fixture
def obj(write):
    def written(text, body=f"usemtl a\n{FACE}", head=""):
        save("rgb.png", [[(255, 0, 51)]])
        save("rgba.png", [[(255, 0, 51, 102)]])
        write("m.mtl", f"{head}newmtl a\n{text}\n")
        return write("m.obj", f"mtllib m.mtl\n{SQUARE}{body}")

    return written


@pytest.fixture
def material(obj):
    return lambda *words, **more: read_mesh(obj(*words, **more), set()).materials[1]


def lit(path, direction=(0, 0, -1), **scene):
    lights = [{"type": "directional", "direction": direction}]
    objects = [{"type": "mesh", "file": path}]
    return seen((1, 1, 5), (1, 1, 0), objects=objects, lights=lights, **scene)


@pytest.mark.parametrize(
    ("text", "light"),
    [
        ("Kd 0\nmap_Ks rgb.png", (1, 0, 0.0331)),
        ("Kd 0\nKe 0\nmap_Ke rgb.png", (1, 0, 0.0331)),
        ("Kd 0\nKa .2\nmap_Ka rgb.png", (0.2, 0, 0.00662)),
        ("Ka .2\nmap_Ka rgb.png\nmap_Kd rgb.png", (1.2, 0, 0.0397)),
        ("Ka 0\nmap_Kd -mm .25 5e-1 rgb.png", (0.75, 0.25, 0.26655)),
        ("Ka 0\nmap_Kd -colorspace linear rgb.png", (1, 0, 0.2)),
        ("Ka 0\nKd 1\nmap_d rgba.png", 0.4),
        ("Ka 0\nKd 1\nd 0\nmap_d -imfchan b rgba.png\nnewmtl b\nKd 1", 0.2),
        ("Ka 0\nKd 1\nmap_d rgb.png", 58 / 255),
        ("Ka 0\nmap_Kd rgb.png\nmap_d rgb.png", (1, 0, 0.0331)),
        ("Ka 0\nKd xyz .9505 1 1.089", 1),
    ],
)
@pytest.mark.filterwarnings("ignore:.*'d 0'")
def test_maps_are_drawn(obj, text, light):
    assert lit(obj(text)) == approx(light, abs=3e-4)


def test_options_before_and_after_the_name(material):
    found = material("map_Kd -clamp on -o .5 -blendu off -blendv off rgb.png -s 2 -3 1").pattern
    assert (found.repeat, found.offset) == ((2, -3), (0.5, 0))
    assert (found.wrap, found.filter) == (("clamp", "clamp"), "nearest")


def test_a_bump_map_is_four_texels_high(obj):
    save("ramp.png", [np.arange(16) * 17] * 16)
    slope = 3 * 4 / 15
    path = obj("Ka 0\nKd 1\nmap_Bump -bm 3 ramp.png")
    assert lit(path, (slope, 0, -1)) == approx(1, abs=1e-4)
    assert lit(path) == approx(1 / np.hypot(1, slope), abs=1e-4)


@pytest.mark.parametrize("keyword", ["norm", "bump", "map_bump"])
def test_a_normal_map_is_known_by_its_colours(obj, keyword):
    save("n.png", [[(204, 128, 229)]])
    assert lit(obj(f"Ka 0\nKd 1\n{keyword} n.png")) == approx(0.8, abs=0.005)


def test_roughness(material):
    def slope(*words, **more):
        return material(*words, **more).roughness_map.data.values.item()

    assert slope("Ns 30\nmap_Ns -imfchan b rgb.png") == approx(0.5)
    assert slope("map_Ns -imfchan b rgb.png", head="# Blender MTL File\n") == approx(0.04)
    assert slope("map_Pr -imfchan m rgba.png") == approx(0.16)
    assert (material("Pr .5").roughness, material("Pr .5").shininess) == (0.25, 30)


def test_what_has_not_dissolved_passes_tf(material):
    assert material("illum 6\nd .5\nTf 1 .5 0").transparency == (1, 0.75, 0.5)
    assert material("illum 7\nd 0\nNi 1.5").transparency == (1, 1, 1)


@pytest.mark.parametrize(("text", "words"), [("illum 0", "illum 0"), ("Tr .3\nd 1", "Tr beside")])
def test_a_value_that_is_not_used_as_written_gets_a_warning(material, text, words):
    with pytest.warns(SceneWarning, match=f"m.mtl:2: .*{words}"):
        material(text)
    hidden = material("d 0\nnewmtl b\nKd 1", f"usemtl a\n{FACE}usemtl b\n{FACE}")
    assert hidden.transparency == (1, 1, 1)


def test_one_warning_names_all_that_is_not_drawn(material):
    text = "disp a\ndecal a\nrefl -type sphere a\nPm 1\nPs 0\nTf 1 0 0\nmap_Kd -t 1 -x y rgb.png"
    with pytest.warns(SceneWarning) as caught:
        material(f"{text}\nillum 10\nsharpness 60\nnewmtl unused\nmap_Pm a\nmap_Kd gone.png")
    assert [str(warning.message) for warning in caught] == [
        "m.mtl:2: this is left out of the image: "
        "disp, decal, refl, Pm, Tf without illum 6 or 7, -x, -t, illum 10"
    ]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("l 1 2\np 1\nsurf 0 1\ncurv 0 1\ndeg 3\ng a\n", r":12.*\(l\).*\(p\).*\(surf\).*\(curv\)$"),
        ("call a.obj\nusemap b\n", "'call', 'usemap'"),
        ("f 1 2\n", "fewer than three"),
        ("f 1 2 3\n", "no 'vt'"),
    ],
)
def test_what_an_obj_does_not_draw(material, body, words):
    with pytest.warns(SceneWarning, match=words):
        material("map_Kd rgb.png", f"usemtl a\n{FACE}{body}")


def test_a_material_without_a_library(write):
    with pytest.warns(SceneWarning, match="'brick'.*mtllib"):
        read_mesh(write("m.obj", f"{SQUARE}usemtl brick\n{FACE}"), set())


def test_a_strong_ka_in_a_scene_gets_the_remedy(obj, write):
    load_scene(obj("Ka .8\nKd .8"))
    text = "shapes: {box: {type: mesh, file: m.obj}}\nobjects:\n- {type: instance, shape: box}\n"
    with pytest.warns(SceneWarning, match=r"s.yaml:3.*write 'ambient: 0.25'"):
        load_scene(path := write("s.yaml", text))
    load_scene(path, {"ambient": 0.25})
    load_scene(path, {"objects.0.material": {"color": "red"}})

import numpy as np
import pytest
from helpers import bytes_of, error_of

from raytracer import SceneWarning, load_scene, render

VIEW = "size 1 1\ncamera 0 0 5 0 0 0 0 1 0 30\n"
CORNERS = "vertex -1 -1 0\nvertex +1 -1 0\nvertex 0 1 0\n"
WALL = CORNERS + "tri 0 1 2\n"


def test_the_equation(write):
    light = "attenuation 1 .5 .25\npoint 0 3 4 2 2 2\n"
    material = "ambient .1 0 0\nemission 0 .1 0\ndiffuse .5 .5 .5\nspecular 0 0 .5\nshininess 4\n"
    image = render(write("a.test", VIEW + light + material + WALL))
    arriving = 2 / (1 + 0.5 * 5 + 0.25 * 25)
    expected = np.add([0.1, 0.1, 0.5 * 0.9**2 * arriving], 0.5 * 0.8 * arriving)  # (N·H)² is 0.9
    assert image.pixels[0, 0] == pytest.approx(expected, abs=1e-6)
    assert bytes_of(image)[0, 0].tolist() == np.floor(255 * expected).tolist()


def test_transforms_stay_as_steps_and_a_pop_keeps_the_material(write):
    text = (
        "translate 1 0 0\npushTransform\nrotate 0 0 -2 90\nscale 2 2 2\nambient 1 0 0\n"
        "point 1 0 0 1 1 1\ndirectional 1 0 0 1 1 1\nsphere 0 0 0 3\npopTransform\nsphere 0 0 0 1"
    )
    scene = load_scene(write("a.test", VIEW + text))
    (outer,) = scene.objects
    inner, last = outer.objects
    assert [step.given() for step in inner.transform] == [{"scale": (2, 2, 2)}, {"rotate_z": -90}]
    assert inner.objects[0].radius == 3 and scene.resolve(last.material).ambient == (1, 0, 0)
    assert (scene.lights[0].position, scene.lights[1].direction) == ((1, -2, 0), (0, 2, 0))


def test_smooth_triangles_count_in_their_own_list(write):
    smooth = "".join(f"vertexnormal {at} 0 0 .6 .8\n" for at in ("-1 -1", "1 -1", "0 1"))
    text = "ambient 0 0 0\ndiffuse 1 1 1\ndirectional 0 0 1 1 1 1\nvertex 9 9 9\n"
    image = render(write("a.test", VIEW + text + smooth + "trinormal 0 1 2"))
    assert image.pixels[0, 0] == pytest.approx([0.8] * 3, abs=1e-6)


def test_a_long_run_is_one_mesh_and_converts(write, cli):
    text = VIEW + "vertex 7 7 7\n" + CORNERS + "tri 1 2 3\n  tri 3 2 1 # back\n\n" * 600
    (mesh,) = load_scene(write("a.test", text)).objects
    assert len(mesh.vertices) == 3 and mesh.faces == ((0, 1, 2), (2, 1, 0)) * 600
    assert mesh.data.faces.tolist() == list(map(list, mesh.faces))
    assert load_scene("a.test", {"objects.0.faces": [[0, 1, 2]]}).objects[0].data.faces.size == 3
    cli("convert", "a.test")
    assert load_scene("a.yaml").objects[0].faces == mesh.faces


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("quadLight 0 0 0", 3, "'quadLight' belongs to CSE168"),
        ("spere 0 0 0 1", 3, "did you mean 'sphere'"),
        ("sphere 0 0 1", 3, "takes 4 numbers, not 3"),
        (CORNERS + "vertex 0 0,5 0", 6, "decimal"),
        (CORNERS + "vertex 0 nan 0", 6, "vertex"),
        (CORNERS + "vertex", 6, "takes 3 numbers, not 0"),
        (WALL + "tri 0 1 3", 7, "no vertex 3"),
        (WALL + "tri 0 1 1.5", 7, "no vertex 1.5"),
        (WALL + "tri 0 1 2 0", 7, "not 4"),
        ("\nsize 99999 1", 4, "limit"),
        ("maxdepth 999", 3, "limit"),
        ("pushTransform\n" * 65, 67, "limit"),
        ("scale 1 0 1\nsphere 0 0 0 1", 3, "zero scale"),
        ("diffuse -1 0 0\nsphere 0 0 0 1", 3, "negative"),
    ],
    ids=lambda value: str(value)[-16:],
)
def test_errors_name_their_line(write, text, line, words):
    message = error_of(write("a.test", VIEW + text))
    assert message.startswith(f"a.test:{line}:") and words in message


def test_a_stray_pop_is_named(write):
    with pytest.warns(SceneWarning, match="a.test:3.*no 'pushTransform'"):
        load_scene(write("a.test", VIEW + "popTransform"))

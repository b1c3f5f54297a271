"""Each course's writer: a scene read back gives the same picture, and the rest is refused."""

import random

import numpy as np
import PIL.Image
import pytest

from raytracer import Scene, SceneError, load_scene, render
from raytracer.formats.scenes.courses.writers import COURSES

UCSD, BROWN, UIUC, WHITTED = COURSES
CAMERA = {"position": [0, 1, 6], "look_at": [0, 0, 0]}
TRIANGLE = {"type": "triangle", "vertices": [[-1, -1, 0], [2, 0, 0], [0, 1, 0]]}
SPHERE = {"type": "sphere"}


def written(course, output="out.png", **keys):
    document = {"camera": CAMERA, "lights": [], "objects": [SPHERE]} | keys
    scene = Scene.model_validate(COURSES[course].adapt(document))
    return COURSES[course].write(scene, "a", output)


def lines(course, **keys):
    scene = written(course, **keys)
    return scene.files[scene.main].decode().splitlines()


def assert_same_picture(scene, path):
    ours, theirs = (np.asarray(render(x, size=(40, 30)).to_pillow(), int) for x in (scene, path))
    assert np.abs(ours - theirs).max() <= 1
    return ours


def random_document(course, seed):
    """A scene with a little of everything that the course has."""
    rng = random.Random(seed)

    def numbers(low, high, count=3):
        return [round(rng.uniform(low, high), 2) for _ in range(count)]

    def steps():
        sheared = np.eye(4)
        sheared[:3] += np.reshape(numbers(-0.3, 0.3, 12), (3, 4))
        sheared[0] *= rng.choice([1, -1])
        choices = [{"scale": numbers(0.6, 1.3)}, {"translate": numbers(-1, 1)}, {"rotate_y": 25}]
        choices += [{"rotate_about": [*numbers(1, 3), 40]}, {"matrix": sheared.tolist()}]
        return rng.sample(choices, 0 if course == UIUC else 3)

    def material(shape):
        keys = {"color": numbers(0.2, 1), "shininess": rng.randint(5, 50)}
        extras = [{}, {"emission": numbers(0, 0.2)}, {"reflectivity": numbers(0.1, 0.5)}]
        if course in (UIUC, WHITTED):
            extras.append({"transparency": 0.6, "reflectivity": 0.1, "ior": 1.3})
        if course != UCSD and (course, shape["type"]) not in ((UIUC, "plane"), (BROWN, "triangle")):
            checker = {"type": "checker", "colors": [numbers(0, 1), numbers(0, 1)]}
            extras += [{"pattern": checker | {"transform": [{"scale": 0.7}]}}] * 2
        return keys | rng.choice(extras)

    def triangle():
        vertices = [numbers(-2, 2) for _ in range(3)]
        return {"type": "triangle", "vertices": vertices, "uvs": [[0, 0.1], [1, 0], [0.4, 1]]}

    shapes = [SPHERE | {"center": numbers(-1.5, 1.5), "radius": 0.8} for _ in range(2)]
    shapes.append(triangle())
    if course in (UCSD, WHITTED):
        shapes.append(triangle() | {"normals": [numbers(0.1, 1) for _ in range(3)]})
    if course in (UIUC, WHITTED):
        shapes.append({"type": "plane", "point": [0, -2.1, 0], "normal": [0.1, 2, 0]})
    if course == BROWN:
        shapes.append({"type": "box", "min": numbers(-2, -1), "max": numbers(-0.5, 0)})
        shapes.append({"type": "cone", "base": [2, 0, 0], "top": [2, 1.5, 0], "radius": 0.7})
        shapes.append({"type": "cylinder", "base": [-2, -1, 0], "top": [-2, 0, 0]})
    objects = [x | {"material": material(x), "transform": steps()} for x in shapes]
    law = {"constant": 0.5, "linear": 0.05, "quadratic": 0.01}
    lights = [
        {"type": "directional", "direction": numbers(-3, -1), "color": numbers(0.2, 0.5)},
        {"type": "point", "position": numbers(3, 5), "intensity": 0.5, "attenuation": law},
        {"type": "point", "position": [-4, 3, 4], "intensity": 0.2},
    ]
    if course in (BROWN, WHITTED):
        lights.append({"type": "spot", "position": [0, 4, 4], "look_at": [0, 0, 0], "cutoff": 15})
    return {
        "image": {"width": 40, "height": 30},
        "camera": {"position": [*numbers(-2, 2, 2), 7], "up": [0.3, 2, 0], "fov": 41},
        "ambient": numbers(0.5, 1),
        "lights": lights,
        "shapes": {"one": objects[0]},
        "objects": [
            {"type": "instance", "shape": "one", "transform": steps()},
            {"type": "group", "transform": steps(), "objects": objects[1:3]},
            *objects[3:],
        ],
    }


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("course", COURSES)
def test_a_written_scene_gives_the_same_picture(course, seed, tmp_path):
    scene = Scene.model_validate(COURSES[course].adapt(random_document(course, seed)))
    path = COURSES[course].write(scene, "a", "a.png").save(tmp_path)
    assert len(np.unique(assert_same_picture(scene, path))) > 30


@pytest.mark.parametrize(
    ("course", "name"),
    [
        (UCSD, "scene6.test"),
        (BROWN, "illuminate/required/reflection/reflections_complex.json"),
        (UIUC, "ray-tex.txt"),
        (UIUC, "ray-ior.txt"),
    ],
)
def test_a_courses_own_scene_is_written_again(shared, course, name, tmp_path):
    scene = load_scene(shared / "courses" / course / name)
    assert_same_picture(scene, COURSES[course].write(scene, "a", "a.png").save(tmp_path))


@pytest.mark.parametrize("course", [BROWN, UIUC])
def test_an_image_is_copied_as_the_texture(course, tmp_path):
    texels = np.random.default_rng(0).integers(0, 256, (4, 6, 3), np.uint8)
    PIL.Image.fromarray(texels).save(file := tmp_path / "tiles.png")
    material = {"diffuse_map": {"type": "image", "file": file, "repeat": [2, 1]}}
    document = {"camera": CAMERA, "lights": [{"type": "directional", "direction": [0, 0, -1]}]}
    document["objects"] = [SPHERE | {"radius": 2, "material": material}]
    scene = Scene.model_validate(COURSES[course].adapt(document))
    path = COURSES[course].write(scene, "a", "a.png").save(tmp_path)
    assert len(np.unique(assert_same_picture(scene, path))) > 30


def test_ucsd_has_steps_groups_and_numbers_as_typed():
    glow = {"ambient": 0, "diffuse": 0, "specular": 0, "emission": [0.9, 0.5, 0.00001]}
    steps = [{"scale": 2}, {"rotate_about": [0, 0, 2, 50]}]
    inner = TRIANGLE | {"transform": steps, "material": glow}
    group = {"type": "group", "transform": [{"translate": [1.5, 0, 0]}], "objects": [inner]}
    sun = {"type": "directional", "direction": [0, -3, -4]}
    assert "; ".join(lines(UCSD, objects=[group], lights=[sun])) == (
        "size 800 600; maxdepth 5; output out.png; camera 0 1 6 0 0 0 0 1 0 45; "
        "directional 0 3 4 1 1 1; maxverts 3; vertex -1 -1 0; vertex 2 0 0; vertex 0 1 0; "
        "pushTransform; translate 1.5 0 0; ambient 0 0 0; emission 0.9 0.5 0.00001; "
        "diffuse 0 0 0; specular 0 0 0; shininess 32; "
        "pushTransform; rotate 0 0 2 50; scale 2 2 2; tri 0 1 2; popTransform; popTransform"
    )


def test_uiuc_has_no_elective_keyword_that_the_scene_does_not_need():
    camera = {"position": [0, 0, 0], "look_at": [0, 0, -1], "fov": 90, "fov_axis": "longer"}
    ball = SPHERE | {"center": [0, 0, -3], "material": {"emission": [1, 0.5, 0], "ambient": 0}}
    dark = {"type": "point", "position": [0, 0, 1], "color": 0}
    assert lines(UIUC, camera=camera, objects=[ball], lights=[dark]) == [
        *("png 800 600 out.png", "sun 0 0 1", "color 1 0.5 0", "sphere 0 0 -3 1")
    ]


def test_browns_files_lie_where_the_staffs_reader_looks():
    textured = SPHERE | {"material": {"pattern": {"type": "checker"}}}
    files = written(BROWN, "a, b.png", objects=[textured, textured]).files
    assert list(files) == ["a.ini", "scenefiles/a.json", "textures/a-texture1.png"]
    assert b'scene = scenefiles/a.json\n    output = "a, b.png"\n' in files["a.ini"]
    assert b'"textureFile": "textures/a-texture1.png"' in files["scenefiles/a.json"]


@pytest.mark.parametrize(
    ("course", "keys", "named"),
    [
        (UCSD, {"objects": [{"type": "plane"}]}, "'objects.0' .* no plane"),
        (UCSD, {"objects": [SPHERE | {"material": {"transparency": 1}}]}, "material.transparency"),
        (UCSD, {"render": {"shadows": False}}, "render.shadows"),
        (UCSD, {"output": "a b.png"}, "one word"),
        (BROWN, {"objects": [{"type": "cone", "top_radius": 1}]}, "objects.0.top_radius"),
        (BROWN, {"camera": CAMERA | {"aperture": 1}}, "camera.aperture"),
        (UIUC, {"objects": [SPHERE | {"transform": [{"scale": 2}]}]}, "no 'transform'"),
        (UIUC, {"lights": [{"type": "spot", "position": [0, 1, 0], "look_at": [0, 0, 0]}]}, "spot"),
        (WHITTED, {"objects": [SPHERE | {"casts_shadow": False}]}, "objects.0.casts_shadow"),
        (WHITTED, {"objects": [SPHERE | {"material": {"pattern": {"type": "ring"}}}]}, "no ring"),
        (WHITTED, {"depth_cue": {"near": 1, "far": 2}}, "depth_cue"),
        (WHITTED, {"camera": {}}, "camera.position"),
        (WHITTED, {"lights": None}, "'lights'"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(course, keys, named):
    with pytest.raises(SceneError, match=named):
        written(course, **keys)

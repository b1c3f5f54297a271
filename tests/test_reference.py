"""The reference tracer, and the fast engine held to it."""

import ast
import random
import re

import numpy as np
import pytest
from helpers import CASES, ROOT, box_mesh, by_name, process

from raytracer import Scene, SceneError, SceneWarning, Vec3, dot, model, reference, render
from raytracer.cli import terminal
from raytracer.lighting.registry import all_models
from raytracer.rendering import reference_coverage
from raytracer.scene.settings import Camera

BUILT_IN = sorted(name for name, each in all_models().items() if each.built_in)
CORNERS = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0], [0, -1, 0], [0, 0, -1]]
FACES = [[0, 1, 2], [2, 1, 3], [3, 1, 5], [5, 1, 0], [2, 4, 0], [3, 4, 2], [5, 4, 3], [0, 4, 5]]
BALL = "camera: {position: [0, 0, 3]}\nlights: [{type: point, position: [1, 1, 5]}]\nobjects:\n"
BALL += "  - {type: sphere}\n"
PLAIN = ("--engine", "reference", "--samples", "1", "-o", "out.npy")


def random_scene(seed):
    rng = random.Random(seed)
    number, pick = rng.uniform, lambda *choices: rng.choice(choices)

    def triple(low, high):
        return [number(low, high) for _ in range(3)]

    def material():
        return {
            "color": triple(0.1, 1),
            "specular": triple(0, 1),
            "shininess": number(1, 60),
            "emission": pick(0, triple(0, 0.2)),
            "reflectivity": pick(0, triple(0, 0.8)),
            "transparency": pick(0, triple(0.3, 0.9)),
            "ior": number(0.8, 2),
            "fresnel": pick(False, True),
        }

    def placed(**shape):
        scale = [number(0.7, 1.5) * pick(1, 1, -1) for _ in range(3)]
        steps = [{"scale": scale}, {"rotate_x": number(0, 360)}, {"translate": triple(-1, 1)}]
        casts = pick(True, True, True, False)
        return {"material": material(), "transform": steps, "casts_shadow": casts, **shape}

    def light(kind):
        shared = {"type": kind, "color": triple(0.2, 1), "ambient": number(0, 0.3)}
        shared |= {"diffuse": triple(0.5, 1), "specular": triple(0.5, 1)}
        if kind == "directional":
            return shared | {"direction": [number(-1, 1), -1, number(-1, 1)]}
        polynomial = {"constant": 0.3, "linear": 0.1, "quadratic": 0.02, "clamp": pick(False, True)}
        law = pick("none", "inverse-square", polynomial, {"range": number(5, 12), "exponent": 3})
        shared |= {"position": [number(-4, 4), number(1, 5), number(0, 5)], "attenuation": law}
        cone = {"look_at": triple(-1, 1), "cutoff": number(15, 60), "exponent": number(0, 8)}
        return shared | cone if kind == "spot" else shared

    mesh = {"vertices": [np.add(p, triple(-0.2, 0.2)).tolist() for p in CORNERS], "faces": FACES}
    mesh |= pick({"shading": "flat"}, {"crease_angle": number(60, 130)}, {"normals": CORNERS})
    mesh |= pick({}, {"uvs": [triple(0, 1)[:2] for _ in CORNERS]})
    ball = {"type": "sphere", "center": triple(-0.1, 0.1)}
    nested = [ball, ball | {"radius": 0.5, "material": material()}]
    floor = {"type": "plane", "point": [0, -2, 0], "normal": [number(-0.2, 0.2), 1, 0]}
    lights = [light(kind) for kind in ("point", "spot", "directional")]
    return Scene(
        image={"width": 10, "height": 8, "samples": pick(1, 1, 2)},
        render={
            "max_depth": pick(0, 2, 3, 4, 5),
            "min_weight": pick(0.001, 0.1),
            "shadows": pick(True, True, True, False),
            "transparent_shadows": pick(True, True, False),
        },
        camera=pick({}, *[{"position": [number(-2, 2), number(0, 2), 4], "fov": 50}] * 2),
        background=triple(0, 0.5),
        ambient=triple(0, 1),
        lights=pick(lights, lights, lights, None),
        objects=[
            placed(type="group", objects=nested),
            placed(type="mesh", **mesh),
            floor | {"material": material()},
        ],
    )


def random_media(seed):
    """Blocks that touch or nest flush, on a floor, in water or a ball. The eye may be in any."""
    rng = random.Random(seed)
    number, pick = rng.uniform, lambda *choices: rng.choice(choices)

    def glass():
        kt, kr = [number(0.7, 1) for _ in range(3)], pick(0, 0.3)
        ior = pick(1, 1.33, 1.5, 1.5, number(1, 2))
        return {"transparency": kt, "reflectivity": kr, "ior": ior, "fresnel": pick(False, True)}

    blocks = [(-1, 0, -1), (0, 1, 1)], [(0, 0, -1), (1, 1, 1)], [(-1, 1, -1), (1, 1.5, 1)]
    shapes = [box_mesh(*corners) for corners in blocks]
    # Faces that coincide and look the same way differ only in index: rounding picks the one seen.
    objects = [shape | {"material": glass()} for shape in shapes]
    inner = objects[2]["material"] | {"ior": number(1, 2)}
    objects += [
        box_mesh((-0.5, 1.2, -0.5), (0.5, 1.5, 0.5)) | {"material": inner},
        {"type": "plane", "normal": [0, pick(1, -1), 0]},
        {"type": "plane", "point": [0, number(1.6, 4), 0], "material": glass()},
        {"type": "sphere", "radius": number(2, 5), "material": glass()},
    ]
    rng.shuffle(objects)
    eye = [number(-2, 2), number(0.2, 3), number(-2, 2)]
    return Scene(
        image={"width": 6, "height": 5, "samples": 1},
        render={"max_depth": 5, "min_weight": 0.05},
        camera={"position": eye, "look_at": [0, 0.8, 0], "fov": 70},
        background=0.4,
        lights=[{"type": "point", "position": [2, 6, 3]}],
        objects=[{"type": "group", "objects": objects, "transform": [{"rotate_y": number(0, 90)}]}],
    )


def assert_engines_agree(scene, **options):
    fast, plain = (render(scene, engine=engine, **options) for engine in ("fast", "reference"))
    np.testing.assert_allclose(fast.pixels, plain.pixels, rtol=1e-4, atol=1e-5)
    assert fast.stats["rays"] == plain.stats["rays"]
    assert fast.stats["triangles"] == plain.stats["triangles"]


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_engines_agree_on_random_scenes(name):
    for seed in range(2):
        assert_engines_agree(random_scene(f"{name} {seed}"), model=name)


@pytest.mark.parametrize(
    ("function", "bug"),
    [
        ("visibility", lambda *_: Vec3(1, 1, 1)),
        ("fresnel", lambda *_: 0.04),
        ("smooth", lambda hit, *_, **__: hit),
        ("leave", lambda *_: ()),
        ("find_touching_faces", lambda _, hit: hit),
        ("eye_media", lambda *_: ()),
    ],
)
def test_random_scenes_reveal_a_planted_bug(function, bug, monkeypatch):
    monkeypatch.setattr(reference, function, bug)
    with pytest.raises(AssertionError):
        for name in BUILT_IN:
            assert_engines_agree(random_media(name))
            assert_engines_agree(random_scene(f"{name} 0"))


@pytest.mark.parametrize("seed", range(6))
def test_the_engines_agree_on_media_that_touch_or_hold_the_eye(seed):
    assert_engines_agree(random_media(seed))


@by_name([path for path in sorted(CASES.glob("*.yaml")) if path.stem != "depth-cue"])
def test_the_engines_agree_on_the_cases(path):
    assert_engines_agree(path, size=(16, 12))


def test_the_engines_give_a_model_the_same_hit():
    @model
    def shows_hit(n, l, v, m, hit):
        return hit.uv + hit.point * 0.1, hit.tangent + hit.bitangent * 0.5 + 2 + 1 / hit.distance

    for seed in range(4):
        assert_engines_agree(random_scene(seed), model=shows_hit)


def test_a_mesh_has_the_materials_of_its_file(write):
    write("a.mtl", "newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1\n")
    points = "v 0 0 0\nv 1 0 0\nv 0 1 0.1\nv 1 1 0.4\n"
    write("a.obj", f"mtllib a.mtl\n{points}usemtl red\nf 1 2 3\nusemtl blue\nf 2 4 3\n")
    assert_engines_agree("a.obj", size=(12, 12))


def test_division_by_zero_gives_infinity(write):
    @model
    def clamped(n, l, v, m):
        return min(1.0 / (dot(n, l) * 0.0), 0.5) + (1.0 / (n.x * 0.0) if n.x > 0.3 else 0.0)

    write("scene.yaml", BALL)
    with pytest.warns(SceneWarning, match="non-finite"):
        assert_engines_agree("scene.yaml", model=clamped, size=(8, 8))


@pytest.mark.parametrize(
    ("text", "line", "name"),
    [
        ("  - {type: box}", 5, "'box'"),
        ("  - {type: group, objects: [{type: torus}]}", 5, "'torus'"),
        ("  - {type: plane, material: a}\nmaterials:\n  a: {opacity: 0.5}", 7, "'opacity'"),
        ("depth_cue: {near: 1, far: 2}", 5, "'depth_cue'"),
        ("render:\n  ambient_light: bounced", 6, "'ambient_light'"),
        (
            f"  - {{type: mesh, vertices: {CORNERS}, faces: {FACES}, shading: gouraud}}",
            5,
            "gouraud",
        ),
    ],
)
def test_what_is_not_covered_is_refused_with_its_line(text, line, name, write):
    write("scene.yaml", f"{BALL}{text}\n")
    with pytest.raises(SceneError, match=rf"scene.yaml:{line}:\d+: .* does not cover .*{name}"):
        render("scene.yaml", engine="reference", size=(1, 1))


def test_a_key_is_refused_until_it_is_listed(monkeypatch):
    monkeypatch.setitem(reference_coverage._COVERED, Camera, "position")
    render(Scene(camera={"fov": 45}), engine="reference", size=(1, 1))
    with pytest.raises(SceneError, match="'fov'"):
        render(Scene(camera={"fov": 50}), engine="reference", size=(1, 1))


def test_options_are_refused_by_name(write, here):
    write("scene.yaml", BALL)
    options = "--pass", "depth", "--crop", "0,0,1,1", "--exposure", "1"
    said = process("render", "scene.yaml", *PLAIN, *options, status=2, cwd=here).stderr
    assert all(name in said for name in options[::2])


def test_a_model_can_print_and_be_debugged_without_numba(write, here):
    write("scene.yaml", BALL + f"  - {{type: mesh, vertices: {CORNERS}, faces: {FACES[4:]}}}\n")
    body = "    print('V is', v)\n    breakpoint()\n    return m.kd\n"
    write("mine.py", f"from raytracer import model\n@model\ndef mine(n, l, v, m):\n{body}")
    done = process(
        *("render", "scene.yaml", *PLAIN, "--size", "1x1", "--model", "mine.py"),
        env={"RAYTRACER_CACHE_DIR": str(here / "empty"), "PYTHONPROFILEIMPORTTIME": "1"},
        input="p m.shininess + 1\ncontinue\n",
        cwd=here,
    )
    assert "z=1.0)" in done.stdout and "(Pdb) 33.0" in done.stdout
    assert "raytracer.reference" in done.stderr
    assert not re.search(r"\| +(numba|llvmlite)", done.stderr)
    assert np.load(here / "out.npy")[0, 0] == pytest.approx(0.05 + 0.9)


def test_an_exception_in_a_model_has_its_line_and_pixel(write, here):
    write("scene.yaml", BALL)
    write("bad.py", "from raytracer import model\n@model\ndef bad(n, l, v, m):\n    return m.x\n")
    words = "render", "scene.yaml", *PLAIN, "--size", "1x1", "--model", "bad.py"
    said = process(*words, status=2, cwd=here).stderr
    assert "bad.py:4: the model 'bad' failed at pixel (0, 0)" in said


def test_progress_is_shown_in_whole_lines(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_LINE_INTERVAL", -1)
    render(Scene(), engine="reference", size=(2, 1), progress=terminal.progress_lines("Tracing"))
    assert capsys.readouterr().err.splitlines() == ["Tracing: 50%", "Tracing: 100%"]


def test_each_function_that_the_guide_names_exists():
    page = (ROOT / "docs" / "how-it-works.md").read_text(encoding="utf-8")
    named = re.findall(r"`([\w/]+\.py):(\w+)`", page)
    assert len(named) > 30
    for file, name in named:
        module = ast.parse((ROOT / "raytracer" / file).read_text(encoding="utf-8"))
        assert name in [node.name for node in module.body if isinstance(node, ast.FunctionDef)]

import math
import shlex
import sys

import numpy as np
import pytest
from helpers import bytes_of
from serving import MODEL, SCENE, SQUARES, Asking, controls_in

from raytracer import SceneError, explain, render
from raytracer.geometry import mesh
from raytracer.lighting import registry
from raytracer.workbench.handlers import HANDLERS
from raytracer.workbench.open_scene import collect_warnings
from raytracer.workbench.request_queue import Cancelled
from raytracer.workbench.requests import Request

MIDDLE = {"x": 48, "y": 32}


@pytest.fixture
def ask(write):
    return Asking(write("scene.yaml", SCENE))


@pytest.fixture
def lone_mesh(write):
    write("two.mtl", "newmtl red\nKd 1 0 0\nNs 10\nnewmtl blue\nKd 0 0 1\nNs 70\n")
    return Asking(write("two.obj", SQUARES), size="48x32")


def test_the_right_of_the_wipe_has_both_sets_of_changes(ask):
    changes, right = {"materials.red.shininess": 5}, {"render.model": "blinn-phong"}
    sides = [bytes_of(render("scene.yaml", overrides=x)) for x in (changes, changes | right)]
    for side, expected in enumerate(sides):
        assert (ask.picture(side, changes=changes, right=right) == expected).all()
    figures = dict(ask("frame", changes=changes, right=right)["difference"])
    assert float(figures["largest error"]) == np.abs(sides[0] - sides[1]).max() > 0


def test_the_wipe_says_when_a_kept_model_makes_its_sides_identical(ask):
    right = {"render.model": "blinn-phong"}
    assert ask("frame", right=right)["notes"] == []
    kept = {"materials.red.model": "phong", "objects.2.material.model": "phong"}
    (note,) = ask("frame", changes=kept, right=right)["notes"]
    assert "identical" in note and "own model" in note


def test_terms_are_switched_off(ask):
    expected = render("scene.yaml", overrides={"render.max_depth": 0})
    assert (
        np.abs(ask.picture(terms=["ambient", "diffuse", "specular"]) - bytes_of(expected)).max()
        <= 1
    )
    assert not ask.picture(terms=[]).any()


def test_orbiting_and_zooming(ask):
    """The picture's height stands for 150°, or for twice the distance."""
    turned = ask("frame", moves=[{"kind": "orbit", "x": 64 * 90 / 150}])["moved"]
    assert turned == {"camera.position": [-6, 1, 0], "camera.look_at": [0, 1, 0]}
    moves = [{"kind": "zoom", "y": 64}, {"kind": "orbit", "y": 1e5}]
    _, y, z = ask("frame", moves=moves)["moved"]["camera.position"]
    assert (y - 1, z) == pytest.approx(
        [12 * f(math.radians(89)) for f in (math.sin, math.cos)], 0.01
    )


@pytest.mark.parametrize(("light", "kind"), [(0, "slide"), (1, "swing")])
def test_a_light_follows_the_hand(ask, light, kind):
    answer = ask("frame", moves=[{"kind": kind, "light": light, "x": 30, "y": 12}])
    handle, position = (
        answer["overlay"]["lights"][light],
        answer["moved"][f"lights.{light}.position"],
    )
    assert handle["kind"] == kind and handle["at"] == pytest.approx((30, 12), abs=0.05)
    kept = position[2] if kind == "slide" else math.dist(position, (0, 1, 0))
    assert kept == pytest.approx(2 if kind == "slide" else math.sqrt(67), 1e-3)


@pytest.mark.parametrize("projection", ["perspective", "orthographic", "fisheye", "panorama"])
def test_a_hit_is_drawn_on_its_own_pixel(ask, projection):
    camera = {"camera.projection": projection}
    answer = ask("explanation", changes=camera, pin={"x": 51, "y": 36, "camera": camera})
    assert answer["overlay"]["tree"]["hit"] == pytest.approx((51.5, 36.5))


def test_the_rays_stay_as_the_camera_orbits(ask):
    found = ask("explanation", pin=MIDDLE)["explanation"]
    assert found == explain("scene.yaml", 48, 32).to_dict()
    tree = ask("frame", changes={"camera.position": [6, 1, 0]}, pin=MIDDLE)["overlay"]["tree"]
    x, y, z = found["ray"]["hit"]["point"]
    scale = 32 / math.tan(math.radians(22.5)) / (6 - x)
    assert tree["hit"] == pytest.approx((48 - z * scale, 32 - (y - 1) * scale))
    assert {ray["kind"] for ray in tree["rays"]} >= {"eye", "shadow", "reflected"}
    assert [vector["name"] for vector in tree["vectors"]] == list("NVLR")


def test_attenuation_is_plotted(ask):
    radial = ask("panel", light=0)["light"]["groups"][1]["plot"]["points"]
    assert [y for _, y in radial] == pytest.approx([1 / (1 + 0.1 * d) for d, _ in radial])
    angular = dict(ask("panel", light=1)["light"]["groups"][2]["plot"]["points"])
    assert (angular[20], angular[31]) == pytest.approx((math.cos(math.radians(20)) ** 2, 0))


def test_the_ends_of_every_slider_make_a_scene(ask):
    panel = ask("panel", light=1, changes=(law := {"lights.1.attenuation": "range"}))
    for name in ("material", "light", "scene"):
        for path, control in controls_in(panel[name]).items():
            for value in control.get("stops", ())[:: len(control.get("stops", ())) - 1]:
                with collect_warnings():  # such as that a fov of 1.8 looks like radians
                    ask.watcher.loaded.prepare(law | {path: value})
    assert max(controls_in(panel["material"])["materials.matte.shininess"]["stops"]) == 1000


def test_each_kind_of_material_has_its_path(write):
    scene = """
    materials: {a.b: {}}
    shapes: {ball: {type: sphere, material: {color: red}}}
    objects:
      - {type: sphere}
      - {type: sphere, material: gold}
      - {type: sphere, material: a.b}
      - {type: group, material: {color: red}, objects: [{type: box}, {type: box, material: {}}]}
      - {type: instance, shape: ball}
      - {type: instance, shape: ball, material: {color: blue}}
    """
    ask = Asking(write("kinds.yaml", scene), size="8x8")
    owners = ["objects.2", "objects.3", "objects.3.objects.1", "shapes.ball", "objects.5"]
    paths = ["objects.0.material", "materials.gold", *(f"{x}.material" for x in owners)]
    for shape, path in enumerate(paths):
        panel = ask("panel", selection={"shape": shape}, changes={f"{path}.ior": 2.5})["material"]
        assert controls_in(panel)[f"{path}.ior"]["value"] == 2.5


def test_a_mesh_files_material_is_picked_and_carried_over(lone_mesh):
    selection = lone_mesh("pick", pin={"x": 29, "y": 16})["selection"]
    seed = lone_mesh("panel", selection=selection)["material"]["seed"]
    changes = seed | {"objects.0.material.ior": 2}
    assert "objects.0.material.shininess=70" in lone_mesh("panel", changes=changes)["options"]
    assert (lone_mesh.picture(changes=seed) == lone_mesh.picture()).all()
    assert (lone_mesh.picture(changes=changes)[16, 29] == lone_mesh.picture()[16, 29]).all()


def test_no_change_builds_a_meshs_tree_again(lone_mesh, monkeypatch):
    monkeypatch.setattr(mesh, "build_mesh_bvh", None)
    changes = [{"objects.0.material.color": 0.1 * step} for step in range(6)]
    pictures = [lone_mesh.picture(changes=x, moves=[{"kind": "orbit", "x": 3}]) for x in changes]
    assert pictures[-1].sum() > pictures[0].sum()


@pytest.mark.skipif(sys.platform == "win32", reason="the words are quoted for another shell")
def test_what_is_taken_away_gives_the_same_picture(lone_mesh, cli, write):
    """The default lights are written out, so that one of them can change."""
    changes = {"lights.0.color": "#ff8000", "render.model": "toon", "camera.fov": 30}
    expected, panel = lone_mesh.picture(changes=changes), lone_mesh("panel", changes=changes)
    assert (expected != lone_mesh.picture()).any()
    cli(*shlex.split(panel["command"])[1:], "-o", "command.png")
    cli("render", "two.obj", "--size", "48x32", *shlex.split(panel["options"]), "-o", "set.png")
    cli(
        "render",
        write("elsewhere/a.yaml", lone_mesh("scene", changes=changes)["text"]),
        "-o",
        "a.png",
    )
    for name in ("command.png", "set.png", "a.png"):
        assert (bytes_of(name) == expected).all(), name


@pytest.mark.skipif(sys.platform == "win32", reason="the words are quoted for another shell")
@pytest.mark.parametrize(
    "changes", [{}, {"materials.red.glow": 1}, {"materials.red.model": "glowing"}], ids=str
)
def test_the_command_loads_the_users_model_if_a_built_in_is_not_enough(
    changes, cli, write, monkeypatch
):
    without = registry.all_models()
    ask = Asking(write("scene.yaml", SCENE), model=str(write("model.py", MODEL)), size="24x16")
    needed, changes = bool(changes), changes | {"render.model": "blinn-phong"}
    expected, command = ask.picture(changes=changes), ask("panel", changes=changes)["command"]
    assert ("model.py" in command) == needed
    monkeypatch.setattr(registry, "_MODELS", without)
    cli(*shlex.split(command)[1:], "-o", "command.png")
    assert (bytes_of("command.png") == expected).all()


def test_objects_keep_their_labels_and_geometry(ask, write):
    changes = {"objects.2.material.ior": 2}
    orbited = changes | {"camera.position": [0, 1, 7]}
    first, second = map(ask.watcher.loaded.prepare, (changes, orbited))
    assert first.geometry is second.geometry
    assert first.scene.objects[0] is second.scene.objects[0]
    write("scene.yaml", SCENE + "ambient: 2")
    assert ask.watcher.refresh()
    for each in ({}, changes, orbited):
        assert ask("panel", changes=each)["material"]["shapes"][0] == [0, "plane (matte)"]


def test_a_size_is_held_to_the_limit(ask):
    assert ask.picture(size=(30, 10)).shape == (10, 30, 3)
    assert ask("frame", size=(7680, 4320), quality="coarse")["size"] == [3840, 2160]


def test_a_bad_value_is_an_error_and_a_cancelled_request_is_not_handled(ask):
    with pytest.raises(SceneError, match=r"“shininess” of red to -1: .*at least 0"):
        ask("frame", changes={"materials.red.shininess": -1})
    (pending := ask.requests.submit(HANDLERS["frame"], Request())).cancel()
    ask.requests.work()
    assert isinstance(pending.future.exception(0), Cancelled)


def test_a_pixel_is_explained_for_its_own_side_of_the_wipe(ask):
    for right, model in ((False, "phong"), (True, "toon")):
        answer = ask("explanation", right={"render.model": "toon"}, pin=MIDDLE | {"right": right})
        assert answer["explanation"]["ray"]["hit"]["model"] == model


def test_a_coarse_frame_shows_the_same_view(ask):
    ask.watcher.loaded.pixel_seconds = 1
    height, width, _ = (coarse := ask.picture(quality="coarse")).shape
    assert width < 96
    assert (coarse == bytes_of(render("scene.yaml", size=(width, height), samples=1))).all()

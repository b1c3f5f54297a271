"""The public functions, which give what the commands give."""

import dataclasses
import inspect
import json
import sys
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from helpers import SCENES, process

import raytracer
from raytracer import Model, Scene, SceneError, Sphere, compare, diff, explain, load_scene, render
from raytracer.loading.scene_file import SceneFile
from raytracer.rendering.renderer import Renderer
from raytracer.rendering.session import Session

FIRST, SIZE, SMALL = SCENES / "first.yaml", (32, 24), ("--size", "32x24")
SHININESS = "materials.red.shininess"
BLACK = np.zeros((2, 2, 3), np.uint8)


def untimed(data):
    assert all(variant.pop("trace_seconds") > 0 for variant in data["variants"])
    return data


def same_bytes(first, second):
    return Path(first).read_bytes() == Path(second).read_bytes()


def test_a_comparison_is_the_commands(cli):
    words = "--models", "phong,lambert", "--vary", f"{SHININESS}=5,50", "--terms", "--no-heat"
    printed = cli("compare", FIRST, *words, *SMALL, "-o", "a.png", "--json", "-").stdout
    found = compare(FIRST, ["phong", "lambert"], vary={SHININESS: [5, 50]}, terms=True, size=SIZE)
    assert untimed(found.to_dict()) == untimed(json.loads(printed))
    assert found.labels[1] == "phong, red.shininess = 50" and found.labels[1] in str(found)
    found.save("b.png", heat=False)
    assert same_bytes("a.png", "b.png")


def test_an_explanation_is_the_commands(cli):
    words = "explain", FIRST, 15, 10, *SMALL, "--set", f"{SHININESS}=5", "--model", "blinn-phong"
    options = {"size": SIZE, "overrides": {SHININESS: 5}, "model": "blinn-phong"}
    found = explain(load_scene(FIRST), np.int64(15), 10, **options)
    assert found.to_dict() == json.loads(cli(*words, "--json", "-").stdout)
    assert f"{found}\n" == cli(*words).stdout
    assert list(found.color) == render(FIRST, samples=1, **options).pixels[10, 15].tolist()
    assert np.sum(list(found.terms.values()), axis=0) == pytest.approx(list(found.color))


@pytest.mark.parametrize("model", ["phong", "lambert"])
def test_a_diff_is_the_commands(cli, model):
    a, b = render(FIRST, size=SIZE), render(FIRST, size=SIZE, model=model)
    a.save("a.png")
    b.save("b.png")
    differs = model != "phong"
    printed = cli("diff", "a.png", "b.png", "-o", "c.png", "--json", "-", status=differs).stdout
    for other in ("b.png", b, b.to_pillow(), np.asarray(b.to_pillow())):
        found = diff(a, other)
        assert found.to_dict() == json.loads(printed)
    assert found.differs == bool(found) == differs
    found.save("d.png")
    assert same_bytes("c.png", "d.png")


def test_floats_are_light_and_sixteen_bits_are_kept():
    grey = render(Scene(background=0.25), size=(2, 2), overrides={"image.encoding": "linear"})
    assert not diff(grey, np.full((2, 2), 0.25))
    deep = PIL.Image.fromarray(np.full((2, 2), 100 * 257, np.uint16))
    assert diff(deep, BLACK).to_dict()["max_error"] == 100


@pytest.mark.parametrize("layer", ["normal", "depth", "object", "specular"])
def test_a_cropped_pass_is_the_commands(cli, layer):
    image = render(FIRST, size=SIZE, layer=layer, crop=(8, 4, 12, 10))
    assert (image.pixels == render(FIRST, size=SIZE, layer=layer).pixels[4:14, 8:20]).all()
    for suffix in (".png", ".npy"):
        cli("render", FIRST, *SMALL, "--pass", layer, "--crop", "8,4,12,10", "-o", f"a{suffix}")
        image.save(f"b{suffix}")
        assert same_bytes(f"a{suffix}", f"b{suffix}")
    assert (np.load("b.npy") == image.pixels).all()
    assert not diff(image, "a.png") and not diff(image.to_pillow(), "a.png")


def test_only_a_path_runs_a_models_file(write):
    code = "from raytracer import model\n@model\ndef dim(n, l, v, m):\n    return m.kd / 2, 0\n"
    path = write("dim.py", f"open('ran', 'w').close()\n{code}")
    with pytest.raises(SceneError, match=r"Path\('dim.py'\)"):
        compare(FIRST, ["dim.py"])
    assert not Path("ran").exists()
    unnamed = Model(raytracer.find_model("lambert").function, "nowhere")
    assert compare(FIRST, ["phong", path, unnamed], size=SIZE).labels == ("phong", "dim", "nowhere")


def test_a_varied_model_wins_over_the_option():
    found = compare(FIRST, vary={"render.model": ["phong", "lambert"]}, model="toon", size=SIZE)
    assert [variant["model"] for variant in found.to_dict()["variants"]] == ["phong", "lambert"]


def test_parts_and_numpy_values_can_be_varied():
    vary = {
        "materials.red": [raytracer.Material(color="blue")],
        "lights.0.position": [(np.float32(x), 6, 5) for x in (-4, 4)],
    }
    found = compare(FIRST, vary=vary, size=SIZE)
    assert found.labels[1] == "red = Material(color=blue), lights.0.position = [4, 6, 5]"
    assert found.to_dict()["variants"][1]["values"]["lights.0.position"] == [4, 6, 5]


def test_a_session_reads_and_builds_once(write):
    path = write("a.yaml", FIRST.read_bytes())
    renderer = Renderer()
    session = Session(SceneFile(path), lambda: renderer)
    path.unlink()
    dull = render(session, size=SIZE, overrides={SHININESS: 2})
    geometry = renderer._last.geometry
    assert diff(dull, render(session, size=SIZE))
    explain(session, 1, 1)
    assert renderer._last.geometry is geometry


def test_results_are_frozen_and_text_stays_text(visit, write):
    name = "<script>throw 1</script>"
    scene = Scene(objects=[Sphere(name=name)])
    with pytest.warns(raytracer.SceneWarning, match="same image"):
        named = compare(scene, vary={"objects.0.name": [name, "b"]}, size=SIZE)
    results = named, explain(scene, 16, 12, size=SIZE), diff(BLACK, BLACK + 9)
    for result in results:
        result.to_dict().clear()
        assert result.to_dict()
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.anything = 1
    html = "".join(result._repr_html_() for result in results)
    page = visit(write("a.html", f"<meta charset=utf-8>{html}"))
    assert page.inner_text("body").count(name) == 2 and page.locator("img").count() == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: render(3), "a Scene, or the path"),
        (lambda: render(FIRST, sample=3), "did you mean 'samples'"),
        (lambda: render(FIRST, size="8x6"), r"\(width, height\)"),
        (lambda: render(Scene(), samples=0), "samples"),
        (lambda: render(FIRST, layer="normals"), "did you mean 'normal'"),
        (lambda: render(FIRST, crop=(1, 2)), "left, top"),
        (lambda: render(FIRST, size=SIZE, crop=(30, 0, 9, 9)), "outside the 32x24"),
        (lambda: render(FIRST, overrides=["a=1"]), "a dict"),
        (lambda: render(FIRST, overrides={"materials.rde.color": 1}), "did you mean 'red'"),
        (lambda: render(FIRST, model=len), "@model"),
        (lambda: render(FIRST, threads="2"), "threads"),
        (lambda: render(FIRST, progress=True), "a function"),
        (lambda: compare(FIRST, []), "one or more"),
        (lambda: compare(FIRST, vary={SHININESS: 5}), "one or more"),
        (lambda: compare(FIRST, vary={SHININESS: range(10**12)}), "limit"),
        (lambda: compare(FIRST, "phong", vary={"render.model": ["toon"]}), "twice"),
        (lambda: explain(FIRST, 0.5, 1), "whole"),
        (lambda: explain(FIRST, 1, 1, samples=2, sample=2), "from 0 to 1"),
        (lambda: diff(BLACK, None), "a Pillow image"),
        (lambda: diff(BLACK, np.zeros(3)), "height x width"),
        (lambda: diff(BLACK, BLACK, tolerance=-1), "from 0 to 255"),
        (lambda: diff(BLACK, BLACK, encoding="gamma"), "srgb"),
        (lambda: diff(BLACK, BLACK).save("a.txt"), "end the name in"),
    ],
)
def test_a_bad_argument_gets_a_remedy(call, message):
    with pytest.raises(SceneError, match=message):
        call()


def test_signatures_list_the_shared_options():
    for function in (render, compare, explain):
        assert {"model", "size", "overrides"} <= inspect.signature(function).parameters.keys()


def test_diff_does_not_import_the_engine():
    code = (
        "import sys, raytracer; assert 'numpy' not in sys.modules; import numpy as np;"
        "assert not raytracer.diff(np.ones((2, 2)), np.ones((2, 2)));"
        "assert not {'numba', 'pydantic', 'raytracer.rendering.prepared_scene'} & set(sys.modules)"
    )
    process("-c", code, program=[sys.executable])

"""A comparison says what it did not compare, in each of its outputs."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import Image

from raytracer import Scene, SceneWarning, compare
from raytracer.loading.options import models_in
from raytracer.reports.glossary import symbols_in

LIGHTING = Path(__file__).parents[3] / "scenes" / "lighting"
SIZE = (16, 12)
OWN = {"model": "phong", "color": 0.3}


def balls(*materials, **keys):
    objects = [
        {"type": "sphere", "center": [x - 0.5, 0, 0], "radius": 0.5, "material": material}
        for x, material in enumerate(materials)
    ]
    lights = [{"type": "point", "position": [0, 2, 6]}]
    return Scene(camera={"position": [0, 0, 3]}, lights=lights, objects=objects, **keys)


def words_in(svg):
    return "".join(ElementTree.parse(svg).getroot().itertext())


def says(text, *sentences):
    """Whether the text has each sentence, wherever its lines break."""
    return all("".join(x.split()) in "".join(text.split()) for x in sentences)


def legend(page):
    return [text.strip() for text in page.locator(".legend label").all_inner_texts()]


def test_every_output_names_the_materials_that_keep_their_model(cli, visit):
    words = "compare", LIGHTING / "glass.yaml", "--models", "phong,blinn-phong", "--size", "16x9"
    printed = cli(*words, "-o", "r.html", "--json", "a.json").stdout
    cli(*words, "-o", "s.svg")
    data, page = json.loads(Path("a.json").read_text("utf-8")), visit("r.html")
    kept, why = data["notes"]
    assert kept.startswith("4 materials keep their own model, phong") and "diamond" in kept
    assert "blinn-phong" in why and "has a highlight keeps its own model" in why
    assert data["variants"][1]["own_models"]["water of objects.1"] == "phong"
    for text in (printed, words_in("s.svg"), page.inner_text("main")):
        assert says(text, kept, why)
    for text in (printed, page.inner_text("main")):
        assert "identical (see note)" in text and "root-mean-square" in text

    assert page.input_value(".material") == "floor" and legend(page) == ["phong", "blinn-phong"]
    assert "coincide" in page.inner_text(".remarks")
    page.select_option(".material", "water of objects.1 (keeps phong)")
    assert legend(page) == ["phong (its own model)"]
    assert page.locator(".lobe:not([points=''])").count() == 1
    page.uncheck(".legend input")
    assert page.locator(".lobe:not([points=''])").count() == 0


def test_a_varied_model_is_a_compared_one_and_the_match_leaves_own_models_alone():
    vary = {"render.model": ["phong", "blinn-phong"]}
    found = compare(balls(OWN, {"color": 0.3}), vary=vary, match=True, size=(32, 24))
    assert "the material of objects.0" in found.notes[0] and "left out" in found.notes[1]
    matched = found.to_dict()["variants"][1]["matched"]
    assert matched and all(path.startswith("objects.1.") for path in matched)


def test_a_note_is_given_only_where_a_label_names_a_model():
    scene = balls(OWN | {"model": "lambert"}, None)
    assert "own model, lambert" in compare(scene, terms=True, size=SIZE).notes[0]
    assert compare(scene, vary={"ambient": [0, 1]}, size=SIZE).notes == ()
    assert compare(balls(OWN), "phong", size=SIZE).notes == ()


def test_a_value_that_the_own_model_ignores_is_explained():
    vary = {"objects.0.material.roughness": [0.1, 0.5]}
    with pytest.warns(SceneWarning, match="same image; see the note"):
        found = compare(balls(OWN, None), vary=vary, model="ward", size=SIZE)
    assert "changes only materials that keep their own model" in found.notes[1]


def test_a_mesh_files_own_model_is_named(write):
    corners = "AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA"  # (0 0 0), (1 0 0), (0 1 0)
    gltf = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{"extensions": {"KHR_materials_unlit": {}}}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"byteLength": 36, "uri": f"data:application/octet-stream;base64,{corners}"}],
    }
    with pytest.warns(SceneWarning, match="same image"):
        found = compare(write("a.gltf", json.dumps(gltf)), ["phong", "lambert"], size=SIZE)
    assert re.search(r"own model, unlit.*in the file of objects\.0", found.notes[0])
    assert "only because every material keeps its own model" in found.notes[1]


def test_the_warnings_of_reading_and_of_loading_reach_every_output(cli, write):
    write("a.yaml", "")
    words = "compare", "a.yaml", "--vary", "camera.fov=0.8,0.9", "--size", "8x8"
    printed = cli(*words, "-o", "r.html", "--json", "a.json").stderr
    cli(*words, "-o", "s.svg")
    warnings = json.loads(Path("a.json").read_text("utf-8"))["warnings"]
    assert len(warnings) == printed.count("warning: ")
    for text in (printed, words_in("s.svg"), Path("r.html").read_text("utf-8"), str(warnings)):
        assert says(text, "the file is empty", "radians", "same image")


def test_a_grid_keeps_its_rows_and_the_page_says_what_is_not_plotted(visit, here):
    scene = balls(*({"color": 0.1 * (1 + i)} for i in range(7)))
    vary = {
        "ambient": [0, 1],
        "lights.0.name": ["a name that every variant shares"],
        "lights.0.intensity": range(1, 8),
    }
    compare(scene, vary=vary, size=(8, 6)).save("r.html")
    page = visit("r.html")
    for width in (390, 1400):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        for grid in page.locator(".grid").all():
            tops = grid.evaluate("grid => [...grid.children].map((cell) => cell.offsetTop)")
            assert tops == [tops[0]] * 7 + [tops[7]] * 7 and tops[0] < tops[7]
    assert page.locator(".left option").nth(9).inner_text() == "…light 1, intensity 3"
    left_out = page.inner_text("#lobes .notes")
    assert "first 12 of the 14 variants" in left_out and "6 of the 7 materials" in left_out


def test_each_symbol_of_each_formula_is_defined():
    for model, _ in models_in("all"):
        if model.built_in:
            symbols = set(re.findall(r"\b(?:[A-Z][A-Za-z0-9]*|k[ads]|n)\b", model.formula))
            own = set(re.findall(r"(\w+)(?:\(\w\))? =", model.formula))
            assert symbols - own - {"X"} <= symbols_in([model]).keys(), model.name
    assert "B" not in symbols_in([models_in("oren-nayar")[0][0]])


def test_other_commands_define_what_they_print(cli):
    assert "H: the unit vector halfway" in cli("models", "blinn-phong").stdout
    for name, colour in (("a.png", "red"), ("b.png", "blue")):
        Image.new("RGB", (2, 2), colour).save(name)
    assert "PSNR: peak signal-to-noise" in cli("diff", "a.png", "b.png", status=1).stderr

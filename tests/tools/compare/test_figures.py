import base64
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import PIL.Image
import pytest
from helpers import SCENES, bytes_of

from raytracer import Material, SceneError, compare, render
from raytracer.tools.compare.captions import caption, subjects

BALL, SIZE, SMALL = SCENES / "tutorial" / "ball.yaml", (16, 16), ("--size", "16x16")
SHININESS = "materials.ball.shininess"
GRID = BALL, *SMALL, "--models", "phong,toon", "--vary", f"{SHININESS}=5,50,500", "--no-heat"


def texts(path):
    """Each text of an SVG, and its x and y."""
    found = ElementTree.parse(path).iterfind("{*}text")
    return [("".join(e.itertext()), int(e.get("x")), int(e.get("y"))) for e in found]


def words(path):
    return [text for text, _, _ in texts(path)]


def pictures(path):
    """Each picture of an SVG, and its x, y, width and height."""
    found = []
    for e in ElementTree.parse(path).iterfind("{*}image"):
        png = base64.b64decode(e.get("{http://www.w3.org/1999/xlink}href").partition(",")[2])
        box = (int(e.get(key)) for key in ("x", "y", "width", "height"))
        found.append((np.asarray(PIL.Image.open(io.BytesIO(png))), *box))
    return found


def test_a_grids_headers_name_its_pictures_in_both_formats(cli):
    result = cli("compare", *GRID, "--theme", "light", "-o", "a.svg", "--json", "-")
    assert json.loads(result.stdout)["variants"][1]["label"] == "phong, ball.shininess = 50"
    cli("compare", *GRID, "--theme", "light", "-o", "a.png")
    sheet = bytes_of("a.png")
    assert sheet[0, 0].tolist() == [255, 255, 255] and len(words("a.svg")) == 5
    assert len(pictures("a.svg")) == 6
    for pixels, left, top, width, height in pictures("a.svg"):
        (column,) = (text for text, x, y in texts("a.svg") if left < x < left + width and y < top)
        (row,) = (text for text, x, y in texts("a.svg") if top < y < top + height and x < left)
        overrides = {SHININESS: int(column.removeprefix("shininess "))}
        expected = bytes_of(render(BALL, size=SIZE, model=row, overrides=overrides))
        assert np.array_equal(pixels, expected)
        assert np.array_equal(sheet[top : top + height : 10, left : left + width : 10], expected)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"materials.red.shininess": 50}, ["shininess 50"]),
        ({"materials.a.ior": 1.5}, ["index of refraction 1.5"]),
        ({"materials.a.blur": 0, "materials.b.blur": 1}, ["a blur 0", "b blur 1"]),
        ({"lights.0.cutoff": 5, "lights.1.cutoff": 9}, ["light 0 cutoff 5", "light 1 cutoff 9"]),
        ({"ambient": 1, "materials.a.ambient": 0.1}, ["ambient light 1", "ambient 0.1"]),
        ({"lights.0.position": [1, 2.5, 3]}, ["light position (1, 2.5, 3)"]),
        ({"camera.position.1": 4}, ["camera position[1] 4"]),
        ({"render.shadows": False, "render.model": "toon"}, ["shadows off", "toon"]),
        ({"lights.0.attenuation": {"range": 6}}, ["attenuation: range 6"]),
        ({"materials.a": Material(color="blue")}, ["a: color blue"]),
    ],
)
def test_default_labels(values, expected):
    assert list(map(caption, subjects(list(values)), values.values())) == expected


def test_own_labels_stay_whole_and_stay_text(cli, visit, here):
    labels = ["Phong's <script>&", "Blinn's, at last " + "W" * 60, "深圳"]
    typed = f'{labels[0]}, "{labels[1]}",{labels[2]}'
    result = cli("compare", BALL, *SMALL, "--labels", typed, "-o", "a.svg", "--json", "-")
    assert [variant["label"] for variant in json.loads(result.stdout)["variants"]] == labels
    assert words("a.svg")[:3] == labels
    assert any("Changed: the share" in text for text in words("a.svg"))
    page = visit("a.svg")
    whole, *boxes = page.eval_on_selector_all(
        "svg, text, image", "all => all.map(e => e.getBoundingClientRect().toJSON())"
    )
    for index, box in enumerate(boxes):
        assert 0 <= box["left"] < box["right"] <= whole["right"]
        assert 0 <= box["top"] < box["bottom"] <= whole["bottom"]
        for other in boxes[:index]:
            across = min(box["right"], other["right"]) - max(box["left"], other["left"])
            down = min(box["bottom"], other["bottom"]) - max(box["top"], other["top"])
            assert min(across, down) <= 0


def test_a_report_obeys_the_theme(cli, visit):
    cli("compare", BALL, *SMALL, "--models", "phong", "--theme", "dark", "-o", "a.html")
    page = visit("a.html")
    page.emulate_media(color_scheme="light")
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(24, 26, 31)"


def test_terms_read_as_a_sum(cli):
    cli("compare", BALL, *SMALL, "--terms", "-o", "a.svg")
    in_order = [text for text, _, _ in sorted(texts("a.svg")[:-1], key=lambda found: found[1])]
    assert " ".join(in_order) == "ambient + diffuse + specular = sum"
    assert len(pictures("a.svg")) == 4
    cli("compare", BALL, *SMALL, "--terms", "--labels", "a,b,c,d", "-o", "a.svg")
    assert {*"abcd+="} == set(words("a.svg")[:-1])


def test_a_faint_term_is_brightened_alike_in_every_row_and_an_empty_one_is_not_drawn(here):
    options = {"size": SIZE, "overrides": {"image.encoding": "linear"}}
    found = compare(BALL, ["phong", "lambert"], vary={"ambient": [0.5, 1]}, terms=True, **options)
    found.save("a.svg", heat=False)
    assert words("a.svg").count("faint: shown 4× as bright") == 4
    assert words("a.svg").count("none") == 2
    blues = [pixels[8, 8, 2] for pixels, *_ in pictures("a.svg")]
    assert len(blues) == 14
    assert [blues[0], blues[4]] == [round(255 * 4 * 0.9 * 0.08 * ia) for ia in (0.5, 1)]


def test_notes_are_under_the_sheet(here):
    found = compare(SCENES / "lighting" / "glass.yaml", ["phong", "toon"], size=SIZE)
    found.save("a.svg")
    assert "own model" in found.notes[0]
    assert tuple(words("a.svg")[-len(found.notes) :]) == found.notes


def test_tiles_have_safe_distinct_names(cli):
    labels = "../../x,../../X,-0.5,?," + "é" * 300
    vary = "--vary", f"{SHININESS}=1,2,3,4,5"
    cli("compare", BALL, *SMALL, *vary, "--labels", labels, "-o", "a.b/")
    names = ["1-x", "2-x", "3-minus-0.5", "4-picture", "5-" + "é" * 40]
    assert sorted(p.name for p in Path("a.b").iterdir()) == [f"ball-{name}.png" for name in names]
    expected = render(BALL, size=SIZE, overrides={SHININESS: 2})
    assert np.array_equal(bytes_of("a.b/ball-2-x.png"), bytes_of(expected))


def test_tiles_replace_only_tiles(write):
    found, other = compare(BALL, ["phong", "toon"], size=SIZE), write("t/notes.txt", "mine")
    found.save("t/")
    found.save(Path("t"))
    Path("t/ball-1-phong.png").unlink()
    render(BALL, size=(4, 4)).save(mine := Path("t/ball-2-toon.png"))
    with pytest.raises(SceneError, match="is no tile"):
        found.save("t/")
    assert set(Path("t").iterdir()) == {mine, other} and bytes_of(mine).shape == (4, 4, 3)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--labels", "a,b"], "expected 3, not 2; give one label for each variant"),
        (["--labels", "a,,b"], "none of them empty"),
        (["--labels", ""], "none of them empty"),
        (["--terms", "--labels", "a,b"], "expected 4, not 2; give one label for each panel"),
        (["-o", "tiles"], "/ for a folder"),
        (["-o", "file/"], "part of its path is a file"),
    ],
)
def test_bad_figures(cli, write, more, message):
    write("file", "mine")
    assert message in cli("compare", BALL, *SMALL, *more, status=2).stderr


def test_bad_arguments_from_python(here):
    with pytest.raises(SceneError, match="a list of labels"):
        compare(BALL, labels="abc")
    with pytest.raises(SceneError, match="'light' or 'dark'"):
        compare(BALL, size=SIZE).save("a.png", theme="white")

import json
import math

import numpy as np
import pytest
from helpers import PHONG, bytes_of
from pytest import approx

from raytracer import load_scene, render
from raytracer.loading import scene_file as loading
from raytracer.rendering import prepared_scene


def holds(sheet, picture):
    """Whether `image` lies somewhere in `sheet`, pixel for pixel."""
    height, width, _ = picture.shape
    corners = np.argwhere((sheet == picture[0, 0]).all(axis=2))
    return any(
        np.array_equal(sheet[y + height - 1 : y + height, x : x + width], picture[-1:])
        and np.array_equal(sheet[y : y + height, x : x + width], picture)
        for y, x in corners
    )


def test_figures_are_those_of_separate_renders(cli):
    result = cli("compare", PHONG, "--models", "phong,blinn-phong,phong", "--json", "-")
    first, second, third = json.loads(result.stdout)["variants"]
    a, b = (bytes_of(render(PHONG, model=name)) for name in ("phong", "blinn-phong"))
    rmse = math.sqrt(((a - b) ** 2).mean())
    assert (second["max_error"], second["rmse"], second["psnr"]) == approx(
        (np.abs(a - b).max(), rmse, 20 * math.log10(255 / rmse))
    )
    assert second["percent_changed"] == approx(100 * (np.abs(a - b).max(axis=2) > 1).mean())
    assert first["rmse"] == third["rmse"] == 0 and third["psnr"] is None
    assert f"{rmse:.2f}" in result.stderr and holds(bytes_of("renders/phong-compare.png"), b)


def test_flip_where_it_is_installed(cli):
    pytest.importorskip("flip_evaluator", reason="needs the 'flip' extra")
    errors = [
        v["flip"]
        for v in json.loads(
            cli("compare", PHONG, "--vary", "ambient=1,1.5,6", "--json", "-").stdout
        )["variants"]
    ]
    assert 0 == errors[0] < errors[1] < errors[2] < 1


def test_a_grid_is_read_and_built_once(cli, monkeypatch):
    calls = []
    build, read = prepared_scene.PackedGeometry, loading.READERS[".yaml"]
    monkeypatch.setattr(
        prepared_scene, "PackedGeometry", lambda *given: calls.append("build") or build(*given)
    )
    monkeypatch.setitem(
        loading.READERS, ".yaml", lambda *given: calls.append("read") or read(*given)
    )
    result = cli(
        "compare",
        PHONG,
        "--vary",
        "materials.red.color=[0,1,0],#0000ff",
        "--vary",
        "lights.0.intensity=1,2,3",
        "-o",
        "s.png",
        "--json",
        "-",
    )
    assert calls == ["read", "build"] and len(json.loads(result.stdout)["variants"]) == 6
    assert holds(
        bytes_of("s.png"),
        bytes_of(
            render(load_scene(PHONG, {"materials.red.color": "blue", "lights.0.intensity": 2}))
        ),
    )


def test_terms_and_other_sizes(cli):
    cli("compare", PHONG, "--terms", "-o", "s.png")
    cli("render", PHONG, "--pass", "diffuse", "-o", "d.png")
    assert holds(bytes_of("s.png"), bytes_of("d.png"))
    for output in ("s.png", "r.html"):
        assert (
            "another size"
            in cli("compare", PHONG, "--vary", "image.width=20,40", "-o", output).stdout
        )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--models", "phong,wrad"], "did you mean 'ward'"),
        (["--vary", "materials.red.shininess=5,-1"], "at least 0"),
        (["--vary", "ambient="], "one or more values"),
        (["--vary", "ambient=" + ",".join(["1"] * 300)], "limit"),
        (["-o", "sheet.txt"], ".html"),
    ],
)
def test_bad_usage(cli, words, message):
    assert message in cli("compare", PHONG, *words, status=2).stderr


def test_the_report_in_a_browser(cli, write, visit):
    scene = write("<b>&'.yaml", PHONG.read_text().replace("red", "</script>"))
    cli("compare", scene, "--models", "phong,lambert,toon", "--terms", "-o", "r.html")
    page, pictures = visit("r.html"), [bytes_of(render(PHONG, model=m)) for m in ("phong", "toon")]
    assert page.inner_text("h1") == "<b>&'.yaml" and "ks max(R·V, 0)^n" in page.inner_text("main")

    page.select_option(".right", "toon")
    box = page.locator(".picture").bounding_box()
    page.mouse.move(box["x"] + 110.5 / 240 * box["width"], box["y"] + 52.5 / 160 * box["height"])
    assert page.inner_text(".at") == "110, 52"
    assert page.locator(".value").all_inner_texts() == [
        ", ".join(map(str, p[52, 110])) for p in pictures
    ]
    assert not np.array_equal(*(p[52, 110] for p in pictures))
    for wipe, picture in zip(("90", "10"), pictures, strict=True):
        page.fill(".wipe", wipe)
        drawn = page.eval_on_selector(
            ".picture", "c => [...c.getContext('2d').getImageData(110, 52, 1, 1).data]"
        )
        assert drawn[:3] == picture[52, 110].tolist()

    page.select_option(".material", "</script>")
    for step, degrees in (("4", 20), ("12", 60)):  # Phong peaks in the mirror direction
        page.fill(".incidence", step)
        points = np.array(
            [p.split(",") for p in page.get_attribute(".lobe", "points").split()], float
        )
        x, y = points[np.hypot(*points.T).round(6) == np.hypot(*points.T).round(6).max()].mean(
            axis=0
        )
        assert math.degrees(math.atan2(x, -y)) == approx(degrees, abs=0.01)

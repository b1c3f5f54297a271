"""The recipes in docs/extending.md, and the errors for a recipe that is left unfinished."""

import ast
import re
import shutil
from pathlib import Path
from typing import Literal

import numpy as np
import pytest
from helpers import ROOT, process

from raytracer import Material, PointLight, Scene, SceneError, Sphere
from raytracer.geometry.shapes import SHAPES
from raytracer.packing import camera, lights, patterns, sky
from raytracer.packing.geometry import PackedGeometry
from raytracer.scene.base import SceneModel
from raytracer.scene.material import MAPS
from raytracer.scene.patterns import BlendPattern
from raytracer.scene.settings import Camera


def apply_recipes():
    """Apply each `diff` block of the page to the working folder. A hunk must match just once."""
    page = (ROOT / "docs" / "extending.md").read_text("utf-8")
    for name, body in re.findall(r"^```diff\n\+\+\+ (\S+)\n(.*?)\n```", page, re.M | re.S):
        path = Path(name)
        text = path.read_text("utf-8") if path.exists() else ""
        for hunk in body.split("\n@@\n"):
            old, new = (
                "\n".join(line[1:] for line in hunk.split("\n") if line[0] != other)
                for other in "+-"
            )
            assert text.count(old) == 1, (name, old)
            text = text.replace(old, new)
        path.write_text(text, "utf-8")


@pytest.fixture
def extended(here):
    """Runs `raytrace` from a copy of the package to which the recipes are applied."""
    shutil.copytree(ROOT / "raytracer", "raytracer")  # `python -m` takes this copy
    apply_recipes()
    return lambda *words, **options: process(
        *words, env={"RAYTRACER_CACHE_DIR": "cache"}, **options
    )


def test_the_recipes_fit_the_source(extended):
    extended("check", "disc.yaml")


@pytest.mark.slow
def test_the_recipes_render_their_formula(extended, write):
    extended("render", "disc.yaml", "-o", "a.npy")
    x, z = np.meshgrid(*[np.arange(-4, 5) / 2] * 2)
    r2 = x * x + z * z
    expected = np.where(r2 <= 1.2**2, 0.3 + 0.5 * 4 / (4 + r2), 0)
    assert np.allclose(np.load("a.npy"), expected[..., None], atol=1e-6)
    assert "disc" in extended("explain", "disc.yaml", "4", "4").stdout

    # Two discs in a CSG union, tightly framed, with a pattern mapped onto them.
    scene = """
        image: {width: 16, height: 16, samples: 1}
        camera: {framing: tight}
        render: {model: lambert}
        background: 0
        objects:
          - type: union
            material: {emission: 1, pattern: {type: corners}}
            objects: [{type: disc}, {type: disc, center: [3, 0, 0]}]
    """.replace("\n        ", "\n")
    extended("render", write("b.yaml", scene), "-o", "b.npy")
    covered = (np.load("b.npy").min(axis=2) >= 1).any(axis=0)
    assert covered[1:3].any() and covered[-3:-1].any() and not covered[[0, -1]].any()


@pytest.mark.slow
def test_an_if_on_lanes_in_a_shape_names_its_line(extended):
    path = Path("raytracer/geometry/shapes/disc.py")
    lines = path.read_text("utf-8").split("\n")
    at = lines.index("    offset = origin + direction * t - disc.center")
    lines[at:at] = ["    if t <= after:", "        return MISS, 0"]
    path.write_text("\n".join(lines), "utf-8")
    said = extended("render", "disc.yaml", "-o", "a.npy", status=2).stderr
    assert f"disc.py:{at + 1}:" in said and "use `where" in said and "if t <= after:" in said
    assert len(said.splitlines()) < 8


class Novel(SceneModel):
    type: Literal["novel"] = "novel"


def novel(part, key="type"):
    return part.model_copy(update={key: "novel"})


LIGHT = PointLight(position=(0, 0, 0))
PATTERN = BlendPattern(colors=(0, 1))


@pytest.mark.parametrize(
    ("pack", "file"),
    [
        (lambda: lights.pack_lights([novel(LIGHT)], "srgb"), "packing/lights.py"),
        (lambda: lights.pack_lights([novel(LIGHT, "attenuation")], "srgb"), "packing/lights.py"),
        (lambda: sky.background_fields(Novel(), "srgb", False), "packing/sky.py"),
        (lambda: patterns._fields(novel(PATTERN), "pattern", "srgb"), "textures/patterns.py"),
        (lambda: patterns._mapping(novel(PATTERN, "mapping")), "textures/uv_mappings.py"),
        (lambda: camera.has_rare_lens(novel(Camera(), "projection")), "packing/camera.py"),
    ],
)
def test_a_kind_in_the_schema_alone_says_where_to_add_it(pack, file):
    with pytest.raises(SceneError, match=f"'novel' is in the schema .* in {file}"):
        pack()
    assert (ROOT / "raytracer" / file).exists()


def test_a_shape_in_the_schema_alone_says_where_to_add_it(monkeypatch):
    monkeypatch.delitem(SHAPES, "sphere")
    with pytest.raises(SceneError, match=r"'sphere' is in the schema .* SHAPES in geometry/shapes"):
        PackedGeometry(Scene(objects=[Sphere()]), 1)


def test_packing_reads_every_material_key():
    read = {*MAPS, "extends"}  # `extends` is resolved before packing
    for name in ("packing/materials.py", "scene/material.py"):
        for node in ast.walk(ast.parse((ROOT / "raytracer" / name).read_text("utf-8"))):
            if isinstance(node, ast.Attribute):
                read.add(node.attr)
            elif isinstance(node, ast.Tuple):
                read |= {item.value for item in node.elts if isinstance(item, ast.Constant)}
    assert set(Material.model_fields) - read == set()

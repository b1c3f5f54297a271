"""The examples in the README, the manual and the docstrings.

A `sh` block is run, a `yaml` block rendered and a `python` block executed, in their page's order.
A command must succeed, unless its comment is `# exits with 1`.
A `console` block needs a terminal, a cluster or another checkout, so its commands are only parsed.
"""

import doctest
import importlib
import json
import re
import shlex
import shutil
import sys

import numpy as np
import pytest
from helpers import ROOT, SCENES, by_name, bytes_of, process

from raytracer import render
from raytracer.cli import main
from raytracer.lighting import registry
from raytracer.scene.library import LIBRARY
from raytracer.scene.schema import json_schema

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands(block):
    lines = re.findall(
        r"^(?:\$ )?(?:\.venv/bin/)?raytrace (.*)", block.replace("\\\n", " "), re.MULTILINE
    )
    return [
        (shlex.split(line.partition(" > ")[0], comments=True), int(line.endswith("# exits with 1")))
        for line in lines
    ]


def assert_like_the_committed(name):
    """Labels may be drawn a little differently by another Pillow."""
    made, kept = bytes_of(name), bytes_of(ROOT / name)
    assert made.shape == kept.shape and (np.abs(made - kept).max(axis=2) > 24).mean() < 0.02, name


@by_name(PAGES)
def test_examples(path, cli, write, monkeypatch):
    monkeypatch.setattr(registry, "_MODELS", registry.all_models())
    shutil.copytree(SCENES, "scenes")
    names = {}
    for kind, block in re.findall(
        r"^```(\w+)\n(.*?)^```", path.read_text("utf-8"), re.MULTILINE | re.DOTALL
    ):
        if kind == "yaml":
            assert np.isfinite(
                render(write("scenes/features/a.yaml", block), size=(16, 9)).pixels
            ).all()
        elif kind == "python" and "assert_golden" in block:
            process(
                "-m",
                "pytest",
                write("test_a.py", block),
                "--raytrace-update",
                program=[sys.executable],
            )
        elif kind == "python":
            exec(compile(block, write("example.py", block), "exec"), names)
        elif kind == "toml":
            write("pyproject.toml", block)
        for (name, *words), status in commands(block) if kind in ("sh", "console") else ():
            if kind == "console":
                main.commands[name].make_context(name, words)
            elif (
                cli(name, *words, status=status)
                and words[-1:]
                and words[-1].startswith("renders/gallery/")
            ):
                assert_like_the_committed(words[-1])


@by_name(PAGES)
def test_links(path):
    for link, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)", path.read_text("utf-8")):
        target = path.parent / link if link else path
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings]
            assert anchor in anchors, f"{link}#{anchor}"


def test_the_readme_lists_every_page():
    contents = (ROOT / "README.md").read_text("utf-8").partition("## The manual")[2]
    assert set(re.findall(r"\(docs/(.*?)\)", contents)) == {page.name for page in PAGES[1:]}


def test_each_page_has_an_example_before_its_first_table():
    openings = {page.name: page.read_text("utf-8").partition("\n|")[0] for page in PAGES}
    assert [name for name, opening in openings.items() if "\n```" not in opening] == []


def test_each_page_that_the_source_names_exists():
    source = " ".join(path.read_text("utf-8") for path in ROOT.glob("raytracer/**/*.py"))
    named = set(re.findall(r"docs/([\w-]+\.md)", source))
    assert named and named <= {page.name for page in PAGES}


def test_the_models_page_is_what_the_models_declare():
    listed = process("models", "--markdown", env={"PYTHONIOENCODING": "utf-8"}, encoding="utf-8")
    assert listed.stdout.strip() in (ROOT / "docs" / "models.md").read_text("utf-8")


def test_every_key_and_library_material_is_in_the_manual():
    text, schema = " ".join(page.read_text("utf-8") for page in PAGES), json_schema()
    manual = {*re.findall(r"\w+", text), *re.findall(r"\w+-\w+", text)}
    keys = {
        key for part in (schema, *schema["$defs"].values()) for key in part.get("properties", ())
    }
    built_in = {
        key
        for key in keys
        if all(
            model.built_in for model in registry.all_models().values() if key in model.parameters
        )
    }
    assert (built_in | set(LIBRARY)) - manual == set()


def test_the_tutorial_shows_the_model_that_it_runs():
    assert (SCENES / "tutorial" / "velvet.py").read_text("utf-8") in (
        ROOT / "docs" / "tutorial.md"
    ).read_text("utf-8")


@pytest.mark.parametrize(
    ("scene", "expected"),
    [("glow", 0.5 * 8 * (0.5 / 2) ** 2), ("sky", 0.5), ("thick-glass", np.exp([-1, -0.2, -0.5]))],
)
def test_the_tutorial_explains_what_it_works_out_by_hand(cli, scene, expected):
    shutil.copytree(SCENES, "scenes")
    start = ["explain", f"scenes/lighting/{scene}.yaml"]
    page = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    (words,) = [words for words, _ in commands(page) if words[:2] == start]
    assert np.allclose(json.loads(cli(*words, "--json", "-").stdout)["color"], expected, atol=5e-4)


@pytest.mark.parametrize(
    "name", ["core.vector", "rendering.session", "scene.scene", "lighting.registry"]
)
def test_docstrings(name, monkeypatch):
    monkeypatch.setattr(registry, "_MODELS", registry.all_models())
    failed, attempted = doctest.testmod(importlib.import_module(f"raytracer.{name}"))
    assert attempted and not failed

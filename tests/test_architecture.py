"""What docs/architecture.md says of the source, beyond what `lint-imports` checks."""

import ast
import re

from helpers import ROOT

PACKAGE = ROOT / "raytracer"
FOLDERS = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}


def imports_by_module():
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }
    return {
        module: {
            full if (full := f"{node.module}.{alias.name}") in files else node.module
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        for module, path in files.items()
    }


def test_no_two_files_import_each_other():
    imports = imports_by_module()
    assert "raytracer.tracing.state" in imports["raytracer.tracing.whitted"]
    assert [(a, b) for a in imports for b in imports[a] if a < b and a in imports.get(b, ())] == []


def test_the_page_has_a_row_for_each_folder():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    assert set(re.findall(r"^\| `(\w+)/` \|", page, re.MULTILINE)) == FOLDERS


def test_each_folder_of_tests_mirrors_one_of_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []

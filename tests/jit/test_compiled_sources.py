"""The cache's key covers everything that compiled code is made from."""

import ast
import functools
import subprocess
import sys

import pytest

from raytracer.jit import cache


@functools.cache
def tree_of(path):
    return ast.parse(path.read_text("utf-8"))


def names_in(*nodes):
    return {each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)}


def is_compiled(node):
    if isinstance(node, ast.FunctionDef):
        return names_in(*node.decorator_list) & {"compiled", "kernel", "model"}
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", "") in ("compiled", "kernel", "Kernel")
    return isinstance(node, ast.ClassDef) and "Struct" in names_in(*node.bases)


def files_behind(path, names, seen):
    """The file, and the package's files from which it takes `names`, however indirectly."""
    names = {name for name in names if (path, name) not in seen}
    seen |= {(path, name) for name in names}
    yield path
    for node in tree_of(path).body if names else ():
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            if names_in(*getattr(node, "targets", None) or [node.target]) & names:
                yield from files_behind(path, names_in(node.value), seen)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("raytracer"):
            home = cache.PACKAGE.parent.joinpath(*node.module.split("."))
            for alias in (a for a in node.names if (a.asname or a.name) in names):
                if (module := home / f"{alias.name}.py").exists():
                    yield module
                else:
                    file = home / "__init__.py" if home.is_dir() else home.with_suffix(".py")
                    yield from files_behind(file, {alias.name}, seen)


def test_compiled_code_and_its_constants_lie_within_the_listed_sources():
    needed, seen = set(), set()
    for path in cache.PACKAGE.rglob("*.py"):
        for node in filter(is_compiled, ast.walk(tree_of(path))):
            body = [] if isinstance(node, ast.Call) else node.body
            needed |= set(files_behind(path, names_in(*body), seen))
    listed = [cache.PACKAGE / name for name in cache.COMPILED_SOURCES]
    assert cache.PACKAGE / "util" / "limits.py" in needed  # it holds only constants
    assert all(entry.exists() for entry in listed)
    assert [path for path in needed if not any(map(path.is_relative_to, listed))] == []


@pytest.mark.parametrize("library", ["numba", "llvmlite"])
def test_a_new_version_of_the_compiler_changes_the_key(library, write, here, monkeypatch):
    before = cache.key()  # this also loads the real llvmlite
    monkeypatch.delitem(sys.modules, library, raising=False)
    write(f"{library}/__init__.py", "raise ImportError")
    monkeypatch.syspath_prepend(here)
    keys = {before}
    for version in ("1.0", "1.1"):
        write(f"{library}/_version.py", f"version = '{version}'")
        keys.add(cache.key.__wrapped__())
    assert len(keys) == 3


def test_the_key_imports_neither_numba_nor_package_metadata():
    code = (
        "import sys; from raytracer.jit import cache; cache.key();"
        "assert not {'numba', 'importlib.metadata'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

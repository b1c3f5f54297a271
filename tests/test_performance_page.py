"""What the benchmarks keep of a run, and how docs/performance.md shows it."""

import importlib
import shutil
from types import SimpleNamespace

import pytest
from helpers import ROOT

NAMES = ["first", "second"]


@pytest.fixture
def kept(tmp_path, monkeypatch):
    """The benchmarks' modules, working on a copy of the page."""
    monkeypatch.syspath_prepend(ROOT)
    names = ("page", "results", "rows")
    found = SimpleNamespace(**{n: importlib.import_module(f"benchmarks.{n}") for n in names})
    for file in (ROOT / "docs").glob("performance.*"):
        shutil.copy(file, tmp_path)
    monkeypatch.setattr(found.results, "FILE", tmp_path / "performance.json")
    return found


def take(kept, name, rows, day, vectors="AVX2", processor="zen", source="new"):
    setup = (vectors, processor, source, f"a {processor}", "none")
    taken = kept.results.Taken(
        name, "peers", f"2030-01-0{day}", 3, *setup, kept.results.for_page(rows)
    )
    kept.results.merge(taken, NAMES)
    kept.page.redraw()
    return kept.results.FILE.with_suffix(".md").read_text("utf-8")


def test_the_committed_page_shows_the_committed_figures(kept, tmp_path):
    kept.page.redraw()
    for name in ("performance.md", "performance.svg"):
        assert (tmp_path / name).read_text("utf-8") == (ROOT / "docs" / name).read_text("utf-8")


def test_targets_and_earlier_commits_are_only_printed(kept):
    short = kept.rows.Row("Speed", "why", 1.5, at_least=77.7)
    page = take(kept, "first", [short, kept.rows.Row("Over abc1234", "", 2, on_page=False)], 1)
    assert str(short) == "| Speed | why | 1.5 (missed) | ≥ 77.7 |"
    assert "| Speed | 1.5 | why |" in page
    for word in ("77.7", "missed", "target", "abc1234"):
        assert word not in page + kept.results.FILE.read_text("utf-8")


@pytest.mark.parametrize(
    ("before", "cells"),
    [
        ({"vectors": "AVX-512"}, "1 | 2"),
        ({}, "2"),
        ({"vectors": "AVX-512", "source": "old"}, "2"),
        ({"vectors": "AVX-512", "processor": "other"}, "2"),
    ],
)
def test_a_run_keeps_only_another_width_of_the_same_code_and_machine(kept, before, cells):
    take(kept, "first", [kept.rows.Row("Speed", "why", 1)], 1, **before)
    page = take(kept, "first", [kept.rows.Row("Speed", "why", 2)], 2)
    assert f"| Speed | {cells} | why |" in page


def test_figures_of_older_code_stand_in_a_column_that_says_so(kept):
    take(kept, "first", [kept.rows.Row("One", "a", 1)], 1, source="old")
    page = take(kept, "second", [kept.rows.Row("Two", "b", 2)], 2)
    assert "| measure | AVX2 on zen | AVX2 on zen, older code | from |" in page
    assert "| One |  | 1 | a |\n| Two | 2 |  | b |" in page

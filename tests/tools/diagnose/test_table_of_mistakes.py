"""The manual's table of mistakes follows the catalogue. Run this file as a script to update it.

A row keeps its description. A new mistake starts with its advice, which can then be reworded.
"""

import importlib
import pkgutil
import re
from pathlib import Path
from typing import get_args

from raytracer.tools.diagnose import measurements
from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.mistakes import Mistake, all_mistakes

MANUAL = Path(__file__).parents[3] / "docs" / "diagnosing.md"
HEAD = "| id | area | the mistake |\n|---|---|---|\n"


def catalogue():
    """The listed mistakes, and then those that only a measurement names."""
    yield from all_mistakes()
    for module in pkgutil.iter_modules(measurements.__path__, f"{measurements.__name__}."):
        values = vars(importlib.import_module(module.name)).values()
        yield from (value for value in values if isinstance(value, Mistake))


def updated(manual):
    table = re.search(re.escape(HEAD) + r"(?:\|.*\n)*", manual)[0]
    described = dict(re.findall(r"^\| `([\w-]+)` \| \w+ \| (.*) \|$", table, re.MULTILINE))
    counted = [each for each in catalogue() if not each.is_convention]
    counted.sort(key=lambda each: (get_args(Area).index(each.area), each.id))
    rows = {}
    for each in counted:
        words = described.get(each.id) or each.advice.replace("|", r"\|")
        rows.setdefault(each.id, f"| `{each.id}` | {each.area} | {words} |\n")
    return manual.replace(table, HEAD + "".join(rows.values()))


def test_the_manual_lists_every_mistake():
    manual = MANUAL.read_text("utf-8")
    assert manual == updated(manual), f"run: python {__file__}"


def test_an_update_adds_and_removes_rows_and_keeps_descriptions():
    table = updated(f"{HEAD}| `gone` | output | Old. |\n| `ior` | output | Ours. |\n")
    assert "`gone`" not in table and "| `shininess` | shading |" in table
    assert "| `ior` | bounces | Ours. |" in table and "| `overflow` | output | Clamp each" in table


if __name__ == "__main__":
    MANUAL.write_text(updated(MANUAL.read_text("utf-8")), "utf-8", newline="\n")

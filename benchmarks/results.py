"""The latest figures of each measure, kept beside the page that shows them."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.rows import Row

FILE = Path(__file__).parents[1] / "docs" / "performance.json"


class Result(NamedTuple):
    """A row without its target."""

    measure: str
    detail: str
    value: float
    scene: str


class Taken(NamedTuple):
    """One run of one measure."""

    name: str
    table: str
    date: str  # in UTC, as ISO 8601, so that later dates sort last
    repeats: int
    vectors: str  # the instruction set
    processor: str  # LLVM's short name for it
    source: str  # differs between any two versions of our code
    machine: str
    peers: str
    rows: list[Result]


def for_page(rows: Iterable[Row]) -> list[Result]:
    return [
        Result(row.measure, row.detail, round(row.value, 4), row.scene)
        for row in rows
        if row.on_page
    ]


def read() -> list[Taken]:
    kept = json.loads(FILE.read_text("utf-8")) if FILE.exists() else []
    return [Taken(**{**entry, "rows": [Result(*row) for row in entry["rows"]]}) for entry in kept]


def merge(new: Taken, names: Sequence[str]) -> list[Taken]:
    """Keep a run, and return the runs of its measure that it makes stale, which are dropped.

    A run at another vector width stays only if it is of the same code on the same machine.
    `names` are all measures, in order.
    """

    def is_stale(old: Taken) -> bool:
        alike = (old.machine, old.source) == (new.machine, new.source)
        return old.name == new.name and (old.vectors == new.vectors or not alike)

    before = read()
    kept = [new, *(old for old in before if old.name in names and not is_stale(old))]
    kept.sort(key=lambda taken: (names.index(taken.name), taken.vectors))
    lines = ",\n".join(json.dumps(taken._asdict()) for taken in kept)
    FILE.write_text(f"[\n{lines}\n]\n", "utf-8")
    return [old for old in before if is_stale(old)]

"""Fills the marked parts of docs/performance.md from the results: `python -m benchmarks.page`."""

import re

from benchmarks import chart, results
from benchmarks.results import Result, Taken

TABLES = ("peers", "mitsuba", "startup", "growth", "choices")
Columns = dict[str, list[Taken]]  # by their headings


def _columns(runs: list[Taken]) -> Columns:
    """The runs of the code that was measured last come first, and AVX-512 sorts before AVX2."""
    latest = max(runs, key=lambda taken: taken.date).source if runs else None
    columns: Columns = {}
    for taken in sorted(runs, key=lambda taken: (taken.source != latest, taken.vectors)):
        age = "" if taken.source == latest else ", older code"
        columns.setdefault(f"{taken.vectors} on {taken.processor}{age}", []).append(taken)
    return columns


def _table(name: str, runs: list[Taken]) -> str:
    found: dict[str, dict[str, Result]] = {
        row.measure: {}
        for taken in runs
        if taken.table == name
        for row in taken.rows
        if not row.scene
    }
    headings = []
    for heading, column in _columns(runs).items():
        rows = [row for taken in column if taken.table == name for row in taken.rows]
        headings += [heading] if rows else []
        for row in rows:
            if not row.scene:
                found[row.measure][heading] = row
    if not found:
        return ""
    lines = [["measure", *headings, "from"], ["---", *["--:"] * len(headings), "---"]]
    for measure, row in found.items():
        cells = [f"{row[heading].value:.3g}" if heading in row else "" for heading in headings]
        lines.append([measure, *cells, next(iter(row.values())).detail])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _machines(runs: list[Taken]) -> str:
    repeats: dict[str, list[int]] = {}
    for taken in sorted(runs, key=lambda taken: taken.date, reverse=True):
        text = f"**{taken.processor}** is {taken.machine}. The peers: {taken.peers}."
        repeats.setdefault(text, []).append(taken.repeats)
    return "\n".join(f"- {text} Medians of {min(n)} or more." for text, n in repeats.items())


def redraw() -> None:
    page, picture = (results.FILE.with_suffix(suffix) for suffix in (".md", ".svg"))
    runs = results.read()
    parts = {name: _table(name, runs) for name in TABLES}
    parts |= {"machine": _machines(runs), "chart": ""}
    bars = [
        (heading, row)
        for heading, column in _columns(runs).items()
        for taken in column
        for row in taken.rows
        if row.scene
    ]
    if bars:
        picture.write_text(chart.draw(bars), "utf-8")
        parts["chart"] = f"![{chart.TITLE}]({picture.name})"
    text = page.read_text("utf-8")
    for name, part in parts.items():
        start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
        before, _, after = re.split(f"{start}|{end}", text)
        text = f"{before}{start}\n\n{part or 'Not measured yet.'}\n\n{end}{after}"
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    redraw()

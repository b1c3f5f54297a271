"""A class's findings, as a table for the terminal or a spreadsheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, get_args

from raytracer.errors import printable
from raytracer.reports.result import aligned
from raytracer.tools.diagnose.finding import Cause, Finding, Verdict
from raytracer.tools.diagnose.text import percent, verdict
from raytracer.util.output_files import write_text

_COLUMNS = "picture verdict causes percent_differing percent_left guesses x y summary"
# Where a spreadsheet would start a formula, or see a number. Some split cells at semicolons.
_NOT_TEXT = re.compile(r"(?:^|(?<=[;\n]))(?=[\s\"]*[-=+@＝＋－＠])|^(?=\d[\d\s.,:/eE%+-]*$)")


class Tally(NamedTuple):
    id: str
    pictures: int
    advice: str


def tallies(findings: Sequence[Finding]) -> list[Tally]:
    """The commonest mistake first."""
    counts = Counter((c.id, c.advice) for finding in findings for c in finding.causes)
    return [Tally(id, count, advice) for (id, advice), count in counts.most_common()]


def summary(findings: Sequence[Finding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    parts = (f"{counts[kind]:,} {kind}" for kind in get_args(Verdict) if counts[kind])
    return f"{len(findings):,} pictures: {', '.join(parts)}."


def row(finding: Finding) -> tuple[str, str, str, str, str]:
    """The name, the verdict, what differs, what is left, and why."""
    why = f"It {finding.message}" if finding.message else _ids(finding.causes, ", ")
    return (
        finding.name.replace("\n", " "),
        finding.verdict,
        "" if finding.message else percent(finding.percent_differing),
        percent(finding.percent_left) if finding.causes else "",
        why.replace("\n", " "),
    )


def as_text(findings: Sequence[Finding]) -> str:
    rows = [("picture", "verdict", "differs", "left", "mistakes"), *map(row, findings)]
    starts = aligned([cells[:-1] for cells in rows]).split("\n")
    lines = [f"{start}  {cells[-1]}".rstrip() for start, cells in zip(starts, rows, strict=True)]
    counts = [f"{tally.pictures:5,}  {tally.id}" for tally in tallies(findings)]
    return "\n".join([*lines, "", summary(findings), *counts])


def write_csv(path: Path, findings: Sequence[Finding]) -> None:
    rows = csv.writer(stream := io.StringIO(), quoting=csv.QUOTE_NONNUMERIC)
    rows.writerow(_COLUMNS.split())
    for finding in findings:
        shares = (finding.percent_differing, finding.percent_left)
        cells = (
            finding.name,
            finding.verdict,
            _ids(finding.causes, " "),
            *("" if finding.message else round(share, 3) for share in shares),
            _ids(finding.guesses, " "),
            *(finding.pixel or ("", "")),
            _in_words(finding),
        )
        rows.writerow(_NOT_TEXT.sub("'", printable(x)) if isinstance(x, str) else x for x in cells)
    write_text(path, "\ufeff" + stream.getvalue())  # Excel needs the mark to read UTF-8


def _ids(causes: Iterable[Cause], between: str) -> str:
    return between.join(cause.id for cause in causes)


def _in_words(finding: Finding) -> str:
    says = (cause.says for cause in finding.causes or finding.guesses)
    return " ".join(["It", verdict(finding), *says, *finding.where, *finding.notes])

"""A class's findings, as a table for the terminal or a spreadsheet."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, get_args

from raytracer.reports.result import aligned
from raytracer.reports.spreadsheet import write_rows
from raytracer.tools.diagnose import text
from raytracer.tools.diagnose.finding import AREAS, Cause, Finding, Verdict

_COLUMNS = "picture verdict causes percent_differing percent_left guesses x y summary areas area"
_MOST_FORMS = 5  # listed under a tally; measured mistakes can have a form for each picture

Groups = dict[str, list[int]]  # the rows of the table that have each label


class Row(NamedTuple):
    name: str
    verdict: str
    differs: str
    left: str
    areas: str
    why: str


class Tally(NamedTuple):
    id: str
    advice: str
    rows: list[int]
    forms: Groups  # by sentence, the commonest first
    unlisted: int  # how many more forms there are


def tallies(findings: Sequence[Finding]) -> list[Tally]:
    """The commonest mistake first."""
    advice = {cause.id: cause.advice for finding in findings for cause in finding.causes}
    result = []
    for id, rows in _grouped([cause.id for cause in f.causes] for f in findings).items():
        forms = _forms(findings, id)
        result.append(
            Tally(id, advice[id], rows, dict(forms[:_MOST_FORMS]), len(forms[_MOST_FORMS:]))
        )
    return result


def by_verdict(findings: Sequence[Finding]) -> Groups:
    groups = _grouped([finding.verdict] for finding in findings)
    return {verdict: groups[verdict] for verdict in get_args(Verdict) if verdict in groups}


def by_area(findings: Sequence[Finding]) -> Groups:
    return _grouped(map(_areas, findings))


def _grouped(labels_of_rows: Iterable[Iterable[str]]) -> Groups:
    """The largest group first."""
    groups: Groups = {}
    for number, labels in enumerate(labels_of_rows):
        for label in dict.fromkeys(labels):
            groups.setdefault(label, []).append(number)
    return dict(sorted(groups.items(), key=lambda group: -len(group[1])))


def _forms(findings: Sequence[Finding], id: str) -> list[tuple[str, list[int]]]:
    """Sentences that are said of the same pictures make one form."""
    together: dict[tuple[int, ...], list[str]] = {}
    for sentence, rows in _grouped(_sentences(finding, id) for finding in findings).items():
        together.setdefault(tuple(rows), []).append(sentence)
    return [(" ".join(sentences), list(rows)) for rows, sentences in together.items()]


def _sentences(finding: Finding, id: str) -> list[str]:
    """A cause has a sentence for each of its forms, such as each term that is missing."""
    says = " ".join(cause.says for cause in finding.causes if cause.id == id)
    return re.split(r"(?<=\.) (?=[A-Z])", says) if says else []


def _areas(finding: Finding) -> list[str]:
    found = {finding.area, *(cause.area for cause in finding.causes)}
    return [area for area in AREAS if area in found]


def row(finding: Finding) -> Row:
    why = f"It {finding.message}" if finding.message else ", ".join(map(_label, finding.causes))
    return Row(
        finding.name.replace("\n", " "),
        finding.verdict,
        "" if finding.message else text.percent(finding.percent_differing),
        text.percent(finding.percent_left) if finding.causes else "",
        " ".join(_areas(finding)),
        why.replace("\n", " "),
    )


def _label(cause: Cause) -> str:
    """The id is enough, except where it leaves open which term is meant."""
    return f"{cause.id} ({cause.says.rstrip('.')})" if cause.id == "missing-term" else cause.id


def as_text(findings: Sequence[Finding]) -> str:
    rows = [Row("picture", "verdict", "differs", "left", "areas", "mistakes"), *map(row, findings)]
    starts = aligned([cells[:4] for cells in rows]).split("\n")
    width = max(len(cells.areas) for cells in rows)
    lines = [
        f"{start}  {cells.areas:{width}}  {cells.why}".rstrip()
        for start, cells in zip(starts, rows, strict=True)
    ]
    counts = ", ".join(f"{len(rows):,} {kind}" for kind, rows in by_verdict(findings).items())
    lines += ["", f"{len(findings):,} picture{'s' * (len(findings) > 1)}: {counts}."]
    for tally in tallies(findings):
        first, *others = tally.forms
        lines.append(f"{len(tally.rows):5,}  {tally.id}{'' if others else f': {first}'}")
        lines += [f"{len(rows):10,}  {form}" for form, rows in tally.forms.items() if others]
        lines += [f"{'':12}and {tally.unlisted:,} more"] * bool(tally.unlisted)
    return "\n".join(lines)


def write_csv(path: Path, findings: Sequence[Finding]) -> None:
    rows: list[Sequence[object]] = [_COLUMNS.split()]
    for finding in findings:
        shares = (finding.percent_differing, finding.percent_left)
        cells = (
            finding.name,
            finding.verdict,
            " ".join(cause.id for cause in finding.causes),
            *("" if finding.message else round(share, 3) for share in shares),
            " ".join(guess.id for guess in finding.guesses),
            *(finding.pixel or ("", "")),
            _in_words(finding),
            " ".join(cause.area for cause in finding.causes),
            finding.area or "",
        )
        rows.append(cells)
    write_rows(path, rows)


def _in_words(finding: Finding) -> str:
    words = ["It", text.verdict(finding)]
    for cause in finding.shown:
        words += [cause.says, text.extent(cause), *text.alternatives(cause)]
    for heading, sentences in text.remarks(finding):
        words += [f"{heading}:", *sentences]
    return " ".join(filter(None, words))

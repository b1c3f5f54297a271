"""A finding, in words."""

from collections.abc import Iterator, Sequence

from raytracer.tools.diagnose.finding import AREAS, Cause, Finding

_NUMBERS = {2: "Two", 3: "Three", 4: "Four"}


def percent(value: float) -> str:
    """Format a percentage, never rounding it to 0% or 100%."""
    if 0 < value < 0.01:
        return "under 0.01%"
    if 99 < value < 100:
        return "over 99%"
    return f"{value:.0f}%" if value >= 10 else f"{value:.2g}%"


def verdict(finding: Finding) -> str:
    """What follows the image's name."""
    if finding.message:
        return finding.message
    if finding.verdict == "right":
        return "is right."
    if finding.causes and not finding.percent_differing:
        return "differs only in ways that --strict counts:"
    start = f"differs in {percent(finding.percent_differing)} of its pixels."
    left, count = percent(finding.percent_left), len(finding.causes)
    if count:
        several = f"{_NUMBERS.get(count, count)} mistakes account"
        who = several if count > 1 else "One mistake accounts"
        if finding.verdict != "explained":
            return f"{start} {who} for part of that, and {left} of the pixels are still wrong:"
        return f"{start} {who} for {f'all but {left}' if finding.percent_left else 'all of it'}:"
    if finding.guesses:
        fit = f"would still leave {left}" if finding.percent_left else "is close, but not exact"
        return f"{start} No known mistake accounts for it. The nearest guess {fit}:"
    return f"{start} No known mistake accounts for it."


def extent(cause: Cause) -> str:
    """Where the cause acts, or "" if that is not known."""
    if cause.box is None:
        return ""
    left, top, right, bottom = cause.box
    return f"It acts between pixels ({left}, {top}) and ({right}, {bottom})."


def remarks(finding: Finding) -> Iterator[tuple[str, Sequence[str]]]:
    """Headings, each with its sentences."""
    placed = {sentence for cause in finding.shown for sentence in cause.alternatives}
    look = [f"Check your {AREAS[finding.area]}. [{finding.area}]"] if finding.area else []
    groups = {
        "Another mistake would draw the same picture": [
            sentence for sentence in finding.alternatives if sentence not in placed
        ],
        "What is left" if finding.shown else "Where it differs": [*finding.where, *look],
        "Not counted as mistakes": finding.notes,
    }
    return ((heading, sentences) for heading, sentences in groups.items() if sentences)


def alternatives(cause: Cause) -> list[str]:
    return [f"Or, in place of {cause.id}: {sentence}" for sentence in cause.alternatives]


def as_text(finding: Finding) -> str:
    lines = [f"{finding.name} {verdict(finding)}", *_listed(finding.shown)]
    for heading, sentences in remarks(finding):
        lines += [f"{heading}:", *(f"  {sentence}" for sentence in sentences)]
    if check := finding.differing_bytes:
        theirs, right = check
        lines.append(f"Check pixel {finding.pixel}: {finding.command}")
        lines.append(f"  It is {theirs}, and should be {right}.")
    return "\n".join(lines)


def _listed(causes: Sequence[Cause]) -> Iterator[str]:
    for number, cause in enumerate(causes, 1):
        share = f"{percent(cause.percent)} of the pixels"
        yield f"  {number}. {cause.says} [{cause.id}, in {cause.area}, {share}]"
        details = (cause.advice, extent(cause), *alternatives(cause))
        yield from (f"     {sentence}" for sentence in details if sentence)

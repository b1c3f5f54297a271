"""A finding, in words."""

from collections.abc import Iterator, Sequence

from raytracer.tools.diagnose.finding import Cause, Finding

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
    start = f"differs in {percent(finding.percent_differing)} of its pixels."
    left, count = percent(finding.percent_left), len(finding.causes)
    if count and finding.verdict == "unexplained":
        return f"{start} One mistake is plain, but nothing known accounts for the other {left}:"
    if count:
        several = f"{_NUMBERS.get(count, count)} mistakes account"
        who = several if count > 1 else "One mistake accounts"
        return f"{start} {who} for {f'all but {left}' if finding.percent_left else 'all of it'}:"
    if finding.guesses:
        fit = f"would still leave {left}" if finding.percent_left else "is close, but not exact"
        return f"{start} No known mistake accounts for it. The nearest guess {fit}:"
    return f"{start} No known mistake accounts for it."


def remarks(finding: Finding) -> Iterator[tuple[str, Sequence[str]]]:
    """Headings, each with its sentences."""
    tried = finding.causes or finding.guesses
    groups = {
        "Another mistake would draw the same picture": finding.alternatives,
        "What is left" if tried else "Where it differs": finding.where,
        "Not counted as mistakes": finding.notes,
    }
    return ((heading, sentences) for heading, sentences in groups.items() if sentences)


def as_text(finding: Finding) -> str:
    lines = [f"{finding.name} {verdict(finding)}", *_listed(finding.causes or finding.guesses)]
    for heading, sentences in remarks(finding):
        lines += [f"{heading}:", *(f"  {sentence}" for sentence in sentences)]
    if finding.pixel_bytes:
        theirs, right = finding.pixel_bytes
        lines.append(f"Check pixel {finding.pixel}: {finding.command}")
        lines.append(f"  It is {theirs}, and should be {right}.")
    return "\n".join(lines)


def _listed(causes: Sequence[Cause]) -> Iterator[str]:
    for number, cause in enumerate(causes, 1):
        yield f"  {number}. {cause.says} [{cause.id}, {percent(cause.percent)} of the pixels]"
        yield f"     {cause.advice}"

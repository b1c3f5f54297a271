"""Errors and warnings about a user's input: where the problem is, what it is, and how to fix it."""

from __future__ import annotations

import contextlib
import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

_EXCERPT_WIDTH = 100
_PROBLEMS_SHOWN = 100
_records: ContextVar[tuple[list[str], ...]] = ContextVar("records of warnings", default=())


@dataclass(frozen=True)
class Place:
    """A file or a command-line option, with a line and a column (from 1) where they are known."""

    source: str
    line: int = 0
    column: int = 0
    text: str = ""

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.source, self.line, self.column) if part)

    def excerpt(self) -> str:
        """The offending line, with a caret under the column."""
        if not self.text.strip():
            return ""
        start = max(0, self.column - _EXCERPT_WIDTH + 20)
        shown = printable(self.text[start : start + _EXCERPT_WIDTH].rstrip().replace("\t", " "))
        caret = f"\n    {' ' * (self.column - 1 - start)}^" if self.column else ""
        return f"\n    {shown}{caret}"


@dataclass(frozen=True)
class Problem:
    message: str
    place: Place | None = None

    def __str__(self) -> str:
        if self.place is None:
            return self.message
        return f"{self.place}: {self.message}{self.place.excerpt()}"


class SceneError(ValueError):
    """Input that cannot be used. `problems` holds every error that was found."""

    def __init__(self, problems: str | Iterable[Problem], place: Place | None = None) -> None:
        found = [Problem(problems, place)] if isinstance(problems, str) else problems
        self.problems = tuple(dict.fromkeys(found))
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_PROBLEMS_SHOWN]]
        hidden = len(self.problems) - len(lines)
        return "\n".join(lines + [f"... and {hidden:,} more"] * (hidden > 0))


class SceneWarning(UserWarning):
    """Input that renders, but probably not as its author meant."""


def warn(message: str, place: Place | None = None) -> None:
    for record in _records.get():
        record.append(f"{place}: {message}" if place else message)
    warnings.warn(str(Problem(message, place)), SceneWarning, stacklevel=2)


@contextlib.contextmanager
def recording_warnings() -> Iterator[list[str]]:
    """Yield a list that gains each warning's text. The warnings are still given as they arise."""
    record: list[str] = []
    token = _records.set((*_records.get(), record))
    try:
        yield record
    finally:
        _records.reset(token)


def printable(text: str) -> str:
    """`text` without the control characters that a terminal would obey, or that XML forbids."""
    return "".join(c if c.isprintable() or c in "\n " else "\ufffd" for c in text)


def brief(value: object) -> str:
    """A user's value, short enough to quote in a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def closest(word: object, choices: Iterable[str]) -> str | None:
    """Return the choice that `word` is a typo of, or the only one that it abbreviates."""
    import difflib

    typed, known = str(word)[:100].lower(), {choice.lower(): choice for choice in choices}
    for name in difflib.get_close_matches(typed, known, n=5):
        wrong_letters = sum(a != b for a, b in zip(typed, name, strict=False))
        mistyped = len(typed) == len(name) and (wrong_letters < 2 or sorted(typed) == sorted(name))
        if mistyped or difflib.SequenceMatcher(None, name, typed).ratio() >= 0.8:
            return known[name]
    longer = [name for name in known if len(typed) > 2 and name.startswith(typed)]
    return known[longer[0]] if len(longer) == 1 else None


def suggest(word: object, choices: Iterable[str], otherwise: str = "") -> str:
    """Return the suggested fix for a word that is not among `choices`."""
    names = list(dict.fromkeys(choices))
    if close := closest(word, names):
        return f"did you mean '{close}'?"
    if otherwise or not names:
        return otherwise or "none is defined"
    return f"choose from {', '.join(names[:30])}{', ...' * (len(names) > 30)}"


def over_limit(what: str, limit: float, remedy: str) -> str:
    return f"{what} is over the limit of {limit:,.0f}; {remedy}"


def extra(module: str, name: str, purpose: str) -> Any:
    """Import a module that comes with one of our optional extras."""
    try:
        return importlib.import_module(module)
    except ImportError:
        remedy = f'in the project\'s folder, run: pip install ".[{name}]"'
        raise SceneError(f"{purpose} need the '{name}' extra; {remedy}") from None

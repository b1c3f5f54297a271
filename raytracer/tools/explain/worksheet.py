"""A Markdown page of calculations, which remembers the value of each symbol so far."""

import re
from typing import Any

from raytracer.errors import printable
from raytracer.tools.explain.formulas import evaluated, stated, worked


def code(text: str) -> str:
    """A user's text as a code span, in which nothing is Markdown, HTML or a formula."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    line = " ".join(printable(text).split())
    return f"{fence} {line} {fence}" if "`" in line or not line else f"`{line}`"


class Worksheet:
    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self._blocks: list[str] = []

    def __str__(self) -> str:
        return "\n\n".join(self._blocks)

    def say(self, *lines: str) -> None:
        """Add a block: a paragraph, a heading or a table."""
        self._blocks.append("\n".join(lines))

    def note(self, label: str, text: str) -> None:
        self.say(f"- {label}: {text}")

    def give(self, label: str, **values: Any) -> None:
        """State values that have no formula here."""
        self.values |= values
        self.note(label, ", ".join(f"${stated(*pair)}$" for pair in values.items()))

    def work(
        self, label: str, name: str, formula: str, result: Any = None, otherwise: str = ""
    ) -> None:
        """Work out a formula. `result` is the engine's, unless it keeps none for this step.

        Where a special case of the engine overrules the formula, only the result is stated, under
        the label `otherwise`.
        """
        result = evaluated(formula, self.values) if result is None else result
        if line := worked(name, formula, self.values, result):
            self.values[name] = result
            self.note(label, f"${line}$")
        else:
            special = f"{label} (the renderer's value, where the usual formula does not apply)"
            self.give(otherwise or special, **{name: result})

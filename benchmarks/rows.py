"""What a measure reports."""

import statistics
from collections.abc import Iterator, Mapping
from typing import NamedTuple


class Row(NamedTuple):
    measure: str
    detail: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    scene: str = ""  # makes it a bar of the chart, and not a line of a table
    on_page: bool = True  # a comparison with an earlier commit is only printed

    @property
    def met(self) -> bool:
        too_low = self.at_least is not None and not self.value >= self.at_least
        return not too_low and (self.at_most is None or self.value <= self.at_most)

    @property
    def target(self) -> str:
        ends = {"≥": self.at_least, "≤": self.at_most}
        return " ".join(f"{sign} {end:.3g}" for sign, end in ends.items() if end is not None)

    @property
    def result(self) -> str:
        return f"{self.value:.3g}{'' if self.met else ' (missed)'}"

    def __str__(self) -> str:
        name = f"{self.measure}: {self.scene}" if self.scene else self.measure
        return f"| {name} | {self.detail} | {self.result} | {self.target} |"


def summary(
    peer: str, ratios: Mapping[str, float], mean: float | None, least: float
) -> Iterator[Row]:
    """Our speed over a peer's, on average and at worst, each with its target."""
    name, worst = f"Our tracing speed over {peer}", min(ratios, key=ratios.__getitem__)
    detail = f"geometric mean of {len(ratios)} scenes"
    yield Row(name, detail, statistics.geometric_mean(ratios.values()), mean)
    yield Row(f"{name}, at worst", worst, ratios[worst], least)

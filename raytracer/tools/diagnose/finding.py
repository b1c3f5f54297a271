"""What was found in one image."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Verdict = Literal[
    "right", "explained", "partly-explained", "unexplained", "other-size", "blank", "unreadable"
]
# The part of a tracer in which to look.
Area = Literal[
    "output", "camera", "geometry", "lights", "shading", "shadows", "textures", "bounces"
]


class Cause(NamedTuple):
    id: str
    says: str
    advice: str  # what to look at in one's code
    percent: float  # of the pixels: those that only this mistake accounts for
    area: Area
    alternatives: tuple[str, ...] = ()  # other mistakes that would do as well in its place


class Pictures(NamedTuple):
    """Bytes, as height × width × 3."""

    theirs: NDArray[np.uint8]
    right: NDArray[np.uint8]
    reproduction: NDArray[np.uint8]  # with the causes, or else the guesses
    regions: tuple[NDArray[np.bool_], ...] = ()  # for each of those, the pixels where it acts


@dataclass(frozen=True, eq=False)
class Finding:
    name: str
    verdict: Verdict
    message: str = ""  # all that is said of an image that could not be examined
    percent_differing: float = 0
    percent_left: float = 0  # after the causes, or else the guesses
    causes: tuple[Cause, ...] = ()
    alternatives: tuple[str, ...] = ()  # other mistakes that would draw the same image
    guesses: tuple[Cause, ...] = ()  # they account for a part of it
    area: Area | None = None  # in which to look for what is left, where the evidence tells
    where: tuple[str, ...] = ()  # what is left lies
    notes: tuple[str, ...] = ()  # differences that are not mistakes
    pixel: tuple[int, int] | None = None
    pixel_bytes: tuple[tuple[int, ...], tuple[int, ...]] | None = None  # theirs, and the right ones
    command: str = ""  # explains that pixel
    pictures: Pictures | None = field(default=None, repr=False)

    def figures(self) -> dict[str, Any]:
        data = {name: value for name, value in vars(self).items() if name != "pictures"}
        lists = {key: [cause._asdict() for cause in data[key]] for key in ("causes", "guesses")}
        return {"picture": data.pop("name"), "right": self.verdict == "right", **data, **lists}

"""What was found in one image."""

from dataclasses import dataclass, field, replace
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
AREAS: dict[Area, str] = {
    "output": "step from light to the file: rows, channels, gamma and overflow",
    "camera": "eye rays",
    "geometry": "intersections, transforms and normals",
    "lights": "lights: their places, directions, strengths, attenuation and cones",
    "shading": "ambient, diffuse and specular terms",
    "shadows": "shadow rays",
    "textures": "texture mappings and texels",
    "bounces": "reflected and refracted rays",
}


class Cause(NamedTuple):
    id: str
    says: str
    advice: str  # what to look at in one's code
    percent: float  # of the pixels: those that only this mistake accounts for
    area: Area
    alternatives: tuple[str, ...] = ()  # other mistakes that would do as well in its place
    box: tuple[int, int, int, int] | None = None  # its region's least x and y, then its greatest


class Pictures(NamedTuple):
    """Bytes, as height × width × 3."""

    theirs: NDArray[np.uint8]
    right: NDArray[np.uint8]
    reproduction: NDArray[np.uint8]  # with the causes, or else the guesses
    regions: tuple[NDArray[np.bool_], ...] = ()  # for each of those, the pixels where it acts

    @staticmethod
    def unexamined(theirs: NDArray[Any], right: NDArray[Any]) -> "Pictures":
        """From levels, for an image that is blank or of another size."""
        theirs, right = (x.round().clip(0, 255).astype(np.uint8) for x in (theirs, right))
        return Pictures(theirs, right, right)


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

    @property
    def shown(self) -> tuple[Cause, ...]:
        """The causes, or else the guesses."""
        return self.causes or self.guesses

    @property
    def differing_bytes(self) -> tuple[tuple[int, ...], tuple[int, ...]] | None:
        """`pixel_bytes`, unless they are equal, which leaves nothing to check by hand."""
        return self.pixel_bytes if len(set(self.pixel_bytes or ())) > 1 else None

    def with_boxes(self) -> "Finding":
        """A copy whose causes, or else guesses, have the boxes around their regions."""
        if self.pictures is None or not self.pictures.regions:
            return self
        pairs = zip(self.shown, self.pictures.regions, strict=True)
        boxed = tuple(cause._replace(box=_box(region)) for cause, region in pairs)
        return replace(self, causes=boxed) if self.causes else replace(self, guesses=boxed)

    def figures(self) -> dict[str, Any]:
        data = {name: value for name, value in vars(self).items() if name != "pictures"}
        lists = {key: [cause._asdict() for cause in data[key]] for key in ("causes", "guesses")}
        return {"picture": data.pop("name"), "right": self.verdict == "right", **data, **lists}


def _box(region: NDArray[np.bool_]) -> tuple[int, int, int, int] | None:
    x, y = (np.flatnonzero(region.any(axis=axis)).tolist() for axis in (0, 1))
    return (x[0], y[0], x[-1], y[-1]) if x else None

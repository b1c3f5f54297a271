"""The page's requests. A request can change plain values, but never name a file or load code."""

import math
import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from raytracer.errors import brief
from raytracer.tracing.state import TERMS
from raytracer.util import limits

_OWNER = r"(objects\.\d+|shapes\.[^.]+)(\.objects\.\d+)*\.material"
_PATH = re.compile(
    r"ambient|background|image\.(samples|exposure|tone_map)"
    rf"|(render|camera|lights\.\d+(\.attenuation)?|materials\.[^.]+|{_OWNER})\.(?P<key>\w+)"
)
# No dot and no slash. With no maps either, a value cannot hold a `file` or an `include`.
_WORD = re.compile(r"#[0-9a-f]{6}|[^\W_]+(-[^\W_]+)*")

Changes = dict[str, Any]


def _is_plain(value: Any) -> bool:
    if isinstance(value, list):
        return len(value) == 3 and all(type(item) in (int, float) for item in value)
    return bool(_WORD.fullmatch(value)) if isinstance(value, str) else not isinstance(value, dict)


def _permitted(changes: Changes) -> Changes:
    for path, value in changes.items():
        if not (match := _PATH.fullmatch(path)) or (match["key"] or "").lower() == "file":
            raise ValueError(f"the workbench cannot change {brief(path)}; edit the scene's file")
        if not _is_plain(value):
            raise ValueError(f"{brief(path)} takes a number, three numbers, a switch or a word")
    return changes


def sized(width: int, height: int) -> Changes:
    """The changes that give an image this size, or as much of it as the limit allows."""
    scale = min(math.sqrt(limits.WORKBENCH_PIXELS / (width * height)), 1)
    return {"image.width": max(int(width * scale), 1), "image.height": max(int(height * scale), 1)}


Permitted = Annotated[
    Changes, Field(max_length=limits.WORKBENCH_CHANGES), AfterValidator(_permitted)
]
Index = Annotated[int, Field(ge=0)]
Side = Annotated[int, Field(ge=1, le=limits.IMAGE_SIDE)]
Amount = Annotated[float, Field(ge=-1e6, le=1e6)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Move(_Strict):
    """A gesture, in the image's pixels. The camera moves by x and y, and a light to them."""

    kind: Literal["orbit", "pan", "zoom", "slide", "swing", "aim"]
    x: Amount = 0
    y: Amount = 0
    light: Index = 0


class Pin(_Strict):
    """A pixel, with the changes to the camera as they stood when it was chosen."""

    x: Index
    y: Index
    camera: Permitted = {}
    right: bool = False  # of the wipe


class Selection(_Strict):
    shape: Index = 0
    part: Index = 0  # among the materials of a mesh's file


class Request(_Strict):
    edition: Index | None = None  # of the files, which the paths and indices refer to
    changes: Permitted = {}
    right: Permitted | None = None  # further changes, for the right of the wipe
    editing_right: bool = False
    size: tuple[Side, Side] | None = None  # in place of the scene's
    moves: list[Move] = Field(default=[], max_length=16)
    quality: Literal["coarse", "sharp", "final"] = "final"
    terms: list[Literal[TERMS]] = Field(default=list(TERMS), max_length=len(TERMS))  # type: ignore[valid-type]
    pin: Pin | None = None
    selection: Selection = Selection()
    light: Index = 0
    incidence: float = Field(default=45, ge=0, le=89)

    @property
    def sides(self) -> list[Changes]:
        left = self.changes | (sized(*self.size) if self.size else {})
        if self.right is None:
            return [left]
        # A law of attenuation on the right replaces the left's, with all of its numbers.
        replaced = tuple(f"{path}." for path in self.right)
        kept = {path: x for path, x in left.items() if not path.startswith(replaced)}
        return [left, kept | self.right]

    @property
    def edited(self) -> Changes:
        return self.side(self.editing_right)

    def side(self, right: bool) -> Changes:
        return self.sides[-1 if right else 0]

    def take(self, changes: Changes) -> None:
        """Record `changes` on the side being edited. Camera changes apply to both sides."""
        for path, value in changes.items():
            own = self.editing_right and not path.startswith("camera.")
            (self.right if own and self.right is not None else self.changes)[path] = value

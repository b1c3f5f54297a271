"""A scene's `test` section: the tolerances and expected pixels that `raytrace test` checks."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from raytracer.scene.base import SceneModel
from raytracer.scene.values import Color, NonNegative, count, within
from raytracer.util import limits

Coordinate = Annotated[int, *count(0, limits.IMAGE_SIDE)]
Byte = Annotated[int, *count(0, 255)]


class ExpectedPixel(SceneModel):
    x: Coordinate
    y: Coordinate
    color: Color | None = Field(default=None, description="The linear colour, I.")
    bytes: tuple[Byte, Byte, Byte] | None = Field(default=None, description="The 8-bit values.")
    tolerance: NonNegative | None = Field(
        default=None, description="By default 0.002 of I, or 1 byte."
    )

    @model_validator(mode="after")
    def _expects_something(self) -> Self:
        if (self.color is None) == (self.bytes is None):
            raise ValueError("give the pixel either a 'color' or its 'bytes'")
        return self


class Checks(SceneModel):
    tolerance: Annotated[float, *within(0, 255)] | None = Field(
        default=None, description="A pixel differs when a channel is off by more than this, of 255."
    )
    max_percent: Annotated[float, *within(0, 100)] | None = Field(
        default=None, description="The test fails when more than this percentage of pixels differ."
    )
    pixels: tuple[ExpectedPixel, ...] = ()

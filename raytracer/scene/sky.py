"""Backgrounds that vary with the direction."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from raytracer.scene.base import ByType, SceneModel
from raytracer.scene.patterns import Data
from raytracer.scene.values import Color, File, NameOrGamma, NonNegative, Number, Word


class GradientSky(SceneModel):
    """Three colours, blended by the height of the direction."""

    type: Annotated[Literal["gradient"], Word] = "gradient"
    zenith: Color = Field(default=(0.15, 0.3, 0.75), description="The colour straight up.")
    horizon: Color = (0.8, 0.87, 0.95)
    ground: Color | None = Field(
        default=None, description="The colour straight down; by default, horizon."
    )
    intensity: NonNegative = 1


class ImageSky(SceneModel):
    """An equirectangular image, whose middle lies along −z."""

    type: Annotated[Literal["image"], Word] = "image"
    file: File
    rotate: Number = Field(default=0, description="Rotation about the y axis, in degrees.")
    intensity: NonNegative = 1
    encoding: NameOrGamma | None = Field(
        default=None, description="By default, the image section's. HDR and EXR are always linear."
    )
    data: Data = Field(default=None, exclude=True)


def _color_or_sky(value: Any) -> str:
    return "<map>" if isinstance(value, dict | SceneModel) else "<color>"


Sky = Annotated[GradientSky | ImageSky, ByType()]
Background = Annotated[
    Annotated[Color, Tag("<color>")] | Annotated[Sky, Tag("<map>")], Discriminator(_color_or_sky)
]

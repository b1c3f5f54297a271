"""A scene's settings sections: image, render, camera and depth cue."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from raytracer.core.color import Rounding, ToneMap
from raytracer.core.vector import Vec3, cross, length, unit
from raytracer.errors import over_limit
from raytracer.scene.base import Invalid, SceneModel
from raytracer.scene.material import ModelName
from raytracer.scene.patterns import Pair
from raytracer.scene.values import (
    Color,
    Direction,
    NameOrGamma,
    NonNegative,
    Number,
    Positive,
    Vector,
    Word,
    count,
    grey,
    within,
)
from raytracer.util import limits

Side = Annotated[int, *count(1, limits.IMAGE_SIDE)]


class ImageSettings(SceneModel):
    width: Side = 800
    height: Side = 600
    samples: Annotated[int, *count(1, limits.SAMPLES)] = Field(
        default=4, description="Rays per pixel."
    )
    encoding: NameOrGamma = Field(
        default="srgb",
        description="The curve from light to pixel values: srgb, linear, or a gamma such as 2.",
    )
    adaptive: bool = Field(
        default=False, description="Spend the samples only where the image varies."
    )
    exposure: Annotated[float, *within(-60, 60)] = Field(
        default=0, description="Exposure in stops: 1 doubles the brightness."
    )
    tone_map: Annotated[ToneMap, Word] = Field(
        default="none", description="The tone mapping curve, which compresses highlights."
    )
    transparent: bool = Field(
        default=False, description="Show no background, in formats with alpha."
    )
    bit_depth: Literal[8, 16] = Field(default=8, description="Bits per channel in a PNG.")
    rounding: Annotated[Rounding, Word] = Field(
        default="nearest", description="How pixel values are rounded; down truncates."
    )
    gamma_tag: bool = Field(
        default=True,
        description="Tell viewers a PNG's encoding; false shows its bytes as they are.",
    )

    @model_validator(mode="after")
    def _not_too_large(self) -> Self:
        if self.width * self.height > limits.IMAGE_PIXELS:
            size = f"the number of pixels in {self.width}x{self.height}"
            raise ValueError(over_limit(size, limits.IMAGE_PIXELS, "choose a smaller size"))
        return self


def size_at(image: ImageSettings, side: int, least: int = 1) -> tuple[int, int]:
    """Return a width and height with the image's aspect ratio, of which the longer is `side`."""
    scale = side / max(image.width, image.height)
    return max(round(image.width * scale), least), max(round(image.height * scale), least)


class RenderSettings(SceneModel):
    model: ModelName = Field(default="phong", description="See `raytrace models`.")
    shadows: bool = True
    transparent_shadows: bool = Field(default=True, description="Glass tints its shadow.")
    max_depth: Annotated[int, *count(0, limits.DEPTH)] = Field(
        default=5, description="Bounces after the eye ray."
    )
    last_bounce: Annotated[Literal["black", "matte"], Word] = Field(
        default="black", description="What becomes of kr and kt at max_depth."
    )
    nested_glass: bool = Field(
        default=True, description="If false, all glass refracts as if it stood in air."
    )
    min_weight: NonNegative = Field(
        default=0.001, description="A ray whose weight is below this is not traced."
    )
    clamp_bounces: bool = Field(
        default=False, description="Clamp each bounced ray's colour to 1 in each channel."
    )
    ambient_light: Annotated[Literal["constant", "occluded", "bounced"], Word] = Field(
        default="constant",
        description="Constant ambient light, ambient occlusion, or indirect light.",
    )
    ambient_depth: Annotated[int, *count(1, limits.DEPTH)] | None = Field(
        default=None, description="With bounced: scattered bounces, counted apart from max_depth."
    )
    ambient_directions: Annotated[Literal["cosine", "ball"], Word] = Field(
        default="cosine",
        description="How ambient rays are sampled; ball aims through a ball resting on the hit.",
    )
    ambient_distance: Positive | None = Field(
        default=None, description="With occluded: nothing farther than this hides ambient light."
    )


class Camera(SceneModel):
    """Without a `position`, the camera frames the bounded objects."""

    position: Vector | None = None
    look_at: Vector = (0, 0, 0)
    up: Direction = (0, 1, 0)
    framing: Annotated[Literal["box", "tight"], Word] = Field(
        default="box", description="With no position: fit the objects' box, or their outline."
    )
    fov: Annotated[float, *within(0, 180, open=True)] = Field(
        default=45, description="The field of view, in degrees."
    )
    fov_axis: Annotated[Literal["vertical", "horizontal", "longer", "shorter"], Word] = Field(
        default="vertical", description="The side of the image that fov spans."
    )
    fov_spans: Annotated[Literal["edges", "pixel-centers"], Word] = "edges"
    handedness: Annotated[Literal["right", "left"], Word] = "right"
    projection: Annotated[Literal["perspective", "orthographic", "fisheye", "panorama"], Word] = (
        "perspective"
    )
    shift: Pair = Field(default=(0, 0), description="Moves the image right and down, in pixels.")
    height: Positive | None = Field(
        default=None,
        description="Orthographic: the view's height. By default, what fov spans at look_at.",
    )
    aperture: NonNegative = Field(default=0, description="The lens's diameter, for depth of field.")
    aperture_shape: Annotated[Literal["disc", "square"], Word] = "disc"
    focus_distance: Positive | None = Field(
        default=None, description="The distance in focus. By default, the distance to look_at."
    )
    focus_surface: Annotated[Literal["plane", "sphere"], Word] = Field(
        default="plane", description="With sphere, focus_distance is measured along each ray."
    )
    clip: NonNegative = Field(default=0, description="Nothing nearer than this is seen.")

    @model_validator(mode="after")
    def _has_a_view(self) -> Self:
        if self.position is None:
            return self
        view = Vec3(*self.look_at) - Vec3(*self.position)
        if length(view) == 0:
            raise Invalid("the camera is at its own look_at; move one of them", "position")
        if length(cross(unit(view), unit(Vec3(*self.up)))) < 1e-9:
            other = "[0, 0, -1]" if abs(unit(view).z) < 0.5 else "[0, 1, 0]"
            raise Invalid(f"'up' lies along the line of view; set up: {other}", "up")
        return self


class DepthCue(SceneModel):
    """Fades what the eye sees towards `color`, by its depth along the camera's axis."""

    near: Number
    far: Number
    near_scale: NonNegative = 1
    far_scale: NonNegative = 0
    color: Color = grey(0)
    curve: Annotated[Literal["linear", "smooth"], Word] = "linear"

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.far <= self.near:
            raise Invalid(f"'far' must be beyond 'near', which is {self.near:g}", "far")
        return self

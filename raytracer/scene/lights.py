"""The kinds of light, and their attenuation with distance."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from raytracer.core.color import Triple
from raytracer.scene.base import ByType, Invalid, OnDemand, SceneModel, lookup
from raytracer.scene.values import (
    Channels,
    Color,
    Direction,
    Name,
    NonNegative,
    Positive,
    Vector,
    Word,
    count,
    grey,
    within,
)
from raytracer.util import limits


class Polynomial(SceneModel):
    """1 / (constant + linear·d + quadratic·d²)"""

    constant: NonNegative = 1
    linear: NonNegative = 0
    quadratic: NonNegative = 0
    clamp: bool = Field(default=False, description="Never brighten: at most 1.")

    @model_validator(mode="after")
    def _not_all_zero(self) -> Self:
        if not (self.constant or self.linear or self.quadratic):
            raise ValueError("this divides by zero; raise constant, linear or quadratic above 0")
        return self


class Range(SceneModel):
    """max(1 − (d / range)^exponent, 0)"""

    range: Positive
    exponent: Positive = 2
    inverse_square: bool = Field(default=False, description="Also divide by d².")


def _law(value: Any) -> str:
    if not isinstance(value, dict | SceneModel):
        return "<named>"
    ranged = lookup(value, "range") is not None or lookup(value, "exponent") is not None
    return "<ranged>" if ranged else "<polynomial>"


Attenuation = Annotated[
    Annotated[Literal["none", "inverse-square"], Word, Tag("<named>")]
    | Annotated[Polynomial, OnDemand(), Tag("<polynomial>")]
    | Annotated[Range, OnDemand(), Tag("<ranged>")],
    Discriminator(_law),
]


class _Light(SceneModel):
    name: Name | None = None
    color: Color = grey(1)
    negative_color: Channels = Field(
        default=(False, False, False), description="Subtract the light, in all channels or some."
    )
    intensity: NonNegative = 1
    ambient: Color = Field(default=grey(0), description="Scales the light's ambient term.")
    diffuse: Color = Field(default=grey(1), description="Scales the light's diffuse term.")
    specular: Color = Field(default=grey(1), description="Scales the light's specular term.")
    casts_shadow: bool = True


class PositionalLight(_Light):
    position: Vector
    attenuation: Attenuation = "none"


class PointLight(PositionalLight):
    """A light that shines equally in every direction."""

    type: Annotated[Literal["point"], Word] = "point"


class SpotLight(PositionalLight):
    """A light that shines in a cone, along `direction` or towards `look_at`."""

    type: Annotated[Literal["spot"], Word] = "spot"
    direction: Direction | None = None
    look_at: Vector | None = None
    cutoff: Annotated[float, *within(0, 180)] = Field(
        default=30, description="Degrees from the axis."
    )
    exponent: NonNegative = Field(default=1, description="The light is cos^exponent of that angle.")
    penumbra: Annotated[float, *within(0, 180)] = Field(
        default=0, description="The light fades over this many degrees inside the cutoff."
    )
    penumbra_curve: Annotated[Literal["smoothstep", "gltf"], Word] = Field(
        default="smoothstep", description="How it fades; gltf squares a ramp in the angle's cosine."
    )

    @model_validator(mode="after")
    def _aimed(self) -> Self:
        if (self.direction is None) == (self.look_at is None):
            raise ValueError("aim a spot light with either 'direction' or 'look_at'")
        if math.hypot(*self.axis) < 1e-100:
            raise Invalid("the light is at its own look_at; move one of them", "look_at")
        return self

    @property
    def axis(self) -> Triple:
        if self.direction is not None:
            return self.direction
        x, y, z = (b - a for a, b in zip(self.position, self.look_at or (), strict=True))
        return x, y, z


class DirectionalLight(_Light):
    """Parallel rays from far away, like the sun's."""

    type: Annotated[Literal["directional"], Word] = "directional"
    direction: Direction = Field(description="The way the light travels.")


Steps = Annotated[int, *count(1, limits.AREA_LIGHT_STEPS)]


class AreaLight(PositionalLight):
    """A rectangle centred on `position`, sampled as a grid of point lights for soft shadows."""

    type: Annotated[Literal["area"], Word] = "area"
    u: Vector = Field(description="One whole edge.")
    v: Vector = Field(description="The other edge.")
    u_steps: Steps = 4
    v_steps: Steps = 4
    jitter: bool = Field(
        default=True, description="Trade bands in the penumbra for fine, fixed grain."
    )
    shared_shadow: bool = Field(default=False, description="Dim every cell by the mean visibility.")


class SurroundingLight(_Light):
    """A light that is summed over directions, and has no position or direction of its own."""

    samples: Annotated[int, *count(1, limits.LIGHT_SAMPLES)] = Field(
        default=4,
        description="Directions for each hit, or a quarter as many under bounced light.",
    )


class SkyLight(SurroundingLight):
    """The light of the background, from every direction."""

    type: Annotated[Literal["sky"], Word] = "sky"


class EmissionLight(SurroundingLight):
    """The light of every surface that has an `emission`."""

    type: Annotated[Literal["emission"], Word] = "emission"


Light = Annotated[
    PointLight | SpotLight | DirectionalLight | AreaLight | SkyLight | EmissionLight, ByType()
]

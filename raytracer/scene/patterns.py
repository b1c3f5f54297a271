"""Patterns and image textures, which vary a material's colour over a surface."""

import functools
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, InstanceOf, TypeAdapter
from pydantic.json_schema import SkipJsonSchema

from raytracer.errors import over_limit
from raytracer.scene.base import ByType, FrozenDict, SceneModel
from raytracer.scene.transform import Transform
from raytracer.scene.values import (
    COLOR_SCHEMA,
    NUMBER_SCHEMA,
    SEQUENCES,
    File,
    NameOrGamma,
    NonNegative,
    Number,
    Positive,
    SurfaceColor,
    Word,
    checked,
    count,
    grey,
    numbers_in,
    surface_color,
    within,
)
from raytracer.util import limits

Mapping = Annotated[Literal["uv", "spherical", "planar", "cylindrical", "cube", "capped"], Word]
Side = Literal["right", "left", "up", "down", "front", "back"]
SIDES: tuple[Side, ...] = get_args(Side)
Pair = Annotated[
    tuple[float, ...],
    *checked(
        lambda value: numbers_in(value if isinstance(value, SEQUENCES) else [value] * 2, 2),
        {"anyOf": [NUMBER_SCHEMA, {"type": "array", "items": NUMBER_SCHEMA}]},
    ),
]


@dataclass(frozen=True, eq=False, repr=False)
class Texels:
    """Height × width × grey or RGB, then perhaps alpha. Bytes are encoded; floats are linear."""

    values: NDArray[np.uint8] | NDArray[np.float32]

    @property
    def has_alpha(self) -> bool:
        return self.values.shape[2] in (2, 4)

    def __repr__(self) -> str:
        return f"<{self.values.shape[1]}x{self.values.shape[0]} texels>"


Data = SkipJsonSchema[InstanceOf[Texels] | None]
Wrap = Annotated[Literal["repeat", "clamp", "mirror"], Word]
Wraps = Annotated[
    tuple[Wrap, Wrap],
    BeforeValidator(
        lambda value: (value, value) if isinstance(value, str) else value,
        json_schema_input_type=Wrap | tuple[Wrap, Wrap],
    ),
]


@functools.cache
def _any_pattern() -> TypeAdapter[Any]:
    return TypeAdapter(Annotated[_Flat, ByType()])


def _color_or_pattern(value: Any) -> Any:
    if not isinstance(value, dict | SceneModel):
        return surface_color(value)
    pattern = _any_pattern().validate_python(value)
    if _size(pattern) > limits.NESTED_PATTERNS:
        what = "the number of patterns inside one"
        raise ValueError(over_limit(what, limits.NESTED_PATTERNS, "nest fewer"))
    return pattern


def _size(pattern: Any) -> int:
    return 1 + sum(_size(child) for child in children_of(pattern) if isinstance(child, SceneModel))


def children_of(pattern: SceneModel) -> tuple[Any, ...]:
    """Return a pattern's colours, or the nested patterns that take their places."""
    if isinstance(pattern, CubePattern):
        return tuple(pattern.sides[side] for side in SIDES)
    return getattr(pattern, "colors", ())


COLOR_OR_PATTERN_SCHEMA = {"anyOf": [COLOR_SCHEMA, {"required": ["type"]}]}
ColorOrPattern = Annotated[Any, *checked(_color_or_pattern, COLOR_OR_PATTERN_SCHEMA)]


def _exactly(size: int) -> AfterValidator:
    def check(colors: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(colors) != size:
            raise ValueError(f"expected {size} colours, not {len(colors)}")
        return colors

    return AfterValidator(check)


class _Placed(SceneModel):
    transform: Transform = Field(
        default=(), description="Moves the pattern within the object's space."
    )
    fit: bool = Field(
        default=True, description="Centre the mapping on the shape, and size it to match."
    )


class _Wrapped(_Placed):
    mapping: Mapping | None = Field(
        default=None, description="How (u, v) is wrapped around the shape."
    )
    repeat: Pair = Field(default=(1, 1), description="Multiplies (u, v).")
    rotate: Number = Field(
        default=0, description="Rotates (u, v) anticlockwise after repeat, in degrees."
    )
    offset: Pair = Field(default=(0, 0), description="Added to (u, v) after rotate.")
    uv_set: Annotated[int, *count(0, limits.UV_SETS - 1)] = Field(
        default=0, description="Which of a mesh's UV sets the pattern uses."
    )
    perturb: NonNegative = Field(default=0, description="How far noise displaces the pattern.")
    perturb_size: Positive = Field(default=1, description="The size of that noise's features.")
    tiled: bool = Field(
        default=False, description="Restart the pattern in each unit square of the mapping."
    )


class ColorPattern(_Wrapped):
    """Two colours or patterns. It fills space, unless a `mapping` wraps it around the shape."""

    type: Annotated[Literal["checker", "stripe", "ring", "gradient", "radial-gradient"], Word] = (
        "checker"
    )
    colors: Annotated[tuple[ColorOrPattern, ...], _exactly(2)] = (grey(1), grey(0))


class NoisePattern(ColorPattern):
    """Clouds of two colours or patterns, with features about 1 across."""

    type: Annotated[Literal["noise"], Word] = "noise"  # type: ignore[assignment]
    octaves: Annotated[int, *count(1, limits.OCTAVES)] = Field(
        default=3, description="Layers of noise, each twice as fine and half as strong."
    )


class BlendPattern(ColorPattern):
    """Two patterns, one over the other."""

    type: Annotated[Literal["blend"], Word] = "blend"  # type: ignore[assignment]
    share: Annotated[float, *within(0, 1)] = Field(
        default=0.5, description="The second pattern's fraction of the blend."
    )


class CornersPattern(_Wrapped):
    """A test pattern that shows a mapping's orientation: a square in each corner."""

    type: Annotated[Literal["corners"], Word] = "corners"
    colors: Annotated[tuple[SurfaceColor, ...], _exactly(5)] = Field(
        default=(grey(1), "red", "yellow", "lime", "cyan"),
        description="The background, upper left, upper right, lower left and lower right.",
    )


class ImagePattern(_Wrapped):
    """An image texture. By default it follows a mesh's UVs, or the mapping that suits the shape."""

    type: Annotated[Literal["image"], Word] = "image"
    file: File
    filter: Annotated[Literal["bilinear", "nearest"], Word] = "bilinear"
    spans: Annotated[Literal["edges", "texel-centers"], Word] = Field(
        default="edges", description="Where u and v are 0 and 1."
    )
    encoding: NameOrGamma | None = Field(
        default=None, description="By default, the image section's."
    )
    wrap: Wraps = Field(
        default=("repeat", "repeat"),
        description="How the texture continues past its edges, in u and v.",
    )
    channel: Annotated[Literal["rgb", "red", "green", "blue", "alpha"], Word] | None = Field(
        default=None, description="By default rgb; in an opacity_map, alpha where there is one."
    )
    data: Data = Field(default=None, exclude=True)


_Flat = ColorPattern | NoisePattern | BlendPattern | CornersPattern | ImagePattern


def _all_six(sides: dict[str, Any]) -> FrozenDict[str, Any]:
    if len(sides) != 6:
        raise ValueError("give all six sides: right, left, up, down, front and back")
    return FrozenDict(sides)


class CubePattern(_Placed):
    """A pattern for each side of a cube map."""

    type: Annotated[Literal["cube"], Word] = "cube"
    sides: Annotated[
        dict[Annotated[Side, Word], Annotated[_Flat, ByType()]], AfterValidator(_all_six)
    ]


Pattern = Annotated[_Flat | CubePattern, ByType()]

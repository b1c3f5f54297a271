"""Materials, and the coefficients that a model receives from one."""

from types import SimpleNamespace
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    WrapValidator,
    model_validator,
)

from raytracer.core.color import Encoding, linear
from raytracer.core.vector import Vec3
from raytracer.errors import brief, warn
from raytracer.lighting.model import Model, roughness_from
from raytracer.lighting.registry import all_models, find_model, gives_way, parameters_named
from raytracer.scene.base import Invalid, OnDemand, SceneModel, UnknownKey, spelling, unknown_key
from raytracer.scene.patterns import Pair, Pattern
from raytracer.scene.values import (
    Channels,
    Coefficient,
    Color,
    Name,
    NonNegative,
    Number,
    Positive,
    SurfaceColor,
    color,
    grey,
    signed,
    within,
)

ModelName = Annotated[Name, AfterValidator(lambda name: find_model(name).name)]

Fraction = Annotated[float, *within(0, 1)]
# The keys that hold a pattern: those that are read as colours, and those that are plain numbers.
COLOR_MAPS = (
    "pattern",
    "ambient_map",
    "diffuse_map",
    "specular_map",
    "vertex_specular_map",
    "emission_map",
)
NUMBER_MAPS = ("roughness_map", "opacity_map", "normal_map", "bump_map")
MAPS = frozenset(COLOR_MAPS + NUMBER_MAPS)


def _known(value: Any) -> Any:
    if isinstance(value, UnknownKey):
        known = [*Material.model_fields, *parameter_names()]
        raise ValueError(unknown_key(value.key, value.value, known))
    return value


def _or_parameter(name: str) -> WrapValidator:
    """Let a plug-in's parameter keep its own values, where a later key has taken its name."""
    return WrapValidator(
        lambda value, usual: _parameter(name, value) if parameters_named(name) else usual(value)
    )


class Material(SceneModel):
    """How a surface reflects light. A lighting model's own parameters are further keys."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[Any, AfterValidator(_known)]] = Field(init=False)

    extends: Name | None = Field(default=None, description="A material to start from.")
    model: ModelName | None = Field(default=None, description="Overrides render.model and --model.")
    color: SurfaceColor = grey(1)
    negative_color: Channels = Field(
        default=(False, False, False), description="Negates the colour, in all channels or some."
    )
    pattern: Pattern | None = Field(default=None, description="Multiplies the colour.")
    ambient: Coefficient = Field(default=grey(0.05), description="ka = color · ambient")
    diffuse: Coefficient = Field(default=grey(0.9), description="kd = color · diffuse")
    specular: Coefficient = Field(default=grey(0.3), description="ks, the highlight's strength.")
    shininess: NonNegative = Field(default=32, description="The highlight's exponent, n.")
    roughness: Fraction | None = Field(
        default=None, description="The microfacets' slope. By default, sqrt(2 / (shininess + 2))."
    )
    emission: Color = grey(0)
    reflectivity: Coefficient = Field(default=grey(0), description="kr, the fraction reflected.")
    transparency: Coefficient = Field(default=grey(0), description="kt, the fraction refracted.")
    ior: Positive = Field(default=1.5, description="The index of refraction.")
    fresnel: bool = Field(default=False, description="Weigh kr and kt by the angle of incidence.")
    total_reflection: bool = Field(
        default=True, description="On total internal reflection, kt goes to the mirror ray."
    )
    blur: Annotated[NonNegative, _or_parameter("blur")] = Field(
        default=0, description="Blurs reflection and refraction: the roughness α of GGX."
    )
    absorption: Annotated[Color, _or_parameter("absorption")] = Field(
        default=grey(0), description="σ: a distance d inside multiplies light by exp(−σ·d)."
    )
    opacity: Fraction = Field(default=1, description="Alpha: 1 is solid, and 0 is invisible.")
    cutout: Fraction | None = Field(
        default=None, description="An opacity below this counts as 0, and any other as 1."
    )
    two_sided: bool = Field(default=True, description="If false, back faces are invisible.")
    ambient_map: Pattern | None = Field(default=None, description="Multiplies ambient.")
    diffuse_map: Pattern | None = Field(default=None, description="Multiplies diffuse.")
    specular_map: Pattern | None = Field(default=None, description="Multiplies specular.")
    emission_map: Pattern | None = Field(default=None, description="Multiplies emission.")
    roughness_map: Pattern | None = Field(
        default=None, description="Multiplies roughness; shininess follows."
    )
    opacity_map: Pattern | None = Field(default=None, description="Multiplies opacity.")
    normal_map: Pattern | None = Field(
        default=None, description="Red tilts the normal along u, and green along v."
    )
    normal_scale: Pair = Field(default=(1, 1), description="Scales normal_map along u and v.")
    bump_map: Pattern | None = Field(default=None, description="Heights, which tilt the normal.")
    bump_height: Number = Field(
        default=0.05, description="The height of white in bump_map, in the object's units."
    )
    normal_noise: NonNegative = Field(
        default=0, description="The deviation of the noise added to each component of the normal."
    )
    vertex_specular: Coefficient = Field(
        default=grey(0), description="The part of specular that vertex colours multiply."
    )
    vertex_specular_map: Pattern | None = Field(
        default=None, description="Multiplies vertex_specular."
    )
    vertex_transparency: bool = Field(
        default=False, description="Vertex colours multiply transparency."
    )

    @classmethod
    def _key_for(cls, typed: object) -> str | None:
        names = (name for name in (str(typed), spelling(typed)) if parameters_named(name))
        return super()._key_for(typed) or next(names, None)

    @model_validator(mode="after")
    def _read_parameters(self) -> Self:
        faults, extra = [], self.__pydantic_extra__ or {}
        for name, value in extra.items():
            try:
                extra[name] = _parameter(name, value)
            except ValueError as error:
                faults.append(Invalid(str(error), name))
        Invalid.raise_any(faults)
        return self

    def uses(self, key: str) -> bool:
        """Whether `blur` or `absorption` is given, and no plug-in's parameter has its name."""
        return key in self.model_fields_set and not parameters_named(key)

    def coefficients(
        self, model: Model, encoding: Encoding = "srgb", painted: Vec3 | None = None
    ) -> SimpleNamespace:
        """Return the `m` that `model` receives. `painted` is a pattern's colour at the hit."""

        def light(value: Any) -> Vec3:
            return Vec3(*linear(color(value) if isinstance(value, float) else value, encoding))

        given = self.given() if model.all_parameters else {}
        own: dict[str, Any] = {"ior": self.ior}
        for name, parameter in model.all_parameters.items():
            value = _suited(model, name, given.get(name, parameter.default))
            own[name] = light(value) if parameter.is_color else float(value)
        base = painted or signed(light(self.color), self.negative_color)
        return SimpleNamespace(
            color=base,
            ka=base * light(self.ambient),
            kd=base * light(self.diffuse),
            ks=light(self.specular),
            shininess=self.shininess,
            roughness=roughness_from(self.shininess) if self.roughness is None else self.roughness,
            **own,
        )


def _suited(model: Model, name: str, value: Any) -> Any:
    """Return `value`, or warn and return the default if it is valid only for another model."""
    parameter = model.all_parameters[name]
    if name in model.parameters and not gives_way(model):
        return value
    if parameter.is_color or (
        isinstance(value, int | float) and parameter.min <= value <= parameter.max
    ):
        return value
    warn(
        f"'{name}' is {brief(value)}, which suits another model but not '{model.name}'; "
        f"that one takes {parameter.default} in its place"
    )
    return parameter.default


def parameter_names() -> list[str]:
    return [name for model in all_models().values() for name in model.parameters]


def _parameter(name: str, value: Any) -> Any:
    """Validate `value` against every model that has a parameter of this name."""
    declared = parameters_named(name)
    for parameter in declared:
        if not parameter.is_color:
            value = within(parameter.min, parameter.max)[0].func(value)
    return color(value) if all(parameter.is_color for parameter in declared) else value


def _name_or_map(value: Any) -> str:
    return "<name>" if isinstance(value, str | int | float) else "<map>"


MaterialRef = Annotated[
    Annotated[Name, Tag("<name>")] | Annotated[Material, OnDemand(), Tag("<map>")],
    Discriminator(_name_or_map),
]

"""The whole scene."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator
from pydantic.json_schema import SkipJsonSchema

from raytracer.errors import brief, over_limit
from raytracer.scene.base import FrozenDict, Invalid, OnDemand, SceneModel, key_in
from raytracer.scene.checks import Checks
from raytracer.scene.library import LIBRARY
from raytracer.scene.lights import AreaLight, Light, SurroundingLight
from raytracer.scene.material import Material
from raytracer.scene.objects import Object
from raytracer.scene.references import broken_references
from raytracer.scene.settings import Camera, DepthCue, ImageSettings, RenderSettings
from raytracer.scene.sky import Background
from raytracer.scene.values import Color, Name, checked, grey
from raytracer.util import limits

VERSION = 1


def _version(value: Any) -> int:
    if str(value) not in ("1", "1.0"):
        raise ValueError(f"this release reads version 1, not {brief(value)}; upgrade, or write 1")
    return VERSION


class Scene(SceneModel):
    """Everything that decides an image. It takes the keys of a scene file, as objects or as dicts.

    >>> Scene(objects=[{"type": "sphere", "radius": 2}]).objects[0].radius
    2.0
    """

    version: Annotated[int, *checked(_version, {"const": VERSION})] = VERSION
    image: Annotated[ImageSettings, OnDemand()] = Field(
        default_factory=ImageSettings.model_construct
    )
    render: Annotated[RenderSettings, OnDemand()] = Field(
        default_factory=RenderSettings.model_construct
    )
    camera: Annotated[Camera, OnDemand()] = Field(default_factory=Camera.model_construct)
    background: Background = grey(0)
    ambient: Color = Field(default=grey(1), description="Ia, the ambient light.")
    depth_cue: Annotated[DepthCue, OnDemand()] | None = None
    materials: Annotated[
        dict[Name, Annotated[Material, OnDemand()]], AfterValidator(FrozenDict)
    ] = FrozenDict()
    lights: tuple[Light, ...] | None = Field(
        default=None, description="Without this key a default rig lights the scene; [] means none."
    )
    # Lights of a course's file that its assignment does not draw. `diagnose` allows them.
    left_out_lights: SkipJsonSchema[tuple[Light, ...]] = Field(default=(), exclude=True)
    shapes: Annotated[dict[Name, Object], AfterValidator(FrozenDict)] = Field(
        default=FrozenDict(), description="Objects that appear only where an instance names them."
    )
    objects: tuple[Object, ...] = ()
    test: Annotated[Checks, OnDemand()] = Field(default_factory=Checks.model_construct)

    @field_validator(
        "image", "render", "camera", "materials", "shapes", "objects", "test", mode="before"
    )
    @classmethod
    def _empty_section(cls, value: Any, info: Any) -> Any:
        if value is None:
            return () if info.field_name == "objects" else {}
        return value

    @model_validator(mode="after")
    def _check_references_and_limits(self) -> Self:
        faults, lights = broken_references(self), self.lights or ()
        if len(lights) > limits.LIGHTS:
            faults.append(
                Invalid(over_limit("the light count", limits.LIGHTS, "use fewer"), "lights")
            )
        if sum(map(_shadow_rays, lights)) * self.image.samples > limits.SHADOW_RAYS_PER_PIXEL:
            what = "the number of shadow rays per pixel, samples times light cells or samples,"
            message = over_limit(what, limits.SHADOW_RAYS_PER_PIXEL, "lower one of them")
            faults.append(Invalid(message, "lights"))
        Invalid.raise_any(faults)
        return self

    def has_objects_of(self, other: "Scene") -> bool:
        return (self.objects, self.shapes) == (other.objects, other.shapes)

    def resolve(self, material: str | Material | None) -> Material:
        """A material, or the material of a name, with all that it extends filled in."""
        if material is None:
            return Material.model_construct()
        if isinstance(material, str):
            own = self.materials.get(name := key_in(self.materials, material))
            if own is not None and (
                own.extends is None or key_in(self.materials, own.extends) != name
            ):
                return self.resolve(own)
            return _extended(Material.model_validate(LIBRARY[key_in(LIBRARY, material)]), own)
        return _extended(self.resolve(material.extends), material) if material.extends else material


def _shadow_rays(light: Light) -> int:
    if isinstance(light, AreaLight):
        return light.u_steps * light.v_steps
    return light.samples if isinstance(light, SurroundingLight) else 1


def _extended(base: Material, changes: Material | None) -> Material:
    return base.model_copy(update=changes.given() | {"extends": None}) if changes else base

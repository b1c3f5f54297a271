"""A scene's materials, lights and settings as the plain numbers that the courses' formats hold."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from raytracer.core.color import Triple, linear
from raytracer.core.vector import BLACK, Vec3
from raytracer.formats.scenes.courses.writing.refusals import At, Refusals
from raytracer.formats.scenes.courses.writing.shapes import Node
from raytracer.scene.base import SceneModel
from raytracer.scene.lights import (
    AreaLight,
    DirectionalLight,
    PointLight,
    Polynomial,
    PositionalLight,
    Range,
    SpotLight,
    SurroundingLight,
)
from raytracer.scene.material import Material
from raytracer.scene.scene import Scene
from raytracer.scene.values import signed

NO_ATTENUATION = (1.0, 0.0, 0.0)
_SECTIONS = "version image render camera background ambient materials lights shapes objects test"
_MATERIAL = "extends model color ambient diffuse specular shininess emission reflectivity ior"
_LIGHT = "type name color intensity position attenuation direction look_at cutoff"


class Terms(NamedTuple):
    """A material's colours, as linear light."""

    color: Vec3
    ambient: Vec3
    diffuse: Vec3
    specular: Vec3
    emission: Vec3
    reflectivity: Vec3
    transparency: Vec3


def light_of(scene: Scene, color: Triple | str) -> Vec3:
    return Vec3(*linear(color, scene.image.encoding))


def terms_of(scene: Scene, material: Material) -> Terms:
    """The colours, with 0 for each term that the material's model leaves out."""
    terms = Terms(*(light_of(scene, getattr(material, key)) for key in Terms._fields))
    terms = terms._replace(color=signed(terms.color, material.negative_color))
    match material.model or scene.render.model:
        case "lambert":
            return terms._replace(specular=BLACK)
        case "ambient":
            return terms._replace(diffuse=BLACK, specular=BLACK)
        case "unlit":
            glow = terms.emission + terms.color
            return terms._replace(ambient=BLACK, diffuse=BLACK, specular=BLACK, emission=glow)
    return terms


def checked_terms(scene: Scene, node: Node, model: str, also: str, refusals: Refusals) -> Terms:
    """A shape's colours in a course that has this `model`, and `also` these material keys."""
    material, terms = node.material, terms_of(scene, node.material)
    refusals.allow_only(node.material_at, material, f"{_MATERIAL} {also}")
    name = material.model or scene.render.model
    has_highlight = name in ("phong", "blinn-phong")
    fits = not any(terms.specular) if has_highlight else name in ("lambert", "ambient")
    if name != model and not fits and (name != "unlit" or material.pattern):
        at = (*node.material_at, "model") if material.model else ("render", "model")
        refusals.require(at, name, model)
    return terms


def check_settings(
    scene: Scene, fixed: Mapping[str, Mapping[str, Any]], also: str, refusals: Refusals
) -> None:
    """Check the settings in a course that has these `fixed` values, and `also` these keys."""
    refusals.allow_only((), scene, f"{_SECTIONS} left_out_lights")
    free = f"width height gamma_tag model max_depth position look_at up fov framing {also}"
    for name in ("image", "render", "camera"):
        refusals.allow_only((name,), getattr(scene, name), free, fixed.get(name))
    if isinstance(scene.background, SceneModel):
        refusals.add(("background",), "the format has no sky; use one colour")
    elif "background" not in also.split():
        refusals.require(("background",), light_of(scene, scene.background), BLACK)
    if scene.camera.position is None:
        refusals.add(("camera", "position"), "the format cannot frame the objects; give one")
    if scene.lights is None:
        refusals.add(("lights",), "the format has no default lights; list some, or write []")


PlainLight = PointLight | SpotLight | DirectionalLight | AreaLight


def checked_lights(
    scene: Scene, kinds: str, also: str, refusals: Refusals, spot: Mapping[str, Any] | None = None
) -> Iterator[tuple[At, PlainLight, Vec3]]:
    """Yield the path, the light and C = color · intensity, for each light of these `kinds`."""
    for index, light in enumerate(scene.lights or ()):
        at = ("lights", index)
        if isinstance(light, SurroundingLight) or light.type not in kinds.split():
            remedy = f"use {', '.join(kinds.split())}"
            refusals.add(at, f"the format has no {light.type} light; {remedy}")
            continue
        refusals.allow_only(at, light, f"{_LIGHT} {also}", spot)
        color = signed(light_of(scene, light.color), light.negative_color)
        yield at, light, color * light.intensity


def coefficients_of(light: PositionalLight) -> Triple:
    """The constant, linear and quadratic coefficients of a light's attenuation."""
    if isinstance(law := light.attenuation, Polynomial):
        return law.constant, law.linear, law.quadratic
    return (0.0, 0.0, 1.0) if law == "inverse-square" else NO_ATTENUATION


def checked_attenuation(at: At, light: PositionalLight, clamp: bool, refusals: Refusals) -> Triple:
    """The coefficients, in a course that does or does not `clamp` the factor at 1."""
    law, coefficients = light.attenuation, coefficients_of(light)
    if isinstance(law, Range):
        refusals.add((*at, "attenuation"), "the format has no 'range'; use a polynomial")
    elif coefficients[0] < 1:  # or else the factor never passes 1
        refusals.require((*at, "attenuation", "clamp"), getattr(law, "clamp", False), clamp)
    return coefficients


def fov_across(scene: Scene, pixels: int) -> float:
    """The camera's field of view, in degrees, across a side of the image that is this long."""
    sides = scene.image.width, scene.image.height
    spans = {"horizontal": sides[0], "vertical": sides[1], "longer": max(sides)}
    slope = math.tan(math.radians(scene.camera.fov) / 2)
    return math.degrees(
        2 * math.atan(slope * pixels / spans.get(scene.camera.fov_axis, min(sides)))
    )

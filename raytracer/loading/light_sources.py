"""Warns of a sky or emission light that has no source, and of emitters that it cannot sample."""

from collections.abc import Iterator

import numpy as np

from raytracer.core.color import linear
from raytracer.formats.scenes.document import Map
from raytracer.loading.solids import MaterialTest, shape_paths, triangles_of
from raytracer.loading.warnings import At, warn_at_each
from raytracer.scene.material_binding import material_owners
from raytracer.scene.objects import AxialShape, Object, Plane, Triangulated
from raytracer.scene.scene import Scene
from raytracer.scene.sky import Background, GradientSky, ImageSky

_NOISY = "so the emission light cannot sample it, and its light is right but noisier"
_FEW_FACES = 16  # are tried first, since almost any face has an area


def warn_of_light_sources(scene: Scene, root: Map) -> bool:
    """Warn, and return whether a light has no source at all."""
    indices = {light.type: index for index, light in enumerate(scene.lights or ())}
    sourceless: list[tuple[At, str]] = []
    if "sky" in indices and (fault := _why_black(scene.background)):
        sourceless.append((("lights", indices["sky"]), f"this sky light gives no light: {fault}"))
    if "emission" in indices:
        glows = MaterialTest(scene, lambda material: any(linear(material.emission, "linear")))
        shapes = ((x.shape, glows.among(x.shape, x.material)) for x in material_owners(scene))
        emitters = [(shape, chosen) for shape, chosen in shapes if any(chosen)]
        warn_at_each(_unsampled(scene, emitters), root)
        if not emitters:
            fault = "no object glows; give a material an 'emission', as in emission: 10"
            at = ("lights", indices["emission"])
            sourceless.append((at, f"this emission light gives no light: {fault}"))
    warn_at_each(sourceless, root)
    return bool(sourceless)


def _why_black(sky: Background) -> str | None:
    if isinstance(sky, GradientSky | ImageSky) and not sky.intensity:
        return "the background's intensity is 0; raise it"
    if isinstance(sky, ImageSky):
        assert sky.data
        black = not sky.data.values[..., : -1 if sky.data.has_alpha else None].any()
        return "the background's image is black; choose another" if black else None
    colors = (sky.zenith, sky.horizon, sky.ground) if isinstance(sky, GradientSky) else (sky,)
    if any(color and any(linear(color, "linear")) for color in colors):
        return None
    return "the background is black; write background: white, or background: {type: gradient}"


def _unsampled(
    scene: Scene, emitters: list[tuple[Object, tuple[bool, ...]]]
) -> Iterator[tuple[At, str]]:
    paths: dict[int, At] = {}
    for shape, chosen in emitters:
        if fault := _why_unsampled(shape, chosen):
            paths = paths or shape_paths(scene)
            name = f' "{shape.name}"' if shape.name else ""
            yield paths[id(shape)], f"this glowing {shape.type}{name} {fault}"


def _why_unsampled(shape: Object, chosen: tuple[bool, ...]) -> str | None:
    if isinstance(shape, Plane):
        return f"is infinite, {_NOISY}; use a polygon or a thin box, or raise the light's 'samples'"
    if isinstance(shape, AxialShape) and shape.endless != "neither":
        return f"is endless, {_NOISY}; remove 'endless', or raise the light's 'samples'"
    if isinstance(shape, Triangulated):
        vertices, faces = triangles_of(shape, chosen)
        for some in (faces[:_FEW_FACES], faces):
            a, b, c = vertices[some.T]
            if np.cross(b - a, c - a).any():
                return None
        if len(faces):
            return "has no area, so it gives no light; move its vertices so they are not in a line"
    return None

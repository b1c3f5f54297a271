"""Finds lights that are enclosed by an opaque object."""

import math
from collections import Counter
from collections.abc import Iterator

from raytracer.core.vector import Vec3, length
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import light_label, object_label
from raytracer.scene.lights import PositionalLight
from raytracer.tools.advice.probe import Advice, Probe, camera_at, render_from, setting

_AXES = {
    "+y": Vec3(0, 1, 0),
    "+z": Vec3(0, 0, 1),
    "+x": Vec3(1, 0, 0),
    "-x": Vec3(-1, 0, 0),
    "-z": Vec3(0, 0, -1),
    "-y": Vec3(0, -1, 0),
}
_SIDE = 15  # rays across each face of a cube around the light
_MAX_LIGHTS = 8  # only the strongest are looked at, as each takes a render or more
_ENCLOSING_FRACTION = 0.6  # of all directions; an infinite plane takes up half


def enclosed_lights(prepared: PreparedScene) -> Iterator[Advice]:
    """Warn of each light that reaches nothing in view and has an object all around it."""
    lights = [
        (index, light)
        for index, light in enumerate(prepared.lights)
        if prepared.scene.render.shadows
        and light.casts_shadow
        and light.intensity
        and isinstance(light, PositionalLight)
    ]
    for index, light in sorted(lights, key=lambda pair: -pair[1].intensity)[:_MAX_LIGHTS]:
        if (
            Probe(prepared, 8).reaches(light)
            or (blocker := enclosing_primitive(prepared, Vec3(*light.position))) is None
        ):
            continue
        probe = Probe(prepared, 96)
        if not probe.reaches(light) and prepared.world.materials["uses_lights"].any():
            move = _nearest_exit(prepared, Vec3(*light.position))
            through = setting(
                ("objects", prepared.geometry.placed[blocker].top, "casts_shadow"), "false"
            )
            also = f", or let it shine through with {through}" * probe.reaches(light, shadows=False)
            yield Advice(
                f"{light_label(prepared, index)} is enclosed inside "
                f"{object_label(prepared, blocker)}, "
                f"so no light reaches the view from it; move it out, {move}{also}",
                ("lights", index, "position"),
            )


def enclosing_primitive(prepared: PreparedScene, origin: Vec3) -> int | None:
    """The primitive that most surrounds `origin`, or None if any ray from there escapes."""
    towards = Vec3(*prepared.camera.position or origin) - origin
    if not length(towards) or _depth(prepared, origin, towards) >= length(towards):
        return None
    hit_counts: Counter[int] = Counter()
    for direction in _AXES.values():
        face = render_from(prepared, camera_at(origin, direction), "object", _SIDE)
        numbers = face.pixels[..., 0].astype(int)
        if (numbers == 0).sum() > 1:  # one may slip through a cone's tip
            return None
        hit_counts.update((numbers[numbers > 0] - 1).tolist())
    placed, hits_by_object = prepared.geometry.placed, Counter[int]()
    blockers = [blocker for blocker, _ in hit_counts.most_common() if _blocks(prepared, blocker)]
    for blocker in blockers:
        hits_by_object[placed[blocker].top] += hit_counts[blocker]
    for blocker in blockers:
        if hits_by_object[placed[blocker].top] > _ENCLOSING_FRACTION * hit_counts.total():
            return blocker
    # A floor or another object may cut into the shape, and take up much of the view.
    ray = render_from(prepared, camera_at(origin, towards), "object", 1)
    blocker = int(ray.pixels[0, 0, 0]) - 1
    inside = blocker in blockers and ray.counts["eye_backs"] and placed[blocker].obj.type != "plane"
    return blocker if inside else None


def _blocks(prepared: PreparedScene, primitive: int) -> bool:
    material = prepared.geometry.primitives["material"][primitive]
    packed = prepared.world.materials.rows[material]
    clear = packed["transparency"].any() or packed["opacity"] < 1
    return prepared.geometry.placed[primitive].casts_shadow and not clear


def _depth(prepared: PreparedScene, origin: Vec3, direction: Vec3) -> float:
    ray = render_from(prepared, camera_at(origin, direction), "depth", 1)
    return float(ray.pixels[0, 0, 0]) or math.inf


def _nearest_exit(prepared: PreparedScene, origin: Vec3) -> str:
    # Not downwards: under a floor it would be no better off.
    """The shortest move along an axis that takes `origin` out of its enclosure, in words."""
    depths = {
        name: _depth(prepared, origin, direction)
        for name, direction in _AXES.items()
        if name != "-y"
    }
    direction = min(depths, key=depths.__getitem__)
    return f"more than {depths[direction]:.3g} along {direction}"

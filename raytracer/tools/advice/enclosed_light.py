"""Finds lamps that are shut inside an object."""

import math
from collections import Counter
from collections.abc import Iterator

from raytracer.core.vector import Vec3, length
from raytracer.jit.packing import pack
from raytracer.packing.camera import pack_camera
from raytracer.rendering.prepared_scene import PreparedScene, RenderBuffer
from raytracer.reports.labels import light_label, object_label
from raytracer.scene.lights import DirectionalLight
from raytracer.scene.settings import Camera
from raytracer.tools.advice.probe import Advice, Probe, glimpse, setting
from raytracer.tracing.world import Effects

_WAYS = {
    "+y": Vec3(0, 1, 0),
    "+z": Vec3(0, 0, 1),
    "+x": Vec3(1, 0, 0),
    "-x": Vec3(-1, 0, 0),
    "-z": Vec3(0, 0, -1),
    "-y": Vec3(0, -1, 0),
}
_SIDE = 15  # rays across each face of a cube around the lamp
_LAMPS = 8  # only the strongest are looked at, as each takes a render or more
_MOST = 0.6  # of all directions; an endless plane takes up half


def shut_lamps(prepared: PreparedScene) -> Iterator[Advice]:
    """A lamp is shut in if it lights nothing in view, and an object stands all around it."""
    lamps = [
        (index, light)
        for index, light in enumerate(prepared.lights)
        if prepared.scene.render.shadows
        and light.casts_shadow
        and light.intensity
        and not isinstance(light, DirectionalLight)
    ]
    for index, lamp in sorted(lamps, key=lambda pair: -pair[1].intensity)[:_LAMPS]:
        if (
            Probe(prepared, 8).reaches(lamp)
            or (wall := _wall(prepared, Vec3(*lamp.position))) is None
        ):
            continue
        probe = Probe(prepared, 96)
        if not probe.reaches(lamp) and prepared.world.materials["uses_lights"].any():
            move = _way_out(prepared, Vec3(*lamp.position))
            through = setting(
                ("objects", prepared.geometry.placed[wall].top, "casts_shadow"), "false"
            )
            also = f", or let it shine through with {through}" * probe.reaches(lamp, shadows=False)
            yield Advice(
                f"{light_label(prepared, index)} is shut inside {object_label(prepared, wall)}, "
                f"so no light reaches the view from it; move it out, {move}{also}",
                ("lights", index, "position"),
            )


def _look(
    prepared: PreparedScene, origin: Vec3, way: Vec3, layer: str, side: int = _SIDE
) -> RenderBuffer:
    up = (0, 0, 1) if abs(way.y) > math.hypot(way.x, way.z) else (0, 1, 0)
    camera = Camera.model_construct(position=origin, look_at=origin + way, up=up, fov=90)
    # Without the extras a face is met from behind too, as its front is by a shadow ray.
    lens, extras = pack_camera(camera, side, side), pack(Effects)
    return glimpse(prepared, (side, side), layer, camera=lens, effects=extras)


def _wall(prepared: PreparedScene, origin: Vec3) -> int | None:
    """The primitive that most surrounds a point with no way out, not even to the camera."""
    towards = Vec3(*prepared.camera.position or origin) - origin
    if not length(towards) or _depth(prepared, origin, towards) >= length(towards):
        return None
    met: Counter[int] = Counter()
    for way in _WAYS.values():
        numbers = _look(prepared, origin, way, "object").pixels[..., 0].astype(int)
        if (numbers == 0).sum() > 1:  # one may slip through a cone's tip
            return None
        met.update((numbers[numbers > 0] - 1).tolist())
    placed, shares = prepared.geometry.placed, Counter[int]()
    walls = [wall for wall, _ in met.most_common() if _blocks(prepared, wall)]
    for wall in walls:
        shares[placed[wall].top] += met[wall]
    for wall in walls:
        if shares[placed[wall].top] > _MOST * met.total():
            return wall
    # A floor or another object may cut into the shape, and take up much of the view.
    ray = _look(prepared, origin, towards, "object", 1)
    wall = int(ray.pixels[0, 0, 0]) - 1
    inside = wall in walls and ray.counts["eye_backs"] and placed[wall].obj.type != "plane"
    return wall if inside else None


def _blocks(prepared: PreparedScene, primitive: int) -> bool:
    material = prepared.geometry.primitives["material"][primitive]
    finish = prepared.world.materials.rows[material]
    clear = finish["transparency"].any() or finish["opacity"] < 1
    return prepared.geometry.placed[primitive].casts_shadow and not clear


def _depth(prepared: PreparedScene, origin: Vec3, way: Vec3) -> float:
    return float(_look(prepared, origin, way, "depth", 1).pixels[0, 0, 0]) or math.inf


def _way_out(prepared: PreparedScene, origin: Vec3) -> str:
    # Not downwards: under a floor it would be no better off.
    depths = {name: _depth(prepared, origin, way) for name, way in _WAYS.items() if name != "-y"}
    way = min(depths, key=depths.__getitem__)
    return f"more than {depths[way]:.3g} along {way}"

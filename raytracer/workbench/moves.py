"""Turns a gesture into changes of the camera or of a light."""

import math

import numpy as np

from raytracer.core.vector import Vec3, cross, dot, length, unit
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import DirectionalLight, Light, SpotLight
from raytracer.tools.advice.probe import Probe, first_hit
from raytracer.workbench.requests import Changes, Move
from raytracer.workbench.view import MovableLight, View

_TURN = math.radians(150)  # for a drag as long as the image is high
_STEEPEST = math.radians(89)
_DIGITS = 4  # significant digits kept, so that `--set` stays readable


def moved(prepared: PreparedScene, move: Move) -> Changes:
    view = View(prepared)
    if move.kind in ("slide", "swing", "aim"):
        return _light(prepared, view, move) if move.light < len(prepared.lights) else {}
    target, changes = _pivot(prepared, view), {}
    away = view.lens.position - target
    if move.kind == "orbit":
        turn = _TURN / view.height
        away = _orbited(away, view, move.x * turn, move.y * turn)
    elif move.kind == "pan":
        step = view.lens.up * move.y - view.lens.right * move.x
        target += step * (view.span(target) / view.height)
    else:
        factor = 2 ** min(max(move.y / view.height, -2), 2)
        if view.lens.orthographic and view.camera.height:
            changes["camera.height"] = float(f"{view.camera.height * factor:.{_DIGITS}g}")
        else:
            away *= factor
    return changes | {
        "camera.position": _rounded(target + away, length(away)),
        "camera.look_at": _rounded(target, length(away)),
    }


def _pivot(prepared: PreparedScene, view: View) -> Vec3:
    """Return the point to orbit: look_at, or the visible objects if look_at is far before them."""
    camera = view.camera
    if camera.projection != "perspective" or (camera.aperture and not camera.focus_distance):
        return view.target  # its distance matters to the image
    depths = Probe(prepared, 16).render("depth").pixels[..., 0]
    if not len(depths := depths[depths > 0]) or view.reach > depths.min() / 2:
        return view.target
    pivot: Vec3 = view.lens.position + view.lens.forward * float(np.sort(depths)[len(depths) // 2])
    return pivot


def _orbited(away: Vec3, view: View, across: float, upwards: float) -> Vec3:
    up = unit(Vec3(*view.camera.up))
    level = unit(cross(up, cross(away, up)))
    elevation = math.atan2(dot(away, up), dot(away, level)) + upwards
    elevation = min(max(elevation, -_STEEPEST), _STEEPEST)
    turned: Vec3 = level * math.cos(across) - view.lens.right * math.sin(across)
    return (turned * math.cos(elevation) + up * math.sin(elevation)) * length(away)


def moved_key(light: Light, kind: str) -> str:
    """The key that a handle changes. A spot keeps the way of aiming that its file chose."""
    if kind == "aim" and isinstance(light, SpotLight):
        return "look_at" if light.direction is None else "direction"
    return "direction" if isinstance(light, DirectionalLight) else "position"


def _light(prepared: PreparedScene, view: View, move: Move) -> Changes:
    light = prepared.lights[move.light]
    if not isinstance(light, MovableLight) or (move.kind == "aim" and light.type != "spot"):
        return {}
    key = moved_key(light, move.kind)
    if isinstance(light, DirectionalLight):
        value = _rounded(-unit(view.swung(view.towards(light), move.x, move.y)), 1)
    elif move.kind == "aim":
        point = _seen_at(prepared, view, move.x, move.y)
        axis = point - Vec3(*light.position)
        value = _rounded(point, view.reach) if key == "look_at" else _rounded(unit(axis), 1)
    elif move.kind == "slide":
        position = view.beside(Vec3(*light.position), move.x, move.y)
        value = _rounded(position, length(position - view.lens.position) or view.reach)
    else:
        position = view.target + view.swung(view.towards(light), move.x, move.y)
        value = _rounded(position, view.reach)
    return {f"lights.{move.light}.{key}": value}


def _seen_at(prepared: PreparedScene, view: View, x: float, y: float) -> Vec3:
    """The point of an object under (x, y). On the background, one as deep as look_at."""
    origin, heading = view.ray(x, y)
    hit = first_hit(prepared, origin + heading * view.lens.clip, heading)
    return hit.point if hit else origin + heading * view.reach


def _rounded(vector: Vec3, scale: float) -> list[float]:
    places = _DIGITS - 1 - math.floor(math.log10(scale) - 0.5)
    return [round(x, places) + 0.0 for x in vector]

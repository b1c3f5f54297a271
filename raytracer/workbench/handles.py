"""What the page draws for the lights: handles, cones, and a warning of any that lights nothing."""

import itertools
import weakref
from collections.abc import Iterator
from typing import Any

from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import SpotLight
from raytracer.tools.advice.unreached import why_unreached
from raytracer.workbench import spot_cone
from raytracer.workbench.controls import hex_of
from raytracer.workbench.moves import moved_key
from raytracer.workbench.names import LISTED, light_names
from raytracer.workbench.view import MARGIN, Handle, MovableLight, Pixel, View

_CONES = 4  # besides the chosen light's; more would hide the image
_WARNINGS = 4  # for each side of the wipe; each takes several small renders
# A frame and the panel after it ask for the same cones.
_OUTLINES = weakref.WeakKeyDictionary[PreparedScene, dict[int, list[list[Pixel]]]]()


def drawn(prepared: PreparedScene, view: View, chosen: int) -> dict[str, Any]:
    names = light_names(prepared.lights)

    def described(index: int, handle: Handle) -> dict[str, Any]:
        light = prepared.lights[index]
        return handle._asdict() | {
            "light": index,
            "path": f"lights.{index}.{moved_key(light, handle.kind)}",
            "name": names[index],
            "color": hex_of(light.color, "srgb"),
        }

    handles, cones = [], list[dict[str, Any]]()
    for index, light in enumerate(prepared.lights[:LISTED]):
        if isinstance(light, MovableLight):
            handles.append(described(index, view.handle(light)))
        if isinstance(light, SpotLight) and (len(cones) < _CONES or index == chosen):
            aim = view.aim_handle(spot_cone.aim_of(prepared, view, light))
            handles.append(described(index, aim))
            if index not in (outlines := _OUTLINES.setdefault(prepared, {})):
                outlines[index] = spot_cone.outline(prepared, view, light)
            cones.append({"light": index, "lines": outlines[index]})
    return {"lights": handles, "cones": cones, "margin": MARGIN}


def unreached(sides: list[PreparedScene]) -> list[dict[str, Any]]:
    """A sentence for each light that reaches nothing in view, on either side of the wipe."""
    found = [list(itertools.islice(_reasons(side), _WARNINGS)) for side in sides]
    warnings = []
    for each in dict.fromkeys(itertools.chain(*found)):
        index, name, reason = each
        side = " on the right" if each not in found[0] else " on the left" * (each not in found[-1])
        text = f'The light "{name}" reaches nothing in view{side}: {reason}.'
        warnings.append({"light": index, "text": text})
    return warnings


def _reasons(prepared: PreparedScene) -> Iterator[tuple[int, str, str]]:
    names = light_names(prepared.lights)
    for index, light in enumerate(prepared.lights[:LISTED]):
        if reason := why_unreached(prepared, light):
            yield index, names[index], reason

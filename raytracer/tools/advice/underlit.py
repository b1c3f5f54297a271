"""Says why the lamps add next to nothing to a picture."""

import math
from collections.abc import Iterator
from typing import Any

from raytracer.core.color import linear
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import light_label
from raytracer.scene.base import Key
from raytracer.scene.lights import DirectionalLight, Light, Range, SpotLight
from raytracer.scene.values import grey
from raytracer.tools.advice.probe import Advice, Probe, ranked, setting

_FAINT = 0.04  # a little less than the default ambient term of a white surface
_WELL_SEEN = 0.15
_AIM = 0.8
_NEARLY_ALL = 0.995  # leaves out a highlight, or a speck beside the lamp


def why_gloomy(prepared: PreparedScene) -> Advice | None:
    encoding = prepared.scene.image.encoding
    powers = [
        lamp.intensity * max(linear(lamp.color, encoding)) * max(linear(lamp.diffuse, encoding))
        for lamp in prepared.scene.lights or ()
    ]
    if not any(powers):  # they are switched off, or only there for their ambient share
        return None
    if (
        Probe(prepared, 12).look("diffuse").pixels.max() * 2**prepared.scene.image.exposure
        > _WELL_SEEN
    ):
        return None  # the usual case, for one tiny render
    probe = Probe(prepared, 96)
    added, unlit = probe.added_by(prepared.lights), probe.unlit.max(axis=1)
    if ranked(added, _NEARLY_ALL) * probe.gain >= _FAINT:
        return None
    lamp = prepared.lights[index := powers.index(max(powers))]
    fades = getattr(lamp, "attenuation", "none") != "none"
    if max(powers) < 0.2 and not fades and ranked(unlit, 0.9) * probe.gain > _WELL_SEEN:
        return None  # a touch of light in a scene that glows
    found = _too_faint(probe, index) if probe.reaches(lamp) else _astray(probe, index)
    if found is None:
        return None
    view = "is lit by ambient light alone" if unlit.any() else "is all but black"
    return Advice(f"the view {view}: {light_label(prepared, index)} {found.message}", found.at)


def _with(lamp: Light, **values: Any) -> Light:
    return lamp.model_copy(update=values)


def _too_faint(probe: Probe, index: int) -> Advice | None:
    lamp, at = probe.prepared.lights[index], ("lights", index, "intensity")
    plain = _with(lamp, intensity=1, color=grey(1), attenuation="none")
    now, could = (ranked(probe.added_by([one]), _NEARLY_ALL) for one in (lamp, plain))
    if could < _FAINT or could < 3 * now:
        return None  # the materials are dark or take no light, and the lamp is not at fault
    # A faint lamp's share is lost in the rounding of the ambient term, so measure it alone.
    level = ranked(probe.on_objects(probe.look("diffuse")).max(axis=1), _NEARLY_ALL) or now
    if level <= 0:
        return None
    remedy = setting(at, lamp.intensity * min(could, _AIM) / (level * probe.gain))
    if getattr(lamp, "attenuation", "none") == "none":
        return Advice(f"is too faint; try {remedy}", at)
    cause = f"is too faint for its attenuation, which leaves {level / could:.2g} of full strength"
    return Advice(f"{cause}; try {remedy}", ("lights", index, "attenuation"))


def _astray(probe: Probe, index: int) -> Advice | None:
    """Tries the usual remedies for a lamp that reaches nothing."""
    for cause, path, value, mended in _remedies(probe.prepared, probe.prepared.lights[index]):
        if ranked(probe.added_by([mended]), _NEARLY_ALL) * probe.gain >= _FAINT:
            at: tuple[Key, ...] = ("lights", index, *path)
            nothing = "so no light reaches the view from it"
            return Advice(f"{cause}, {nothing}; try {setting(at, value)}", at)
    return None


def _remedies(
    prepared: PreparedScene, lamp: Light
) -> Iterator[tuple[str, tuple[str, ...], Any, Light]]:
    def moved(cause: str, key: str, vector: Any) -> tuple[str, tuple[str, ...], Any, Light]:
        typed = ",".join(f"{x + 0.0:.4g}" for x in vector)
        return cause, (key,), typed, _with(lamp, **{key: tuple(vector)})

    target = prepared.camera.look_at
    if isinstance(lamp, DirectionalLight):
        cause = "shines from behind or below, as its direction is the way the light travels"
        yield moved(cause, "direction", [-x for x in lamp.direction])
        return
    distance = math.dist(lamp.position, target)
    if isinstance(law := lamp.attenuation, Range) and distance:
        farther = _with(lamp, attenuation=law.changed(range=2 * distance))
        yield "has too short a range", ("attenuation", "range"), 2 * distance, farther
    if isinstance(lamp, SpotLight) and distance:
        axis = [b - a for a, b in zip(lamp.position, target, strict=True)]
        aim = ("look_at", target) if lamp.direction is None else ("direction", axis)
        yield moved("is aimed away", *aim)
    yield moved("is behind or under an object", "position", prepared.camera.position)

"""Says why the lights add almost nothing to an image."""

import math
from collections.abc import Iterator
from typing import Any

from raytracer.core.color import linear
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import light_label
from raytracer.scene.base import Key
from raytracer.scene.lights import (
    DirectionalLight,
    Light,
    Range,
    SpotLight,
    SurroundingLight,
)
from raytracer.scene.values import grey
from raytracer.tools.advice.probe import Advice, Probe, quantile, setting

_FAINT = 0.04  # a little less than the default ambient term of a white surface
_WELL_LIT = 0.15
_TARGET_LEVEL = 0.8
_NEARLY_ALL = 0.995  # leaves out a highlight, or a speck beside the light
_MOST = 0.9  # also leaves out the noise of one sample


def why_underlit(prepared: PreparedScene) -> Advice | None:
    encoding = prepared.scene.image.encoding
    powers = [
        light.intensity * max(linear(light.color, encoding)) * max(linear(light.diffuse, encoding))
        for light in prepared.scene.lights or ()
    ]
    if not any(powers):  # they are switched off, or only there for their ambient term
        return None
    if (
        Probe(prepared, 12).render("diffuse").pixels.max() * 2**prepared.scene.image.exposure
        > _WELL_LIT
    ):
        return None  # the usual case, for one tiny render
    probe = Probe(prepared, 96)
    added, unlit = probe.added_by(prepared.lights), probe.unlit.max(axis=1)
    if quantile(added, _NEARLY_ALL) * probe.gain >= _FAINT:
        return None
    light = prepared.lights[index := powers.index(max(powers))]
    fades = getattr(light, "attenuation", "none") != "none"
    if max(powers) < 0.2 and not fades and quantile(unlit, 0.9) * probe.gain > _WELL_LIT:
        return None  # a faint light in an emissive scene
    if isinstance(light, SurroundingLight):
        found = _source_too_faint(probe, index)
    else:
        found = _too_faint(probe, index) if probe.reaches(light) else _why_unreached(probe, index)
    if found is None:
        return None
    view = "is lit by ambient light alone" if unlit.any() else "is almost black"
    return Advice(f"the view {view}: {light_label(prepared, index)} {found.message}", found.at)


def takes_diffuse_light(probe: Probe) -> bool:
    return _level_in_full_light(probe) >= _FAINT


def is_dim(probe: Probe) -> bool:
    """Whether most of the objects' pixels are dark, counting what they emit, mirror and scatter."""
    return quantile(probe.on_objects(probe.render()).max(axis=1), 0.5) * probe.gain < _WELL_LIT


def _level_in_full_light(probe: Probe) -> float:
    """The diffuse term of the brighter surfaces in view, under a white light at the camera."""
    lit = probe.render_with_lights([probe.headlight], layer="diffuse")
    return quantile(probe.on_objects(lit).max(axis=1), _MOST)


def _source_too_faint(probe: Probe, index: int) -> Advice | None:
    """A sky or emission light at full intensity is still only as strong as its source."""
    light, at = probe.prepared.lights[index], ("lights", index, "intensity")
    level, possible = quantile(probe.added_by([light]), _MOST), _level_in_full_light(probe)
    if level <= 0 or possible < _FAINT or not is_dim(probe):
        return None
    factor = min(possible, _TARGET_LEVEL) / 2 / (level * probe.gain)  # half, as `level` is no peak
    fix = f"try {setting(at, light.intensity * factor)}"
    if light.intensity < 1:
        return Advice(f"is too faint; {fix}", at)
    cause, source = (
        ("the background is dim or mostly hidden", "the background")
        if light.type == "sky"
        else ("what glows is small, dim or far away", "its 'emission'")
    )
    rounded = float(f"{factor:.2g}")
    return Advice(f"is too faint, as {cause}; multiply {source} by {rounded:g}, or {fix}", at)


def _with(light: Light, **values: Any) -> Light:
    return light.model_copy(update=values)


def _too_faint(probe: Probe, index: int) -> Advice | None:
    light, at = probe.prepared.lights[index], ("lights", index, "intensity")
    plain = _with(light, intensity=1, color=grey(1), attenuation="none")
    now, possible = (quantile(probe.added_by([one]), _NEARLY_ALL) for one in (light, plain))
    if possible < _FAINT or possible < 3 * now:
        return None  # the materials are dark or take no light, and the light is not at fault
    # A faint light's contribution is lost in the rounding of the ambient term, so measure it alone.
    level = quantile(probe.on_objects(probe.render("diffuse")).max(axis=1), _NEARLY_ALL) or now
    if level <= 0:
        return None
    fix = setting(at, light.intensity * min(possible, _TARGET_LEVEL) / (level * probe.gain))
    if getattr(light, "attenuation", "none") == "none":
        return Advice(f"is too faint; try {fix}", at)
    cause = (
        f"is too faint for its attenuation, which leaves {level / possible:.2g} of full strength"
    )
    return Advice(f"{cause}; try {fix}", ("lights", index, "attenuation"))


def _why_unreached(probe: Probe, index: int) -> Advice | None:
    """Try the usual fixes for a light that reaches nothing, and report the first that works."""
    for cause, path, value, fixed in _candidate_fixes(probe.prepared, probe.prepared.lights[index]):
        if quantile(probe.added_by([fixed]), _NEARLY_ALL) * probe.gain >= _FAINT:
            at: tuple[Key, ...] = ("lights", index, *path)
            nothing = "so no light reaches the view from it"
            return Advice(f"{cause}, {nothing}; try {setting(at, value)}", at)
    return None


def _candidate_fixes(
    prepared: PreparedScene, light: Light
) -> Iterator[tuple[str, tuple[str, ...], Any, Light]]:
    def moved(cause: str, key: str, vector: Any) -> tuple[str, tuple[str, ...], Any, Light]:
        typed = ",".join(f"{x + 0.0:.4g}" for x in vector)
        return cause, (key,), typed, _with(light, **{key: tuple(vector)})

    if isinstance(light, SurroundingLight):
        return
    target = prepared.camera.look_at
    if isinstance(light, DirectionalLight):
        cause = "shines from behind or below, as its direction is the way the light travels"
        yield moved(cause, "direction", [-x for x in light.direction])
        return
    distance = math.dist(light.position, target)
    if isinstance(law := light.attenuation, Range) and distance:
        farther = _with(light, attenuation=law.changed(range=2 * distance))
        yield "has too short a range", ("attenuation", "range"), 2 * distance, farther
    if isinstance(light, SpotLight) and distance:
        axis = [b - a for a, b in zip(light.position, target, strict=True)]
        aim = ("look_at", target) if light.direction is None else ("direction", axis)
        yield moved("is aimed away", *aim)
    yield moved("is behind or under an object", "position", prepared.camera.position)

"""Says why a picture is mostly blown out."""

import math

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import exposed
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import light_label
from raytracer.scene.base import SceneModel
from raytracer.scene.settings import ImageSettings
from raytracer.tools.advice.probe import Advice, Levels, Probe, ranked, setting

_WHITE = 0.98
_FAR_OVER = 3  # times full strength, at which a coloured surface has lost its shading too
_MOSTLY = 0.5
_AIM = 0.9  # the level for the bright parts


def blown(light: Levels, image: ImageSettings) -> NDArray[np.bool_]:
    """Which of these pixels are shown with no shading left."""
    least, most = light.min(axis=-1), light.max(axis=-1) / _FAR_OVER
    return exposed(np.maximum(least, most), image.exposure, image.tone_map) >= _WHITE


def why_blown(prepared: PreparedScene) -> Advice | None:
    probe, scene = Probe(prepared, 48), prepared.scene
    whole = probe.look()
    if advice := _sky(probe, whole.pixels[~probe.hits]):
        return advice
    # What glows or is unlit is as bright as its author made it.
    dark = scene.model_copy(update={"ambient": (0, 0, 0), "lights": ()})
    own = probe.on_objects(Probe(PreparedScene(dark, prepared.model, 1, prepared), 48).look())
    light = probe.on_objects(whole)
    lost = blown(light, scene.image) & ~blown(own / max(probe.gain, 1), scene.image)
    lost &= light.max(axis=1) * probe.gain > 1.05  # a flat white of exactly 1 has lost nothing
    # A small thing that is only just white, such as a ball before a dark ground, may be meant so.
    far_over = lost & blown(light / 2, scene.image)
    if lost.sum() <= _MOSTLY * probe.hits.size and far_over.sum() <= _MOSTLY * len(light):
        return None
    cause, at = _cause(probe, lost, light, own)
    return Advice(f"{lost.mean():.0%} of what is in view is blown out: {cause}", at)


def _sky(probe: Probe, light: Levels) -> Advice | None:
    sky, at = probe.prepared.scene.background, ("background", "intensity")
    if not isinstance(sky, SceneModel) or sky.intensity <= _FAR_OVER:
        return None
    lost = blown(light, probe.prepared.scene.image)
    if lost.sum() <= _MOSTLY * max(len(light), probe.hits.size / 2):
        return None
    remedy = setting(at, sky.intensity * _AIM / (_bright(light.max(axis=1)) * probe.gain))
    return Advice(f"the sky is blown out, as its intensity is {sky.intensity:g}; try {remedy}", at)


def _cause(probe: Probe, lost: NDArray[np.bool_], light: Levels, own: Levels) -> Advice:
    prepared, image = probe.prepared, probe.prepared.scene.image
    excess = _bright(light[lost].max(axis=1)) * probe.gain / _AIM
    stops = setting(("image", "exposure"), image.exposure - math.log2(excess))
    if probe.gain >= math.sqrt(excess) and image.exposure > 0:
        cause = f"the exposure is in stops, and {image.exposure:g} multiplies the light"
        return Advice(f"{cause} by {probe.gain:,.3g}; try {stops}", ("image", "exposure"))
    total, ambient = (_bright((part - own)[lost].max(axis=1)) for part in (light, probe.unlit))
    if ambient > total / 2:
        return _ambient(prepared, ambient * probe.gain)
    for index, lamp in enumerate(prepared.scene.lights or ()):
        added = _bright(probe.added_by([lamp])[lost])
        if added > 0.75 * (total - ambient):
            at = ("lights", index, "intensity")
            room = max(_AIM / probe.gain - (total - added), _AIM / probe.gain / 3)
            remedy = setting(at, lamp.intensity * room / added)
            return Advice(f"{light_label(prepared, index)} is too bright; try {remedy}", at)
    cause = f"the lights together are too bright; divide each one's intensity by {excess:.3g}"
    return Advice(f"{cause}, or try {stops}", ("lights",))


def _ambient(prepared: PreparedScene, level: float) -> Advice:
    """The term is a product, so dividing all ambient light mends it whichever factor is large."""
    cause = f"the ambient term alone is {level:.3g}, where 1 is white"
    remedy = f"divide the ambient light, or the materials' share of it, by {level / 0.1:.3g}"
    return Advice(
        f"{cause}; {remedy}", ("ambient",) * ("ambient" in prepared.scene.model_fields_set)
    )


def _bright(levels: Levels) -> float:
    return ranked(levels, 0.9)

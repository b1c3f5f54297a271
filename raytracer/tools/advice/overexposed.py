"""Says why most of an image is overexposed."""

import math

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import tone_mapped
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import light_label
from raytracer.scene.base import SceneModel
from raytracer.scene.settings import ImageSettings
from raytracer.tools.advice.probe import Advice, Levels, Probe, quantile, setting

_WHITE = 0.98
_FAR_OVER = 3  # times full strength, at which a coloured surface has lost its shading too
_MOSTLY = 0.5
_TARGET_LEVEL = 0.9  # the level for the bright parts


def is_overexposed(radiance: Levels, image: ImageSettings) -> NDArray[np.bool_]:
    """The mask of the pixels that are so bright that they show no shading."""
    least, most = radiance.min(axis=-1), radiance.max(axis=-1) / _FAR_OVER
    grey = np.maximum(least, most)[..., None]
    return tone_mapped(grey, image.exposure, image.tone_map)[..., 0] >= _WHITE


def why_overexposed(prepared: PreparedScene) -> Advice | None:
    probe, scene = Probe(prepared, 48), prepared.scene
    whole = probe.render()
    if advice := _background_advice(probe, whole.pixels[~probe.hits]):
        return advice
    # Emission and unlit materials are as bright as their author meant.
    dark = scene.model_copy(update={"ambient": (0, 0, 0), "lights": ()})
    emitted = probe.on_objects(Probe(PreparedScene(dark, prepared.model, 1, prepared), 48).render())
    radiance = probe.on_objects(whole)
    clipped = is_overexposed(radiance, scene.image) & ~is_overexposed(
        emitted / max(probe.gain, 1), scene.image
    )
    clipped &= (
        radiance.max(axis=1) * probe.gain > 1.05
    )  # a flat white of exactly 1 has lost nothing
    # A small object that is only just white, on a dark background, may be intended.
    far_over = clipped & is_overexposed(radiance / 2, scene.image)
    if clipped.sum() <= _MOSTLY * probe.hits.size and far_over.sum() <= _MOSTLY * len(radiance):
        return None
    cause, at = _cause(probe, clipped, radiance, emitted)
    return Advice(f"{clipped.mean():.0%} of what is in view is overexposed: {cause}", at)


def _background_advice(probe: Probe, radiance: Levels) -> Advice | None:
    sky, at = probe.prepared.scene.background, ("background", "intensity")
    if not isinstance(sky, SceneModel) or sky.intensity <= _FAR_OVER:
        return None
    clipped = is_overexposed(radiance, probe.prepared.scene.image)
    if clipped.sum() <= _MOSTLY * max(len(radiance), probe.hits.size / 2):
        return None
    fix = setting(
        at, sky.intensity * _TARGET_LEVEL / (_bright_level(radiance.max(axis=1)) * probe.gain)
    )
    return Advice(f"the sky is overexposed, as its intensity is {sky.intensity:g}; try {fix}", at)


def _cause(probe: Probe, clipped: NDArray[np.bool_], radiance: Levels, emitted: Levels) -> Advice:
    prepared, image = probe.prepared, probe.prepared.scene.image
    excess = _bright_level(radiance[clipped].max(axis=1)) * probe.gain / _TARGET_LEVEL
    stops = setting(("image", "exposure"), image.exposure - math.log2(excess))
    if probe.gain >= math.sqrt(excess) and image.exposure > 0:
        cause = f"the exposure is in stops, and {image.exposure:g} multiplies the light"
        return Advice(f"{cause} by {probe.gain:,.3g}; try {stops}", ("image", "exposure"))
    total, ambient = (
        _bright_level((part - emitted)[clipped].max(axis=1)) for part in (radiance, probe.unlit)
    )
    if ambient > total / 2:
        return _ambient_advice(prepared, ambient * probe.gain)
    for index, light in enumerate(prepared.scene.lights or ()):
        added = _bright_level(probe.added_by([light])[clipped])
        if added > 0.75 * (total - ambient):
            at = ("lights", index, "intensity")
            room = max(_TARGET_LEVEL / probe.gain - (total - added), _TARGET_LEVEL / probe.gain / 3)
            fix = setting(at, light.intensity * room / added)
            return Advice(f"{light_label(prepared, index)} is too bright; try {fix}", at)
    cause = f"the lights together are too bright; divide each one's intensity by {excess:.3g}"
    return Advice(f"{cause}, or try {stops}", ("lights",))


def _ambient_advice(prepared: PreparedScene, level: float) -> Advice:
    """The ambient term is a product, so one divisor fixes it whichever factor is too large."""
    cause = f"the ambient term alone is {level:.3g}, where 1 is white"
    fix = f"divide the ambient light, or the materials' ambient values, by {level / 0.1:.3g}"
    return Advice(f"{cause}; {fix}", ("ambient",) * ("ambient" in prepared.scene.model_fields_set))


def _bright_level(levels: Levels) -> float:
    return quantile(levels, 0.9)

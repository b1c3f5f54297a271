"""Finds parts of an image that are black only because `max_depth` ends their rays."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import tone_mapped
from raytracer.errors import SceneError
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.settings import ImageSettings, size_at
from raytracer.tools.advice.probe import Advice, Levels, Probe, setting
from raytracer.util import limits

PixelMask = NDArray[np.bool_]

_SIDE = 96
_DARK = 0.1  # glass that lets nothing through still reflects about this much
_LEAST_RATIO, _LEAST_GAIN = 4, 0.02  # by which more bounces must brighten a dark pixel
_VISIBLE = 0.002  # of the image
_NEARLY_ALL = 0.95  # of a pixel's light
_DEPTH_FACTOR = 1.5  # from one test render to the next
_MIN_WEIGHT = 0.001  # a ray that weighs less cannot brighten a pixel visibly
_MAX_RAYS = 500_000  # in one test render, since glass can double the rays at each bounce


class _Trial(NamedTuple):
    depth: int
    levels: Levels
    bounced_rays: int


def why_too_shallow(image: Image, prepared: PreparedScene) -> Advice | None:
    """Trace the dark pixels of a small copy of the image again, with more and more bounces."""
    depth, settings = prepared.scene.render.max_depth, prepared.scene.image
    if not prepared.world.materials["bounces"].any():
        return None
    side = min(_SIDE, max(image.width, image.height))
    shown = _levels(_shrunk(image, *size_at(settings, side)), settings)
    if not _is_visible(dark := shown < _DARK):
        return None
    probe = Probe(prepared, side)
    first = _trial(probe, dark, depth)
    if depth and _trial(probe, dark, depth - 1).bounced_rays == first.bounced_rays:
        return None  # no ray gets as far as the limit
    trials = [first, *_deeper_trials(Probe(_without_depth_limit(prepared), side), dark, first)]
    now, possible = np.maximum(shown, first.levels), trials[-1].levels
    lost = (now < _DARK) & (possible >= np.maximum(_LEAST_RATIO * now, now + _LEAST_GAIN))
    if not _is_visible(lost):
        return None
    enough = next(
        trial.depth
        for trial in trials
        if (lost & (trial.levels < _NEARLY_ALL * possible)).mean() < _VISIBLE
    )
    at = ("render", "max_depth")
    return Advice(
        f"{lost.mean():.1%} of the image is black, or nearly, only because max_depth is {depth}: "
        f"rays there are still in glass or between mirrors; try {setting(at, str(enough))}",
        at if "max_depth" in prepared.scene.render.model_fields_set else (),
    )


def _shrunk(image: Image, width: int, height: int) -> Levels:
    """The image's pixels that lie at the centres of a smaller image's."""
    rows = ((np.arange(height) + 0.5) * image.height / height).astype(int)
    columns = ((np.arange(width) + 0.5) * image.width / width).astype(int)
    return image.pixels.take(rows, axis=0).take(columns, axis=1)


def _levels(pixels: Levels, settings: ImageSettings) -> Levels:
    """Each pixel's strongest channel as it is displayed, from 0 to 1."""
    strongest = np.nan_to_num(pixels).max(axis=2, keepdims=True)
    levels: Levels = tone_mapped(strongest, settings.exposure, settings.tone_map).clip(0, 1)
    return levels[..., 0]


def _is_visible(mask: PixelMask) -> bool:
    """Whether the mask has enough patches of 2 × 2 pixels. Noise and thin rims have none."""
    patches = mask[1:, 1:] & mask[1:, :-1] & mask[:-1, 1:] & mask[:-1, :-1]
    return bool(patches.sum() >= _VISIBLE * mask.size)


def _without_depth_limit(prepared: PreparedScene) -> PreparedScene:
    """The same scene, with a stack that has room for any `max_depth`."""
    scene = prepared.scene
    render = scene.render.model_copy(
        update={"max_depth": limits.DEPTH, "min_weight": max(scene.render.min_weight, _MIN_WEIGHT)}
    )
    return PreparedScene(scene.model_copy(update={"render": render}), prepared.model, 1, prepared)


def _trial(probe: Probe, wanted: PixelMask, depth: int) -> _Trial:
    buffer = probe.render(wanted=wanted, max_depth=depth)
    rays = buffer.counts["reflection"] + buffer.counts["refraction"]
    return _Trial(depth, _levels(buffer.pixels, probe.prepared.scene.image), rays)


def _deeper_trials(probe: Probe, wanted: PixelMask, last: _Trial) -> Iterator[_Trial]:
    """Raise the depth until it ends no more rays, or the next render would take too many."""
    with contextlib.suppress(SceneError):  # too many rays for one sample
        while last.depth < limits.DEPTH:
            depth = min(max(round(last.depth * _DEPTH_FACTOR), last.depth + 3), limits.DEPTH)
            yield (trial := _trial(probe, wanted, depth))
            growth = trial.bounced_rays / last.bounced_rays if last.bounced_rays else 2
            if growth == 1 or trial.bounced_rays * growth**_DEPTH_FACTOR > _MAX_RAYS:
                return
            last = trial

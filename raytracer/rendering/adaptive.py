"""Adaptive anti-aliasing: one ray a pixel, then every sample where neighbours differ."""

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import to_bytes, tone_mapped
from raytracer.rendering.prepared_scene import PreparedScene, Progress, Region, RenderBuffer

CONTRAST = 8  # of 255, in any channel


def trace_adaptively(
    prepared: PreparedScene, region: Region, layer: str, progress: Progress
) -> RenderBuffer:
    # A one-pixel border gives each pixel the same neighbours in a crop as in the whole image.
    left, top, image = max(region.left - 1, 0), max(region.top - 1, 0), prepared.scene.image
    right = min(region.left + region.width + 1, image.width)
    bottom = min(region.top + region.height + 1, image.height)
    padded = Region(left, top, right - left, bottom - top)
    buffer = prepared.new_buffer(padded)
    prepared.trace(padded, buffer, 1, progress=lambda done: progress(done / 2))
    light = tone_mapped(buffer.pixels, image.exposure, image.tone_map)
    wanted = _edges(to_bytes(light, image.encoding))
    if buffer.alpha is not None:
        wanted |= _edges(to_bytes(buffer.alpha[..., None], "linear"))
    if layer != "image":  # the same pixels are refined in every term, so that they still add up
        prepared.trace(padded, buffer, 1, layer=layer)
    prepared.trace(
        padded,
        buffer,
        image.samples,
        layer=layer,
        wanted=wanted,
        progress=lambda done: progress((1 + done) / 2),
    )
    inside = np.s_[region.top - top :, region.left - left :], np.s_[: region.height, : region.width]
    buffer.pixels = buffer.pixels[inside[0]][inside[1]]
    buffer.alpha = None if buffer.alpha is None else buffer.alpha[inside[0]][inside[1]]
    return buffer


def _edges(values: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Return the pixels that differ from a neighbour by more than CONTRAST."""
    edges = np.zeros(values.shape[:2], bool)
    for first, second in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        a, b = values[first], values[second]
        differs = np.maximum(a, b) - np.minimum(a, b) > CONTRAST
        for channel in np.moveaxis(differs, 2, 0):
            edges[first] |= channel
            edges[second] |= channel
    return edges

"""Guesses the camera's mistakes from edges alone, since no colour agrees until the view does."""

import itertools
from collections.abc import Iterator

import numpy as np
import PIL.Image

from raytracer.core.color import Floats
from raytracer.rendering.prepared_scene import Region
from raytracer.scene.settings import size_at
from raytracer.tools.diagnose.evidence import spread
from raytracer.tools.diagnose.hypothesis_renderer import Guess, HypothesisRenderer, size_of

SIDE = 96
_FLIPS = {"flipped-vertically": 0, "mirrored": 1}
_BEST = 3
_ALIKE = 0.8  # a correlation of outlines, at which the view is as good as found


def likely_views(renderer: HypothesisRenderer, theirs: Floats) -> list[Guess]:
    size = size_at(renderer.prepared.scene.image, min(SIDE, max(theirs.shape[:2])), least=2)
    whole = PIL.Image.fromarray(theirs.clip(0, 255).astype(np.uint8))
    small = whole.resize(size, PIL.Image.Resampling.NEAREST)
    target, scores = _outlines(np.asarray(small, np.float32)), {}
    flips = [variant for variant in renderer.variants if variant.mistake.id in _FLIPS]
    for guesses in _unflipped(renderer):
        for guess in guesses:
            ours = _outlines(_thumbnail(renderer, guess, size))
            for chosen in (flips[:0], flips[:1], flips[1:], flips):
                flipped = np.flip(ours, tuple(_FLIPS[variant.mistake.id] for variant in chosen))
                scores[guess.union(chosen)] = float((flipped * target).sum())
        if max(scores.values()) > _ALIKE:
            break
    return sorted(scores, key=lambda guess: 0.02 * size_of(guess) - scores[guess])[:_BEST]


def _unflipped(renderer: HypothesisRenderer) -> Iterator[list[Guess]]:
    """The right view, then every other mistake of the view alone, then those in pairs."""
    variants = [
        f for f in renderer.variants if f.mistake.phase == "view" and f.mistake.id not in _FLIPS
    ]
    for count in range(3):
        sets = itertools.combinations(variants, count)
        yield [
            frozenset(each) for each in sets if len({variant.mistake for variant in each}) == count
        ]


def _thumbnail(renderer: HypothesisRenderer, guess: Guess, size: tuple[int, int]) -> Floats:
    hypothesis = renderer.hypothesis(guess)
    prepared, region = renderer.prepare(hypothesis), Region(0, 0, *size)
    camera = prepared.world.struct["camera"]
    across, down = np.divide(size, prepared.whole[2:])
    for axis, center, scale in (("right", "center_x", across), ("up", "center_y", down)):
        camera[axis], camera[center] = camera[axis] / scale, camera[center] * scale
    prepared.trace(region, buffer := prepared.new_buffer(region), 1)
    return hypothesis.levels(buffer.pixels)


def _outlines(levels: Floats) -> Floats:
    """Where the image changes, with a mean of 0 and a length of 1."""
    steps = sum(
        np.abs(np.diff(levels, axis=axis, append=levels.take([-1], axis))) for axis in (0, 1)
    )
    both_sides = sum(
        np.abs(np.diff(levels, axis=axis, prepend=levels.take([0], axis))) for axis in (0, 1)
    )
    edges = spread(np.sqrt(np.sum(steps + both_sides, axis=2)), 1, np.add)
    edges -= edges.mean()
    return np.asarray(edges / max(float(np.linalg.norm(edges)), 1e-9))

"""Guesses the camera's mistakes from edges alone, since no colour agrees until the view does."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.packing.world import PackedWorld
from raytracer.rendering.prepared_scene import Patches
from raytracer.scene.settings import size_at
from raytracer.tools.diagnose.block_sample import BlockSample
from raytracer.tools.diagnose.evidence import Match, spread
from raytracer.tools.diagnose.hypothesis_renderer import (
    NO_MISTAKES,
    Guess,
    HypothesisRenderer,
    size_of,
)
from raytracer.tools.diagnose.measurements.camera import FEWEST_POINTS, beside
from raytracer.tools.diagnose.measurements.outline import Outline
from raytracer.tools.diagnose.mistakes import MistakeVariant

SIDE = 96
_FLIPS = {"flipped-vertically": 0, "mirrored": 1}
_BEST = 3
# Correlations of outlines: the view is as good as found, is likely, and what a mistake must add.
_ALIKE, _LIKELY, _PER_MISTAKE = 0.8, 0.4, 0.02
_CLEARLY = 0.1  # what a view must add to another's correlation, to replace it
# Of the edges between objects: a view that the image bears out, and one that it refutes.
_NEARLY_ALL, _AT_MOST_HALF = 0.9, 0.5


def settled_view(sample: BlockSample, old: Guess, views: list[Guess]) -> Guess:
    """The view whose outlines are nearest to the image's, if clearly nearer than `old`'s are."""
    target = _normalized(_steps(sample.as_blocks(sample.evidence.theirs)))

    def score(view: Guess) -> float:
        ours = _normalized(_steps(sample.as_blocks(sample.levels(view))))
        return float((ours * target).sum()) - _PER_MISTAKE * size_of(view)

    best = max(views, key=score, default=old)
    return best if score(best) > max(score(old) + _CLEARLY, _LIKELY) else old


def outlines_prove(
    renderer: HypothesisRenderer,
    guess: Guess,
    variant: MistakeVariant,
    match: Callable[[Guess], Match],
) -> bool:
    """Whether a listed mistake of the camera puts the objects where the image has them.

    That holds whatever their colours are. A measured camera is made to fit, so it proves less.
    """
    is_of_camera = variant.mistake.phase == "view" and variant.area == "camera"
    if not is_of_camera or variant not in renderer.variants:
        return False
    if not (found := _edges_found(renderer, guess, match(guess))) or found < _NEARLY_ALL:
        return False
    without = _edges_found(renderer, rest := guess - {variant}, match(rest))
    return without is not None and without <= _AT_MOST_HALF


def _edges_found(renderer: HypothesisRenderer, guess: Guess, match: Match) -> float | None:
    """The fraction of the edges between objects that the image has too, all within a pixel.

    It is None for a lone object, since moving or scaling that looks like a mistake of the camera.
    """
    if len((outline := Outline.of(match.ours)).points) < FEWEST_POINTS:
        return None
    objects = beside(renderer, renderer.hypothesis(guess), outline, "object")
    between = np.not_equal(*objects)
    if between.sum() < 2 * FEWEST_POINTS or len(set(objects[objects > 0])) < 2:
        return None
    steps = itertools.product((-1, 0, 1), repeat=2)
    moved = (outline._replace(points=outline.points + step) for step in steps)
    return max(float(x.found_in(match.evidence.theirs)[between].mean()) for x in moved)


def likely_views(renderer: HypothesisRenderer, theirs: Floats) -> list[Guess]:
    """The sets of listed mistakes whose thumbnails have outlines most like the image's."""
    size = size_at(renderer.prepared.scene.image, min(SIDE, max(theirs.shape[:2])), least=2)
    rows, columns = (
        ((np.arange(few) + 0.5) * many / few).astype(int)
        for few, many in zip(size[::-1], theirs.shape, strict=False)
    )
    target = _outlines(theirs[np.ix_(rows, columns)])
    thumbnail = Patches(np.zeros((1, 2), np.intp), *size)
    flips = [variant for variant in renderer.variants if variant.mistake.id in _FLIPS]
    scores: dict[Guess, float] = {}
    for guesses in _unflipped(renderer, scores):
        for guess in guesses:
            ours = _outlines(_thumbnail(renderer, guess, thumbnail))
            for chosen in (flips[:0], flips[:1], flips[1:], flips):
                flipped = np.flip(ours, tuple(_FLIPS[variant.mistake.id] for variant in chosen))
                scores[guess.union(chosen)] = float((flipped * target).sum())
        if max(scores.values()) > _ALIKE:
            break
    return sorted(scores, key=lambda guess: _PER_MISTAKE * size_of(guess) - scores[guess])[:_BEST]


def _unflipped(renderer: HypothesisRenderer, scores: dict[Guess, float]) -> Iterator[list[Guess]]:
    """The right view, each other mistake of the view alone, then the best of those with others."""
    variants = [
        x for x in renderer.variants if x.mistake.phase == "view" and x.mistake.id not in _FLIPS
    ]
    yield [NO_MISTAKES]
    yield [frozenset({variant}) for variant in variants]
    leaders: dict[str, MistakeVariant] = {}
    for guess in sorted(scores, key=lambda guess: -scores[guess]):
        for variant in guess.intersection(variants):
            leaders.setdefault(variant.mistake.id, variant)
    for leader in list(leaders.values())[:_BEST]:
        yield [frozenset({leader, x}) for x in variants if x.mistake is not leader.mistake]


def _thumbnail(renderer: HypothesisRenderer, guess: Guess, thumbnail: Patches) -> Floats:
    height, width = thumbnail.pixels.shape[1:3]
    across, down = np.divide((width, height), renderer.prepared.whole[2:])

    def shrink(world: PackedWorld) -> None:
        camera = world.struct["camera"]
        for axis, center, scale in (("right", "center_x", across), ("up", "center_y", down)):
            camera[axis], camera[center] = camera[axis] / scale, camera[center] * scale

    hypothesis = renderer.hypothesis(guess).with_patch(shrink).but(samples=1)
    return hypothesis.levels(renderer.light_on(thumbnail, hypothesis)[0])


def _outlines(levels: Floats) -> Floats:
    """Where an image changes, blurred so that a view that is nearly right scores well."""
    return _normalized(spread(_steps(levels), 1, np.add))


def _steps(levels: Floats) -> Floats:
    """How much each pixel differs from its four neighbours, in one image or in a stack of them."""
    steps = np.zeros(levels.shape[:-1], np.float32)
    for values, sums in ((levels, steps), (levels.swapaxes(-2, -3), steps.swapaxes(-1, -2))):
        step = worst(np.abs(np.diff(values, axis=-2)))
        sums[..., 1:] += step
        sums[..., :-1] += step
    return np.sqrt(steps)


def _normalized(values: Floats) -> Floats:
    """With a mean of 0 and a length of 1, so that a dot product is a correlation."""
    centred = values - values.mean()
    return np.asarray(centred / max(float(np.square(centred).sum()) ** 0.5, 1e-9))

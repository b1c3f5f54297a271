"""Some pixels of a learner's image, on which a measurement renders its layers and tests its fit."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.metrics.difference import FULL, worst
from raytracer.reports.labels import object_in_picture
from raytracer.scene.material import Material
from raytracer.tools.diagnose.evidence import Match, PixelMask
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import HypothesisRenderer
from raytracer.tools.diagnose.mistakes import MistakeVariant

FEWEST_PIXELS = 12  # from which anything is measured
MOST_LIGHTS = 6  # that are examined one by one
BACKGROUND = -1  # in place of an object's number
_WRONG, _RIGHT, _BLACK = 700, 500, 150  # how many pixels of each kind are sampled
_EXACT = 0.8  # of the pixels that a variant changes, this fraction must then agree
_WORTHWHILE, _NEARLY_ALL = 0.1, 0.95  # fractions of the wrong pixels
_VARIED = 6  # different amounts of change. A free number can fit any one flat colour.
_LIGHT_STEPS = np.append(0, np.geomspace(1e-5, 64, 2000))


class Trial(NamedTuple):
    """Variants that are exact where they act, and the sample's wrong pixels that they mend."""

    variants: tuple[MistakeVariant, ...]
    mended: PixelMask


class PixelSample:
    """Wrong pixels and right ones. Each stands for `weights` pixels of the whole image."""

    def __init__(self, renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match) -> None:
        self.renderer, self.hypothesis = renderer, hypothesis
        self.prepared = renderer.prepare(hypothesis)
        right, black = ~match.differing, worst(match.ours) < 1
        kinds = (match.wrong, _WRONG), (right & ~black, _RIGHT), (right & black, _BLACK)
        pixels, weights = zip(*(_some_of(*kind) for kind in kinds), strict=True)
        self.pixels, self.weights = np.concatenate(pixels), np.concatenate(weights)
        self.wrong = np.arange(len(self.pixels)) < len(pixels[0])
        self._wanted: PixelMask = np.zeros(match.wrong.shape, bool)
        self._wanted.flat[self.pixels] = True
        self.theirs = match.evidence.theirs.reshape(-1, 3)[self.pixels]
        self.ours = match.ours.reshape(-1, 3)[self.pixels]
        self.tolerance = match.evidence.tolerance.reshape(-1)[self.pixels]

    def layer(self, layer: str, hypothesis: Hypothesis | None = None) -> Floats:
        """Render one of the tracer's layers, with one ray for each pixel if it holds no light."""
        hypothesis = hypothesis or self.hypothesis
        if layer == "object":
            hypothesis = hypothesis.but(samples=1)
        light = self.renderer.light(hypothesis, self._wanted, layer)
        return light.reshape(-1, 3).take(self.pixels, axis=0)

    def levels(self, hypothesis: Hypothesis) -> Floats:
        return hypothesis.levels(self.layer("image", hypothesis))

    def light(self, hypothesis: Hypothesis) -> Floats:
        """The linear light under a hypothesis, which may also change the exposure."""
        stops = hypothesis.scene.image.exposure - self.hypothesis.scene.image.exposure
        return np.asarray(np.nan_to_num(self.layer("image", hypothesis)) * 2.0**stops, float)

    @functools.cached_property
    def our_light(self) -> Floats:
        return self.light(self.hypothesis)

    def their_light(self, levels_added: Floats | float = 0) -> Floats:
        """The linear light that the image's levels stand for. It is infinite beyond 0 and 255."""
        stored = self.hypothesis.but(overflows=False).levels(_LIGHT_STEPS[:, None].repeat(3, 1))
        levels, firsts = np.unique(stored[:, 0], return_index=True)
        theirs = (self.theirs + levels_added)[:, self.hypothesis.channels]
        return np.asarray(np.interp(theirs, levels, _LIGHT_STEPS[firsts], -np.inf, np.inf))

    @functools.cached_property
    def light_range(self) -> tuple[Floats, Floats]:
        """The least and the most linear light that would agree with the image."""
        tolerance = self.tolerance[:, None]
        return self.their_light(-tolerance), self.their_light(tolerance)

    @functools.cached_property
    def unclipped(self) -> PixelMask:
        """For each channel, whether the image tells its light, and not only a bound on it."""
        return np.asarray(self.theirs < FULL - 1)[:, self.hypothesis.channels]

    @functools.cached_property
    def objects(self) -> NDArray[np.intp]:
        """The number of the object that each pixel shows."""
        return np.nan_to_num(self.layer("object")[:, 0]).astype(np.intp) - 1

    @functools.cached_property
    def materials(self) -> list[tuple[Material, PixelMask]]:
        """Each material that shows, with its pixels. Those with the most wrong pixels are first."""
        slots = np.append(self.prepared.geometry.primitives["material"], BACKGROUND)[self.objects]
        shown = np.unique(slots[slots != BACKGROUND]).tolist()
        shown.sort(key=lambda slot: -np.count_nonzero(self.wrong & (slots == slot)))
        return [(self.prepared.materials[slot], slots == slot) for slot in shown]

    def label(self, pixels: PixelMask) -> str:
        """Describe the object that most of these pixels show."""
        number = int(np.bincount(self.objects[pixels] + 1, self.weights[pixels]).argmax()) - 1
        if number == BACKGROUND:
            return "the background"
        own, (height, width) = self.objects == number, self._wanted.shape
        rows, columns = self.pixels[own] // width, self.pixels[own] % width
        y, x = (float(np.average(at, weights=self.weights[own])) for at in (rows, columns))
        return object_in_picture(self.prepared, number, x / width, y / height)

    def fraction(self, part: PixelMask, whole: PixelMask) -> float:
        """Estimate what fraction of the image's pixels in `whole` are also in `part`."""
        return float(self.weights[part & whole].sum() / max(self.weights[whole].sum(), 1e-9))

    def agrees(self, levels: Floats) -> PixelMask:
        return np.asarray(worst(np.abs(levels - self.theirs)) <= self.tolerance)

    def changes(self, levels: Floats) -> PixelMask:
        return np.asarray(worst(np.abs(levels - self.ours)) > self.tolerance)

    def mends_nearly_all(self, mended: PixelMask) -> bool:
        return self.fraction(mended, self.wrong) >= _NEARLY_ALL

    def is_promising(self, levels: Floats) -> bool:
        """Whether levels that were only estimated come near enough to be worth a render."""
        agrees = self.agrees(levels)
        mends = self.fraction(agrees, self.wrong) >= _WORTHWHILE / 2
        return mends and self.fraction(agrees, self.changes(levels)) >= _EXACT / 2

    def tried(self, *variants: MistakeVariant, fitted: bool = True) -> Iterator[Trial]:
        """Render with the variants, and yield a trial only if they are exact where they act.

        fitted: they hold a number that was free to take any value.
        """
        levels = self.levels(functools.reduce(lambda h, x: x.change(h), variants, self.hypothesis))
        agrees, acts = self.agrees(levels), self.changes(levels)
        mended = agrees & self.wrong
        amounts = np.unique(worst(np.abs(levels - self.ours))[mended].round())
        # Black agrees with any mistake that takes light away, so it proves less.
        is_black = self.fraction(worst(self.theirs) <= self.tolerance, mended) > 0.5
        enough = (_NEARLY_ALL if is_black else _WORTHWHILE) * self.wrong.sum()
        if (
            mended.sum() >= max(FEWEST_PIXELS, enough)
            and self.fraction(agrees, acts) >= _EXACT
            and (not fitted or len(amounts) >= _VARIED * len(variants))
        ):
            yield Trial(variants, mended)


def _some_of(mask: PixelMask, count: int) -> tuple[NDArray[np.intp], Floats]:
    """Choose some of a mask's pixels, and say for how many each one stands."""
    every = np.flatnonzero(mask)
    chosen = np.random.default_rng(0).choice(every, min(count, len(every)), replace=False)
    return chosen, np.full(len(chosen), len(every) / max(len(chosen), 1))

"""Chooses which terms of a comparison to show, and brightens those that would look black."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from raytracer.formats.images.displayed import DisplayValues
from raytracer.rendering.image import Image

_FAINT, _CLEAR = 48, 64  # of 255: a picture that peaks below the first is raised to the second
_MOST_STOPS = 8  # light that is still faint after this many doublings is under half a level


class Term(NamedTuple):
    """The picture of one term of one variant."""

    pixels: DisplayValues
    faint: Image | None = None  # its light, which is kept only if it may need brightening
    is_empty: bool = False
    gain: int = 1

    @staticmethod
    def of(image: Image) -> "Term":
        if _peak(pixels := image.stored()) >= _FAINT:
            return Term(pixels)
        if _peak(_brightened(image, _MOST_STOPS)) < _FAINT:
            return Term(pixels, is_empty=True)
        return Term(pixels, image)

    @property
    def note(self) -> str:
        if self.gain > 1:
            return f"faint: shown {self.gain}× as bright"
        if self.faint:
            return f"faint: at most {_peak(self.pixels)} of 255"
        typical, high = np.percentile(self.pixels[..., :3].max(axis=2), [50, 95])
        return "faint nearly everywhere" if typical > 0 and high < _FAINT else ""


def shown(variants: Sequence[Mapping[str, Term]]) -> list[dict[str, Term]]:
    """Leave out a term that is empty in every variant, and brighten one that is faint in all."""
    columns = {name: [terms[name] for terms in variants] for name in variants[0]}
    kept = {
        name: _visible(column)
        for name, column in columns.items()
        if not all(term.is_empty for term in column)
    }
    return [{name: column[i] for name, column in kept.items()} for i in range(len(variants))]


def _visible(column: list[Term]) -> list[Term]:
    """One gain serves every variant, so that their pictures can still be compared."""
    if not all(term.faint or term.is_empty for term in column):
        return column
    for stops in range(1, _MOST_STOPS + 1):
        brighter = [
            Term(_brightened(term.faint, stops), gain=2**stops) if term.faint else term
            for term in column
        ]
        if max(_peak(term.pixels) for term in brighter) >= _CLEAR:
            break
    return brighter


def _brightened(image: Image, stops: int) -> DisplayValues:
    return dataclasses.replace(image, exposure=image.exposure + stops).stored()


def _peak(pixels: DisplayValues) -> int:
    return int(pixels[..., :3].max())

"""Seeded pictures with planted mistakes, and whether an answer to one is right."""

import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import PIL.Image

from benchmarks.learner.catalogue import FROM_REAL_CODE, LISTED, TRUE_NAMES, UNLISTED
from benchmarks.learner.picture import NUISANCES, draw
from benchmarks.learner.scenes import Dice, Keys, richer_scene, scene

KINDS = ("single", "pair", "single, with a nuisance", "right", "unlisted", "from real code")
VISIBLE_SHARE = 0.005  # of the pixels, which each mistake must change
VISIBLE_LEVELS, VISIBLE_IN_JPEG = 3, 16  # by this much
_FORMS = {x: LISTED.get(x, ()) + FROM_REAL_CODE.get(x, ()) for x in LISTED | FROM_REAL_CODE}
_ID_OF = {form: name for name, forms in _FORMS.items() for form in forms}
REAL_FORMS = sum(FROM_REAL_CODE.values(), ())


class Case(NamedTuple):
    scene: Keys
    bugs: frozenset[str]
    habit: int
    nuisance: str

    @property
    def ids(self) -> set[str]:
        return {_ID_OF[bug] for bug in self.bugs if bug in _ID_OF}

    @property
    def true_names(self) -> set[str]:
        """The ids that say something true of it, although only its own `ids` are required."""
        return self.ids.union(*(TRUE_NAMES.get(bug, ()) for bug in self.bugs))

    def picture(self) -> PIL.Image.Image:
        return draw(*self)

    def is_visible(self) -> bool:
        levels = VISIBLE_IN_JPEG if "JPEG" in self.nuisance else VISIBLE_LEVELS
        own = self._clean(self.bugs)
        return bool(np.ptp(own, axis=(0, 1)).max() > 1) and all(
            _share_apart(own, self._clean(self.bugs - {bug}), levels) >= VISIBLE_SHARE
            for bug in self.bugs
        )

    def accepts(self, named: Collection[str]) -> bool:
        """The planted ids, or no more others with which this tracer draws the very same picture."""
        if self.ids <= set(named) <= self.true_names:
            return True
        if not 0 < len(named) <= len(self.bugs) or not set(named) <= set(_FORMS):
            return False
        own, twins = self._clean(self.bugs), itertools.product(*(_FORMS[x] for x in named))
        return any(_share_apart(own, self._clean(frozenset(x)), 2) < 0.001 for x in twins)

    def _clean(self, bugs: frozenset[str]) -> np.ndarray:
        return np.asarray(draw(self.scene, bugs, self.habit), int)


def case(kind: str, seed: int, number: int) -> Case:
    """Mistakes and nuisances take turns. Scenes are drawn until each mistake is visible."""
    dice, names = Dice(seed, KINDS.index(kind), number), list(LISTED)
    nuisance = ""
    if kind in ("single, with a nuisance", "right") or (kind == "unlisted" and number % 3 == 2):
        nuisance = NUISANCES[number % len(NUISANCES)]
    while True:
        ids = [names[number % len(names)]] * (kind != "right")
        if kind == "pair":
            ids += [dice.pick(*(name for name in names if name not in ids))]
        bugs = [dice.pick(*LISTED[name]) for name in ids]
        if kind == "unlisted":
            bugs = [UNLISTED[number % len(UNLISTED)]]
        if kind == "from real code":
            bugs = [REAL_FORMS[number % len(REAL_FORMS)]]
        keys = richer_scene(dice) if kind == "from real code" else scene(dice)
        found = Case(keys, frozenset(bugs), dice.pick(*range(8)), nuisance)
        if found.is_visible():
            return found


def _share_apart(a: np.ndarray, b: np.ndarray, levels: int) -> float:
    return float((np.abs(a - b).max(axis=2) >= levels).mean())

"""Recognizes a scene's things after its file was edited, so that each keeps its id.

Things are paired in rounds, the surest first: those that are unchanged, those with the same name,
and those that are mostly alike. A thing that has left the file is remembered, for when it returns.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable

from raytracer.workbench.things import WITHIN, Thing, checksum

_REMEMBERED = 1_000  # things that have left the file
_MOST_PAIRS = 40_000  # that are compared; with more, only the things at the same path are
_ALIKE = 0.5  # the least share of its traits that an edited thing keeps


def recognized(known: list[Thing], found: list[Thing]) -> list[Thing]:
    """Give `found` their ids. Return them, followed by the known things that are not among them."""
    serials = itertools.count(max((thing.serial for thing in known), default=0) + 1)
    for kind in {thing.kind for thing in found}:
        _Matching(*([x for x in things if x.kind == kind] for things in (known, found))).run()
    for thing in found:
        if not thing.id:
            thing.serial = next(serials)
            thing.id = f"{thing.serial}-{checksum(_content(thing)):x}"
    present = {thing.id for thing in found}
    gone = [thing for thing in known if thing.id not in present]
    kept = max(_REMEMBERED, sum(thing.path is not None for thing in gone))
    return found + [thing.model_copy(update={"path": None, "shape": None}) for thing in gone[:kept]]


def _content(thing: Thing, without: str = "") -> Hashable:
    return tuple(sorted(trait for trait in thing.traits.items() if trait[0] != without))


class _Matching:
    """Pairs the old and the new things of one kind. A new thing is paired once it has an id."""

    def __init__(self, old: list[Thing], new: list[Thing]) -> None:
        self._old, self._new, self._taken = old, new, set[str]()
        self._holders = Counter(trait for thing in old for trait in thing.traits.items())

    def run(self) -> None:
        self._pair_equal(_content)
        self._pair_equal(lambda thing: _content(thing, without=WITHIN))
        self._pair_equal(self._own_name)
        self._pair_alike()

    def _pair(self, old: Thing, new: Thing) -> None:
        new.id, new.serial = old.id, old.serial
        self._taken.add(old.id)

    def _unpaired(self) -> tuple[list[Thing], list[Thing]]:
        return [x for x in self._old if x.id not in self._taken], [x for x in self._new if not x.id]

    def _own_name(self, thing: Thing) -> Hashable:
        name = thing.traits.get("name")
        return name if name is not None and self._holders["name", name] == 1 else None

    def _pair_equal(self, key: Callable[[Thing], Hashable]) -> None:
        groups = defaultdict[Hashable, tuple[list[Thing], list[Thing]]](lambda: ([], []))
        for side, things in enumerate(self._unpaired()):
            for thing in things:
                groups[key(thing)][side].append(thing)
        groups.pop(None, None)
        for olds, news in groups.values():
            if len(olds) > len(news):  # of an original and its copy, the copy is the one edited
                olds = sorted(olds, key=lambda x: (x.path is None, x.serial))[: len(news)]
            elif olds and len(olds) < len(news):
                news = sorted(news, key=lambda x: -self._likeness(olds[0], x))
            for old, new in zip(olds, news, strict=False):
                self._pair(old, new)

    def _pair_alike(self) -> None:
        olds, news = self._unpaired()
        pairs = list(itertools.islice(itertools.product(olds, news), _MOST_PAIRS + 1))
        if len(pairs) > _MOST_PAIRS:
            at = {thing.path: thing for thing in olds}
            pairs = [(at[new.path], new) for new in news if new.path in at]
        before, after = self._places(self._old), self._places(self._new)
        ranked = []
        for old, new in pairs:
            in_place = before.get(old.path) == after[new.path]
            if self._likeness(old, new, in_place) >= _ALIKE and (
                old.path or self._is_returning(old, new)
            ):
                # Of two that are equally alike, the nearer is the one that was moved.
                distance = math.dist(old.position, new.position)
                ranked.append(((-self._likeness(old, new), distance, not in_place), old, new))
        for _, old, new in sorted(ranked, key=lambda each: each[0]):
            if old.id not in self._taken and not new.id:
                self._pair(old, new)

    def _places(self, things: list[Thing]) -> dict[str | None, tuple[str, int]]:
        """For each path, the paired thing that comes before it, and how far before."""
        places: dict[str | None, tuple[str, int]] = {}
        last, steps = "", 0
        for thing in things:
            last, steps = (thing.id, 0) if thing.id in self._taken else (last, steps + 1)
            if thing.path:
                places[thing.path] = last, steps
        return places

    def _likeness(self, old: Thing, new: Thing, in_place: bool = False) -> float:
        """The share of traits that agree. A common, added or removed trait counts for less."""
        agreed = sum(
            1 if key == "type" or self._holders[key, value] == 1 else 1 / 3
            for key, value in old.traits.items() & new.traits.items()
        )
        agreed += in_place / 2
        differing = sum(new.traits.get(key, value) != value for key, value in old.traits.items())
        return agreed / (agreed + differing + len(old.traits.keys() ^ new.traits.keys()) / 2 or 1)

    def _is_returning(self, old: Thing, new: Thing) -> bool:
        """Whether `new` is a thing that had left, with one edit. Else it is taken to be another."""
        same = old.traits.items() & new.traits.items()
        own = any(key != "type" and self._holders[key, value] == 1 for key, value in same)
        return own and len(same) >= max(len(old.traits), len(new.traits)) - 1

"""Which values, alone or together, leave the picture as it is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from raytracer.tools.fit.parameters import Array, Unknown

_CHANGE = 0.1  # of a coordinate: a value is undecided if so much of it is lost in the noise
_ALIKE = 3e-3  # the share of their effect that is left when values make up for each other
_PART = 0.02  # the least share that a value has in such a combination


def undecided(slopes: Array, unknowns: Sequence[Unknown], noise: float) -> list[list[str]]:
    """Groups of paths. One alone has no effect; several can make up for each other."""
    names = [
        x.paths[0] + f".{i}" * (len(x.start) > 1) for x in unknowns for i in range(len(x.start))
    ]
    effects = np.linalg.norm(slopes, axis=0)
    felt = effects * _CHANGE > noise
    groups = [{int(index)} for index in np.flatnonzero(~felt)]
    if felt.any():
        scaled = slopes[:, felt] / effects[felt]
        squares, directions = np.linalg.eigh(scaled.T @ scaled)
        left = np.sqrt(squares.clip(0))
        change = np.linalg.norm(directions / effects[felt, None], axis=0)
        free = directions[:, (left < _ALIKE) | (left / change * _CHANGE < noise)]
        # The projection onto the free directions links the values that trade with each other.
        for row in np.abs(free @ free.T) > _PART:
            if linked := set(np.flatnonzero(felt)[row].tolist()):
                touched = [group for group in groups if group & linked]
                groups = [g for g in groups if g not in touched] + [linked.union(*touched)]
    return [[names[index] for index in sorted(group)] for group in sorted(groups, key=min)]

"""Finds the parameters that the target image cannot determine, alone or together."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from raytracer.tools.fit.parameters import Array, FreeParameter

_CHANGE = 0.1  # of a coordinate: a value is undecided if so much of it is lost in the noise
_ALIKE = 3e-3  # the fraction of their effect that is left when values cancel each other
_PART = 0.02  # the least fraction that a value has in such a combination


def unidentifiable_groups(
    jacobian: Array, parameters: Sequence[FreeParameter], noise: float
) -> list[list[str]]:
    """Groups of paths: one that has no effect, or several whose effects can cancel."""
    names = [
        x.paths[0] + f".{i}" * (len(x.start) > 1) for x in parameters for i in range(len(x.start))
    ]
    effects = np.linalg.norm(jacobian, axis=0)
    has_effect = effects * _CHANGE > noise
    groups = [{int(index)} for index in np.flatnonzero(~has_effect)]
    if has_effect.any():
        scaled = jacobian[:, has_effect] / effects[has_effect]
        squares, directions = np.linalg.eigh(scaled.T @ scaled)
        left = np.sqrt(squares.clip(0))
        change = np.linalg.norm(directions / effects[has_effect, None], axis=0)
        free = directions[:, (left < _ALIKE) | (left / change * _CHANGE < noise)]
        # The projection onto the free directions links the values that can cancel each other.
        for row in np.abs(free @ free.T) > _PART:
            if linked := set(np.flatnonzero(has_effect)[row].tolist()):
                touched = [group for group in groups if group & linked]
                groups = [g for g in groups if g not in touched] + [linked.union(*touched)]
    return [[names[index] for index in sorted(group)] for group in sorted(groups, key=min)]

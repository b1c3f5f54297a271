"""Tests the objects that are wrong, in an image where others are right: are they there at all,
and have they another colour?"""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from raytracer.core.color import Floats
from raytracer.reports.labels import object_path
from raytracer.scene.material import Material
from raytracer.scene.objects import Group, Object
from raytracer.scene.values import grey
from raytracer.tools.diagnose.evidence import PixelMask
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.measurements.naming import measured, triple
from raytracer.tools.diagnose.measurements.sample import (
    BACKGROUND,
    FEWEST_PIXELS,
    PixelSample,
    Trial,
)
from raytracer.tools.diagnose.mistakes import Change, MistakeVariant, change

_MISSING = measured(
    "missing-object",
    "geometry",
    "Check that the object is read and stored, that your loop visits it, and its intersection "
    "test and transform.",
)
_COLOR = measured(
    "wrong-colour",
    "shading",
    "Check that each object keeps its own copy of its material, and that a hit returns that one.",
)
_MOST_TESTED = 3
_MOSTLY = 0.7
_BLACK, _WHITE = grey(0), grey(1)


def missing_object_trials(sample: PixelSample) -> Iterator[Trial]:
    for subject, numbers in _suspects(sample):
        pixels = np.isin(sample.objects, numbers)
        if not _stands_out(sample, pixels):
            continue
        unlit = sample.agrees(sample.hypothesis.levels(sample.layer("ambient")))
        if sample.fraction(unlit, pixels) < _MOSTLY:  # or else it may be there, and get no light
            removal = _removing({object_path(sample.prepared, x).indices for x in numbers})
            says = f"{subject[0].upper()}{subject[1:]} is missing, or out of place."
            yield from sample.tried(MistakeVariant(_MISSING, says, removal), fitted=False)


def _suspects(sample: PixelSample) -> Iterator[tuple[str, list[int]]]:
    """The objects with the most wrong pixels: each kind of shape, and then each alone."""
    shown = sample.objects[sample.wrong & (sample.objects != BACKGROUND)]
    numbers, counts = np.unique(shown, return_counts=True)
    worst = numbers[np.argsort(-counts)[:_MOST_TESTED]].tolist()
    kinds = [placed.obj.type for placed in sample.prepared.geometry.placed]
    for kind in dict.fromkeys(kinds[number] for number in worst):
        if 1 < kinds.count(kind) < len(kinds):
            yield f"every {kind}", [number for number, own in enumerate(kinds) if own == kind]
    for number in worst:
        yield sample.label(sample.objects == number), [number]


def _stands_out(sample: PixelSample, pixels: PixelMask) -> bool:
    """Whether these pixels are mostly wrong, although the image has other objects right."""
    others = ~pixels & (sample.objects != BACKGROUND) & sample.ours.any(axis=1)
    return (
        (pixels & sample.wrong).sum() >= FEWEST_PIXELS
        and sample.fraction(sample.wrong, pixels) > 0.5
        and sample.fraction(~sample.wrong, others) > 0.5
    )


def _removing(paths: Collection[tuple[int, ...]]) -> Change:
    """Put an empty group in place of the object at each path, so that the others keep theirs."""
    results: dict[int, tuple[Any, ...]] = {}  # the renderer knows a geometry by its identity

    def without(objects: tuple[Object, ...], path: tuple[int, ...]) -> tuple[Object, ...]:
        return tuple(edited(obj, (*path, index)) for index, obj in enumerate(objects))

    def edited(obj: Any, path: tuple[int, ...]) -> Any:
        if path in paths:
            return Group(objects=())
        if hasattr(obj, "objects"):
            return obj.model_copy(update={"objects": without(obj.objects, path)})
        return obj

    def remove(hypothesis: Hypothesis) -> Hypothesis:
        if id(objects := hypothesis.scene.objects) not in results:
            results[id(objects)] = objects, without(objects, ())
        return hypothesis.with_scene(objects=results[id(objects)][1])

    return remove


def color_trials(sample: PixelSample) -> Iterator[Trial]:
    for material, pixels in sample.materials[:_MOST_TESTED]:
        if material.pattern or material.diffuse_map or not _stands_out(sample, pixels):
            continue
        right = np.array(
            [
                sample.hypothesis.product(material.color, x)
                for x in (material.ambient, material.diffuse)
            ]
        )
        dark, ambient, diffuse = (
            sample.light(_painted(material, *colors)(sample.hypothesis))
            for colors in ((_BLACK, _BLACK), (_WHITE, _BLACK), (_BLACK, _WHITE))
        )
        layers = np.stack([ambient - dark, diffuse - dark])
        found = (right + _color_changes(sample, layers, pixels)).clip(0).round(2)
        is_lit = bool(layers[1, pixels].any())
        term, row = ("diffuse", 1) if is_lit else ("ambient", 0)
        if np.abs(found - right)[row].max() > 0.02 and found[row].any():
            says = f"The {term} colour of {sample.label(pixels)} is {triple(found[row])}"
            paint = _painted(material, *map(tuple, found.tolist()))
            variant = MistakeVariant(_COLOR, f"{says}, not {triple(right[row])}.", paint)
            yield from sample.tried(variant, fitted=is_lit)


def _color_changes(sample: PixelSample, layers: Floats, pixels: PixelMask) -> Floats:
    """What to add to ka and to kd, by least squares in each channel."""
    gaps, changes = sample.their_light().clip(0) - sample.our_light, []
    for channel in range(3):
        used = pixels & sample.unclipped[:, channel]
        used = used if used.any() else pixels
        columns, gap = layers[:, used, channel].T, np.nan_to_num(gaps[used, channel], posinf=0)
        changes.append(np.linalg.lstsq(columns, gap, rcond=1e-3)[0])
    return np.transpose(changes)


def _painted(material: Material, ambient: Any, diffuse: Any) -> Change:
    keys = {"color": _WHITE, "ambient": ambient, "diffuse": diffuse}
    return change(Hypothesis.with_materials, lambda m: keys if m == material else {})

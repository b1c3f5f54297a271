"""Says where an unexplained difference lies: on which objects, in which lights and terms, and so
in which area of a tracer to look."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.reports.labels import light_label
from raytracer.scene.lights import SpotLight
from raytracer.tools.diagnose.evidence import Match, PixelMask
from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import HypothesisRenderer
from raytracer.tools.diagnose.measurements.camera import FEWEST_POINTS, beside, fitted_camera
from raytracer.tools.diagnose.measurements.lights import unshadowed
from raytracer.tools.diagnose.measurements.outline import Outline
from raytracer.tools.diagnose.measurements.sample import (
    BACKGROUND,
    FEWEST_PIXELS,
    MOST_LIGHTS,
    PixelSample,
)
from raytracer.tools.diagnose.measurements.strengths import scale_lights
from raytracer.tracing.state import TERMS

_ALL, _MOST, _FEW = 0.93, 0.7, 0.3
_SPARED = 0.15  # the fraction of what is seen that a zone must leave out
_NEW = 0.1  # the fraction of the image's edges that must be new, for an outline to have moved
_MOST_OBJECTS = 4


class _Zone(NamedTuple):
    name: str
    area: Area
    pixels: PixelMask


def localize(renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match) -> tuple[str, ...]:
    """Sentences on where the wrong pixels of `match` lie."""
    if not (sample := PixelSample(renderer, hypothesis, match)).wrong.any():
        return ()
    zones = (f"It is only {zone.name}." for zone in _zones(sample))
    return _objects(sample), *zones, _sign(sample), *_parts(sample)


def likely_area(renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match) -> Area | None:
    """The part of a tracer in which to look for what `match` leaves, if the evidence tells."""
    if fitted_camera(renderer, hypothesis, match.ours, match.evidence.theirs):
        return "camera"
    if (sample := PixelSample(renderer, hypothesis, match)).wrong.sum() < FEWEST_PIXELS:
        return None
    kept = _kept_outlines(sample, match)
    if kept and min(kept.values()) < _FEW and _has_new_outlines(sample, match):
        return _area_of_outlines(sample, kept)
    if _only_visibility_differs(sample):
        return "shadows"
    sizes = {zone.area: sample.weights[zone.pixels].sum() for zone in _zones(sample)}
    areas = [area for area, size in sizes.items() if size < 2 * min(sizes.values())]
    return areas[0] if len(areas) == 1 else None


def _kept_outlines(sample: PixelSample, match: Match) -> dict[int, float]:
    """For each object with a clear outline, the fraction of it that the image has too."""
    outline = Outline.of(match.ours, 1500)
    sides = beside(sample.renderer, sample.hypothesis, outline, "object").astype(int) - 1
    either_way = outline, outline._replace(steps=-outline.steps)  # wrong light can turn an edge
    found = np.any([np.abs(x.offsets(match.evidence.theirs)) < 2 for x in either_way], axis=0)
    own = {x: (sides == x).sum(axis=0) == 1 for x in np.unique(sides).tolist() if x != BACKGROUND}
    return {x: float(found[at].mean()) for x, at in own.items() if at.sum() >= FEWEST_POINTS}


def _has_new_outlines(sample: PixelSample, match: Match) -> bool:
    """Whether the image has edges where ours has none. Without light, outlines only vanish."""
    outline = Outline.of(match.evidence.theirs)
    sides = beside(sample.renderer, sample.hypothesis, outline, "object")
    new = ~outline.found_in(match.ours) & (sides[0] == sides[1])
    return bool(new.sum() >= max(FEWEST_POINTS, _NEW * len(new)))


def _area_of_outlines(sample: PixelSample, kept: dict[int, float]) -> Area | None:
    """The camera moves every outline. So can wrong transforms, but not an untransformed one."""
    if max(kept.values()) > _ALL:
        return "geometry"
    transformed = sample.prepared.geometry.primitives["transformed"][list(kept)]
    return "camera" if max(kept.values()) < _FEW and (transformed == 0).sum() > 1 else None


def _only_visibility_differs(sample: PixelSample) -> bool:
    """Whether the wrong pixels are exact with some light blocked or not blocked, although that
    light is right in other places."""
    hypothesis, mended = sample.hypothesis, np.zeros_like(sample.wrong)
    # Under the sky or the emitters, grain lets almost any pixel agree with one of these renders.
    if not hypothesis.scene.render.shadows or sample.prepared.world.has_surroundings:
        return False
    lights = range(min(len(hypothesis.lights), MOST_LIGHTS))
    # Where a spot gives no light, its cone is as likely to be wrong as its shadow.
    blocked = [[i] for i in lights if not isinstance(hypothesis.lights[i], SpotLight)]
    others = [scale_lights(x, 0, hypothesis) for x in (*blocked, [i for (i,) in blocked])]
    others += [*(unshadowed(i)(hypothesis) for i in lights), hypothesis.with_render(shadows=False)]
    for levels in map(sample.levels, others):
        if (sample.changes(levels) & ~sample.wrong).sum() >= FEWEST_PIXELS:
            mended |= sample.agrees(levels)
    return sample.fraction(mended, sample.wrong) > _ALL


def _objects(sample: PixelSample) -> str:
    numbers, counts = np.unique(sample.objects[sample.wrong], return_counts=True)
    fractions = counts / counts.sum()
    named = [
        f"{fractions[i]:.0%} on {sample.label(sample.objects == numbers[i])}"
        for i in np.argsort(-fractions)[:_MOST_OBJECTS]
        if fractions[i] >= min(0.05, fractions.max())
    ]
    return f"It lies {', '.join(named)}."


def _zones(sample: PixelSample) -> Iterator[_Zone]:
    """The kinds of place that hold all the wrong pixels, and leave out much that is right."""
    hypothesis, light = sample.hypothesis, sample.our_light
    shadowless = sample.light(hypothesis.with_render(shadows=False))
    highlights = np.abs(hypothesis.levels(light - sample.layer("specular")) - sample.ours)
    textured = np.zeros_like(sample.wrong)
    for material, pixels in sample.materials:
        textured |= pixels & bool(material.pattern or material.diffuse_map)
    zones = (
        _Zone("in shadows", "shadows", worst(np.abs(shadowless - light)) > 1e-3),
        _Zone("in reflections", "bounces", worst(sample.layer("reflected")) > 0),
        _Zone("in what is seen through glass", "bounces", worst(sample.layer("refracted")) > 0),
        _Zone("in highlights", "shading", worst(highlights) > 0.1),
        _Zone("on textured surfaces", "textures", textured),
    )
    seen = (sample.objects != BACKGROUND) & sample.ours.any(axis=1)
    for zone in zones:
        outside = sample.fraction(~zone.pixels, seen)
        if outside > _SPARED and sample.fraction(~zone.pixels, sample.wrong) < (1 - _ALL) * outside:
            yield zone


def _sign(sample: PixelSample) -> str:
    brighter = ((sample.theirs - sample.ours)[sample.wrong].sum(axis=1) > 0).mean()
    if 1 - _ALL < brighter < _ALL:
        return f"Of those pixels, {brighter:.0%} are too bright, and the rest too dark."
    return f"There the picture is too {'bright' if brighter > 0.5 else 'dark'}."


def _parts(sample: PixelSample) -> Iterator[str]:
    """The term, and the light, whose fraction of the image best follows the difference."""
    hypothesis, count = sample.hypothesis, len(sample.renderer.prepared.lights)
    terms = {f"the {term} term": sample.our_light - sample.layer(term) for term in TERMS}
    lights = {
        light_label(sample.renderer.prepared, i): sample.light(scale_lights([i], 0, hypothesis))
        for i in range(min(count, MOST_LIGHTS) if count > 1 else 0)
    }
    gaps = (sample.theirs - sample.ours).ravel()
    for rests in (terms, lights):
        fits = {
            name: _cosine(gaps, (sample.ours - hypothesis.levels(rest)).ravel())
            for name, rest in rests.items()
        }
        best = max(fits, key=lambda name: abs(fits[name]), default="")
        if best and abs(fits[best]) > _MOST:
            yield f"It follows {best}, which is too {'strong' if fits[best] > 0 else 'weak'}."


def _cosine(a: Floats, b: Floats) -> float:
    return float(a @ b / max(float(np.linalg.norm(a) * np.linalg.norm(b)), 1e-9))

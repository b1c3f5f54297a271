"""Says where an unexplained difference lies: on which objects, and in which lights and terms."""

from collections.abc import Iterator

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.reports.labels import light_label, object_label
from raytracer.tools.diagnose.block_sample import chosen_blocks
from raytracer.tools.diagnose.evidence import EDGE, Match, PixelMask, contrast, spread
from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import HypothesisRenderer
from raytracer.tracing.state import TERMS

_ALL, _NOT_EVERYWHERE = 0.93, 0.6
_MOST_OBJECTS, _MOST_LIGHTS = 4, 8


def localize(renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match) -> tuple[str, ...]:
    layers = {
        term: np.array(renderer.light(hypothesis.but(samples=1), layer=term))
        for term in ("reflected", "refracted", "object")
    }
    return (
        _objects(renderer, hypothesis, layers["object"][match.wrong][:, 0].astype(int)),
        *_zones(renderer, hypothesis, match, layers),
        _sign(match),
        *_parts(renderer, hypothesis, match),
    )


def likely_area(renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match) -> Area | None:
    """The part of a tracer in which to look for what `match` leaves, if the evidence tells."""
    return None


def _objects(renderer: HypothesisRenderer, hypothesis: Hypothesis, numbers: np.ndarray) -> str:
    prepared, fractions = renderer.prepare(hypothesis), np.bincount(numbers) / len(numbers)
    named = [
        f"{object_label(prepared, number - 1) if number else 'the background'} "
        f"({fractions[number]:.0%})"
        for number in np.argsort(-fractions)[:_MOST_OBJECTS].tolist()
        if fractions[number] >= min(0.05, fractions.max())
    ]
    return f"It lies on {', '.join(named)}."


def _zones(
    renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match, layers: dict[str, Floats]
) -> Iterator[str]:
    unshadowed = hypothesis.levels(renderer.light(hypothesis.with_render(shadows=False)))
    zones: dict[str, PixelMask] = {
        "on edges": spread(contrast(match.ours) > EDGE, 1),
        "in shadows": spread(worst(np.abs(unshadowed - match.ours)) > 1, 1),
        "in reflections": spread(worst(layers["reflected"]) > 0, 1),
        "in what is seen through glass": spread(worst(layers["refracted"]) > 0, 1),
    }
    seen = layers["object"][..., 0] > 0
    for name, zone in zones.items():
        if zone[match.wrong].mean() >= _ALL and (zone & seen).sum() < _NOT_EVERYWHERE * seen.sum():
            yield f"It is only {name}."


def _sign(match: Match) -> str:
    gaps = (match.evidence.theirs - match.ours)[match.wrong].sum(axis=1)
    brighter = (gaps > 0).mean()
    if 1 - _ALL < brighter < _ALL:
        return f"Of those pixels, {brighter:.0%} are too bright, and the rest too dark."
    return f"There the picture is too {'bright' if brighter > 0.5 else 'dark'}."


def _parts(renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match) -> Iterator[str]:
    """The term, and the light, whose fraction of the image best follows the difference."""
    wanted = chosen_blocks(match)
    whole = renderer.light(hypothesis, wanted)[wanted]
    lights = {}
    for number in range(
        min(len(hypothesis.lights), _MOST_LIGHTS) if len(hypothesis.lights) > 1 else 0
    ):
        without = hypothesis.but(
            lights=hypothesis.lights[:number] + hypothesis.lights[number + 1 :]
        )
        lights[light_label(renderer.prepared, number)] = renderer.light(without, wanted)[wanted]
    terms = {
        f"the {term} term": whole - renderer.light(hypothesis, wanted, term)[wanted]
        for term in TERMS
    }
    ours = hypothesis.levels(whole)
    gaps = (match.evidence.theirs[wanted] - ours).ravel()
    for rests in (terms, lights):
        fits = {
            name: _cosine(gaps, (ours - hypothesis.levels(rest)).ravel())
            for name, rest in rests.items()
        }
        best = max(fits, key=lambda name: abs(fits[name]), default="")
        if best and fits[best] ** 2 > 0.5:
            yield f"It follows {best}, which is too {'strong' if fits[best] > 0 else 'weak'}."


def _cosine(a: Floats, b: Floats) -> float:
    return float(a @ b / max(float(np.linalg.norm(a) * np.linalg.norm(b)), 1e-9))

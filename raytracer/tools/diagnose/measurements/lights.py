"""Tests each light for coming from the opposite side, and for casting no shadows."""

from collections.abc import Iterator
from typing import Any

from raytracer.reports.labels import light_label
from raytracer.scene.lights import DirectionalLight, Light, SurroundingLight
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.measurements.naming import listed
from raytracer.tools.diagnose.measurements.sample import MOST_LIGHTS, PixelSample, Trial
from raytracer.tools.diagnose.mistakes import Change, MistakeVariant, change


def light_trials(sample: PixelSample) -> Iterator[Trial]:
    lights = sample.prepared.lights
    for number in range(min(len(lights), MOST_LIGHTS)):
        subject = f"The light of {light_label(sample.prepared, number)}"
        if not isinstance(lights[number], SurroundingLight):
            says = f"{subject} comes from the opposite side."
            variant = MistakeVariant(listed("light-reversed"), says, _reversed(number))
            yield from sample.tried(variant, fitted=False)
        if len(lights) > 1 and sample.hypothesis.scene.render.shadows:
            says = f"{subject} casts no shadows."
            variant = MistakeVariant(listed("no-shadows"), says, unshadowed(number))
            yield from sample.tried(variant, fitted=False)


def unshadowed(number: int) -> Change:
    return change(
        Hypothesis.with_lights, lambda i, _: {"casts_shadow": False} if i == number else {}
    )


def _reversed(number: int) -> Change:
    def keys(own: int, light: Light) -> dict[str, Any]:
        key = "direction" if isinstance(light, DirectionalLight) else "position"
        return {key: tuple(-x for x in getattr(light, key))} if own == number else {}

    return change(Hypothesis.with_lights, keys)

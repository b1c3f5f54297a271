"""Renders a scene with sets of mistakes."""

import functools
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.errors import SceneError
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import AreaLight
from raytracer.tools.diagnose.evidence import PixelMask
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import MistakeVariant, forms_for

Guess = frozenset[MistakeVariant]
NO_MISTAKES: Guess = frozenset()


class HypothesisRenderer:
    """One serves all the pictures of a scene."""

    def __init__(self, prepared: PreparedScene) -> None:
        self.prepared, self.forms, scene = prepared, forms_for(prepared), prepared.scene
        self.is_random = bool(
            prepared.camera.aperture
            or scene.render.ambient_light != "constant"
            or any(material.normal_noise for material in prepared.materials)
            or any(isinstance(light, AreaLight) and light.jitter for light in prepared.lights)
        )
        self._right = Hypothesis.of(prepared, scene.image.samples if self.is_random else 1)
        self._places = {form: place for place, form in enumerate(self.forms)}
        self._prepared = {id(scene.objects): prepared}  # one for each geometry
        self._whole = functools.lru_cache(maxsize=6)(self._render_whole)
        self._film = prepared.new_buffer(prepared.whole)

    def in_order(self, forms: Iterable[MistakeVariant]) -> list[MistakeVariant]:
        return sorted(forms, key=self._places.__getitem__)

    def trial(self, guess: Guess) -> Hypothesis:
        return functools.reduce(
            lambda trial, form: form.change(trial), self.in_order(guess), self._right
        )

    def prepare(self, trial: Hypothesis) -> PreparedScene:
        key = id(trial.scene.objects)
        self._prepared[key] = trial.prepare(self._prepared.get(key, self.prepared))
        return self._prepared[key]

    def light(
        self, trial: Hypothesis, wanted: PixelMask | None = None, layer: str = "image"
    ) -> Floats:
        """Good until the next call. It is NaN where a mistake makes the scene too much
        to render."""
        try:
            prepared = self.prepare(trial)
            prepared.trace(prepared.whole, self._film, trial.samples, layer=layer, wanted=wanted)
        except SceneError:
            if trial is self._right:
                raise
            self._film.pixels[:] = np.nan
        return self._film.pixels

    def levels(self, guess: Guess) -> Floats:
        return self.trial(guess).levels(self._whole(rendered(guess)))

    def _render_whole(self, guess: Guess) -> NDArray[np.float32]:
        return np.array(self.light(self.trial(guess)), np.float32)


def rendered(guess: Guess) -> Guess:
    """The part of a guess that needs a render of its own."""
    return frozenset(form for form in guess if form.mistake.phase != "bytes")


def size_of(guess: Guess) -> int:
    return sum(not form.mistake.is_convention for form in guess)

"""Renders a scene with sets of mistakes."""

import functools
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.errors import SceneError
from raytracer.rendering.prepared_scene import Stage
from raytracer.scene.lights import AreaLight
from raytracer.tools.diagnose.evidence import Mask
from raytracer.tools.diagnose.hypothesis import Trial
from raytracer.tools.diagnose.mistakes import Form, forms_for

Guess = frozenset[Form]
NO_MISTAKES: Guess = frozenset()


class Studio:
    """One serves all the pictures of a scene."""

    def __init__(self, stage: Stage) -> None:
        self.stage, self.forms, scene = stage, forms_for(stage), stage.scene
        self.is_random = bool(
            stage.camera.aperture
            or scene.render.ambient_light != "constant"
            or any(material.normal_noise for material in stage.materials)
            or any(isinstance(light, AreaLight) and light.jitter for light in stage.lights)
        )
        self._right = Trial.of(stage, scene.image.samples if self.is_random else 1)
        self._places = {form: place for place, form in enumerate(self.forms)}
        self._staged = {id(scene.objects): stage}  # one for each geometry
        self._whole = functools.lru_cache(maxsize=6)(self._render_whole)
        self._film = stage.blank(stage.whole)

    def in_order(self, forms: Iterable[Form]) -> list[Form]:
        return sorted(forms, key=self._places.__getitem__)

    def trial(self, guess: Guess) -> Trial:
        return functools.reduce(
            lambda trial, form: form.change(trial), self.in_order(guess), self._right
        )

    def staged(self, trial: Trial) -> Stage:
        key = id(trial.scene.objects)
        self._staged[key] = trial.staged(self._staged.get(key, self.stage))
        return self._staged[key]

    def light(self, trial: Trial, wanted: Mask | None = None, layer: str = "image") -> Floats:
        """Good until the next call. It is NaN where a mistake makes the scene too much
        to render."""
        try:
            stage = self.staged(trial)
            stage.trace(stage.whole, self._film, trial.samples, layer=layer, wanted=wanted)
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

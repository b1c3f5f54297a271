"""Renders a scene with sets of mistakes."""

from collections import deque
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.errors import SceneError
from raytracer.rendering.prepared_scene import Patches, PreparedScene
from raytracer.scene.lights import AreaLight, SurroundingLight
from raytracer.tools.diagnose.evidence import PixelMask
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import MistakeVariant, variants_for
from raytracer.util.memo import memo

Guess = frozenset[MistakeVariant]
NO_MISTAKES: Guess = frozenset()
_MOST_HYPOTHESES, _MOST_PACKED, _MOST_RENDERS = 2000, 8, 6  # that are kept


class HypothesisRenderer:
    """Renders a scene under each hypothesis, reusing its BVH."""

    def __init__(self, prepared: PreparedScene) -> None:
        self.prepared, self.variants, scene = prepared, variants_for(prepared), prepared.scene
        self.is_random = bool(
            prepared.camera.aperture
            or scene.render.ambient_light != "constant"
            or any(material.normal_noise for material in prepared.materials)
            or any(isinstance(light, AreaLight) and light.jitter for light in prepared.lights)
            or any(isinstance(light, SurroundingLight) for light in prepared.lights)
            or (prepared.world.materials["blur"] * prepared.world.materials["bounces"]).any()
        )
        self._right = Hypothesis.of(prepared, scene.image.samples if self.is_random else 1)
        self._places = {variant: place for place, variant in enumerate(self.variants)}
        self._prepared = {id(scene.objects): prepared}  # one for each geometry
        self._hypotheses = {NO_MISTAKES: self._right}
        self._packed: deque[tuple[object, PreparedScene]] = deque(maxlen=_MOST_PACKED)
        self._buffer = prepared.new_buffer(prepared.whole)

    def in_order(self, variants: Iterable[MistakeVariant]) -> list[MistakeVariant]:
        """Sort as the catalogue does. Measured variants come last, by their ids and sentences."""
        last = len(self._places)
        return sorted(variants, key=lambda x: (self._places.get(x, last), x.mistake.id, x.says))

    def hypothesis(self, guess: Guess) -> Hypothesis:
        if guess not in self._hypotheses:
            if len(self._hypotheses) > _MOST_HYPOTHESES:
                self._hypotheses = {NO_MISTAKES: self._right}
            last = self.in_order(guess)[-1]
            self._hypotheses[guess] = last.change(self.hypothesis(guess - {last}))
        return self._hypotheses[guess]

    def prepare(self, hypothesis: Hypothesis) -> PreparedScene:
        """Most mistakes only patch the packed scene, so the latest few of those are kept."""
        parts = hypothesis.edits, hypothesis.lights, hypothesis.scene
        packed = next((packed for own, packed in self._packed if own == parts), None)
        if packed is None:
            key = id(hypothesis.scene.objects)
            self._prepared[key] = packed = hypothesis.packed(self._prepared.get(key, self.prepared))
            self._packed.appendleft((parts, packed))
        return hypothesis.patched(packed)

    def light(
        self, hypothesis: Hypothesis, wanted: PixelMask | None = None, layer: str = "image"
    ) -> Floats:
        """Render into a buffer that the next call reuses. All NaN if a mistake exceeds a limit."""
        try:
            prepared = self.prepare(hypothesis)
            prepared.trace(
                prepared.whole, self._buffer, hypothesis.samples, layer=layer, wanted=wanted
            )
        except SceneError:
            if hypothesis is self._right:
                raise
            self._buffer.pixels[:] = np.nan
        return self._buffer.pixels

    def light_on(self, patches: Patches, hypothesis: Hypothesis) -> Floats:
        """Render only some patches, into a new array. All NaN if a mistake exceeds a limit."""
        try:
            self.prepare(hypothesis).trace_patches(patches, hypothesis.samples)
        except SceneError:
            patches.pixels[:] = np.nan
        return patches.pixels.copy()

    def levels(self, guess: Guess) -> Floats:
        return self.hypothesis(guess).levels(self._whole(rendered(guess)))

    @memo(_MOST_RENDERS)
    def _whole(self, guess: Guess) -> NDArray[np.float32]:
        return np.array(self.light(self.hypothesis(guess)), np.float32)


def rendered(guess: Guess) -> Guess:
    """The part of a guess that needs a render of its own."""
    return frozenset(variant for variant in guess if variant.mistake.phase != "bytes")


def size_of(guess: Guess) -> int:
    return sum(not variant.mistake.is_convention for variant in guess)

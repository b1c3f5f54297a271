"""A scene as a tracer with some mistakes would draw it."""

from __future__ import annotations

import copy
import dataclasses
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from raytracer.core.color import Floats, linear, tone_mapped
from raytracer.geometry.affine import Array, pack_affines
from raytracer.jit.packing import Packed
from raytracer.metrics.difference import FULL
from raytracer.metrics.transfer_curves import apply_curve, curve_name
from raytracer.packing.world import PackedWorld
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import Light
from raytracer.scene.material import Material
from raytracer.scene.scene import Scene
from raytracer.tools.diagnose.evidence import in_strips
from raytracer.tools.diagnose.injection import BugValue, inject

NormalMatrix = Callable[
    [Array, PreparedScene], Floats
]  # for each placed object, from its own matrix


@dataclass(frozen=True)
class Hypothesis:
    """A scene with some mistakes applied. `but` and the `with_` methods return changed copies."""

    scene: Scene
    lights: tuple[Light, ...]
    samples: int
    curves: tuple[str, ...]  # names of transfer curves, applied in turn
    lost: int = 0  # how many of the lights its loop never visits
    edits: tuple[Callable[[Material], Mapping[str, Any]], ...] = ()
    patches: tuple[Callable[[PackedWorld], object], ...] = ()
    bugs: Mapping[str, BugValue] = field(default_factory=dict)
    channels: tuple[int, int, int] = (0, 1, 2)
    overflows: bool = False
    speckled: bool = False  # lights are hidden at random, which no render can repeat

    @staticmethod
    def of(prepared: PreparedScene, samples: int) -> Hypothesis:
        scene = prepared.scene.model_copy(update={"camera": prepared.camera})
        return Hypothesis(
            scene, tuple(prepared.lights), samples, (curve_name(scene.image.encoding),)
        )

    def but(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    def with_scene(self, **sections: Any) -> Self:
        return self.but(scene=self.scene.model_copy(update=sections))

    def with_render(self, **keys: Any) -> Self:
        return self.with_scene(render=self.scene.render.model_copy(update=keys))

    def with_lights(self, edit: Callable[[int, Any], Mapping[str, Any]]) -> Self:
        """`edit` gives new keys for a light, from its number and itself."""
        return self.but(
            lights=tuple(x.model_copy(update=edit(i, x)) for i, x in enumerate(self.lights))
        )

    def with_materials(self, edit: Callable[[Material], Mapping[str, Any]]) -> Self:
        return self.but(edits=(*self.edits, edit))

    def with_patch(self, patch: Callable[[PackedWorld], object]) -> Self:
        """`patch` writes to the packed scene, for what its keys cannot say."""
        return self.but(patches=(*self.patches, patch))

    def with_bugs(self, normals: NormalMatrix | None = None, /, **flags: BugValue) -> Self:
        """`flags` are fields of the structs in `tracing/effects/injected_bugs/flags.py`."""
        if normals:
            flags["normals"] = functools.partial(_to_wrong_normals, normals)
        return self.but(bugs={**self.bugs, **flags})

    def product(self, *factors: Any) -> tuple[float, ...]:
        """Multiply scene colours and numbers, in linear light."""
        encoding = self.scene.image.encoding
        return tuple(
            np.prod([np.broadcast_to(linear(f, encoding), 3) for f in factors], axis=0).tolist()
        )

    def packed(self, earlier: PreparedScene) -> PreparedScene:
        """Pack the scene, without patches or bugs. It reuses `earlier`'s model and geometry."""
        scene = self.scene.model_copy(update={"lights": self.lights})
        return PreparedScene(scene, earlier.model, earlier.threads, earlier, self._edited)

    def patched(self, packed: PreparedScene) -> PreparedScene:
        """Add the patches and bugs to a copy, so that many hypotheses can share `packed`."""
        prepared = copy.copy(packed)
        world = prepared.world = copy.copy(packed.world)
        world.materials = world.materials.copy()
        world.struct = world.struct.copy().set(materials=world.materials)
        for patch in self.patches:
            patch(prepared.world)
        if self.bugs:
            inject(prepared, self.bugs)
        return prepared

    def levels(self, light: Floats) -> Floats:
        """What is stored for some light, from 0 to 255, before it is rounded or truncated."""
        return in_strips(self._levels, light)

    def _levels(self, light: Floats) -> Floats:
        light = tone_mapped(light, self.scene.image.exposure, self.scene.image.tone_map)
        if self.channels != (0, 1, 2):
            light = light.take(self.channels, axis=-1)
        if not np.isfinite(light).all():
            light = np.nan_to_num(light)
        stored = np.abs(light) if self.overflows else light.clip(0, 1)
        for curve in self.curves:
            stored = apply_curve(curve, stored)
        if self.overflows:
            levels = np.sign(light) * stored * FULL
            return np.asarray((levels + 0.25) % (FULL + 1) - 0.25, np.float32)
        return np.asarray(stored * FULL, np.float32)

    def _edited(self, material: Material) -> Material:
        for edit in self.edits:
            material = material.model_copy(update=edit(material))
        return material


def _to_wrong_normals(normal_matrix: NormalMatrix, prepared: PreparedScene) -> Packed:
    """For each placed object, the matrix from its right normal to its wrong one."""
    matrices = np.array([placed.to_world for placed in prepared.geometry.placed])
    own = matrices[:, :3, :3]  # its transpose takes the right normal back to the object
    matrices[:, :3, :3] = normal_matrix(own, prepared) @ own.transpose(0, 2, 1)
    return pack_affines(matrices)

"""A whole scene as structs, and a thread's memory for tracing it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import linear
from raytracer.core.vector import Vec3
from raytracer.geometry.rays import BUNDLE, LAG
from raytracer.jit.packing import Packed, allocate, pack
from raytracer.lighting.model import Model
from raytracer.packing.camera import has_rare_lens, pack_cue, pack_lens
from raytracer.packing.geometry import PackedGeometry
from raytracer.packing.lights import ambient_from, pack_lights
from raytracer.packing.materials import fit_to_maps, made_matte, pack_finishes, shadow_tints
from raytracer.packing.patterns import pack_painter
from raytracer.packing.sky import background_fields
from raytracer.packing.solids import pack_sweep
from raytracer.scene.lights import Light
from raytracer.scene.material import Material
from raytracer.scene.scene import Scene
from raytracer.scene.settings import Camera, RenderSettings
from raytracer.textures.patterns import NO_PATTERN
from raytracer.tracing import reflect_refract
from raytracer.tracing.effects import (
    alpha,
    ambient_occlusion,
    bump,
    environment,
    indirect_light,
    material_maps,
    normal_noise,
    wide_lenses,
)
from raytracer.tracing.state import LAYERS, Media, Tracer, Waiting
from raytracer.tracing.world import Extras, World

_GATHER = {
    "constant": None,
    "occluded": ambient_occlusion.occlude,
    "bounced": indirect_light.scatter,
}
_MOST_CHILDREN = 4  # of a ray: reflected, refracted, scattered, and passing on


class PackedWorld:
    """The camera, lights, materials and model are the scene's, with its defaults filled in."""

    def __init__(
        self,
        scene: Scene,
        geometry: PackedGeometry,
        camera: Camera,
        lights: Sequence[Light],
        materials: Sequence[Material],
        model: Model,
    ) -> None:
        encoding = scene.image.encoding
        ambient = Vec3(*linear(scene.ambient, encoding)) + ambient_from(lights, encoding)
        self.finishes = finishes = pack_finishes(materials, model, ambient, encoding)
        painter = pack_painter(materials, finishes, geometry, encoding)
        fit_to_maps(finishes, materials, model, geometry.faded)
        finishes["shadow_tint"][:] = finishes["transparency"] * scene.render.transparent_shadows
        self._transparency = shadow_tints(finishes, finishes["shadow_tint"])
        gathering = _gathering(scene.render, finishes)
        background = background_fields(scene.background, encoding)
        ambient_depth = scene.render.ambient_depth or 0
        self._solids, self._depths = geometry.solids, scene.render.max_depth + ambient_depth + 2
        self.struct = pack(
            World,
            geometry=geometry.struct,
            finishes=finishes,
            last_finishes=made_matte(finishes) if scene.render.last_bounce == "matte" else None,
            lights=pack_lights(lights, encoding),
            painter=painter,
            lens=pack_lens(camera, scene.image.width, scene.image.height),
            cue=pack_cue(scene.depth_cue, encoding),
            extras=_extras(finishes, "sky" in background, camera).set(
                gather=_GATHER[scene.render.ambient_light]
            ),
            **gathering,
            **background,
            shadows=scene.render.shadows,
            max_depth=scene.render.max_depth,
            ambient_depth=ambient_depth,
            nested_glass=scene.render.nested_glass,
            min_weight=scene.render.min_weight,
            clamp_bounces=scene.render.clamp_bounces,
        )

    def tracer(self, signals: NDArray[np.int64], layer: str) -> Packed:
        tracer = pack(Tracer, world=self.struct, signals=signals, layer=LAYERS.index(layer))
        tracer.inside("shadows").set(seeks_shadow=True, transparency=self._transparency)
        tracer["rays"]["lag"] = LAG
        if any(self.struct["extras"][name][0] for name in ("bounce", "pass_on", "gather")):
            tracer.set(stack=allocate(Waiting, _MOST_CHILDREN * self._depths))
        if self.finishes["bends"].any():
            tracer.set(media=allocate(Media, BUNDLE * self._depths))
        if self._solids:
            tracer.keep(sweep := pack_sweep(self._solids))
            tracer["rays"]["scratch"] = tracer["shadows"]["scratch"] = sweep.address
        return tracer


def _gathering(settings: RenderSettings, finishes: Packed) -> dict[str, Any]:
    """Take the constant term from the materials, and give the fields of what replaces it."""
    if settings.ambient_light == "constant":
        return {}
    lit = finishes["self_lit"] == 0
    finishes["open_light"][lit], finishes["ambient_light"][lit] = finishes["ambient_light"][lit], 0
    return {
        "openness": shadow_tints(finishes, np.zeros((len(finishes), 3))),
        "through_ball": settings.ambient_directions == "ball",
        "ambient_distance": settings.ambient_distance or math.inf,
    }


def _extras(finishes: Packed, has_sky: bool, camera: Camera) -> Packed:
    faint = (finishes["opacity"] < 1) | finishes["opacity_varies"]
    needs = {
        wide_lenses.aim: has_rare_lens(camera),
        normal_noise.roughen: finishes["normal_noise"],
        reflect_refract.bounce: finishes["bounces"],
        material_maps.paint: finishes["maps"]["pattern"] != NO_PATTERN,
        material_maps.vary: finishes["varied"],
        bump.chart: finishes["takes_hit"],
        bump.tilt: finishes["tilted"],
        alpha.see_through: faint | (finishes["two_sided"] == 0),
        alpha.pass_on: faint & (finishes["cutout"] < 0),
        alpha.shade_through: finishes["opacity_varies"],
        environment.shine: has_sky,
    }
    return pack(Extras, **{k.function.__name__: k for k, need in needs.items() if np.any(need)})

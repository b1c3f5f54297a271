"""Packs a whole scene as structs, and allocates a thread's memory for tracing it."""

import math
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytracer.core.color import Encoding, linear
from raytracer.core.vector import Vec3
from raytracer.geometry.affine import Array
from raytracer.geometry.probes import Probes, list_crossings
from raytracer.geometry.rays import BACKFACE_BIAS, BUNDLE
from raytracer.jit.packing import Packed, allocate, pack
from raytracer.lighting.model import Model
from raytracer.packing.camera import has_rare_lens, pack_camera, pack_depth_cue
from raytracer.packing.geometry import PackedGeometry
from raytracer.packing.glass import PackedGlass
from raytracer.packing.lights import ambient_from, pack_lights
from raytracer.packing.materials import (
    fit_to_maps,
    made_matte,
    pack_materials,
    shadow_transmittances,
)
from raytracer.packing.patterns import pack_textures
from raytracer.packing.sky import background_fields
from raytracer.packing.solids import pack_sweep
from raytracer.scene.lights import Light, SurroundingLight
from raytracer.scene.material import Material
from raytracer.scene.scene import Scene
from raytracer.scene.settings import Camera, RenderSettings
from raytracer.textures.patterns import NO_PATTERN
from raytracer.tracing import direct_light, reflect_refract
from raytracer.tracing.effects import (
    absorption,
    alpha,
    ambient_occlusion,
    blur,
    bump,
    environment,
    indirect_light,
    material_maps,
    normal_noise,
    shared_shadow,
    touching_faces,
    vertex_tint,
    wide_lenses,
)
from raytracer.tracing.state import LAYERS, SIGNAL_COUNT, Media, StackEntry, TraceState
from raytracer.tracing.world import Effects, World

_INDIRECT_LIGHT = {
    "constant": None,
    "occluded": ambient_occlusion.add_occluded_ambient,
    "bounced": indirect_light.push_scattered_rays,
}
_MAX_CHILDREN = 4  # of a ray: reflected, refracted, scattered, and through alpha


class PackedWorld:
    """The `World` struct of a scene, given its camera, lights and materials with defaults set.

    `earlier` is a world whose packed materials are copied, if they were packed from the same.
    """

    def __init__(
        self,
        scene: Scene,
        geometry: PackedGeometry,
        camera: Camera,
        lights: Sequence[Light],
        materials: Sequence[Material],
        model: Model,
        earlier: "PackedWorld | None" = None,
    ) -> None:
        self.geometry, encoding = geometry, scene.image.encoding
        ambient = Vec3(*linear(scene.ambient, encoding)) + ambient_from(lights, encoding)
        self._packed_from: object = (geometry, model, tuple(ambient), encoding, tuple(materials))
        self._surfaces: tuple[Packed, Packed] = (
            earlier._surfaces
            if earlier and earlier._packed_from == self._packed_from
            else _pack_surfaces(geometry, model, ambient, encoding, materials)
        )
        unchanged, textures = self._surfaces
        self.materials = packed_materials = unchanged.copy()
        self._transparency = _set_shadow_transmittances(packed_materials, scene.render)
        has_media = scene.render.nested_glass and packed_materials["transparent"].any()
        self._glass = glass = PackedGlass(geometry, packed_materials) if has_media else None
        indirect = _take_ambient_term(scene.render, packed_materials)
        kinds = {light.type for light in lights}
        self.has_surroundings = any(isinstance(light, SurroundingLight) for light in lights)
        self._absorbs = packed_materials["absorption"].any()
        background = background_fields(scene.background, encoding, "sky" in kinds)
        ambient_depth = scene.render.ambient_depth or 0
        self._solids, self._depths = geometry.solids, scene.render.max_depth + ambient_depth + 2
        self._matte = made_matte(packed_materials) if scene.render.last_bounce == "matte" else None
        self.lights = packed_lights = pack_lights(lights, encoding)
        self.struct = pack(
            World,
            geometry=geometry.struct,
            materials=packed_materials,
            max_depth_materials=self._matte,
            lights=packed_lights,
            add_direct_light=direct_light.add_direct_light,
            textures=textures,
            camera=pack_camera(camera, scene.image.width, scene.image.height),
            depth_cue=pack_depth_cue(scene.depth_cue, encoding),
            effects=_effects(packed_materials, "sky" in background, camera, packed_lights).set(
                indirect_light=_INDIRECT_LIGHT[scene.render.ambient_light],
                find_touching_faces=glass and touching_faces.find_touching_faces,
            ),
            alpha_transmittances=shadow_transmittances(packed_materials, 0 * self._transparency)
            if self.has_surroundings or indirect
            else None,
            **indirect,
            **background,
            shadows=scene.render.shadows,
            max_depth=scene.render.max_depth,
            ambient_depth=ambient_depth,
            nested_glass=scene.render.nested_glass,
            sizes=glass and glass.sizes,
            touching_gap=glass.touching_gap if glass else 0,
            min_weight=scene.render.min_weight,
            clamp_bounces=scene.render.clamp_bounces,
        )
        if not (len(geometry.unbounded) or "sky" in background or self._absorbs):
            from raytracer.tracing.effects.empty_blocks import fill_empty_blocks

            self.struct.inside("effects").set(fill_empty_blocks=fill_empty_blocks)
        self.unsampled = self._add_surroundings(kinds) if self.has_surroundings else []

    def _add_surroundings(self, kinds: Collection[str]) -> list[int]:
        """Return the rows of the emitters that a light cannot sample."""
        from raytracer.packing.surroundings import add_surroundings

        new_state = partial(self.new_state, allocate(int, SIGNAL_COUNT), "image")
        return add_surroundings(self.struct, kinds, self.geometry, self.materials, new_state)

    def set_highlights(self, shares: ArrayLike, widths: ArrayLike) -> None:
        """Set how the surrounding lights draw directions from each material."""
        for materials in filter(None, (self.materials, self._matte)):
            materials.set(highlight_share=shares, highlight_width=widths)

    def new_state(self, signals: NDArray[np.int64], layer: str) -> Packed:
        state = pack(TraceState, world=self.struct, signals=signals, layer=LAYERS.index(layer))
        state.inside("shadows").set(is_shadow=True, transparency=self._transparency)
        clear = self._transparency[self._transparency.any(axis=1)]
        state["shadows"]["in_order"] = (clear != clear[:1]).any()
        state["rays"]["backface_bias"] = BACKFACE_BIAS
        if any(
            self.struct["effects"][name][0]
            for name in ("push_reflected_and_refracted", "push_alpha_rays", "indirect_light")
        ):
            state.set(stack=allocate(StackEntry, _MAX_CHILDREN * self._depths))
        if self.materials["refracts"].any():
            state.set(media=allocate(Media, BUNDLE * self._depths))
        if self._solids:
            state.keep(sweep := pack_sweep(self._solids))
            state["rays"]["scratch"] = state["shadows"]["scratch"] = sweep.address
        if self.has_surroundings:
            from raytracer.packing.surroundings import new_sampling

            state.set(sampling=new_sampling(int(state["rays"]["scratch"][0])))
        if self._glass or self._absorbs:
            state.set(probes=(probes := Packed(Probes)))
            probes.inside("bundle").set(
                probes=probes.address,
                list_crossings=list_crossings,
                scratch=state["rays"]["scratch"],
            )
        if self._glass:
            # This is done here, since a copy of the world may be given another camera.
            state.inside("eye").set(**self._glass.eye_search(self.struct["camera"]))
        return state


def _pack_surfaces(
    geometry: PackedGeometry,
    model: Model,
    ambient: Vec3,
    encoding: Encoding,
    materials: Sequence[Material],
) -> tuple[Packed, Packed]:
    """Return the packed materials, and their table of textures."""
    packed_materials = pack_materials(materials, model, ambient, encoding)
    textures = pack_textures(materials, packed_materials, geometry, encoding)
    fit_to_maps(packed_materials, materials, model, geometry.faded)
    return packed_materials, textures


def _set_shadow_transmittances(packed_materials: Packed, settings: RenderSettings) -> Array:
    """Set what shadows see of each material's transparency. Return the table for shadow rays."""
    seen = packed_materials["transparency"] * settings.transparent_shadows
    table = shadow_transmittances(packed_materials.set(shadow_transmittance=seen), seen)
    table[packed_materials["tints_transparency"] != 0] = 1  # see `alpha_shadows`
    return table


def _take_ambient_term(settings: RenderSettings, packed_materials: Packed) -> dict[str, Any]:
    """Remove the materials' constant ambient term, and return the fields that replace it."""
    if settings.ambient_light == "constant":
        return {}
    lit = packed_materials["self_lit"] == 0
    packed_materials["unoccluded_ambient"][lit], packed_materials["ambient_light"][lit] = (
        packed_materials["ambient_light"][lit],
        0,
    )
    return {
        "is_bounced": settings.ambient_light == "bounced",
        "cosine_cubed": settings.ambient_directions == "ball",
        "ambient_distance": settings.ambient_distance or math.inf,
    }


def _effects(packed_materials: Packed, has_sky: bool, camera: Camera, lights: Packed) -> Packed:
    translucent = (packed_materials["opacity"] < 1) | packed_materials["opacity_varies"]
    needs = {
        wide_lenses.generate_rays: has_rare_lens(camera),
        normal_noise.add_normal_noise: packed_materials["normal_noise"],
        absorption.absorb: packed_materials["absorption"],
        absorption.absorb_shadows: packed_materials["absorption"],
        material_maps.texture_color: packed_materials["maps"]["pattern"] != NO_PATTERN,
        material_maps.material_maps: packed_materials["textured"],
        bump.tangent_frame: packed_materials["takes_hit"],
        bump.bump: packed_materials["has_bump"],
        alpha.alpha_test: translucent | (packed_materials["two_sided"] == 0),
        alpha.push_alpha_rays: translucent & (packed_materials["cutout"] < 0),
        alpha.alpha_shadows: packed_materials["opacity_varies"]
        | packed_materials["tints_transparency"],
        vertex_tint.tint_specular: packed_materials["tints_specular"],
        environment.add_environment: has_sky,
        shared_shadow.measure_mean_visibility: lights["shared_shadow"],
    }
    effects = pack(Effects, **{k.function.__name__: k for k, need in needs.items() if np.any(need)})
    if (bounces := packed_materials["bounces"] != 0).any():
        smooth, blurred = reflect_refract.push_reflected_and_refracted, blur.push_blurred_rays
        is_blurred = packed_materials["blur"][bounces].any()
        effects.set(push_reflected_and_refracted=blurred if is_blurred else smooth)
    return effects

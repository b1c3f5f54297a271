"""The sum over lights: visibility · radial · angular · C · (diffuse·D + specular·S)."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, where
from raytracer.geometry.rays import visibility
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, packets, popcount
from raytracer.jit.structs import atomic_load
from raytracer.lighting.lights import SKY
from raytracer.tracing.effects.gouraud import move_to_corner
from raytracer.tracing.explain_hook import LIT
from raytracer.tracing.light_samples import sample_light_at_hits
from raytracer.tracing.shadows import trace_to_light
from raytracer.tracing.state import DIFFUSE, SPECULAR, STOP, TraceState, add_light
from raytracer.tracing.world import PackedMaterial


@kernel
def add_direct_light(state: TraceState) -> None:
    """Add every light to every hit. A Gouraud-shaded hit is lit once at each of three corners."""
    lanes, wrapping = _lanes_to_light(state)
    for corner in range(3):
        if lanes:
            move_to_corner(state, lanes & state.shading.hits.gouraud, corner)
            for index in range(len(state.world.lights)):
                if state.world.lights[index].kind >= SKY:
                    state.world.effects.add_surrounding_light(state, index, lanes, wrapping)
                else:
                    _add_one_light(state, index, lanes, lanes & wrapping)
        lanes &= state.shading.hits.gouraud


@compiled
def _lanes_to_light(state: TraceState) -> tuple[Mask, Mask]:
    """Return the hits whose model uses lights, and those whose model counts lights behind too."""
    lanes = wrapping = 0
    for i in range(state.material_batch_count):
        group = state.material_batches[i]
        if group.material.uses_lights:
            lanes |= group.lanes
        if group.material.wraps:
            wrapping |= group.lanes
    return lanes, wrapping


@compiled
def _add_one_light(state: TraceState, index: int, lanes: Mask, wrapping: Mask) -> None:
    """For each cell of the light: sample it, trace shadow rays, and call each material's model."""
    light, effects = state.world.lights[index], state.world.effects
    shadowed = state.world.shadows and light.casts_shadow
    shared = shadowed and light.shared_shadow
    if shared:
        effects.measure_mean_visibility(state, index, lanes)
    for cell in range(light.cells):
        if atomic_load(state.signals, STOP):
            return
        sample_light_at_hits(state, index, cell, lanes)
        effects.light_bugs(state, index, lanes)
        effects.shadow_bugs(state, index, lanes)
        add_light_samples(state, index, wrapping, shadowed and not shared, False)


@compiled
def add_light_samples(
    state: TraceState, index: int, wrapping: Mask, shadowed: bool, colored: bool
) -> None:
    """Add `shading.light_samples` to their hits. If `colored`, each has a radiance of its own."""
    unblocked = state.facing & ~trace_to_light(state, state.facing if shadowed else 0)
    lit = unblocked | (state.in_reach & wrapping)
    state.counts.lit += popcount(lit)
    for i in range(state.material_batch_count):
        group = state.material_batches[i]
        if group.lanes & lit:
            _add_terms(state, index, group.material, group.lanes & lit, unblocked, colored)
    state.hook.emit(LIT, index, lit)


@compiled
def _add_terms(
    state: TraceState,
    index: int,
    material: PackedMaterial,
    lanes: Mask,
    unblocked: Mask,
    colored: bool,
) -> None:
    """Call the model for D and S, and add the light's diffuse and specular terms."""
    light, shading = state.world.lights[index], state.shading
    shared = light.shared_shadow and light.casts_shadow and state.world.shadows
    material.model(material.coefficients, shading, lanes)
    state.world.effects.term_bugs(state, index, material, lanes)
    for packet in packets(lanes):
        path, terms = state.paths[packet], shading.terms[packet]
        sample = shading.light_samples[packet]
        visible = path.mean_visibility if shared else visibility(state.shadows, packet)
        visible = where(packet & unblocked, visible, BLACK)
        strength = sample.radial * sample.angular * path.corner_weight
        diffuse = (WHITE if material.wraps else visible) * strength * light.diffuse * terms.diffuse
        specular = visible * strength * light.specular * terms.specular
        if colored:
            radiance = state.sampling.each[packet].radiance
            diffuse, specular = diffuse * radiance, specular * radiance
        add_light(state, packet, DIFFUSE, diffuse)
        add_light(state, packet, SPECULAR, specular)
        if state.hook.emit:
            record = state.hook.records[packet]
            record.visibility, record.diffuse, record.specular = visible, diffuse, specular

"""The sum over lights: visibility · radial · angular · C · (diffuse·D + specular·S)."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, dot, where
from raytracer.geometry.rays import launch, visibility
from raytracer.jit.lanes import Packet, mask_of, packets, population
from raytracer.jit.pixel_random import pixel_bits, scramble, two_fractions
from raytracer.jit.structs import peek
from raytracer.lighting.lights import AREA, Light, arrive, cell_position
from raytracer.tracing.explain_hook import LIT
from raytracer.tracing.state import DIFFUSE, SPECULAR, STOP, Tracer, add_light
from raytracer.tracing.world import Finish


@compiled
def light_hits(tracer: Tracer, lanes: int, wrapping: int) -> None:
    """Add every light's diffuse and specular terms. The models of `wrapping` count all lights."""
    for index in range(len(tracer.world.lights)):
        light = tracer.world.lights[index]
        shadowed = tracer.world.shadows and light.casts_shadow
        shared = shadowed and light.shared_shadow
        if shared:
            _measure_mean_visibility(tracer, index, lanes)
        for cell in range(light.cells):
            if peek(tracer.signals, STOP):
                return
            in_reach, facing = _arrive(tracer, index, cell, lanes)
            if tracer.world.extras.relight:
                tracer.world.extras.relight(tracer, light, lanes)
                in_reach, facing = lanes, tracer.facing
            clear = facing & ~_cast_shadows(tracer, facing if shadowed and not shared else 0)
            lit = clear | (in_reach & wrapping)
            tracer.counts.lit += population(lit)
            for i in range(tracer.group_count):
                group = tracer.groups[i]
                if group.lanes & lit:
                    _shade(tracer, light, group.finish, group.lanes & lit, clear, shared)
            if tracer.journal.is_open:
                tracer.journal.tell(LIT, index, lit)


@compiled
def _measure_mean_visibility(tracer: Tracer, index: int, lanes: int) -> None:
    cells = tracer.world.lights[index].cells
    for packet in packets(lanes):
        tracer.samples[packet].seen = BLACK
    for cell in range(cells):
        _, facing = _arrive(tracer, index, cell, lanes)
        for packet in packets(facing & ~_cast_shadows(tracer, facing)):
            tracer.samples[packet].seen += visibility(tracer.shadows, packet) / cells


@compiled
def _arrive(tracer: Tracer, index: int, cell: int, lanes: int) -> tuple[int, int]:
    """The lanes that this cell reaches, and those of them that it shines on from the front."""
    light, in_reach, facing = tracer.world.lights[index], 0, 0
    for packet in packets(lanes):
        hit, arrival = tracer.shading.hits.each[packet], tracer.shading.arrivals[packet.full]
        position = (
            _position_in_cell(tracer, packet, index, cell) if light.kind == AREA else light.position
        )
        arrive(light, position, hit.point, arrival)
        reached = packet & (arrival.radial * arrival.angular > 0.0)
        in_reach |= mask_of(reached)
        facing |= mask_of(reached & (dot(hit.normal, arrival.l) > 0.0))
    return in_reach, facing


@compiled
def _position_in_cell(tracer: Tracer, packet: Packet, index: int, cell: int) -> Vec3:
    light, sample = tracer.world.lights[index], tracer.samples[packet]
    seed = pixel_bits(sample.x, sample.y) + tracer.sample * 0x632BE5AB
    u, v = two_fractions(scramble(seed, (index << 12) + cell))
    return cell_position(light, cell, where(light.jitter, u, 0.5), where(light.jitter, v, 0.5))


@compiled
def _cast_shadows(tracer: Tracer, rays: int) -> int:
    """Those of `rays` that none of the light reaches."""
    for packet in packets(rays):
        hit, arrival = tracer.shading.hits.each[packet], tracer.shading.arrivals[packet]
        origin, l = hit.shadow_origin, arrival.l
        # Stop just short, so that a ceiling does not hide a light that is set into it.
        distance = arrival.distance * (1.0 - 1e-7) - dot(origin - hit.point, l)
        launch(tracer.shadows.rays[packet.full], origin, l, distance)
    return search_shadows(tracer, rays)


@compiled
def search_shadows(tracer: Tracer, rays: int) -> int:
    """Follow shadow rays that have been launched. Return those that are blocked."""
    shadows, geometry = tracer.shadows, tracer.world.geometry
    shadows.found = shadows.blocked = 0
    if rays:
        tracer.counts.shadow += population(rays)
        geometry.search(geometry, shadows, rays)
        if tracer.world.extras.shade_through and shadows.found & ~shadows.blocked:
            tracer.world.extras.shade_through(tracer)
    return shadows.blocked


@compiled
def _shade(
    tracer: Tracer, light: Light, finish: Finish, lanes: int, clear: int, shared: bool
) -> None:
    shading = tracer.shading
    finish.model(finish.coefficients, shading, lanes)
    for packet in packets(lanes):
        sample = tracer.samples[packet]
        arrival = shading.arrivals[packet]
        response = shading.responses[packet]
        seen = where(
            packet & clear, sample.seen if shared else visibility(tracer.shadows, packet), BLACK
        )
        strength = arrival.radial * arrival.angular * sample.share
        diffuse = (WHITE if finish.wraps else seen) * strength * light.diffuse * response.diffuse
        specular = seen * strength * light.specular * response.specular
        add_light(tracer, packet, DIFFUSE, diffuse)
        add_light(tracer, packet, SPECULAR, specular)
        if tracer.journal.is_open:
            note = tracer.journal.notes[packet]
            note.visibility, note.diffuse, note.specular = seen, diffuse, specular

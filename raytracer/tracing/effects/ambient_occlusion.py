"""The ambient term, times the share of the hemisphere that is open."""

from raytracer.core.vector import BLACK, where
from raytracer.geometry.hit import clear_of
from raytracer.geometry.rays import launch, visibility
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import packets
from raytracer.tracing.direct_light import search_shadows
from raytracer.tracing.effects.hemisphere import cosine_weighted
from raytracer.tracing.explain_hook import OCCLUDED
from raytracer.tracing.state import AMBIENT, Tracer, add_light


@kernel
def occlude(tracer: Tracer, first_child: int) -> None:
    hits, shadows, world = tracer.shading.hits, tracer.shadows, tracer.world
    for packet in packets(tracer.rays.found):
        hit = hits.each[packet]
        direction = clear_of(hit.face_normal, cosine_weighted(tracer, packet, hit.normal))
        launch(shadows.rays[packet.full], hit.shadow_origin, direction, world.ambient_distance)
    for_lamps, shadows.transparency = shadows.transparency, world.openness
    open_lanes = ~search_shadows(tracer, tracer.rays.found)
    shadows.transparency = for_lamps
    for i in range(tracer.group_count):
        finish = tracer.groups[i].finish
        for packet in packets(tracer.groups[i].lanes):
            share = where(packet & open_lanes, visibility(shadows, packet), BLACK)
            light = hits.each[packet].color * finish.open_light * share
            if finish.varied:
                light *= tracer.shading.varied[packet].ambient
            add_light(tracer, packet, AMBIENT, light)
            note = tracer.journal.notes[packet]
            note.ambient, note.visibility = light, share
    if tracer.journal.is_open:
        tracer.journal.tell(OCCLUDED, 0, tracer.rays.found)

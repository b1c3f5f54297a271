"""Tracks the nested media that a ray is in. Each ray has its own list, so none is batched."""

from raytracer.core.compiled import compiled
from raytracer.geometry.probes import ProbeHit, ProbeHits
from raytracer.tracing.state import MEDIA_NESTING, Media
from raytracer.tracing.world import World

AIR = 1.0


@compiled
def cross_surface(
    world: World, before: Media, after: Media, material: int, backface: bool
) -> tuple[float, float]:
    """Fill in the media beyond a surface. Return the indices on this side and on that."""
    copy_media(before, after)
    n1 = _innermost_ior(world, before)
    if not backface:
        enter(after, material, 0.0, after.count)
    elif not leave(world, after, material):  # an open surface, which the ray did not enter
        n1 = world.materials[material].ior
    return n1, _innermost_ior(world, after)


@compiled
def cross_touching(
    world: World, before: Media, after: Media, faces: ProbeHits
) -> tuple[float, float]:
    """`cross_surface` for faces in one place: leave those seen from behind, and enter the rest."""
    copy_media(before, after)
    n1 = _innermost_ior(world, before)
    for i in range(faces.count):
        if faces.each[i].backface:
            leave(world, after, faces.each[i].material)
    kept = after.count
    for i in range(faces.count):
        if not faces.each[i].backface:
            enter(after, faces.each[i].material, size_of(world, faces.each[i]), kept)
    if before.count == kept == after.count:  # open surfaces, as above
        n1 = world.materials[faces.each[0].material].ior
    return n1, _innermost_ior(world, after)


@compiled
def enter(media: Media, material: int, size: float, outer: int) -> None:
    """Add a medium inside the first `outer`. Among the others, a smaller one is further in."""
    media.count = min(media.count + 1, MEDIA_NESTING)
    at = media.count - 1
    while at > outer and media.each[at - 1].size < size:
        media.each[at] = media.each[at - 1]
        at -= 1
    media.each[at].material, media.each[at].size = material, size


@compiled
def leave(world: World, media: Media, material: int) -> bool:
    """Remove a medium, and return whether it was there. It need not be the innermost.

    A solid's faces may differ in material, so failing that one, any of the same index is removed.
    """
    found, exact = -1, False
    for i in range(media.count):
        other = media.each[i].material
        if other == material:
            found, exact = i, True
        elif not exact and world.materials[other].ior == world.materials[material].ior:
            found = i
    if found < 0:
        return False
    media.count -= 1
    for i in range(found, media.count):
        media.each[i] = media.each[i + 1]
    return True


@compiled
def size_of(world: World, hit: ProbeHit) -> float:
    return world.sizes[hit.primitive] * world.materials[hit.material].relative_size


@compiled
def copy_media(source: Media, target: Media) -> None:
    target.count = source.count
    for i in range(source.count):
        target.each[i] = source.each[i]


@compiled
def _innermost_ior(world: World, media: Media) -> float:
    return world.materials[media.each[media.count - 1].material].ior if media.count else AIR

"""Tracks the nested media that a ray is in. Each ray has its own list, so none is batched."""

from raytracer.core.compiled import compiled
from raytracer.tracing.state import MEDIA_NESTING, Media

AIR = 1.0


@compiled
def cross_surface(before: Media, after: Media, ior: float, backface: bool) -> tuple[float, float]:
    """Fill in the media beyond a surface. Return the indices on this side and on that."""
    after.count, n1 = before.count, _innermost(before)
    for i in range(before.count):
        after.iors[i] = before.iors[i]
    if not backface:
        after.count = min(after.count + 1, MEDIA_NESTING)
        after.iors[after.count - 1] = ior
    elif not _remove(after, ior):  # the ray began inside
        n1 = ior
    return n1, _innermost(after)


@compiled
def _innermost(media: Media) -> float:
    return media.iors[media.count - 1] if media.count else AIR


@compiled
def _remove(media: Media, ior: float) -> bool:
    """Remove a medium, and return whether it was there. It need not be the innermost."""
    for found in range(media.count - 1, -1, -1):
        if media.iors[found] == ior:
            media.count -= 1
            for i in range(found, media.count):
                media.iors[i] = media.iors[i + 1]
            return True
    return False

"""Says where a pixel's explanation, a command or a downloaded scene differs from the image."""

from raytracer.rendering.prepared_scene import Region
from raytracer.rendering.renderer import Job
from raytracer.tools.explain.records import Record
from raytracer.tracing.state import TERMS
from raytracer.workbench.frames import traced
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.request_queue import PendingRequest
from raytracer.workbench.requests import Changes, Request


def _switched_off(terms: list[str]) -> str:
    *others, last = terms
    if others:
        return f"the {', '.join(others)} and {last} terms, which are switched off"
    return f"the {last} term, which is switched off"


def of_pixel(
    loaded: LoadedScene, request: Request, pinned: Changes, found: Record, pending: PendingRequest
) -> str:
    """Say why the colour `found` with the changes `pinned` is not the image's, if it is not."""
    side = request.side(bool(request.pin and request.pin.right))
    prepared = loaded.prepare(side)
    if pinned != side:
        return (
            "The camera has moved since you picked this pixel. These are its rays and its colour "
            "from before, and not what the image has there now."
        )
    x, y = found["pixel"]
    job = Job(prepared.scene, crop=Region(x, y, 1, 1))

    def colour(terms: list[str]) -> tuple[int, ...]:
        return tuple(traced(prepared, job, terms, pending).stored()[0, 0].tolist())

    shown, explained = colour(request.terms), tuple(found["bytes"])
    if shown == explained:
        return ""
    off = [term for term in TERMS if term not in request.terms and any(found["terms"][term])]
    reasons = [f"The image leaves out {_switched_off(off)}."] if off else []
    if not off or colour(list(TERMS)) != explained:
        samples = prepared.scene.image.samples
        reasons += [
            f"The image averages {samples} rays across the pixel (anti-aliasing), and this is "
            "the one ray through its centre."
        ] * (samples > 1)
    return " ".join([f"This ray gives {explained}, but the image has {shown}.", *reasons])


def of_export(request: Request) -> str:
    """What a command or a scene made from the changes does not have of the image."""
    off = [term for term in TERMS if term not in request.terms]
    parts = [f"This also draws {_switched_off(off)} on the page."] if off else []
    if request.right is not None:
        side = "right" if request.editing_right else "left"
        parts.append(f"This draws only the {side} side of the comparison, over the whole image.")
    return " ".join(parts)

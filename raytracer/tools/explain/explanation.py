"""One pixel's ray tree, read from the engine at each step while it renders that pixel."""

import itertools

from raytracer.errors import SceneError, over_limit
from raytracer.jit.packing import Packed
from raytracer.rendering.prepared_scene import Follower, PreparedScene, RenderBuffer
from raytracer.rendering.renderer import Job, to_image
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.surface_point import SurfacePoint
from raytracer.tools.explain.tree import RayTree
from raytracer.tracing.state import TERMS
from raytracer.util import limits


def explanation_of(
    job: Job, prepared: PreparedScene, sample: int | None = None, point: SurfacePoint | None = None
) -> Record:
    """Explain the pixel `job.crop`, as the plain data that `--json` prints.

    sample: the number of one of the pixel's samples, to follow in place of its centre.
    point: the point to explain, in place of what the pixel shows.
    """
    prepared = point.prepared if point else prepared
    samples = 1 if sample is None else job.scene.image.samples
    if not 0 <= (sample or 0) < samples:
        raise SceneError(f"there is no sample {sample}; choose one from 0 to {samples - 1}")

    def trace(layer: str = "image", follow: Follower | None = None) -> RenderBuffer:
        buffer = prepared.new_buffer(job.region)
        follow = _from_the_eye(point, follow) if point else follow
        prepared.trace(job.region, buffer, samples, layer=layer, only=sample, follow=follow)
        return buffer

    trace(follow=_ray_limit())
    buffer = trace(follow=(tree := RayTree(prepared)).follow)
    subject = point.described(tree.root) if point else {"pixel": job.region[:2]}
    buffer.non_finite.clear()  # the warning about them would only point to this command
    del buffer.counts["non_finite"]
    image, cue = to_image(job, buffer), None
    if prepared.scene.depth_cue and tree.root["hit"]:
        depth = point.depth if point else trace("depth").pixels[0, 0, 0].item()
        cue = {"depth": depth, "scale": tree.cue_scale}
    return {
        **subject,
        "sample": sample,
        **({"shift": list(prepared.camera.shift)} if any(prepared.camera.shift) else {}),
        "color": image.pixels[0, 0].tolist(),
        "encoding": image.encoding,
        "bytes": image.stored()[0, 0].tolist(),
        "terms": {term: trace(term).pixels[0, 0].tolist() for term in TERMS},
        "depth_cue": cue,
        "ray": tree.summed(),
    }


def _from_the_eye(point: SurfacePoint, then: Follower | None) -> Follower:
    """A hook that first makes the ray to `point` seem to come from the camera."""
    steps = itertools.count()

    def follow(state: Packed, step: int, number: int, lanes: int) -> None:
        if next(steps) == 0:
            point.move_origin_to_eye(state)
        if then:
            then(state, step, number, lanes)

    return follow


def _ray_limit() -> Follower:
    """A hook that refuses too many rays. Counting steps is far quicker than recording them."""
    steps = itertools.count(1)

    def follow(state: Packed, step: int, number: int, lanes: int) -> None:
        if next(steps) > limits.EXPLAINED_RAYS:
            what, fix = "the number of rays to explain", "lower --max-depth, or the lights' samples"
            raise SceneError(over_limit(what, limits.EXPLAINED_RAYS, fix))

    return follow

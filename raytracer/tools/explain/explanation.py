"""One pixel's ray tree, read from the engine at each step while it renders that pixel."""

import itertools

from raytracer.errors import SceneError, over_limit
from raytracer.jit.packing import Packed
from raytracer.rendering.prepared_scene import Exposure, Follower, Stage
from raytracer.rendering.renderer import Job, develop
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.tree import Tree
from raytracer.tracing.state import TERMS
from raytracer.util import limits


def explanation_of(job: Job, stage: Stage, sample: int | None = None) -> Record:
    """`job.crop` is the pixel. The result is plain data, as `--json` prints it.

    sample: the number of one of the pixel's samples, to follow in place of its centre.
    """
    samples = 1 if sample is None else job.scene.image.samples
    if not 0 <= (sample or 0) < samples:
        raise SceneError(f"there is no sample {sample}; choose one from 0 to {samples - 1}")

    def trace(layer: str = "image", follow: Follower | None = None) -> Exposure:
        exposure = stage.blank(job.region)
        stage.trace(job.region, exposure, samples, layer=layer, only=sample, follow=follow)
        return exposure

    trace(follow=_limit())
    exposure = trace(follow=(tree := Tree(stage)).follow)
    exposure.spoilt.clear()  # this is where their warning leads
    del exposure.counts["non_finite"]
    image, cue = develop(job, exposure), None
    if stage.scene.depth_cue and tree.root["hit"]:
        cue = {"depth": trace("depth").pixels[0, 0, 0].item(), "scale": tree.cue_scale}
    return {
        "pixel": job.region[:2],
        "sample": sample,
        **({"shift": list(stage.camera.shift)} if any(stage.camera.shift) else {}),
        "color": image.pixels[0, 0].tolist(),
        "encoding": image.encoding,
        "bytes": image.stored()[0, 0].tolist(),
        "terms": {term: trace(term).pixels[0, 0].tolist() for term in TERMS},
        "depth_cue": cue,
        "ray": tree.summed(),
    }


def _limit() -> Follower:
    """Counting the steps is far quicker than reading them, so too many are refused at once."""
    steps = itertools.count(1)

    def follow(tracer: Packed, step: int, number: int, lanes: int) -> None:
        if next(steps) > limits.EXPLAINED_RAYS:
            what = "the number of rays to explain"
            raise SceneError(over_limit(what, limits.EXPLAINED_RAYS, "lower --max-depth"))

    return follow

"""The code that runs on a Dask worker: it traces one strip of an image."""

import functools
import hashlib
import sys
import threading
from collections import OrderedDict
from collections.abc import Mapping

import raytracer
from raytracer.cluster.serialization import deserialize
from raytracer.jit.references import PACKAGE
from raytracer.rendering.prepared_scene import PreparedScene, Region, RenderBuffer
from raytracer.rendering.renderer import Job, trace_job

_SCENES_KEPT = 4
_prepared: OrderedDict[str, PreparedScene] = OrderedDict()
_lock = threading.Lock()


def release() -> str:
    """Return a version string that two machines share only if their code and Python match."""
    python = "{}.{}".format(*sys.version_info)
    return f"raytracer {raytracer.__version__} (build {_build()}) on Python {python}"


@functools.cache
def _build() -> str:
    digest = hashlib.sha256()
    for file in sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py")):
        if not file.startswith("examples/"):
            digest.update((PACKAGE / file).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


def trace_strip(
    name: str, blobs: Mapping[str, bytes], layer: str, strip: tuple[int, ...], threads: int
) -> RenderBuffer:
    with _lock:  # a worker's threads share one prepared scene, which the first of them builds
        if (prepared := _prepared.get(name)) is None:
            job, earlier = deserialize(name, blobs), next(reversed(_prepared.values()), None)
            prepared = _prepared[name] = PreparedScene(job.scene, job.model, threads, earlier)
            if len(_prepared) > _SCENES_KEPT:
                _prepared.popitem(last=False)
    return trace_job(prepared, Job(prepared.scene, prepared.model, layer, Region(*strip)))

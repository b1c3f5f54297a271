"""The HTML report of `raytrace grade`, for one learner or for a class."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from raytracer.metrics import heatmap
from raytracer.reports.pages import write_page
from raytracer.tools.grade import text
from raytracer.tools.grade.audience import for_learner, is_class
from raytracer.tools.grade.outcomes import Bytes, StageResult, Submission
from raytracer.tools.grade.tally import Tally


def write_report(path: Path, title: str, submissions: Sequence[Submission]) -> None:
    """A class's report reads its submissions one at a time, and has images only of problems."""
    keys: dict[bytes, int] = {}

    def once(image: Bytes) -> tuple[Bytes | None, int]:
        """An image that the page has already is given only by its key."""
        digest = hashlib.sha256(repr(image.shape).encode() + image.tobytes()).digest()
        return None if digest in keys else image, keys.setdefault(digest, len(keys))

    values = {"title": title, "text": text, "once": once, "difference": _difference}
    if is_class(submissions):
        tally = Tally(submissions)
        write_page("grade_class.html", path, submissions=submissions, tally=tally, **values)
    else:
        write_page("grade.html", path, submission=for_learner(submissions[0]), **values)


def _difference(stage: StageResult) -> tuple[Bytes, int] | None:
    """A heat map and the top of its scale, if there are two images of one size."""
    if stage.expected is None or stage.got is None or stage.expected.shape != stage.got.shape:
        return None
    errors = np.abs(stage.got.astype(np.int16) - stage.expected).max(axis=2)
    top = heatmap.scale_top(errors.max())
    return heatmap.heat_map(errors, top), top

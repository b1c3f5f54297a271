"""Changes each value of a scene in turn, and asks the default verdict about each image.

Run as a program, it does so at full size, for the scenes that are named or else all the examples.
"""

import contextlib
import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from helpers import EXAMPLES
from PIL import ImageColor

from raytracer.errors import SceneError, SceneWarning
from raytracer.loading.overrides import Override
from raytracer.loading.scene_file import SceneFile
from raytracer.metrics.difference import difference
from raytracer.rendering.renderer import Job, Renderer

SMALL = {"image.width": 64, "image.height": 48, "image.samples": 1}
WORDS = ("gold", "glass", "linear", "none", "lambert", "point", "stripes", "perspective", None)


def leaves(node, path=()):
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(child, (*path, str(key)))
    else:
        yield ".".join(path), node


def changes(value):
    """The gentlest first, as a slight change is the hardest to catch. None removes the value."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        return [
            value * 1.05 or 0.05,
            value + 1,
            value // 2 if isinstance(value, int) else value / 2,
        ]
    if isinstance(value, str) and (value.startswith("#") or value in ImageColor.colormap):
        return ["#807060"]
    return [word for word in WORDS if word != value]


def moves_a_patch(before, after):
    """Whether all four pixels of some 2 x 2 patch move by more than 8 levels."""
    moved = np.abs(before.astype(np.int16) - after).max(axis=2) > 8
    return (moved[1:, 1:] & moved[1:, :-1] & moved[:-1, 1:] & moved[:-1, :-1]).any()


def framed(picture):
    """In a corner of 800 x 600, where a few pixels are as small a share as in a real golden."""
    frame = np.zeros((600, 800, picture.shape[2]), picture.dtype)
    frame[: picture.shape[0], : picture.shape[1]] = picture
    return frame


def outcomes(path, small):
    """For each value, its path and what came of the gentlest change that moves a patch."""
    file, renderer = SceneFile(path), Renderer(threads=1 if small else None)
    fixed = [Override(*pair, "small") for pair in SMALL.items() if small]

    def picture(*overrides):
        with warnings.catch_warnings(action="ignore", category=SceneWarning):
            return renderer.render(Job(file.scene([*fixed, *overrides]))).stored()

    before = picture()
    for key, value in leaves(file.document(fixed)):
        result = "refused"
        for changed in changes(value):
            with contextlib.suppress(SceneError):
                after = picture(Override(key, changed, "mutation"))
                result = outcome(before, after, framed if small else np.asarray)
            if result not in ("refused", "no patch"):
                break
        yield key, result


def outcome(before, after, frame):
    if before.shape != after.shape:
        return "caught" if difference(before, after).differs else "missed"
    if not moves_a_patch(before, after):
        return "no patch"
    if not (found := difference(frame(before), frame(after))).differs:
        return "missed"
    return "caught" if found.percent > 0.01 else "caught, though under 0.01%"


if __name__ == "__main__":
    total = Counter()
    for scene in map(Path, sys.argv[1:] or EXAMPLES):
        total += (counts := Counter(result for _, result in outcomes(scene, small=False)))
        print(scene.name, dict(counts), flush=True)
    print(total.total(), "values:", dict(total))
    sys.exit(total["missed"] > 0)

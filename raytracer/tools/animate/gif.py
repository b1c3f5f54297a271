"""Writes a looping GIF. Pillow's `save` would merge equal frames past the longest delay."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np
import PIL.Image
from PIL import GifImagePlugin, ImageChops

from raytracer.formats.images.encoding import to_pillow

TICK = 10  # milliseconds: the unit of a frame's delay
_MAX_DELAY = 65_535 * TICK
_PALETTE_FRAMES = 8
_LEAVE_IN_PLACE = 1
Frame = PIL.Image.Image


def with_one_palette(frames: list[Frame]) -> list[Frame]:
    """Quantize all frames to one palette, since separate palettes make still areas flicker."""
    sample = np.vstack(
        [np.asarray(frame) for frame in frames[:: -(-len(frames) // _PALETTE_FRAMES)]]
    )
    palette = to_pillow(sample).quantize(256, PIL.Image.Quantize.MAXCOVERAGE, kmeans=4)
    return [frame.quantize(palette=palette) for frame in frames]


def write_gif(stream: BinaryIO, frames: Sequence[Frame], durations: Sequence[int]) -> None:
    """Write frames that share a palette. After the first, only the changed box is stored."""
    header, _ = GifImagePlugin.getheader(frames[0].copy(), info={"loop": 0})
    stream.writelines(header)
    before = None
    for frame, duration in _merge_repeats(frames, durations):
        changed = ImageChops.difference(before, frame).getbbox() if before else (0, 0, *frame.size)
        box = changed or (0, 0, 1, 1)
        stream.writelines(
            GifImagePlugin.getdata(
                frame.crop(box), box[:2], duration=duration, disposal=_LEAVE_IN_PLACE
            )
        )
        before = frame
    stream.write(b";")


def _merge_repeats(
    frames: Sequence[Frame], durations: Sequence[int]
) -> Iterator[tuple[Frame, int]]:
    """Merge consecutive equal frames, up to the longest delay that a GIF can hold."""
    held, total = frames[0], 0
    for frame, duration in zip(frames, durations, strict=True):
        if frame != held or total + duration > _MAX_DELAY:
            yield held, total
            held, total = frame, 0
        total += duration
    yield held, total

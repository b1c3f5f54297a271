"""A looping GIF, frame by frame: Pillow's `save` joins equal frames past the longest delay."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np
import PIL.Image
from PIL import GifImagePlugin, ImageChops

from raytracer.formats.images.encoding import pillow_of

TICK = 10  # milliseconds: the unit of a frame's delay
_LONGEST = 65_535 * TICK
_PALETTE_FRAMES = 8
_LEAVE_IN_PLACE = 1
Frame = PIL.Image.Image


def with_one_palette(frames: list[Frame]) -> list[Frame]:
    """A palette for each frame would make still parts flicker."""
    sample = np.vstack(
        [np.asarray(frame) for frame in frames[:: -(-len(frames) // _PALETTE_FRAMES)]]
    )
    palette = pillow_of(sample).quantize(256, PIL.Image.Quantize.MAXCOVERAGE, kmeans=4)
    return [frame.quantize(palette=palette) for frame in frames]


def write_gif(stream: BinaryIO, frames: Sequence[Frame], durations: Sequence[int]) -> None:
    """The frames share a palette. After the first, only the box around what changed is stored."""
    header, _ = GifImagePlugin.getheader(frames[0].copy(), info={"loop": 0})
    stream.writelines(header)
    before = None
    for frame, duration in _joined(frames, durations):
        changed = ImageChops.difference(before, frame).getbbox() if before else (0, 0, *frame.size)
        box = changed or (0, 0, 1, 1)
        stream.writelines(
            GifImagePlugin.getdata(
                frame.crop(box), box[:2], duration=duration, disposal=_LEAVE_IN_PLACE
            )
        )
        before = frame
    stream.write(b";")


def _joined(frames: Sequence[Frame], durations: Sequence[int]) -> Iterator[tuple[Frame, int]]:
    """Equal frames in a row as one, for as long as a delay can last."""
    held, total = frames[0], 0
    for frame, duration in zip(frames, durations, strict=True):
        if frame != held or total + duration > _LONGEST:
            yield held, total
            held, total = frame, 0
        total += duration
    yield held, total

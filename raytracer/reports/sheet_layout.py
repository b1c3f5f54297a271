"""Lays out a contact sheet: a grid of pictures with their headers, labels, scale and notes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.formats.images.displayed import DisplayValues
from raytracer.metrics import heatmap
from raytracer.metrics.difference import LEGEND, over
from raytracer.reports.drawing import Drawing, Panel, Text
from raytracer.reports.text_drawing import wrapped

_NARROWEST = 160  # smaller images are enlarged, to leave room for their labels


class Cell(NamedTuple):
    image: DisplayValues | None
    label: str = ""  # below the image
    note: str = ""  # below the label, or in place of a missing image
    header: str = ""  # above the image
    sign: str = ""  # between the image and the one before it, such as +


class Sheet(NamedTuple):
    rows: Sequence[Sequence[Cell]]
    row_headers: Sequence[str] = ()
    notes: Sequence[str] = ()  # sentences, at the foot
    scale_top: int | None = None  # of the heat maps' scale, if there is one
    legend: str = LEGEND


def to_rgb(image: DisplayValues) -> NDArray[np.uint8]:
    """Convert to 8-bit RGB, over a grey checkerboard where the image is transparent."""
    if image.dtype == np.uint8 and image.shape[2] == 3:
        return image
    y, x = np.ogrid[: image.shape[0], : image.shape[1]]
    board = ((x // 8 + y // 8) % 2 * 30 + 90)[..., None]
    return np.nan_to_num(over(image, board)).clip(0, 255).round().astype(np.uint8)


def lay_out(sheet: Sheet) -> Drawing:
    return _Layout(sheet).drawing


class _Layout:
    """Fills a drawing from the top down. The drawing's height is where the next part goes."""

    def __init__(self, sheet: Sheet) -> None:
        cells = [cell for row in sheet.rows for cell in row]
        images = [cell.image for cell in cells if cell.image is not None]
        height, width = (max(image.shape[axis] for image in images) for axis in (0, 1))
        self.zoom: int = min(-(-_NARROWEST // width), max(4 * _NARROWEST // height, 1))
        self.width: int = max(width * self.zoom, _NARROWEST)
        self.height: int = height * self.zoom

        # A slide shrinks the whole sheet, so the text grows with it, while a word fits a column.
        columns = max(map(len, sheet.rows))
        self.size = int(np.clip(columns * self.width / 50, self.width / 18, self.width / 11))
        self.size = max(self.size, 14)
        self.small, self.gap = max(self.size * 3 // 4, 12), self.size * 2 // 3
        self.between = 2 * self.size if any(cell.sign for cell in cells) else self.gap

        headers = [
            Text(wrapped(header, self.size, 10 * self.size), self.size, anchor="end")
            for header in sheet.row_headers or [""] * len(sheet.rows)
        ]
        widest = math.ceil(max(header.width for header in headers))
        self.left = self.gap + (widest and widest + self.gap)
        right = self.left + columns * (self.width + self.between) - self.between
        self.drawing = Drawing(right + self.gap, self.gap)
        for row, header in zip(sheet.rows, headers, strict=True):
            self._add_row(row, header)
        if sheet.scale_top:
            self._add_scale(sheet.scale_top, sheet.legend)
        for note in sheet.notes:
            self._add_sentence(note)
        self.drawing.height += self.gap // 2 * bool(sheet.notes)

    def _put(self, x: int, y: int, text: Text) -> int:
        """Place a text, and return the y below it."""
        if text.lines:
            self.drawing.texts.append((x, y, text))
        return y + text.height

    def _label(self, words: str) -> Text:
        return Text(wrapped(words, self.size, self.width), self.size)

    def _note(self, words: str) -> Text:
        return Text(wrapped(words, self.small, self.width), self.small, "faint")

    def _add_row(self, row: Sequence[Cell], header: Text) -> None:
        above = max(self._label(cell.header).height for cell in row)
        top = self.drawing.height + (above and above + self.gap // 2)
        header_top = top + max(self.height - header.height, 0) // 2
        bottoms = [self._put(self.left - self.gap, header_top, header)]
        for column, cell in enumerate(row):
            bottoms.append(
                self._add_cell(cell, self.left + column * (self.width + self.between), top)
            )
        self.drawing.height = max(bottoms) + self.gap

    def _add_cell(self, cell: Cell, left: int, top: int) -> int:
        """Place a cell by its image's corner, and return the y below the cell."""
        middle, bottom = left + self.width // 2, top + self.height
        header, below = self._label(cell.header), [self._label(cell.label), self._note(cell.note)]
        self._put(middle, top - self.gap // 2 - header.height, header)
        if cell.sign:
            sign = Text([cell.sign], self.size * 3 // 2)
            self._put(left - self.between // 2, top + (self.height - sign.height) // 2, sign)
        if cell.image is None:
            self.drawing.panels.append((left, top, Panel(None, self.width, self.height)))
            if below[-1].height <= self.height:
                note = below.pop()
                self._put(middle, top + (self.height - note.height) // 2, note)
        else:
            height, width = (side * self.zoom for side in cell.image.shape[:2])
            panel = Panel(to_rgb(cell.image), width, height)
            self.drawing.panels.append((left + (self.width - width) // 2, top, panel))
        bottom += self.gap // 2 * any(text.lines for text in below)
        for text in below:
            bottom = self._put(middle, bottom, text)
        return bottom

    @property
    def _room(self) -> int:
        return self.drawing.width - self.left - self.gap

    def _add_sentence(self, words: str) -> None:
        text = Text(wrapped(words, self.small, self._room), self.small, "faint", "start")
        self.drawing.height = self._put(self.left, self.drawing.height, text) + self.gap // 3

    def _add_scale(self, scale_top: int, legend: str) -> None:
        self._add_sentence(legend)
        top, length = self.drawing.height, min(self._room, 26 * self.small)
        self.drawing.panels.append((self.left, top, Panel(heatmap.RAMP[None], length, self.small)))
        for place, number in heatmap.ticks(scale_top):
            tick = Text([number], self.small, anchor="start")
            x = self.left + round(place * (length - tick.width))
            self.drawing.height = self._put(x, top + self.small * 5 // 4, tick) + self.gap // 2

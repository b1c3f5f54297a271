"""Pictures and text at fixed places, which can be drawn as pixels or as SVG."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from raytracer.errors import printable
from raytracer.reports.text_drawing import ASCENT, width_of, write

Theme = Literal["light", "dark"]
Ink = Literal["ink", "faint"]
COLORS = {
    "light": {"paper": "#ffffff", "line": "#d0d5dd", "ink": "#1b1e24", "faint": "#59616f"},
    "dark": {"paper": "#181a1f", "line": "#3a3f4a", "ink": "#eceef2", "faint": "#a0a6b2"},
}
_FONTS = "'DejaVu Sans', Verdana, Arial, sans-serif"  # none is wider than the first, as measured
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}


class Text(NamedTuple):
    lines: list[str]
    size: int
    color: Ink = "ink"
    anchor: Literal["start", "middle", "end"] = "middle"

    @property
    def line_height(self) -> int:
        return self.size * 4 // 3

    @property
    def height(self) -> int:
        return len(self.lines) * self.line_height

    @property
    def width(self) -> float:
        return max((width_of(line.rstrip(), self.size) for line in self.lines), default=0)


class Panel(NamedTuple):
    """A frame, and the picture that fills it."""

    pixels: NDArray[np.uint8] | None
    width: int
    height: int


@dataclass
class Drawing:
    """A panel is placed by its top left corner, and a text by its anchor and its top."""

    width: int = 0
    height: int = 0
    panels: list[tuple[int, int, Panel]] = field(default_factory=list)
    texts: list[tuple[int, int, Text]] = field(default_factory=list)

    def as_image(self, theme: Theme) -> Image.Image:
        colors = COLORS[theme]
        image = Image.new("RGB", (self.width, self.height), colors["paper"])
        for x, y, (pixels, width, height) in self.panels:
            frame = x - 1, y - 1, x + width, y + height
            ImageDraw.Draw(image).rectangle(frame, outline=colors["line"])
            if pixels is not None:
                picture = Image.fromarray(pixels).resize((width, height), Image.Resampling.NEAREST)
                image.paste(picture, (x, y))
        for x, y, text in self.texts:
            for number, line in enumerate(map(str.rstrip, text.lines)):
                left = x - _ANCHORS[text.anchor] * width_of(line, text.size)
                write(
                    image,
                    (left, y + number * text.line_height),
                    line,
                    text.size,
                    colors[text.color],
                )
        return image

    def as_svg(self, theme: Theme) -> bytes:
        from raytracer.reports.pages import data_url

        colors, extent = COLORS[theme], {"width": self.width, "height": self.height}
        svg = ElementTree.Element("svg", xmlns="http://www.w3.org/2000/svg")
        svg.set("xmlns:xlink", "http://www.w3.org/1999/xlink")  # older editors know no plain href
        _set(svg, **extent, viewBox=f"0 0 {self.width} {self.height}", font_family=_FONTS)
        _add(svg, "rect", **extent, fill=colors["paper"])
        for x, y, (pixels, width, height) in self.panels:
            frame = _add(svg, "rect", x=x - 0.5, y=y - 0.5, width=width + 1, height=height + 1)
            _set(frame, fill="none", stroke=colors["line"])
            if pixels is not None:
                image = _add(svg, "image", x=x, y=y, width=width, height=height)
                _set(image, preserveAspectRatio="none", **{"xlink:href": data_url(pixels)})
                if width > pixels.shape[1]:
                    _set(image, style="image-rendering: pixelated")
        for x, y, text in self.texts:
            baseline = y + round(ASCENT * text.size)
            element = _add(svg, "text", x=x, y=baseline, font_size=text.size)
            _set(element, fill=colors[text.color], text_anchor=text.anchor)
            element.text, *rest = map(printable, text.lines)
            for number, line in enumerate(rest, 1):
                _add(element, "tspan", x=x, y=baseline + number * text.line_height).text = line
        return bytes(ElementTree.tostring(svg, "utf-8", xml_declaration=True))


def _add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
    _set(element := ElementTree.SubElement(parent, tag), **attributes)
    return element


def _set(element: ElementTree.Element, **attributes: object) -> None:
    for name, value in attributes.items():
        element.set(name.replace("_", "-"), str(value))

"""Our speed over each peer's, scene by scene, as an SVG with a panel for each peer."""

from collections.abc import Iterator
from html import escape
from itertools import cycle

from benchmarks.results import Result

TITLE = "How many times as fast raytrace traces as each peer"
# The background is clear, and these mid-tones read on both a light page and a dark one.
INK, COLORS = "#768390", ("#2f81f7", "#d9822b", "#2da44e", "#a371f7")
PANEL, NAMES, LONGEST, TOP, BAR, GAP, LEGEND = 290, 56, 180, 88, 14, 9, 230

Bars = list[tuple[str, Result]]  # each with its series, which names the vectors and the machine


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(words)}</text>'


def _box(x: float, y: float, width: float, color: str) -> str:
    size = f'width="{width:.1f}" height="{BAR - 2}"'
    return f'<rect x="{x:.1f}" y="{y:.1f}" {size} rx="2" fill="{color}"/>'


def _panel(left: int, bars: Bars, colors: dict[str, str], pitch: int) -> Iterator[str]:
    """Each panel has its own scale, so a line marks where the peer stands."""
    scenes = list(dict.fromkeys(row.scene for _, row in bars))
    present = list(dict.fromkeys(series for series, _ in bars))
    unit, zero = LONGEST / max(1, *(row.value for _, row in bars)), left + NAMES
    yield _text(zero, TOP - 16, bars[0][1].measure, 'font-size="14" font-weight="600"')
    for place, scene in enumerate(scenes):
        yield _text(zero - 8, TOP + (place + 0.5) * pitch + 3, scene, 'text-anchor="end"')
    for series, row in bars:
        middle = TOP + (scenes.index(row.scene) + 0.5) * pitch
        y = middle + (present.index(series) - len(present) / 2) * BAR
        yield _box(zero, y, row.value * unit, colors[series])
        label = f"{row.value:.{1 if row.value >= 3 else 2}f}×"
        yield _text(zero + max(row.value, 1) * unit + 5, y + 10, label, 'font-size="12"')
    bottom = TOP + len(scenes) * pitch
    yield f'<path d="M{zero + unit:.1f} {TOP - 4}V{bottom}" stroke="{INK}" stroke-dasharray="3 2"/>'
    yield _text(zero + unit, bottom + 14, "1×", 'text-anchor="middle" font-size="12"')


def draw(bars: Bars) -> str:
    colors = dict(zip(dict.fromkeys(series for series, _ in bars), cycle(COLORS)))
    panels: dict[str, Bars] = {}
    for bar in bars:
        panels.setdefault(bar[1].measure, []).append(bar)
    thickest = max(len({series for series, _ in panel}) for panel in panels.values())
    pitch = max(thickest * BAR + GAP, 26)
    most = max(len({row.scene for _, row in panel}) for panel in panels.values())
    width, height = max(PANEL * max(len(panels), 2), LEGEND * len(colors)), TOP + most * pitch + 24
    parts = [_text(0, 18, TITLE, 'font-size="16" font-weight="600"')]
    for place, (series, color) in enumerate(colors.items()):
        parts += [_box(LEGEND * place, 30, 12, color), _text(LEGEND * place + 18, 41, series)]
    for place, panel in enumerate(panels.values()):
        parts += _panel(place * PANEL, panel, colors, pitch)
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" fill="{INK}" font-size="13" '
        'font-family="Helvetica, Arial, sans-serif">'
    )
    return "\n".join([opening, *parts, "</svg>\n"])

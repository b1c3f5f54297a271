"""What every HTML report shares: it fits the window, and is legible in light and in dark."""

import re

import pytest

from raytracer.reports.pages import write_page

NAME = "a_name_with_no_place_to_break_" * 3
SCENE = """
image: {width: 48, height: 32, samples: 1}
materials: {%s: {color: [1, 0.3, 0.2], shininess: %d}}
objects: [{type: sphere, material: %s}]
"""
COLOR = """name => {
  const probe = document.body.appendChild(document.createElement("b"));
  probe.style.color = `var(--${name})`;
  return getComputedStyle(probe).color;
}"""


def luminance(page, name):
    """As WCAG 2 defines it."""
    rgb = [int(byte) / 255 for byte in re.findall(r"\d+", page.evaluate(COLOR, name))]
    r, g, b = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in rgb)
    return 0.2126 * r + 0.7152 * g + 0.0722 * b


@pytest.fixture
def scene(write):
    return write(f"{NAME}.yaml", SCENE % (NAME, 20, NAME))


def test_reports_fit_a_phone_and_a_laptop(cli, write, visit, scene):
    cli("compare", scene, "--vary", f"materials.{NAME}.shininess=5,9", "--terms", "-o", "c.html")
    cli("render", scene, "-o", f"{NAME}.png")
    cli("diagnose", scene, f"{NAME}.png", "-o", "d.html")
    cli("test", scene, "--goldens", "g", "--update")
    write(scene, SCENE % (NAME, 2, NAME))
    cli("test", scene, "--goldens", "g", "--report", "out", status=1)
    for report in ("c.html", "d.html", "out/index.html"):
        page = visit(report)
        for width in (320, 390, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, report


def test_the_colours_follow_the_system_and_are_legible(cli, visit, scene):
    cli("compare", scene, "--models", "phong", "-o", "c.html")
    page = visit("c.html")
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        grounds = [luminance(page, name) for name in ("paper", "card")]
        assert all((ground > 0.5) == (scheme == "light") for ground in grounds)
        for name in ("ink", "faint", "accent", "bad", *(f"curve-{i}" for i in range(12))):
            for ground in grounds:
                low, high = sorted([ground, luminance(page, name)])
                assert (high + 0.05) / (low + 0.05) >= 4.5, (scheme, name)


def test_a_theme_overrides_the_system(here, visit):
    for theme, system in (("light", "dark"), ("dark", "light")):
        write_page("page.html", here / "a.html", theme=theme)
        (page := visit("a.html")).emulate_media(color_scheme=system)
        assert (luminance(page, "paper") > 0.5) == (theme == "light")

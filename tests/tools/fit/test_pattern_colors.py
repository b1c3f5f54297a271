import pytest

from raytracer import fit, render

SCENE = """
image: {width: 40, height: 30, samples: 1}
materials: {m: {pattern: {type: checker, colors: %s}}}
objects: [{type: sphere, material: m}]
"""


@pytest.mark.parametrize(
    ("colors", "path", "truth"),
    [
        ("[red, blue]", "colors.0", [0.2, 0.6, 0.1]),
        ("[[0.5, 0.5, 0.5], blue]", "colors.0.1", 0.8),
        ("[red, 0.5]", "colors.1", 0.2),
        ("[red, {type: blend, colors: [white, blue]}]", "colors.1.colors.0", [0.3, 0.7, 0.4]),
    ],
)
def test_a_patterns_colour_is_fitted(write, colors, path, truth):
    scene, path = write("s.yaml", SCENE % colors), f"materials.m.pattern.{path}"
    found = fit(scene, render(scene, overrides={path: truth}), path)
    assert found.values[path] == pytest.approx(truth, abs=0.01)

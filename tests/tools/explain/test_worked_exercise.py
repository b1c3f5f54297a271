"""`explain --markdown`: each filled-in formula is read back from its LaTeX, and calculated."""

import re

import numpy as np
import pytest
from helpers import EXAMPLES, SCENES, by_name
from pytest import approx

from raytracer import Scene, explain, model
from raytracer.lighting.registry import all_models

EXERCISE = SCENES / "tutorial" / "exercise.yaml"
BUILT_IN = [name for name, each in all_models().items() if each.built_in]
POINT = (0.36, 0.48, 0.8)
SPOT = {"type": "spot", "position": [2, 3, 5], "look_at": [1, 0, 0], "cutoff": 12, "exponent": 7}
NAMES = {
    "vec": lambda *parts: np.array(parts, float),
    **{"max": np.maximum, "min": np.minimum, "exp": np.exp, "sqrt": np.sqrt, "pi": np.pi},
    **{"Vert": np.linalg.norm, "vert": np.abs, "ceil": np.ceil, "floor": np.floor},
    "round": lambda x: np.floor(x + 0.5),
    "cos": lambda x: np.cos(np.radians(x)),
    "arccos": lambda x: np.degrees(np.arccos(x)),
}
TO_PYTHON = [
    (r"\\left|\\right|\^\\circ", ""),
    (r"([\d.]+) \\times 10\^\{(-\d+)\}", r"\1e\2"),
    (r"\\operatorname\{round\}", "round"),
    (r"\\l(Vert|vert|ceil|floor)", r"\1("),
    (r"\\r(Vert|vert|ceil|floor)", ")"),
    (r"\\times", "*"),
    (r"\\cdot", "@"),
    (r"\(((?:-?[\d.e-]+, ){2}-?[\d.e-]+)\)", r"vec(\1)"),
    (r"\\dfrac", ""),
    (r"\}\{", "}/{"),
    (r"\^", "**"),
    (r"\{", "("),
    (r"\}", ")"),
    (r"\\", ""),
]


def calculated(latex):
    for pattern, replacement in TO_PYTHON:
        latex = re.sub(pattern, replacement, latex)
    return eval(latex, NAMES)


def checked(explanation):
    """The Markdown, once every formula in it is seen to give its printed result."""
    text, count = explanation.to_markdown(), 0
    assert "does not apply" not in text
    for formula in re.findall(r"\$(.+?)\$", re.sub(r"(`+).*?\1", "", text)):
        if len(parts := formula.split(" = ")) == 4:
            assert calculated(parts[2]) == approx(calculated(parts[3]), rel=1.1e-3, abs=2e-7), (
                formula
            )
            count += 1
    assert count >= 3
    for table in re.findall(r"(?:^\| (?:\d|\*).*\n)+", text, re.MULTILINE):
        *rows, total = [
            list(map(calculated, re.findall(r"\$(.+?)\$", x)[-2:])) for x in table.splitlines()
        ]
        assert np.sum(rows, axis=0) == approx(np.array(total), rel=2e-3, abs=1e-7)
    return text


def ball(material=None, light=SPOT, **sections):
    sphere = {"type": "sphere", "material": material or {"color": [0.9, 0.5, 0.2], "specular": 0.4}}
    return Scene(
        **{"camera": {"position": [1, 1, 6]}, "lights": [light], "objects": [sphere]} | sections
    )


def test_the_exercise_of_the_manual(cli):
    """By hand: I = 0.1·color + 0.2·4·(0.45·color + 0.5·0.96¹⁰)"""
    text = cli("explain", EXERCISE, "--point", "0,3,4", "--markdown").stdout
    assert text.strip() == checked(explain(EXERCISE, point=(0, 3, 4))) and text.isascii()
    for result in ("(0, 0.6, 0.8)", "10", "(0, -0.28, 0.96)", "0.2", "(0.7259, 0.4959, 0.3809)"):
        assert f" = {result}$" in text
    assert "(185, 126, 97)" in text


@by_name(EXAMPLES)
def test_every_example(path):
    for x, y in [(24, 13), (14, 17)]:
        checked(explain(path, x, y, size=(48, 27)))


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_model(name):
    tilts = (0.6, -0.6) if "anisotropy" in all_models()[name].parameters else (None,)
    for tilt in tilts:
        material = {"color": [0.9, 0.5, 0.2], "specular": 0.4, "shininess": 20, "model": name}
        material |= {"anisotropy": tilt} if tilt else {}
        text = checked(explain(ball(material), point=POINT))
        assert ("no worked form" in text) == (name == "principled")
        checked(
            explain(ball(material, {"type": "directional", "direction": [0, 1, 1]}), point=POINT)
        )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"attenuation": "inverse-square"}, r"\dfrac{1}{d^{2}}"),
        ({"attenuation": {"constant": 0.1, "linear": 0.1, "clamp": True}}, r"\min(\dfrac{1}{a_{0}"),
        ({"attenuation": {"range": 9, "inverse_square": True}}, r"\text{range}"),
        ({"penumbra": 11}, "3 t^{2} - 2 t^{3}"),
        ({"penumbra": 11, "penumbra_curve": "gltf"}, r"\cos(\text{cutoff})"),
        ({"cutoff": 1}, "outside the cone"),
        ({"ambient": 0.2, "diffuse": 0.5, "color": "orange"}, "C_{d}"),
    ],
)
def test_the_formulas_are_those_of_the_light(keys, words):
    assert words in checked(explain(ball(light=SPOT | keys), point=POINT))


@pytest.mark.parametrize(
    "sections",
    [
        *({"image": {"tone_map": x, "exposure": 1}} for x in ("reinhard", "aces", "max-channel")),
        {"image": {"encoding": 2.2, "rounding": "down", "tone_map": "exponential"}},
        {"depth_cue": {"near": 1, "far": 9, "curve": "smooth", "color": 0.5}},
        {"image": {"transparent": True, "bit_depth": 16}},
        {"render": {"ambient_light": "occluded"}},
        {"render": {"ambient_light": "bounced"}, "background": 0.5},
        {"material": {"opacity": 0.5, "emission": 0.1}},
        {"material": {"extends": "glass", "absorption": [0.1, 0.2, 0.3]}},
        {"objects": [{"type": "sphere", "segments": 8, "shading": "gouraud"}]},
    ],
    ids=str,
)
def test_other_effects(sections):
    checked(explain(ball(**sections), 420, 280))


def test_a_users_model_is_not_given_a_formula_that_it_lacks(monkeypatch):
    monkeypatch.setattr("raytracer.lighting.registry._MODELS", all_models())

    @model(formula="D = kd $<b>half</b>$")
    def halved(n, l, v, m):
        return m.kd * 0.5, m.ks * 0.0

    text = explain(ball({"color": 0.8, "diffuse": 1}), point=POINT, model=halved).to_markdown()
    assert "\n\n    D = kd $<b>half</b>$\n" in text and "$D = (0.4, 0.4, 0.4)$" in text


def test_names_stay_text():
    text = checked(explain(ball(light=SPOT | {"name": "a`$x$ <b>\n# *c*"}), point=POINT))
    assert '### Light `` lights.0 (spot "a`$x$ <b> # *c*") ``\n' in text

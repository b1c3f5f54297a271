import json
import math
import warnings
from pathlib import Path

import numpy as np
import pytest

from raytracer import Material, Parameter, Scene, SceneWarning, Vec3, dot, model, reflect, render
from raytracer.lighting.registry import find_model
from raytracer.tools.model_check.albedo import albedo, albedo_all_round
from raytracer.tools.model_check.checks import check_model
from raytracer.tools.model_check.materials import sample_materials

DARK = """from raytracer import dot, model

@model
def dark(n, l, v, m):
    return m.kd * (dot(n, l) - 0.2), 0
"""


@pytest.fixture
def _one_material(monkeypatch):
    monkeypatch.setattr(
        "raytracer.tools.model_check.checks.sample_materials", lambda m: sample_materials(m)[:1]
    )


def failures(checked):
    return {c.name: c.fault for c in check_model(checked).checks if c.status == "failed"}


@pytest.mark.parametrize("cells", [4, 12])
def test_lambert_reflects_kd_at_every_angle(cells):
    material = Material(diffuse=(0.2, 0.5, 1))
    shares = albedo(find_model("lambert"), material, [0, 33, 89], [0, 90, 200], cells=cells)
    np.testing.assert_allclose(shares, [(0.2, 0.5, 1)] * 3, rtol=1e-3)


@pytest.mark.parametrize("cells", [4, 12])
@pytest.mark.parametrize(("exponent", "angle"), [(1, 0), (32, 0), (1e3, 57), (1e5, 0), (1e7, 89)])
def test_phongs_lobe_reflects_two_over_n_plus_two(exponent, angle, cells):
    """That holds at any angle at which the horizon does not cut the lobe."""
    material = Material(diffuse=0, specular=1, shininess=exponent)
    shares = albedo(find_model("phong"), material, angle, 70, cells=cells)
    np.testing.assert_allclose(shares, 2 / (exponent + 2), rtol=2e-3)


@pytest.mark.parametrize(("roughness", "angle"), [(0, 0), (0, 41), (0, 89), (0.001, 80)])
def test_a_smooth_white_metal_reflects_everything(roughness, angle):
    material = Material(diffuse=0, specular=1, roughness=roughness)
    np.testing.assert_allclose(albedo(find_model("cook-torrance"), material, angle), 1, rtol=2e-3)


@pytest.mark.usefixtures("_one_material")
def test_a_sound_model_that_wraps_passes():
    @model(wraps=True)
    def wrapped(n, l, v, m):
        return m.kd * (1 + dot(n, l)) / 4, 0

    np.testing.assert_allclose(albedo_all_round(wrapped, Material(diffuse=1)), 1, rtol=1e-3)
    assert failures(wrapped) == {}


def test_faults_in_corners_are_each_found():
    @model(reciprocal=True, parameters={"k": Parameter(1, min=0, max=2)})
    def cornered(n, l, v, m):
        nl, rv = dot(n, l), dot(reflect(l, n), v)
        aside = abs(l.x * v.z - l.z * v.x) > 0.9
        d = m.kd * nl * (0.5 if aside and nl > dot(n, v) else 1) * (m.k / m.k)
        spike = 1e5 * nl * math.exp((rv - 1) * 1e5) if m.shininess > 1000 else 0
        return d, Vec3(0, spike, -0.01 if max(nl, dot(n, v)) < 0.02 else 0)

    found = failures(cornered)
    assert found["finite"].material["k"] == 0
    negative, unequal, gain = found["non-negative"], found["reciprocal"], found["energy"]
    assert (negative.quantity, negative.channels, negative.value) == ("S", ["blue"], -0.01)
    assert min(negative.light_angles + negative.view_angles) > 88.8
    assert abs(math.sin(math.radians(unequal.light.azimuth - unequal.view.azimuth))) > 0.9
    # The spike's integral is 2π/1e5, so it adds 2 cos θ to kd.
    assert (gain.channels, gain.light.angle) == (["green"], 0)
    assert gain.value == pytest.approx(gain.material["diffuse"] + 2, rel=1e-3)


@pytest.mark.usefixtures("_one_material")
def test_a_fault_only_behind_the_horizon_is_a_note():
    @model
    def limb(n, l, v, m):
        return m.kd * dot(n, l) * dot(n, v), 0

    verdict = check_model(limb)
    assert verdict.passed and verdict.checks[-1].status == "note"


@pytest.mark.usefixtures("_one_material")
def test_the_command_says_where_and_fails(cli, write):
    result = cli("models", "--check", write("dark.py", DARK), "--json", "out.json", status=1)
    assert "non-negative: D is -0.099" in result.stdout and "max(x, 0)" in result.stdout
    checks = json.loads(Path("out.json").read_text("utf-8"))["models"][0]["checks"]
    assert checks["reciprocal"] == {"status": "skipped", "fault": None}
    least, most = checks["non-negative"]["fault"]["light_angles"]
    assert least == pytest.approx(math.degrees(math.acos(0.2)), abs=0.1) and most == 89.9


@pytest.mark.usefixtures("_one_material")
def test_json_has_standard_output_to_itself(cli):
    assert json.loads(cli("models", "--check", "lambert", "--json", "-").stdout)["passed"]


@pytest.mark.parametrize(
    "words",
    ["--check", "--check fong", "--check none.py", "--json a.json", "--check phong --markdown"],
)
def test_bad_input(cli, words):
    cli("models", *words.split(), status=2)


def test_a_render_warns_once_of_negative_light_and_only_with_such_a_material():
    @model
    def sunken(n, l, v, m):
        return m.kd * dot(n, l), m.ks * dot(reflect(l, n), v)

    def balls(*speculars):
        return Scene(objects=[{"type": "sphere", "material": {"specular": s}} for s in speculars])

    with pytest.warns(SceneWarning, match="(?s)'sunken' can give negative.*models --check") as said:
        render(balls(0, 0.3, 0.5), model=sunken, size=(8, 8))
    assert len(said) == 1
    with warnings.catch_warnings(action="error"):
        render(balls(0), model=sunken, size=(8, 8))


def test_the_report_plots_albedo(cli, write, visit):
    scene = write("a.yaml", "objects: [{type: sphere, material: {diffuse: 0.5}}]")
    cli("compare", scene, "--size", "8x8", "--models", "lambert,phong", "-o", "a.html")
    page = visit("a.html")
    one = float(page.get_attribute(".albedo .limit", "d").split(",")[1].split()[0])
    heights = [float(p.split(",")[1]) for p in page.get_attribute(".share", "points").split()]
    np.testing.assert_allclose(heights, [one / 2] * 18, rtol=3e-3)

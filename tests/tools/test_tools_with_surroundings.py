"""The tools, on scenes with a sky light, an emission light, `blur` and `absorption`."""

import importlib
import math

import numpy as np
import pytest
from pytest import approx

from raytracer import Scene, SceneError, compare, diagnose, explain, fit, load_scene, render

MIXED = """
image: {width: 48, height: 32, samples: 4}
camera: {position: [0, 2, 5], look_at: [0, 0.7, 0], fov: 40}
render: {max_depth: 3}
background: {type: image, file: sky.npy}
materials:
  floor: {color: 0.6, ambient: 0.02, specular: 0.2, shininess: 30}
  lamp: {color: 0, specular: 0, emission: [6, 4, 2]}
  steel: {color: 0, specular: 0, reflectivity: 0.8, blur: 0.2}
  ice: {color: 0.1, reflectivity: 1, transparency: 1, ior: 1.3, fresnel: true, blur: 0.1,
        absorption: [0.9, 0.3, 0.1]}
lights:
  - {type: sky, intensity: 0.8}
  - {type: emission, name: glow}
  - {type: point, position: [1, 0.8, 0], intensity: 0.1}
objects:
  - {type: plane, material: floor}
  - {type: sphere, center: [-1, 0.9, 0], radius: 0.9, material: steel}
  - {type: sphere, center: [1, 0.9, 0], radius: 0.9, material: ice}
  - {type: sphere, center: [0, 0.4, 1.3], radius: 0.4, material: lamp}
"""
CASES = {
    "plain": {},
    "bounced": {"render.ambient_light": "bounced"},
    "occluded": {"render.ambient_light": "occluded"},
    "alpha": {f"materials.{name}.opacity": 0.6 for name in ("lamp", "ice", "steel")},
    "bounced-alpha": {"render.ambient_light": "bounced", "materials.lamp.opacity": 0.5},
    "clamped": {"render.clamp_bounces": True},
    "inside": {"camera.position": [1, 0.9, 0.5]},
    "one-colour": {"background": 0.5},
}


@pytest.fixture
def mixed(write, here):
    sky = np.full((8, 16, 3), (0.3, 0.4, 0.6), np.float32)
    sky[2, 2:4] = 9
    np.save(here / "sky.npy", sky)
    return write("mixed.yaml", MIXED)


def rays_in(ray):
    yield ray
    for child in ray["children"]:
        yield from rays_in(child) if child["traced"] else ()


def record_of(*words, **options):
    return explain(*words, **options).to_dict()


@pytest.mark.parametrize("case", CASES)
def test_the_tree_and_the_terms_add_up_to_the_pixel(mixed, case):
    scene = load_scene(mixed, CASES[case])
    for x, y in [(15, 14), (18, 19), (30, 18), (33, 12), (24, 22), (20, 28), (2, 1)]:
        found = record_of(scene, x, y, sample=x % 4 if y % 2 else None)
        assert found["ray"]["color"] == approx(found["color"], rel=1e-5, abs=1e-6)
        assert np.sum(list(found["terms"].values()), 0) == approx(found["color"], 1e-5, 1e-6)
        for light in (x for ray in rays_in(found["ray"]) for x in ray["lights"]):
            if light.get("outcome") in ("dark", "behind"):
                assert (light["distance"], light["radial"], light["shaded"]) == (None, 0, False)
                assert not any(light["radiance"] + light["diffuse"])


def test_the_samples_average_to_the_pixel(mixed):
    colors = [record_of(mixed, 30, 18, sample=k)["ray"]["color"] for k in range(4)]
    assert np.mean(colors, 0) == approx(render(mixed).pixels[18, 30], rel=1e-5)


def from_above(*objects, lights=(), **scene):
    camera = {"position": (0, 5, 0), "look_at": (0, 0, 0), "up": (0, 0, 1)}
    image = {"width": 1, "height": 1}
    return Scene(image=image, camera=camera, lights=lights, objects=objects, **scene)


def words_of(scene):
    return " ".join(str(explain(scene, 0, 0)).replace("│", "").split())


def test_a_uniform_sky_is_summarised():
    floor = {"type": "plane", "material": {"color": 0.5, "diffuse": 1, "specular": 0}}
    text = words_of(from_above(floor, lights=[{"type": "sky", "samples": 8}], background=1))
    assert "0 from the light, 8 from the surface of those 8 arrived diffuse (0.5000," in text
    roof = {"type": "plane", "name": "roof", "point": (0, 6, 0)}
    text = words_of(from_above(floor, roof, lights=[{"type": "sky"}], background=1))
    assert '4 blocked by objects.1 (plane "roof")' in text


GLASS = {"color": 0, "specular": 0, "transparency": 1, "ior": 1, "absorption": (0.5, 1, 0)}
SLAB = {"type": "box", "min": (-9, -1, -9), "max": (9, 1, 9), "material": GLASS}


def test_a_slab_shows_beers_law():
    text = words_of(from_above(SLAB, background=1))
    assert "σ (0.5000, 1.0000, 0.0000) d 2.0000 exp(−σ·d) (0.3679, 0.1353, 1.0000)" in text


def test_a_shadow_ray_that_is_only_absorbed_blames_no_object():
    scene = from_above(SLAB, {"type": "plane"}, lights=[{"type": "point", "position": (0, 0.5, 0)}])
    [light] = record_of(scene, 0, 0)["ray"]["children"][0]["lights"]
    assert light["shadowed_by"] is None
    assert light["visibility"] == approx([math.exp(-0.25), math.exp(-0.5), 1], rel=1e-4)
    assert "dimmed by the medium's absorption" in words_of(scene)


def test_a_blurred_ray_shows_its_factor_and_its_lights(mixed):
    found = explain(mixed, 18, 19)
    assert "blurred reflected ray   kr·G1" in str(found)
    drawn = record_of(mixed, 18, 19)["ray"]["blur_lights"]
    assert [x["label"] for x in drawn] == ["lights.0 (sky)", 'lights.1 (emission "glow")']


@pytest.mark.parametrize("sampling", [{}, {"image.adaptive": True}])
def test_the_passes_add_up(cli, mixed, sampling):
    def light(*words):
        sets = (f"--set={path}={value}" for path, value in sampling.items())
        cli("render", mixed, "-o", "out.npy", *sets, *words)
        return np.load("out.npy")

    terms = ("ambient", "diffuse", "specular", "reflected", "refracted")
    assert sum(light("--pass", term) for term in terms) == approx(light(), rel=1e-4, abs=1e-5)


def test_a_lights_samples_can_be_varied(cli, mixed):
    found = compare(mixed, vary={"lights.0.samples": [32, 8, 1]}, terms=True, size=(24, 16))
    errors = [variant["rmse"] for variant in found.to_dict()["variants"]]
    assert 0 == errors[0] < errors[1] < errors[2]
    cli("animate", mixed, "--vary", "lights.0.samples=1..4", "--frames", 3, "-o", "a.gif")


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("lights.0.intensity", 1.3),
        ("lights.0.color", [1, 0.7, 0.4]),
        ("materials.lamp.emission", [2, 3, 5]),
        ("materials.steel.blur", 0.45),
        ("materials.ice.absorption", [0.2, 0.6, 1.2]),
    ],
)
def test_fit_recovers_a_value(mixed, path, value):
    target = render(load_scene(mixed, {path: value}), size=(24, 16))
    assert fit(mixed, target, path).values[path] == approx(value, rel=0.03)


@pytest.mark.slow
def test_a_picture_with_other_noise_is_right(mixed):
    other = load_scene(mixed, {"lights.0.samples": 5, "lights.1.samples": 3})
    picture = render(other, size=(96, 64), samples=6)
    assert diagnose(mixed, picture, size=(96, 64)).right


@pytest.mark.slow
def test_ignored_absorption_is_named(mixed):
    other = load_scene(mixed, {"lights.0.samples": 5, "materials.ice.absorption": 0})
    found = diagnose(mixed, render(other, size=(96, 64)), size=(96, 64))
    assert found.causes == ("missing-term",) and "No light is absorbed" in str(found)


@pytest.mark.slow
def test_grain_does_not_bear_out_a_measured_colour(mixed):
    weak = {
        "lights.0.samples": 5,
        "lights.1.samples": 3,
        "materials.ice.absorption": [0.3, 0.1, 0.03],
    }
    picture = render(load_scene(mixed, weak), size=(96, 64), samples=6)
    found = diagnose(mixed, picture, size=(96, 64))
    assert not found.right and not found.causes


def test_the_reference_tracer_refuses_each_by_name(cli, mixed):
    error = cli("render", mixed, "--engine", "reference", status=2).stderr
    assert all(f"'{name}'" in error for name in ("sky", "emission", "blur", "absorption"))


@pytest.mark.parametrize("course", ["brown", "ucsd", "uiuc", "whitted"])
def test_a_course_refuses_each_by_name(mixed, course):
    writer = importlib.import_module(f"raytracer.formats.scenes.courses.{course}.writer")
    with pytest.raises(SceneError) as refusal:
        writer.write(load_scene(mixed), "mixed", "mixed.png")
    for words in ("no sky light", "no emission light", "steel.blur", "ice.absorption"):
        assert words in str(refusal.value)


def test_a_model_in_plain_python_is_lit_as_a_compiled_one(cli, mixed, write):
    source = "import fractions\nfrom raytracer import dot, model\n@model\ndef mine(n, l, v, m):\n"
    write("my.py", source + "    return m.kd * max(dot(n, l), float(fractions.Fraction(0)))")
    said = cli("render", mixed, "--model", "my.py", "--size", "6x4", "-o", "mine.npy").stderr
    assert "plain Python" in said
    assert np.load("mine.npy") == approx(render(mixed, model="lambert", size=(6, 4)).pixels, 1e-5)


def test_yaml_keeps_the_picture(cli, mixed):
    cli("convert", mixed, "-o", "again.yaml")
    assert np.array_equal(render("again.yaml").pixels, render(mixed).pixels)


@pytest.mark.parametrize(("specular", "factor"), [(0, "/(N·ω)"), (0.5, "/(π·density)")])
def test_a_scattered_ray_names_the_density_that_it_was_drawn_with(specular, factor):
    scene = Scene(
        camera={"position": (0, 3, 1), "look_at": (0, 0, 0)},
        background=1,
        lights=[{"type": "sky"}],
        render={"ambient_light": "bounced"},
        objects=[{"type": "plane", "material": {"specular": specular, "shininess": 200}}],
    )
    assert factor in str(explain(scene, 100, 100))

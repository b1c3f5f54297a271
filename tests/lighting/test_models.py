"""Every model's compiled code against its published formula, written here in angles."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import PHONG, seen, towards
from pytest import approx

from raytracer import Material, find_model, load_scene, render
from raytracer.lighting.registry import all_models
from raytracer.rendering.lobes import evaluate

N = (0, 1, 0)
COLOR, KS, SHININESS, ALPHA = np.array([0.8, 0.4, 0.1]), np.array([0.5, 0.3, 0.04]), 12.5, 0.35
KD = 0.9 * COLOR
DISNEY = SimpleNamespace(
    metallic=0.3, subsurface=0.4, specular_tint=0.6, sheen=0.7, sheen_tint=0.2, clearcoat=0.9,
    clearcoat_gloss=0.5, anisotropy=0.5,
)  # fmt: skip
MATERIAL = Material(color=COLOR, specular=KS, shininess=SHININESS, roughness=ALPHA, **vars(DISNEY))
AX, AY = ALPHA / math.sqrt(0.55), ALPHA * math.sqrt(0.55)
DIRECTIONS = list(
    itertools.product([0, 10, 33, 50, 71, 88], [0, 15, 45, 62, 85], [0, 40, 90, 150, 180])
)
BUILT_IN = [name for name, model in all_models().items() if model.built_in]


def angles(incidence, view, azimuth):
    i, o, phi = map(math.radians, (incidence, view, azimuth))
    between = math.acos(
        min(math.cos(i) * math.cos(o) + math.sin(i) * math.sin(o) * math.cos(phi), 1)
    )
    half = math.acos(min((math.cos(i) + math.cos(o)) / (2 * math.cos(between / 2)), 1))
    mirror = math.cos(i) * math.cos(o) - math.sin(i) * math.sin(o) * math.cos(phi)
    lobe = max(mirror, 0) ** SHININESS
    turn = math.atan2(math.sin(o) * math.sin(phi), math.sin(i) + math.sin(o) * math.cos(phi))
    return SimpleNamespace(
        i=i, o=o, phi=phi, half=half, turn=turn, d=between / 2, nl=math.cos(i), lobe=lobe
    )


def oren_nayar(g):
    a, b = 1 - 0.5 * ALPHA**2 / (ALPHA**2 + 0.33), 0.45 * ALPHA**2 / (ALPHA**2 + 0.09)
    rough = b * max(0, math.cos(g.phi)) * math.sin(max(g.i, g.o)) * math.tan(min(g.i, g.o))
    return KD * g.nl * (a + rough), 0


def cook_torrance(g):
    """Equations 20, 33 and 34 of Walter et al. (2007)."""
    d = ALPHA**2 / (math.pi * math.cos(g.half) ** 4 * (ALPHA**2 + math.tan(g.half) ** 2) ** 2)
    masking = math.prod(2 / (1 + math.sqrt(1 + ALPHA**2 * math.tan(t) ** 2)) for t in (g.i, g.o))
    fresnel = KS + (1 - KS) * (1 - math.cos(g.d)) ** 5
    return KD * g.nl, math.pi * g.nl * fresnel * d * masking / (4 * g.nl * math.cos(g.o))


def ward(g):
    f = (
        KS
        * math.exp(-(math.tan(g.half) ** 2) / ALPHA**2)
        / (4 * math.pi * ALPHA**2 * math.sqrt(g.nl * math.cos(g.o)))
    )
    return KD * g.nl, math.pi * f * g.nl


def ellipse(azimuth, x, y):
    return x * math.cos(azimuth) ** 2 + y * math.sin(azimuth) ** 2


def lerp(a, b, t):
    return a + (b - a) * t


def ward_anisotropic(g):
    """Equation 5a of Ward (1992)."""
    gauss = math.exp(-(math.tan(g.half) ** 2) * ellipse(g.turn, AX**-2, AY**-2))
    f = KS * gauss / (4 * math.pi * AX * AY * math.sqrt(g.nl * math.cos(g.o)))
    return KD * g.nl, math.pi * f * g.nl


def ashikhmin_shirley(g):
    nu, nv = SHININESS * 0.55, SHININESS / 0.55
    lobe = math.sqrt((nu + 1) * (nv + 1)) * math.cos(g.half) ** ellipse(g.turn, nu, nv)
    fresnel = KS + (1 - KS) * (1 - math.cos(g.d)) ** 5
    specular = lobe * fresnel / (8 * math.pi * math.cos(g.d) * math.cos(min(g.i, g.o)))
    ends = math.prod(1 - (1 - math.cos(t) / 2) ** 5 for t in (g.i, g.o))
    return math.pi * g.nl * 28 * KD / (23 * math.pi) * (1 - KS) * ends, math.pi * g.nl * specular


def principled(g):
    """Burley (2012), with the Smith terms of its 2014 addendum in Heitz's (2014) form."""
    p, hue, cos_d, nv = DISNEY, KD / (KD @ [0.3, 0.6, 0.1]), math.cos(g.d), math.cos(g.o)

    def rim(at_90):
        return math.prod(lerp(1, at_90, (1 - c) ** 5) for c in (g.nl, nv))

    def visible(ax, ay):
        ends = ((g.i, 0), (g.o, g.phi))
        roots = (math.sqrt(1 + ellipse(a, ax**2, ay**2) * math.tan(t) ** 2) for t, a in ends)
        return math.prod(2 / (1 + root) for root in roots) / (4 * g.nl * nv)

    retro, grazing = math.sqrt(ALPHA) * cos_d**2, (1 - cos_d) ** 5
    under = 1.25 * (rim(retro) * (1 / (g.nl + nv) - 0.5) + 0.5)
    diffuse = KD / math.pi * lerp(rim(0.5 + 2 * retro), under, p.subsurface)
    diffuse = (diffuse + p.sheen * lerp(1, hue, p.sheen_tint) * grazing) * (1 - p.metallic)
    f0 = lerp(0.08 * KS * lerp(1, hue, p.specular_tint), KD, p.metallic)
    sin2, cos2 = math.sin(g.half) ** 2, math.cos(g.half) ** 2
    gtr2 = 1 / (math.pi * AX * AY * (sin2 * ellipse(g.turn, AX**-2, AY**-2) + cos2) ** 2)
    a2 = lerp(0.1, 0.001, p.clearcoat_gloss) ** 2
    gtr1 = (a2 - 1) / (math.pi * math.log(a2) * (a2 * cos2 + sin2))
    coat = p.clearcoat / 4 * lerp(0.04, 1, grazing) * gtr1 * visible(0.25, 0.25)
    specular = lerp(f0, 1, grazing) * gtr2 * visible(AX, AY) + coat
    return math.pi * g.nl * diffuse, math.pi * g.nl * specular


def blinn_phong_conserving(g):
    """The factor is found here by integrating the lobe under a light that is overhead."""
    theta = (np.arange(20000) + 0.5) * math.pi / 40000
    whole = np.mean(np.cos(theta / 2) ** SHININESS * np.cos(theta) * np.sin(theta)) * math.pi**2
    return KD * g.nl, math.pi * g.nl * KS * math.cos(g.half) ** SHININESS / whole


def gooch(g):
    cool, warm = np.array([0, 0, 0.4]) + 0.2 * KD, np.array([0.4, 0.4, 0]) + 0.6 * KD
    return (1 + g.nl) / 2 * warm + (1 - g.nl) / 2 * cool, KS * g.lobe


FORMULAS = {
    "unlit": lambda g: (0, 0),
    "ambient": lambda g: (0, 0),
    "lambert": lambda g: (KD * g.nl, 0),
    "phong": lambda g: (KD * g.nl, KS * g.lobe),
    "blinn-phong": lambda g: (KD * g.nl, KS * math.cos(g.half) ** SHININESS),
    "phong-fresnel": lambda g: (KD * g.nl, (KS + (1 - KS) * (1 - g.nl) ** 5) * g.lobe),
    "oren-nayar": oren_nayar,
    "cook-torrance": cook_torrance,
    "ward": ward,
    "toon": lambda g: (
        KD * (1 if g.nl > 2 / 3 else 2 / 3 if g.nl > 1 / 3 else 1 / 3),
        KS * (g.lobe > 0.5),
    ),
    "gooch": gooch,
    "ward-anisotropic": ward_anisotropic,
    "ashikhmin-shirley": ashikhmin_shirley,
    "principled": principled,
    "phong-conserving": lambda g: (
        KD * g.nl,
        math.pi * g.nl * KS * (SHININESS + 2) / (2 * math.pi) * g.lobe,
    ),
    "blinn-phong-conserving": blinn_phong_conserving,
}
L = np.array([towards(i) for i, _, _ in DIRECTIONS])
V = np.array([towards(o, phi) for _, o, phi in DIRECTIONS])


@pytest.mark.parametrize("name", BUILT_IN)
def test_formula_compiled_and_in_python(name):
    compiled = np.stack(evaluate(find_model(name), MATERIAL, N, L, V), axis=1)
    for row, direction in enumerate(DIRECTIONS):
        expected = np.array(
            [np.broadcast_to(term, 3) for term in FORMULAS[name](angles(*direction))]
        )
        assert compiled[row] == approx(expected, rel=1e-7, abs=1e-12), direction
        assert np.array(find_model(name)(N, L[row], V[row], MATERIAL)) == approx(
            expected, rel=1e-7, abs=1e-12
        )


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize(
    "extreme",
    [{"shininess": 0}, {"shininess": 1e12}, {"roughness": 0}, {"roughness": 1, "specular": 1e6}],
)
def test_finite_at_grazing_angles_and_extremes(name, extreme):
    l = np.array([towards(i) for i in (0, 1e-7, 45, 89.999, 90 - 1e-12)])[:, None]
    v = np.array([towards(o, phi) for o in (0, 45, 89.999, 90, 100, 180) for phi in (0, 90, 180)])
    terms = np.array(evaluate(find_model(name), Material(**extreme), N, l, v))
    assert np.isfinite(terms.astype(np.float32)).all() and (terms >= 0).all()


@pytest.mark.parametrize("name", sorted(set(BUILT_IN) - {"unlit", "ambient"}))
def test_reciprocal_exactly_where_claimed(name):
    there, back = (
        sum(evaluate(find_model(name), MATERIAL, N, a, b)) / a[:, 1:2] for a, b in ((L, V), (V, L))
    )
    assert np.allclose(there, back, rtol=1e-9) == find_model(name).reciprocal


@pytest.mark.parametrize("name", ["phong-conserving", "blinn-phong-conserving"])
@pytest.mark.parametrize("shininess", [0, 3, 40])
def test_a_conserving_highlight_returns_all_the_light_head_on_and_never_more(name, shininess):
    rings = np.degrees(np.arcsin(np.sqrt((np.arange(400) + 0.5) / 400)))
    v = np.array([towards(o, phi) for o in rings for phi in np.arange(5, 180, 10)])
    l = np.array([towards(i) for i in (0, 30, 60, 85)])
    material = Material(specular=1, shininess=shininess)
    albedo = evaluate(find_model(name), material, N, l[:, None], v)[1][..., 0].mean(1) / l[:, 1]
    assert albedo[0] == approx(1, abs=2e-3) and albedo.max() < 1.002


@pytest.mark.parametrize("name", ["ward-anisotropic", "ashikhmin-shirley", "principled"])
def test_a_negative_anisotropy_is_a_quarter_turn(name):
    chosen, l, v = find_model(name), towards(30, 20), towards(40, 170)
    turned = chosen(N, l, v, Material(anisotropy=0.6), tangent=(0, 0, 1))
    assert np.array(chosen(N, l, v, Material(anisotropy=-0.6))) == approx(np.array(turned))


def mitsubas(**keys):
    """π f (N·L) for each pair of directions."""
    mi = pytest.importorskip("mitsuba", reason="needs the 'bench' extra")
    mi.set_variant("scalar_rgb")
    bsdf, hit, found = mi.load_dict(keys), mi.SurfaceInteraction3f(), []
    for l, v in zip(L[:, [0, 2, 1]], V[:, [0, 2, 1]], strict=True):
        hit.wi = mi.Vector3f(*v)
        found.append(list(bsdf.eval(mi.BSDFContext(), hit, mi.Vector3f(*l))))
    return math.pi * np.array(found)


def test_cook_torrance_against_mitsuba():
    theirs = mitsubas(type="roughconductor", distribution="ggx", alpha=ALPHA, material="none")
    _, ours = evaluate(find_model("cook-torrance"), Material(specular=1, roughness=ALPHA), N, L, V)
    assert ours == approx(theirs, rel=1e-5)


@pytest.mark.parametrize("metallic", [0, 0.3, 1])
def test_principled_against_mitsuba(metallic):
    """Mitsuba keeps Schlick's term only at full tint, and has other weights for luminance.

    This colour is as bright by either. Its coat lacks Disney's divisor of 4 (N·L)(N·V).
    """
    color = [0.8, (0.087329 * 0.8 + 0.027831 * 0.1) / 0.11516, 0.1]
    same = {"metallic": metallic, "specular": 0.7, "sheen": 0.6, "sheen_tint": 0.2}
    same |= {"clearcoat_gloss": 0.5}
    ours = same | {"color": color, "diffuse": 1, "roughness": ALPHA}
    ours |= {"subsurface": 0.4, "anisotropy": 0.5, "specular_tint": 1}
    theirs = same | {"base_color": {"type": "rgb", "value": color}, "roughness": math.sqrt(ALPHA)}
    theirs |= {"flatness": 0.4, "anisotropic": 0.5, "spec_tint": 1.0, "metallic": float(metallic)}
    bare, coated = (
        sum(evaluate(find_model("principled"), Material(**ours, clearcoat=x), N, L, V))
        for x in (0, 0.9)
    )
    assert bare == approx(mitsubas(type="principled", **theirs), rel=1e-4)
    coated = bare + (coated - bare) * 4 * L[:, 1:2] * V[:, 1:2]
    assert coated == approx(mitsubas(type="principled", clearcoat=0.9, **theirs), rel=1e-4)


@pytest.mark.parametrize("exponent", [0, 1, 2, 7, 200, 1024, 1025, 0.5, 3.0827, 1e5])
def test_powers_agree_with_python(exponent):
    view = np.array([towards(-o) for o in np.linspace(0, 95, 191)])
    _, specular = evaluate(
        find_model("phong"), Material(specular=1, shininess=exponent), N, N, view
    )
    assert specular[:, 0] == approx(
        [max(x, 0) ** exponent for x in view[:, 1]], rel=1e-11, abs=1e-300
    )


def test_roughness_comes_from_shininess():
    assert Material(shininess=48).coefficients(find_model("ward")).roughness == approx(0.2)


def test_unlit_shows_the_colour_and_gooch_lights_the_far_side():
    scene = {
        "objects": [{"type": "plane", "material": {"color": COLOR, "ambient": 0}}],
        "lights": [{"type": "point", "position": (0, -1, 0)}],
    }
    assert seen(render={"model": "unlit"}, **scene) == approx(COLOR)
    assert seen(render={"model": "gooch"}, **scene) == approx(np.array([0, 0, 0.4]) + 0.2 * KD)


def test_a_materials_model_wins_over_the_option_and_that_over_the_scene():
    named = load_scene(
        PHONG, {f"materials.{m}.model": "toon" for m in ("floor", "red", "blue", "gold")}
    )
    toon = render(PHONG, model="toon").pixels
    assert np.array_equal(render(named, model="lambert").pixels, toon)
    assert not np.array_equal(render(PHONG).pixels, toon)

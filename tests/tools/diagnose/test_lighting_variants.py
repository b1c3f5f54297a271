"""Each variant's light at one point of a floor, against the wrong formula worked out by hand."""

import math

import numpy as np
import PIL.Image
import pytest

from raytracer import Scene
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.rendering.session import Session
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, HypothesisRenderer
from raytracer.tools.diagnose.mistakes import all_mistakes

# The one pixel sees the origin from 5 away. The lamp is 10 away, and N·L is 0.8.
EYE, N = np.array([0, 3, 4]), np.array([0, 1, 0])
V, L = EYE / 5, np.array([0.36, 0.8, -0.48])
R, MIRRORED = 2 * (N @ L) * N - L, np.array([0, 0.6, -0.8])
LAMP, SUN = {"type": "point", "position": list(10 * L)}, {"type": "directional"}
OVERHEAD, BELOW = SUN | {"direction": [0, -1, 0]}, SUN | {"direction": [0, 0.28, 0.96]}
MATTE, SHINY = {"diffuse": 1}, {"specular": 1, "shininess": 3}
BLINN, MIRROR = SHINY | {"model": "blinn-phong"}, {"reflectivity": 0.5}
BLACK = {"ambient": 0, "diffuse": 0, "specular": 0}


def unit(v):
    return v / np.linalg.norm(v)


def ball(at, radius=0.01, **material):
    return {"type": "sphere", "center": list(at), "radius": radius, "material": BLACK | material}


def glow(at, radius=0.01):
    return ball(at, radius, emission=0.4) | {"casts_shadow": False}


def floor(material, lights=(LAMP,), *others, shape=None, **sections):
    ground = (shape or {"type": "plane"}) | {"material": BLACK | material}
    return {
        "image": {"width": 1, "height": 1, "samples": 1, "encoding": "linear"},
        "camera": {"position": EYE.tolist()},
        "lights": list(lights),
        "objects": [ground, *others],
    } | sections


def drawn(scene, words):
    """The light of the pixel under each variant whose sentence has these words."""
    if isinstance(scene, dict):
        renderer = HypothesisRenderer(PreparedScene(Scene(**scene), threads=1))
    else:
        session = Session.of(scene, {"size": (1, 1)})
        renderer = HypothesisRenderer(session.start().prepare(session.job()))
    guesses = [frozenset([x]) for x in renderer.variants if words in x.says]
    hypotheses = map(renderer.hypothesis, guesses if words else [NO_MISTAKES])
    return np.array([renderer.light(each)[0, 0].copy() for each in hypotheses])


def spot(off_axis, **keys):
    """A spot straight above the origin, aimed so many degrees away from it."""
    aim = [math.sin(math.radians(off_axis)), -math.cos(math.radians(off_axis)), 0]
    return [{"type": "spot", "position": [0, 2, 0], "direction": aim, "exponent": 0} | keys]


def tall_ball(at):
    return ball([0, 0, 0]) | {"transform": [{"scale": [1, 2, 1]}, {"translate": list(at)}]}


def long_spot(off_axis):
    """Its direction has length 2, so its cosine is 1 at 60°, and that of 30° at 64.3°."""
    (light,) = spot(off_axis, cutoff=30)
    return [light | {"direction": [2 * x for x in light["direction"]]}]


ALONG_L = SUN | {"direction": list(-L)}
BLOCKER, GLOBE = ball(7 * L), {"type": "sphere", "center": [0, -1, 0]}
AWAY = SUN | {"direction": [0, -0.28, -0.96]}  # behind the eye, and low: R·V is −0.6
GRAZING_R = np.array([0, -0.28, 0.96])  # the R of BELOW
FADING = LAMP | {"attenuation": {"constant": 2, "linear": 1}, "intensity": 0}
AMBIENT = MATTE | {"ambient": 0.1}
# A wall across the mirror ray, which faces back along it, with a light behind the floor's hit.
WALL = ball(3 * MIRRORED, 1, **SHINY)
BEHIND_WALL, ON_WALL = SUN | {"direction": list(MIRRORED)}, 2 * MIRRORED
NO_SHADOWS = {"render": {"shadows": False}}

CASES = [
    # Highlights
    ("passes into", floor(SHINY, [BELOW], shape=GLOBE), [(GRAZING_R @ V) ** 3] * 2),
    (
        "passes into",
        floor(SHINY, [BELOW], ball([0, -2.8, -9.6]), shape=GLOBE),
        [0, (GRAZING_R @ V) ** 3],
    ),
    ("but made positive, so", floor(MATTE, [BELOW], **NO_SHADOWS), [0.28]),
    ("but made positive, so", floor(MATTE | SHINY, [BELOW], **NO_SHADOWS), [0.28, 0.28 + 0.6**3]),
    ("before its power", floor(SHINY, [AWAY]), [-(0.6**3)]),
    ("before its power", floor(SHINY | {"shininess": 2}, [AWAY]), [0.6**2]),
    ("before its power", floor(SHINY | {"shininess": 2.5}, [AWAY]), [math.nan]),
    ("R·V is not held at 0, but", floor(SHINY, [AWAY]), [0.6**3]),
    ("L, the vector", floor(MATTE | SHINY), [8 + (10 * R @ V) ** 3]),
    ("L, the vector", floor(BLINN), [(N @ unit(10 * L + V)) ** 3]),
    ("L, the vector", floor(MATTE, [SUN | {"direction": [0, -3, 4]}]), [3]),
    ("V, the vector", floor(SHINY), [(5 * R @ V) ** 3]),
    ("H is L + V", floor(BLINN), [1.4**3]),
    ("H is (L + V)/2", floor(BLINN), [0.7**3]),
    ("H is made from", floor(BLINN), [(N @ unit(L + EYE)) ** 3]),
    (
        "position for V",
        floor(SHINY, [OVERHEAD], camera={"position": [12, 3, 4], "look_at": [12, 0, 0]}),
        [(3 / 13) ** 3],
    ),
    ("R is (N·L)N − L", floor(SHINY), [(unit(0.8 * N - L) @ V) ** 3, ((0.8 * N - L) @ V) ** 3]),
    ("R is 2(N·L)N + L", floor(SHINY), [(unit(1.6 * N + L) @ V) ** 3, ((1.6 * N + L) @ V) ** 3]),
    ("the exponent 7", floor(SHINY, [LAMP], ball([9] * 3, shininess=7)), [(R @ V) ** 7]),
    ("back faces", floor(MATTE, shape={"type": "plane", "normal": [0, -1, 0]}), [0]),
    ("back faces", floor(MATTE, [BELOW], shape={"type": "plane", "normal": [0, -1, 0]}), [0.28]),
    ("back faces", floor(MATTE), [0.8]),
    # Shadows
    ("incoming ray's t", floor(MATTE, [LAMP], BLOCKER), [0.8]),
    ("incoming ray's t", floor(MATTE, [LAMP], ball(4 * L)), [0]),
    ("a distance of 1", floor(MATTE, [LAMP], ball(1.1 * L)), [0.8]),
    ("a distance of 1", floor(MATTE, [LAMP], ball(0.9 * L)), [0]),
    ("Shadow rays start", floor(MATTE, [LAMP], ball(0.08 * L)), [0.8]),
    ("Shadow rays start", floor(MATTE, [LAMP], ball(0.12 * L)), [0]),
    ("flag is not reset", floor(MATTE, [LAMP, OVERHEAD], BLOCKER), [0, 0]),
    ("flag is not reset", floor(MATTE, [OVERHEAD, LAMP], BLOCKER), [1, 1]),
    ("flag is not reset", floor(MATTE, [BELOW, LAMP]), [0, 0.8]),
    ("is behind the surface, the later", floor(MATTE, [OVERHEAD, BELOW, LAMP]), [1]),
    ("a light is black", floor(AMBIENT | MIRROR, [OVERHEAD, BELOW], background=0.2), [0, 1.2]),
    ("ambient term too", floor(AMBIENT | MIRROR, [LAMP], BLOCKER, background=0.2), [0.1, 0.1]),
    ("loses them all", floor(AMBIENT, [OVERHEAD, LAMP], BLOCKER), [0.1]),
    ("ambient term is added for", floor(AMBIENT, [OVERHEAD, OVERHEAD, LAMP], BLOCKER), [2.2]),
    # In the space of a ball that is twice as tall, L is the world's (x, 2y, z).
    ("stays in world space", floor(MATTE, [ALONG_L], tall_ball(3 * L)), [0.8]),
    ("stays in world space", floor(MATTE, [ALONG_L], tall_ball(3 * L * [1, 2, 1])), [0]),
    ("stays in world space", floor(MATTE, [OVERHEAD, LAMP], tall_ball(3 * L)), [1]),
    # Lights
    ("only the first", floor(MATTE, [LAMP, *[OVERHEAD] * 5]), [0.8]),
    ("only the last", floor(MATTE, [*[OVERHEAD] * 20, LAMP]), [0.8]),
    ("intensities", floor(MATTE, [LAMP | {"intensity": 3}]), [0.8]),
    ("colours are ignored", floor(MATTE, [LAMP | {"color": 0.5}]), [0.8]),
    ("ignores the light's", floor(MATTE | SHINY, [LAMP | {"color": 0.5}]), [0.4 + (R @ V) ** 3]),
    ("opposite side", floor(MATTE, [BELOW]), [0.28]),
    ("from the light's position", floor(MATTE, [LAMP | {"position": list(-L)}]), [0.8]),
    ("shine backwards", floor(MATTE, spot(180)), [1]),
    ("taken for a position", floor(MATTE, [SUN | {"direction": [0, -3, 4]}, FADING]), [0.6 / 7]),
    (
        "as point lights are",
        floor(MATTE, [SUN | {"direction": [0, -3, 4]}, FADING]),
        [0.3, 0.6 / 7],
    ),
    (
        "not held at 1",
        floor(MATTE, [LAMP | {"attenuation": {"constant": 0.5, "clamp": True}}]),
        [1.6],
    ),
    ("its cosine is taken", floor(MATTE, spot(80, cutoff=30)), [1]),  # 30 radians are −81.1°
    ("its cosine is taken", floor(MATTE, spot(82, cutoff=30)), [0]),
    ("direction is not normalised", floor(MATTE, long_spot(59)), [1, math.nan]),
    ("direction is not normalised", floor(MATTE, long_spot(64)), [1, 1]),
    ("direction is not normalised", floor(MATTE, long_spot(65)), [0, 0]),
    ("has no edge", floor(MATTE, spot(120)), [1]),
    ("radians twice", floor(MATTE, spot(0.5)), [1]),  # 30° become 0.52°
    ("radians twice", floor(MATTE, spot(0.6)), [0]),
    ("away from its axis", floor(MATTE, spot(20, exponent=9)), [1]),
    ("its penumbra is", floor(MATTE, spot(25, penumbra=20)), [1, 0]),
    ("brightens outwards", floor(MATTE, spot(25, penumbra=20)), [1 - (3 / 16 - 2 / 64)]),
    # Bounces
    ("by 1 − kr.", floor(AMBIENT | {"reflectivity": 0.25}, background=0.4), [0.75 * 0.9 + 0.1]),
    ("by 1 − kt.", floor(AMBIENT | {"transparency": 0.25}, background=0.4), [0.75 * 0.9 + 0.1]),
    ("1 − kr − kt", floor(AMBIENT | MIRROR | {"transparency": 0.25}), [0.25 * 0.9]),
    (
        "with the sum so far",
        floor(AMBIENT | MIRROR, [LAMP, OVERHEAD], background=0.4),
        [((0.1 + 0.8) / 2 + 0.2 + 1) / 2 + 0.2],
    ),
    (
        "once for each light that",
        floor(MIRROR, [LAMP, OVERHEAD, OVERHEAD], BLOCKER, background=0.4),
        [0.4],
    ),
    ("only where some light", floor(MIRROR, [LAMP, BELOW], BLOCKER, background=0.4), [0]),
    ("far too bright", floor(MIRROR, background=0.4), [51]),
    ("is D − (D·N)N", floor(MIRROR, [], glow([0, 0, -3])), [0.2]),
    ("is D + 2(D·N)N", floor(MIRROR, [], glow([0, -1.8, -0.8])), [0.2]),
    ("is 2(D·N)N − D", floor(MIRROR, [], glow(-MIRRORED)), [0.2]),
    ("direction is N", floor(MIRROR, [], glow(N)), [0.2]),
    ("along themselves, and miss", floor(MIRROR, [], glow(0.5 * MIRRORED)), [0.2, 0]),
    ("0.1 above", floor(MIRROR, [], glow(MIRRORED + 0.1 * N)), [0.2]),
    ("hit their own surface.", floor(AMBIENT | MIRROR), [0.9 * 1.5, 0.9 + 0.1 / 2]),
    (
        "After a bounce, V points along",  # R·V is 1 on the wall, and would be −1
        floor(MIRROR | SHINY, [BEHIND_WALL], WALL, **NO_SHADOWS),
        [0],
    ),
    (
        "still points to the camera",
        floor(MIRROR, [BEHIND_WALL], WALL, **NO_SHADOWS),
        [0.5 * (-MIRRORED @ unit(EYE - ON_WALL)) ** 3],
    ),
    (
        "still reflects the direction",
        floor(
            MIRROR,
            [],
            ball(3 * MIRRORED, 1, **MIRROR),
            glow(ON_WALL + (2 * (MIRRORED @ (v := unit(EYE - ON_WALL))) * MIRRORED - v)),
        ),
        [0.1],
    ),
    (
        "truncated to bytes",  # the floor has 10.9 levels, and the sky 20.9
        floor(MIRROR | {"emission": 10.9 / 255}, background=20.9 / 255),
        [(10 + 10.45) / 255, (10.9 + 10) / 255],
    ),
]


@pytest.mark.parametrize(("words", "scene", "expected"), CASES, ids=range(len(CASES)))
def test_a_variant_follows_its_wrong_formula(words, scene, expected):
    light = drawn(scene, words)[:, 0].tolist()
    assert light == pytest.approx(expected, rel=1e-5, abs=1e-6, nan_ok=True)


def test_no_two_mistakes_share_an_id():
    assert len({each.id for each in all_mistakes()}) == len(all_mistakes())


def test_normals_are_shown_as_colors():
    tilted = {"type": "plane", "normal": [-0.6, 0.8, 0], "transform": [{"scale": 2}]}
    expected = [(0.2, 0.9, 0.5), *[(-0.6, 0.8, 0)] * 2, (0.6, 0.8, 0), (-0.3, 0.4, 0)]
    shown = drawn(floor(MATTE, shape=tilted), "each normal as a colour")
    assert shown == pytest.approx(np.array(expected), abs=1e-6)


def test_a_halved_depth_says_that_bounces_may_be_counted_twice():
    renderer = HypothesisRenderer(PreparedScene(Scene(**floor(MIRROR, render={"max_depth": 16}))))
    (twice,) = (x for x in renderer.variants if "counted twice" in x.says)
    assert renderer.hypothesis(frozenset([twice])).scene.render.max_depth == 8


@pytest.mark.parametrize("words", ["irror", "bounce", "exture", "spot", "ighlight", "shadow"])
def test_a_scene_has_no_variants_for_what_it_lacks(words):
    assert not len(drawn(floor(MATTE, **NO_SHADOWS), words))


@pytest.fixture
def textured(tmp_path):
    """A Brown scene whose pixel sees (u, v) = (0.15, 0.35). A texel's red is 10·row + column."""
    PIL.Image.fromarray(np.arange(100, dtype=np.uint8).reshape(10, 10)).save(tmp_path / "t.png")

    def write(folder="illuminate", light='"directional", "direction": [0, 0, -1]', keys=""):
        (path := tmp_path / folder / "scene.json").parent.mkdir()
        path.write_text(
            f"""{{"globalData": {{"ambientCoeff": 0, "diffuseCoeff": 1, "specularCoeff": 0}},
            "cameraData": {{"position": [-0.35, -0.15, 5], "look": [0, 0, -1], "up": [0, 1, 0],
                "heightAngle": 30}},
            "groups": [
              {{"translate": [-0.35, -0.15, 2],
                "lights": [{{"color": [1, 1, 1], "type": {light}}}]}},
              {{"primitives": [{{"type": "cube", "diffuse": [0.8, 0.8, 0.8],
                "textureFile": "t.png", {keys or '"blend": 1'}}}]}}]}}"""
        )
        return path

    return write


@pytest.mark.parametrize(
    ("words", "keys", "expected"),
    [
        ("", "", [61]),
        ("No texture", "", [204]),
        ("are upside down.", "", [31]),
        ("left to right", "", [68]),
        ("upside down, and", "", [38]),
        ("u and v swapped", "", [83]),
        ("rows and columns swapped", "", [16]),
        ("not repeated", '"blend": 1, "textureU": 3', [61]),
        ("replaces the colour", '"blend": 0.25', [61]),
        ("each other's share", '"blend": 0.25', [0.75 * 61 + 0.25 * 204]),
        ("are filtered", '"blend": 1, "textureU": 1.5', [61.75, 10 * 0.65 * 9 + 0.225 * 9]),
    ],
)
def test_a_texture_variant_reads_its_texel(textured, words, keys, expected):
    assert (255 * drawn(textured(keys=keys), words)[:, 0]).tolist() == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:.*intersect")
def test_point_lights_under_intersect_are_drawn_only_as_a_convention(textured):
    scene = textured("intersect", '"point", "attenuationCoeff": [2, 0, 0]')
    assert drawn(scene, "")[0, 0] == 0
    assert drawn(scene, "leaves out")[:, 0].tolist() == pytest.approx([0.4])

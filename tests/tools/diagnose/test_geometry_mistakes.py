"""Each mistake of the camera or the geometry draws what a hand calculation says it should."""

import math

import numpy as np
import pytest

from raytracer import Scene
from raytracer.geometry.affine import rotation
from raytracer.loading.assets import attach
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, HypothesisRenderer
from raytracer.tools.diagnose.mistakes import all_mistakes

SIDE = 21
MATTE = {"color": 1, "ambient": 0, "diffuse": 0.2, "specular": 0}
BALL = {"type": "sphere", "material": MATTE}
CORNERS = [[-1.5, -1.2, 0], [1.7, -1.2, 0], [0.2, 1.6, 0]]
TRIANGLE = {"type": "triangle", "vertices": CORNERS, "material": MATTE}
TURN, MOVE, GROW = {"rotate_z": 30}, {"translate": [0.5, 0.2, 0]}, {"scale": [1.5, 0.7, 1]}


def renderer(*objects, towards_light=(0, 0, 1), **camera):
    scene = Scene(
        image={"width": SIDE, "height": SIDE, "samples": 1, "encoding": "linear"},
        render={"shadows": False},
        camera={"position": [0, 0, 5]} | camera,
        background=0,
        lights=[{"type": "directional", "direction": [-x for x in towards_light]}],
        objects=list(objects),
    )
    return HypothesisRenderer(PreparedScene(attach(scene), threads=1))


def light(renderer, words=None):
    """The render with the first variant whose sentence has these words."""
    variants = [variant for variant in renderer.variants if words and words in variant.says]
    assert variants or not words
    return renderer.light(renderer.hypothesis(frozenset(variants[:1]))).copy()


def middle(renderer, words=None):
    return light(renderer, words)[SIDE // 2, SIDE // 2]


def moved(shape, *steps):
    return shape | {"transform": list(steps)}


def group(member, *steps):
    return {"type": "group", "objects": [member], "transform": list(steps)}


def glowing(shape, color):
    return shape | {"material": MATTE | {"diffuse": 0, "emission": color}}


def long_axis_rotation(x, y, z, degrees):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    matrix, cross = np.eye(4), np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix[:3, :3] = cos * np.eye(3) + sin * cross + (1 - cos) * np.outer((x, y, z), (x, y, z))
    return {"matrix": matrix.tolist()}


@pytest.mark.parametrize(
    ("words", "steps"),
    [
        ("Transforms are not", []),
        ("Translations are not", [GROW, TURN]),
        ("Scales are not", [TURN, MOVE]),
        ("Rotations are not", [GROW, MOVE]),
        ("replaces the matrix", [GROW]),
        ("last to first", [MOVE, TURN, GROW]),
        ("before its members'", [MOVE, GROW, TURN]),
        ("turn the wrong way", [GROW, {"rotate_z": -30}, MOVE]),
        ("rotation's degrees", [GROW, {"rotate_z": 30 * 180 / math.pi}, MOVE]),
        (
            "Rays are moved by",
            [{"translate": [-0.5, -0.2, 0]}, {"rotate_z": -30}, {"scale": [1 / 1.5, 1 / 0.7, 1]}],
        ),
    ],
)
def test_a_mistake_with_transforms_draws_other_steps(words, steps):
    wrong = light(renderer(group(moved(TRIANGLE, GROW, TURN), MOVE)), words)
    assert wrong == pytest.approx(light(renderer(moved(TRIANGLE, *steps))))


def test_a_push_that_resets_keeps_only_the_innermost_steps():
    wrong = light(renderer(group(moved(TRIANGLE, GROW, MOVE), TURN, MOVE)), "outer groups are lost")
    assert wrong == pytest.approx(light(renderer(moved(TRIANGLE, GROW, MOVE))))


def test_a_slanted_axis_is_taken_to_be_typed_in_whole_numbers():
    typed = renderer(moved(BALL, {"matrix": rotation((1, 1, 0), 50).tolist()}))
    wanted = light(renderer(moved(BALL, long_axis_rotation(1, 1, 0, 50))))
    assert light(typed, "axis is not normalised") == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize("shape", [{}, {"type": "mesh", "faces": [[0, 1, 2]], "shading": "flat"}])
def test_integer_vertices(shape):
    whole = TRIANGLE | shape | {"vertices": [[-1, -1, 0], [1, -1, 0], [0, 1, 0]]}
    wrong = light(renderer(TRIANGLE | shape), "coordinates of vertices")
    assert wrong == pytest.approx(light(renderer(whole)))


def test_smooth_meshes_drawn_flat():
    ring = {"type": "torus", "segments": 12, "material": MATTE}
    wanted = light(renderer(ring | {"shading": "flat"}))
    assert light(renderer(ring), "drawn flat") == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("words", "camera", "drawn"),
    [
        ("eye − look_at", {"look_at": [0, 1, 0]}, {"position": [0, -1, 5]}),
        ("used as a direction", {"look_at": [1, 0, -9]}, {"look_at": [1, 0, -4]}),
        ("up is ignored", {"up": [1, 1, 0]}, {}),
        ("no depth of field", {"aperture": 2, "focus_distance": 1}, {}),
    ],
)
def test_a_mistake_with_the_camera_draws_another_view(words, camera, drawn):
    wrong = light(renderer(BALL, **camera), words)
    assert wrong == pytest.approx(light(renderer(BALL, **drawn)), abs=1e-6)


def test_an_unnormalized_ray_swells_a_sphere():
    """Each direction has z = −1, so b² − c = 25 − 24 and no ray misses."""
    swollen = light(renderer(glowing(BALL, 1)), "test for a sphere")
    assert swollen == pytest.approx(1)


@pytest.mark.parametrize(
    ("words", "color"),
    [
        (None, 0.2),
        ("listed last", 0.4),
        ("listed first", 0.1),
        ("compared by their distances", 0.3),
        ("behind the eye", 0.5),
    ],
)
def test_which_hit_is_drawn(words, color):
    """In its own space, the ball that is grown 4 times is (11 − 4)/4 from the eye."""
    balls = [
        glowing(BALL | {"center": [0, 0, -20]}, 0.1),
        glowing(BALL, 0.2),
        glowing(moved(BALL, {"scale": 4}, {"translate": [0, 0, -6]}), 0.3),
        glowing(BALL | {"center": [0, 0, 9]}, 0.5),
        glowing(BALL | {"center": [0, 0, -30]}, 0.4),
    ]
    assert middle(renderer(*balls), words) == pytest.approx([color] * 3)


def test_the_far_root_shows_what_is_inside_a_sphere():
    assert middle(renderer(glowing(BALL, 0.2), glowing(TRIANGLE, 0.7)), "far root")[
        0
    ] == pytest.approx(0.7)


def test_the_near_root_alone_misses_a_sphere_around_the_eye():
    dome = renderer(glowing(BALL | {"radius": 9}, 0.7))
    assert (middle(dome)[0], middle(dome, "near root")[0]) == pytest.approx((0.7, 0))


@pytest.mark.parametrize(
    ("words", "shape", "normal"),
    [
        ("P − centre, is not normalised", BALL | {"radius": 2}, (0, 0, 2)),
        ("not normalised again", moved(BALL, {"scale": 2}), (0, 0, 0.5)),
        ("cross product of its edges", TRIANGLE, (0, 0, 3.2 * 2.8)),
        ("ignores its centre", BALL | {"center": [0.6, 0, 0]}, (0, 0, 1)),
        ("the centre in its own", moved(BALL, {"translate": [0.6, 0, 0]}), (0, 0, 1)),
        ("moved as points", moved(TRIANGLE, {"translate": [0.75, 0, 0]}), (0.6, 0, 0.8)),
        ("Triangles' normals are left", moved(TRIANGLE, {"rotate_y": 40}), (0, 0, 1)),
    ],
)
def test_a_wrong_normal_in_the_middle_of_the_picture(words, shape, normal):
    aside, l = moved(BALL, GROW, {"translate": [50, 0, 0]}), (0.28, 0, 0.96)
    drawn = middle(renderer(shape, aside, towards_light=l), words)
    assert drawn[0] == pytest.approx(0.2 * np.dot(normal, l))


def test_a_variant_leaves_the_shared_geometry_as_it_was():
    shared = renderer(moved(BALL, GROW, MOVE), TRIANGLE)
    before = light(shared)
    for variant in shared.variants:
        shared.light(shared.hypothesis(frozenset({variant})))
    assert (shared.light(shared.hypothesis(NO_MISTAKES)) == before).all()


def test_a_lone_ball_has_few_variants_of_the_geometry():
    ids = {x.mistake.id for x in renderer(BALL).variants if x.area == "geometry"}
    assert ids == {"wrong-root"}


def test_no_two_mistakes_share_an_id():
    ids = [mistake.id for mistake in all_mistakes()]
    assert len(ids) == len(set(ids))

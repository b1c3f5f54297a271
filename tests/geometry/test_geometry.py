import numpy as np
import pytest
from helpers import cast, seen, unit_rows
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from raytracer import Scene, Torus, render
from raytracer.formats.meshes.generated import generate
from raytracer.geometry.affine import rotation
from raytracer.loading.assets import attach
from raytracer.rendering.prepared_scene import PreparedScene

seeds = st.integers(0, 2**32).map(np.random.default_rng)
scales = st.sampled_from([1e-4, 1, 1e5])
OCTAHEDRON = {
    "type": "mesh",
    "vertices": np.concatenate([np.eye(3), -np.eye(3)]),
    "faces": [
        (0, 1, 2),
        (1, 3, 2),
        (3, 4, 2),
        (4, 0, 2),
        (1, 0, 5),
        (3, 1, 5),
        (4, 3, 5),
        (0, 4, 5),
    ],
}


def nearest_triangle(triangles, origins, directions):
    """Möller and Trumbore's test, of every ray with every triangle."""
    a, e1, e2 = (
        triangles[:, 0],
        triangles[:, 1] - triangles[:, 0],
        triangles[:, 2] - triangles[:, 0],
    )
    s, d = origins[:, None] - a, directions[:, None]
    p, q = np.cross(d, e2), np.cross(s, e1)
    t, u, v = ((x * y).sum(axis=2) / (p * e1).sum(axis=2) for x, y in ((q, e2), (p, s), (q, d)))
    return np.where((t > 0) & (u >= 0) & (v >= 0) & (u + v <= 1), t, np.inf).min(axis=1)


def some_rays(rng, scale):
    """Many are along an axis, where a box test divides by zero."""
    directions = np.concatenate(
        [unit_rows(rng.normal(size=(150, 3))), np.tile(OCTAHEDRON["vertices"], (8, 1))]
    )
    return rng.uniform(-1.5, 1.5, directions.shape) * scale, directions


@given(seeds, st.integers(2, 11))
def test_each_of_the_triangles_that_share_a_leaf_is_found(rng, count):
    triangles = np.eye(3) * 3 - 1.5 + rng.normal(size=(count, 3, 3)) * 0.02
    faces = np.arange(3 * count).reshape(-1, 3)
    mesh = {"type": "mesh", "vertices": triangles.reshape(-1, 3), "faces": faces}
    rays = some_rays(rng, 1)
    assert cast([mesh], *rays)[0] == approx(nearest_triangle(triangles, *rays), rel=1e-8)


@given(seeds, scales, st.sampled_from([1, 2, 9, 70, 1500]), st.booleans())
def test_a_meshs_tree_agrees_with_brute_force(rng, scale, count, moved):
    triangles = (
        rng.uniform(-1, 1, (count, 1, 3))
        + rng.normal(size=(count, 3, 3)) * rng.uniform(0.02, 1, (count, 1, 1))
    ) * scale
    mesh = {
        "type": "mesh",
        "vertices": triangles.reshape(-1, 3),
        "faces": np.arange(3 * count).reshape(-1, 3),
    }
    if moved:
        mesh["transform"] = [{"scale": (1, -2, 0.5)}, {"rotate_y": 25}]
        triangles = triangles * (1, -2, 0.5) @ rotation((0, 1, 0), 25)[:3, :3].T
    rays = some_rays(rng, scale)
    assert cast([mesh], *rays)[0] == approx(nearest_triangle(triangles, *rays), rel=1e-8)


@given(seeds, scales, st.sampled_from([1, 8, 9, 300]), st.sampled_from([0, 1e4]))
def test_the_scenes_tree_agrees_with_brute_force(rng, scale, count, far):
    centers, radii = (
        (rng.uniform(-1, 1, (count, 3)) + far) * scale,
        rng.uniform(0.01, 0.3, count) * scale,
    )
    origins, directions = some_rays(rng, scale)
    offsets = centers - (origins := origins + far * scale)[:, None]
    b = (offsets * directions[:, None]).sum(axis=2)
    with np.errstate(invalid="ignore"):
        roots = b + np.multiply.outer([-1, 1], np.sqrt(b**2 - (offsets**2).sum(axis=2) + radii**2))
    expected = np.where(roots > 0, roots, np.inf).min(axis=(0, 2))
    spheres = [
        {"type": "sphere", "center": c, "radius": r} for c, r in zip(centers, radii, strict=True)
    ]
    assert cast(spheres, origins, directions)[0] == approx(expected, rel=1e-7)


@given(seeds, scales)
def test_a_closed_mesh_is_watertight_at_its_vertices_and_edges(rng, scale):
    torus = Torus(
        major_radius=scale,
        minor_radius=0.4 * scale,
        segments=(12, 9),
        center=rng.normal(size=3) * scale,
    )
    data = generate(torus)
    corners, t = data.vertices[data.faces], rng.random((len(data.faces), 1))
    targets = np.concatenate(
        [
            data.vertices,
            corners[:, 0] * t + corners[:, 1] * (1 - t),
            (corners[:, 0] + corners[:, 2]) / 2,
        ]
    )
    inside = torus.center + (np.array([0, 0, 1]) + rng.uniform(-0.1, 0.1, 3)) * scale
    assert np.isfinite(cast([torus], inside, unit_rows(targets - inside))[0]).all()


@pytest.mark.parametrize("target", [(0, 1, 0), (1, 1, 0), (0, 1, 1), (1, 1, 1)])
def test_a_shadow_ray_through_an_edge_is_attenuated_once(target):
    glass = OCTAHEDRON | {
        "transform": {"translate": (0, 0.125, 0)},
        "material": {"transparency": 0.5},
    }
    floor = {
        "type": "plane",
        "point": (0, 0.125, 0),
        "material": {"ambient": 0, "diffuse": 1, "specular": 0},
    }
    sun = {"type": "directional", "direction": np.negative(target)}
    lit = seen((0, 0.25, 0), (0, 0, 0), objects=[glass, floor], lights=[sun])
    assert lit == approx(0.5 / np.linalg.norm(target))


CONVEX = [{"type": kind} for kind in ("sphere", "box", "cylinder", "cone", "plane")] + [
    OCTAHEDRON | {"shading": "flat"},
    {"type": "triangle", "vertices": np.eye(3)},
    {"type": "intersection", "objects": [{"type": "box"}, {"type": "sphere", "radius": 1.3}]},
]


@pytest.mark.parametrize("shape", CONVEX, ids=lambda shape: shape["type"])
@given(seeds, scales, st.sampled_from([0, 1000]))
def test_a_spawned_ray_never_hits_its_own_surface(shape, rng, scale, far):
    """Nothing convex can shadow or mirror itself."""
    center = rng.normal(size=3) * far * scale
    steps = [
        {"scale": rng.uniform(0.3, 2, 3) * scale},
        {"rotate_x": rng.uniform(0, 360)},
        {"rotate_z": 33},
        {"translate": center},
    ]
    scene = Scene(
        camera={"position": center + unit_rows(rng.normal(size=3)) * 7 * scale, "look_at": center},
        lights=[{"type": "point", "position": center + rng.normal(size=3) * 20 * scale}],
        objects=[shape | {"transform": steps, "material": {"reflectivity": 0.5}}],
    )
    image, plain = (render(scene, size=(48, 48), samples=1, shadows=on) for on in (True, False))
    assert np.array_equal(image.pixels, plain.pixels)
    assume(image.stats["rays"]["eye_hits"] > 0)  # a triangle may be seen edge-on
    assert image.stats["rays"]["reflection"] == image.stats["rays"]["eye_hits"]


def test_a_coarse_smooth_mesh_has_no_jagged_terminator():
    def darkening(smooth_shadows):
        ball = {
            "type": "torus",
            "segments": (14, 10),
            "minor_radius": 0.9,
            "smooth_shadows": smooth_shadows,
        }
        scene = Scene(
            camera={"position": (0, 0, 9), "fov": 26},
            lights=[{"type": "directional", "direction": (-0.25, -1, -0.1)}],
            objects=[ball],
        )
        with_shadows, without = (
            render(scene, size=(120, 60), samples=1, shadows=on).pixels for on in (True, False)
        )
        return (without - with_shadows > 0.04).mean()

    assert darkening(False) > 0.005
    assert darkening(True) < darkening(False) / 20


BOX, BALL = {"type": "box"}, {"type": "sphere", "center": (1, 0, 0)}
LEFT, UP, DOWN = (-1, 0, 0), (0, 1, 0), (0, -1, 0)


def csg(operation, *objects):
    return {"type": operation, "objects": objects}


@pytest.mark.parametrize(
    ("shape", "origin", "direction", "distance"),
    [
        ({"type": "box", "min": (1, 2, 3), "max": (2, 4, 6)}, (1.5, 9, 4), DOWN, 5),
        (BOX, (0, 0.5, 0), UP, 0.5),
        (BOX, (5, 1.01, 0), LEFT, np.inf),
        ({"type": "cylinder", "radius": 2}, (5, 0.5, 1.2), LEFT, 3.4),
        ({"type": "cylinder"}, (0.5, 4, 0), DOWN, 3),
        ({"type": "cylinder", "closed": False}, (0.5, 4, 0), DOWN, np.inf),
        ({"type": "cylinder"}, (5, 7, 0), LEFT, np.inf),
        ({"type": "cylinder", "endless": "top"}, (5, 7, 0), LEFT, 4),
        ({"type": "cylinder", "base": (0, 0, 0), "top": (3, 0, 0)}, (5, 0.5, 0), LEFT, 2),
        ({"type": "cone"}, (0.25, 4, 0), DOWN, 3.25),
        ({"type": "cone"}, (0.25, -2, 0), UP, 2),
        ({"type": "cone", "endless": "both"}, (9, 4, 0), LEFT, 6),
        ({"type": "cone", "top": (0, 2, 0), "top_radius": -1}, (5, 1.5, 0), LEFT, 4.5),
        (
            {
                "type": "polygon",
                "vertices": [(0, 0, 0), (2, 0, 0), (2, 0, 2), (1, 0, 0.5), (0, 0, 2)],
            },
            (1.2, 3, 1),
            DOWN,
            np.inf,
        ),
        (
            {
                "type": "polygon",
                "vertices": [(0, 0, 0), (2, 0, 0), (2, 0, 2), (1, 0, 0.5), (0, 0, 2)],
            },
            (1.8, 3, 1),
            DOWN,
            3,
        ),
        (OCTAHEDRON | {"fit": 6, "transform": {"translate": (0, 1, 0)}}, (0, 9, 0), DOWN, 5),
        (csg("union", BOX, BALL), (-0.5, 0, 0), (1, 0, 0), 2.5),
        (csg("intersection", BOX, BALL), (5, 0, 0), LEFT, 4),
        (csg("difference", BOX, BALL), (5, 0, 0), LEFT, 5),
        (csg("difference", BALL, BOX), (-5, 0, 0), (1, 0, 0), 6),
        (
            csg("difference", BOX, csg("difference", BALL, BALL | {"radius": 0.5})),
            (5, 0, 0),
            LEFT,
            4,
        ),
        (
            csg("difference", BOX, {"type": "box", "min": (-0.5, 0, -0.5), "max": (0.5, 1, 0.5)}),
            (0, 3, 0),
            DOWN,
            3,
        ),
        (csg("intersection", BOX, {"type": "plane"}), (0, 3, 0), DOWN, 3),
        (csg("intersection", BOX, {"type": "plane"}), (5, -0.5, 0), LEFT, 4),
        (csg("intersection", BOX, {"type": "plane"}), (5, 0.5, 0), LEFT, np.inf),
        (csg("difference", OCTAHEDRON, BALL), (5, 0, 0), LEFT, 5),
        (csg("intersection", BOX, csg("group")), (5, 0, 0), LEFT, np.inf),
    ],
)
def test_distance_by_hand(shape, origin, direction, distance):
    assert cast([shape], origin, direction)[0][0] == approx(distance)


def test_normals_of_a_cone_and_an_ellipsoid():
    lit = {"lights": [{"type": "directional", "direction": DOWN}], "render": {"model": "lambert"}}
    matte = {"material": {"ambient": 0, "diffuse": 1}}
    cone = {"type": "cone", "top": (0, 2, 0)} | matte
    assert seen((0.5, 5, 0), (0.5, 0, 0), objects=[cone], **lit) == approx(1 / np.sqrt(5))
    egg = {"type": "sphere", "transform": {"scale": (2, 1, 1)}} | matte  # the gradient of x²/4 + y²
    assert seen((1.2, 5, 0), (1.2, 0, 0), objects=[egg], **lit) == approx(0.8 / np.hypot(0.3, 0.8))


def test_a_hollow_cut_from_glass_refracts_like_a_bubble():
    def rendered(*objects):
        floor = {"type": "plane", "point": (0, -2, 0), "material": {"pattern": {"type": "checker"}}}
        return render(
            Scene(
                camera={"position": (0, 2, 4)}, render={"shadows": False}, objects=[floor, *objects]
            ),
            size=(60, 60),
        ).pixels

    outer, inner = ({"type": "sphere", "radius": r, "material": "glass"} for r in (1, 0.6))
    bubble = inner | {"material": {"extends": "glass", "ior": 1}}
    assert np.allclose(
        rendered(csg("difference", outer, inner)), rendered(outer, bubble), atol=1e-5
    )


def test_groups_and_instances_compose_transforms_and_materials():
    def glow(level):
        return {"model": "unlit", "color": level}

    pair = {
        "type": "group",
        "transform": {"scale": 2},
        "material": glow(0.1),
        "objects": [BALL, BALL | {"center": (-2, 0, 0), "material": glow(0.2)}],
    }
    copy = {"type": "instance", "shape": "pair", "transform": {"translate": (0, 0, 10)}}
    assert cast([copy], (2, 9, 10), DOWN, shapes={"pair": pair})[0][0] == approx(7)
    for x, more, level in (
        (2, {}, 0.1),
        (2, {"material": glow(0.3)}, 0.3),
        (-4, {"material": glow(0.3)}, 0.2),
    ):
        assert seen((x, 9, 10), (x, 0, 10), shapes={"pair": pair}, objects=[copy | more]) == approx(
            level
        )


def test_a_mesh_used_twice_is_stored_once(write):
    file = write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    scene = attach(
        Scene(
            objects=[{"type": "mesh", "file": file, "transform": {"rotate_y": a}} for a in (0, 50)]
        )
    )
    assert scene.objects[0].data is scene.objects[1].data
    meshes = [
        kept
        for kept in PreparedScene(scene).geometry.primitives._alive.values()
        if "tree" in getattr(kept, "rows", np.empty(0, [])).dtype.names
    ]
    first, second = meshes[0]["tree"]
    assert first.tobytes() == second.tobytes()


@pytest.mark.parametrize(("crease", "smooth"), [(40, False), (70, False), (71, True)])
def test_computed_normals_keep_edges_sharper_than_the_crease_angle(crease, smooth):
    """An octahedron's faces turn by 70.5°."""
    images = [
        render(Scene(objects=[OCTAHEDRON | look]), size=(30, 30)).pixels
        for look in ({"shading": "flat"}, {"crease_angle": crease})
    ]
    assert np.allclose(*images, atol=1e-5) != smooth


@pytest.mark.parametrize("size", [(80, 60), (40, 90)])
@pytest.mark.parametrize("scale", [1e-4, 1e5])
def test_the_default_camera_and_lights_show_all_of_an_object(size, scale):
    box = {"type": "box", "min": np.array([5, 5, 5]) * scale, "max": np.array([8, 6, 6]) * scale}
    light = render(Scene(objects=[box]), size=size).pixels.max(axis=2)
    assert light[1:-1, 1:-1].sum() == approx(light.sum()) and np.median(light[light > 0]) > 0.3
    assert max(light.any(axis=0).mean(), light.any(axis=1).mean()) > 0.7

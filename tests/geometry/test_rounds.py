"""Taking several visits in a round changes no result."""

import numpy as np
from helpers import cast, unit_rows
from pytest import approx

from raytracer import Scene
from raytracer.geometry.intersect import intersect_scene
from raytracer.rendering.prepared_scene import PreparedScene


def test_rays_that_enter_every_box_of_a_large_tree_find_their_nearest_hits():
    """The stack then grows as fast as it can."""
    random = np.random.default_rng(0)
    corners = random.normal(size=(20_000, 3, 3))
    faces = np.arange(corners.size // 3).reshape(-1, 3).tolist()
    mesh = {"type": "mesh", "vertices": corners.reshape(-1, 3).tolist(), "faces": faces}
    for count in (1, 5, 63):
        directions = unit_rows(random.normal(size=(count, 3)))
        distances, _ = cast([mesh], -9 * directions, directions)
        for direction, distance in zip(directions, distances, strict=True):
            a, b, c = corners.transpose(1, 0, 2)
            matrices = np.stack([b - a, c - a, np.broadcast_to(-direction, a.shape)], axis=2)
            u, v, t = np.linalg.solve(matrices, (-9 * direction - a)[..., None])[..., 0].T
            assert distance == approx(t[(u >= 0) & (v >= 0) & (u + v <= 1)].min())


def test_shadows_through_much_unlike_glass_do_not_depend_on_the_bundle():
    random = np.random.default_rng(1)
    balls = [
        {"type": "sphere", "center": center, "material": {"transparency": tint}}
        for center, tint in zip(
            random.uniform((-3, 6, -3), (3, 20, 3), (90, 3)).tolist(),
            random.uniform(0.9, 1, (90, 3)).tolist(),
            strict=True,
        )
    ]
    prepared = PreparedScene(Scene(objects=balls))
    bundle = prepared.world.new_state(np.zeros(1, np.int64), "image").inside("shadows")
    rays = bundle.lanes("rays")
    rays["origin"][:], rays["direction"][:] = random.uniform(-2, 2, (64, 3)), (0, 1, 0)
    rays["t_max"][:] = rays["t_max32"][:] = np.inf

    def transmittances(*masks):
        for mask in masks:
            intersect_scene(prepared.geometry.struct, bundle, mask)
        return rays["transmittance"].copy()

    assert np.array_equal(transmittances(2**63 - 1), transmittances(*(1 << i for i in range(63))))

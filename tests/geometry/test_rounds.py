"""Taking several visits in a round changes no result."""

import numpy as np
from helpers import cast, unit_rows
from pytest import approx

from raytracer import Scene, render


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
    scene = Scene(
        camera={"position": (0, 3, 3), "look_at": (0, 0, 0)},
        lights=[{"type": "point", "position": (0, 30, 0)}],
        objects=[{"type": "plane"}, *balls],
    )
    whole = render(scene, size=(40, 40), samples=2).pixels
    part = render(scene, size=(40, 40), samples=2, crop=(3, 5, 30, 30)).pixels
    assert np.array_equal(part, whole[5:35, 3:33])

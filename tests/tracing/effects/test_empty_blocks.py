"""Skipping the blocks that show only the background changes no pixel and no count."""

import numpy as np
import pytest

from raytracer import Scene
from raytracer.loading.assets import attach
from raytracer.rendering.prepared_scene import PreparedScene, Region
from raytracer.tracing.effects.environment import add_environment


def random_scene(seed):
    """Small things all around the eye, of any size and at any distance from the origin."""
    random = np.random.default_rng(seed)
    scale = 10.0 ** random.integers(-4, 5)
    center = random.normal(size=3) * scale * 10.0 ** random.integers(6)

    def placed(shape):
        steps = [
            {"scale": random.uniform(-0.8, 0.8, 3) * scale},
            {"rotate_x": random.uniform(0, 90)},
        ]
        steps.append({"translate": center + random.normal(size=3) * 2 * scale})
        return shape | {
            "transform": [{k: np.asarray(x).tolist() for k, x in s.items()} for s in steps]
        }

    specks = (
        center + (random.normal(size=(60, 1, 3)) * 3 + random.normal(size=(60, 3, 3)) / 9) * scale
    )
    faces = np.arange(180).reshape(-1, 3).tolist()
    objects = [{"type": "mesh", "vertices": specks.reshape(-1, 3).tolist(), "faces": faces}]
    objects += map(placed, [{"type": "sphere"}, {"type": "torus", "segments": 12}] * 4)
    eye = center + random.normal(size=3) * 4 * scale
    camera = {"position": eye.tolist(), "look_at": center.tolist(), "fov": random.uniform(5, 150)}
    camera |= {"handedness": ("left", "right")[seed % 2], "shift": (seed, -3)}
    image = {"width": 203, "height": 77}
    return Scene(camera=camera, objects=objects, image=image, background=(0.1, 0.2, 0.3))


def traced(prepared, region):
    prepared.trace(region, buffer := prepared.new_buffer(region), samples=3)
    return buffer


@pytest.mark.parametrize("seed", range(16))
def test_the_picture_is_the_same_without_it(seed):
    prepared, region = PreparedScene(attach(random_scene(seed))), Region(seed, 5, 180, 70)
    skipping = traced(prepared, region)
    prepared.world.struct.inside("effects").set(fill_empty_blocks=None)
    plain = traced(prepared, region)
    assert plain.counts["eye_hits"] and plain.counts == skipping.counts
    assert np.array_equal(skipping.pixels, plain.pixels)


def test_no_ray_is_made_for_most_of_a_picture_of_one_small_ball():
    scene = Scene(camera={"position": (0, 0, 30)}, objects=[{"type": "sphere"}])
    prepared = PreparedScene(attach(scene))
    # A ray that was made would miss, and take the black sky's light in place of the background's.
    prepared.world.struct.set(background=(1, 1, 1)).inside("effects").set(
        add_environment=add_environment
    )
    assert (traced(prepared, prepared.whole).pixels == 1).mean() > 0.98

"""Differences that are not mistakes are seen through, and acne is told from its look-alikes."""

import io

import numpy as np
import PIL.Image
import pytest

import raytracer

WIDTH, HEIGHT = 96, 72
LIGHT = {"type": "point", "position": [-3, 5, 4]}


def scene(scale=1, lights=(LIGHT,), shadows=True, **material):
    shiny = {"color": [0.9, 0.3, 0.2], "ambient": 0.2, "specular": 0.5, "shininess": 20}
    return raytracer.Scene(
        image={
            "width": WIDTH * scale,
            "height": HEIGHT * scale,
            "samples": 1,
            "encoding": "linear",
        },
        render={"shadows": shadows},
        camera={"position": [1, 3, 5], "look_at": [0, 0.7, 0]},
        background=[0.1, 0.2, 0.4],
        lights=list(lights),
        objects=[
            {"type": "plane", "material": {"color": [0.6, 0.8, 0.6], "ambient": 0.2}},
            {"type": "sphere", "center": [0, 1, 0], "material": shiny | material},
        ],
    )


def levels(**changes):
    return 255 * raytracer.render(scene(**changes)).to_numpy()[..., :3].clip(0, 1)


def stored(values):
    return PIL.Image.fromarray(values.round().astype(np.uint8))


def truncated(**changes):
    return stored(np.floor(levels(**changes)))


def on_a_grid(**changes):
    return stored(levels(scale=2, **changes).reshape(HEIGHT, 2, WIDTH, 2, 3).mean(axis=(1, 3)))


def jittered(**changes):
    fine, (y, x) = levels(scale=8, **changes), np.indices((HEIGHT, WIDTH))
    steps = np.random.default_rng(1).integers(8, size=(4, 2, HEIGHT, WIDTH))
    return stored(np.mean([fine[8 * y + dy, 8 * x + dx] for dy, dx in steps], axis=0))


def compressed(**changes):
    stored(levels(**changes)).save(stream := io.BytesIO(), "JPEG", quality=75)
    return PIL.Image.open(stream)


def with_strays(**changes):
    values = levels(**changes)
    beside = np.roll(values, 1, axis=1)
    chosen = np.random.default_rng(2).random((HEIGHT, WIDTH)) < 0.1
    on_edges = np.abs(values - beside).max(axis=2) > 30
    return stored(np.where((chosen & on_edges)[..., None], beside, values))


@pytest.mark.parametrize("drawn", [truncated, on_a_grid, jittered, compressed, with_strays])
def test_a_nuisance_is_no_mistake_and_hides_none(drawn):
    assert raytracer.diagnose(scene(), drawn()).right
    assert raytracer.diagnose(scene(), drawn(shadows=False)).causes == ("no-shadows",)


def test_a_small_highlight_of_the_wrong_width_is_not_taken_for_an_edge():
    found = raytracer.diagnose(scene(2, shininess=150), stored(levels(scale=2, shininess=300)))
    assert (found.right, found.causes) == (False, ())


def test_ambient_light_is_counted_for_the_lights_that_the_loop_visits():
    lights = [LIGHT | {"position": [x, 5, 4], "intensity": 0.3} for x in (-4, 0, 4)]
    twice = raytracer.render(scene(lights=lights[:2]), overrides={"ambient": 2})
    found = raytracer.diagnose(scene(lights=lights), twice)
    assert set(found.causes) == {"missing-light", "ambient-per-light"}


def specks(share):
    return np.random.default_rng(3).random((HEIGHT, WIDTH, 1)) < share


@pytest.mark.parametrize("share", [0.02, 0.5, 0.8])
def test_light_and_heavy_acne_are_named(share):
    picture = stored(np.where(specks(share), levels(lights=()), levels()))
    assert raytracer.diagnose(scene(), picture).causes == ("acne",)


def test_anti_aliased_acne_is_named():
    hidden = np.random.default_rng(4).binomial(4, 0.5, (HEIGHT, WIDTH, 1)) / 4
    picture = stored(hidden * levels(lights=()) + (1 - hidden) * levels())
    assert raytracer.diagnose(scene(), picture).causes == ("acne",)


def test_specks_darker_than_any_shadow_are_not_acne():
    found = raytracer.diagnose(scene(), stored(levels() * ~specks(0.2)))
    assert (found.right, found.causes) == (False, ())


def test_a_dark_band_is_not_acne():
    values = levels()
    values[60:64] = levels(lights=())[60:64]
    found = raytracer.diagnose(scene(), stored(values))
    assert (found.right, found.causes) == (False, ())

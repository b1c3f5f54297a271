"""A picture of a changed scene is measured, and the measured value is the one that was changed."""

import copy

import numpy as np
import pytest

import raytracer
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import object_in_picture, object_label
from raytracer.tools.diagnose.evidence import Evidence, Match
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, HypothesisRenderer
from raytracer.tools.diagnose.localize import likely_area, localize
from raytracer.tools.diagnose.measurements import measured_variants

RED = {"color": [0.9, 0.2, 0.1], "ambient": 0.2, "specular": 0.6, "shininess": 10}
BLUE = {"color": [0.1, 0.3, 0.9], "ambient": 0.2, "specular": 0.6, "shininess": 20}
SCENE = {
    "image": {"width": 200, "height": 150, "samples": 1},
    "camera": {"position": [0, 3, 7], "look_at": [0, 0.7, 0], "fov": 40},
    "background": [0.1, 0.2, 0.4],
    "ambient": 1,
    "lights": [
        {"type": "point", "position": [-3, 5, 4], "intensity": 0.4},
        {"type": "directional", "direction": [-1, -0.3, -0.4], "intensity": 0.3},
    ],
    "objects": [
        {"type": "plane", "material": {"color": 0.6, "ambient": 0.2, "specular": 0}},
        {"type": "sphere", "center": [-2, 1, 0], "material": RED},
        {"type": "sphere", "center": [2, 1, -1], "material": BLUE | {"reflectivity": 0.3}},
        {"type": "box", "min": [-0.5, 0, 1], "max": [0.5, 1, 2], "material": {"ambient": 0.1}},
    ],
}


def changed(changes):
    keys = copy.deepcopy(SCENE)
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        owner = keys
        for key in parents:
            owner = owner[key]
        owner[last] = value
    return raytracer.Scene(**keys)


def picture(changes):
    renderer = HypothesisRenderer(PreparedScene(changed(changes), threads=1))
    return renderer.levels(NO_MISTAKES).round()


@pytest.fixture(scope="module")
def renderer():
    return HypothesisRenderer(PreparedScene(changed({}), threads=1))


def match_of(renderer, theirs):
    return Match(Evidence.of(theirs), renderer.levels(NO_MISTAKES), False)


def measured(renderer, theirs):
    variants = measured_variants(renderer, NO_MISTAKES, match_of(renderer, theirs))
    return {variant.says: variant.mistake.id for variant in variants}


@pytest.mark.parametrize(
    ("changes", "id", "says"),
    [
        ({"camera.shift": [0, 1]}, "shifted", "The picture is one row low."),
        ({"camera.shift": [-23, 0]}, "shifted", "The picture is 23 columns to the left."),
        ({"camera.shift": [0.5, 0]}, "pixel-corner", "is half a column to the right."),
        # tan(20°) / tan(13.64°) = 1.5
        ({"camera.fov": 27.278}, "field-of-view", "appears 1.5 times as large"),
        (
            {"camera.position": [1, 3, 8], "camera.look_at": [1, 0.7, 1]},
            "eye-position",
            "The eye is at (1, 3, 8), and this scene puts it at (0, 3, 7).",
        ),
        ({"image.exposure": np.log2(0.8)}, "brightness", "picture is 0.8 times as bright"),
        ({"ambient": 0.5}, "term-strength", "The ambient term is half as strong"),
        ({"ambient": 2}, "ambient-per-light", "The ambient term is twice as strong"),
        ({"lights.0.intensity": 0.52}, "light-strength", "lights.0 (point) is 1.3 times as"),
        ({"lights.1.intensity": 0}, "missing-light", "lights.1 (directional) is missing."),
        (
            {"lights.0.intensity": 0.8, "lights.1.intensity": 0.6},
            "light-strength",
            "The diffuse and specular light of every source is twice as strong",
        ),
        ({"objects.2.material.reflectivity": 0.15}, "term-strength", "Reflected light is half"),
        ({"lights.1.casts_shadow": False}, "no-shadows", "lights.1 (directional) casts no"),
        (
            {"objects.1.material.shininess": 15},
            "shininess",
            "on the red sphere on the left (objects.1) has an exponent of 15, not 10.",
        ),
        (
            {"objects.1.material.shininess": 6, "objects.2.material.shininess": 6},
            "shininess",
            "Every highlight has an exponent of 6,",
        ),
        (
            {"objects.1": {"type": "group", "objects": []}},
            "missing-object",
            "The red sphere on the left (objects.1) is missing",
        ),
        ({"objects": SCENE["objects"][::3]}, "missing-object", "Every sphere is missing"),
        (
            {"objects.1.material.color": [0.2, 0.8, 0.1]},
            "wrong-colour",
            "(objects.1) is (0.18, 0.72, 0.09), not (0.81, 0.18, 0.09).",
        ),
    ],
)
def test_the_changed_value_is_measured(renderer, changes, id, says):
    found = measured(renderer, picture(changes))
    assert [own for sentence, own in found.items() if says in sentence] == [id], found


def test_a_light_from_the_opposite_side():
    floorless = {"objects": SCENE["objects"][1:]}
    renderer = HypothesisRenderer(PreparedScene(changed(floorless), threads=1))
    found = measured(renderer, picture(floorless | {"lights.1.direction": [1, 0.3, 0.4]}))
    assert list(found) == ["The light of lights.1 (directional) comes from the opposite side."]


def test_pale_shadows(renderer):
    shadowed, unshadowed = (
        raytracer.render(changed({"render": {"shadows": on}})).to_numpy() for on in (True, False)
    )
    theirs = renderer.hypothesis(NO_MISTAKES).levels(0.7 * shadowed + 0.3 * unshadowed).round()
    assert list(measured(renderer, theirs)) == [
        "Shadows are 0.7 times as strong as this scene asks."
    ]


def test_two_terms_are_measured_together(renderer):
    found = measured(renderer, picture({"ambient": 0.5, "lights.0.intensity": 0.6}))
    assert "The ambient term is half as strong as this scene asks." in found
    assert "The light of lights.0 (point) is 1.5 times as strong as this scene asks." in found


def test_a_shift_joins_the_camera_mistake_of_a_guess(renderer):
    listed = next(x for x in renderer.variants if "eye − look_at" in x.says)
    camera = {"camera.position": [0, 2.3, 7], "camera.look_at": [0, 0, 0], "camera.shift": [0, -1]}
    guess = frozenset({listed})
    match = Match(Evidence.of(picture(camera)), renderer.levels(guess), False)
    found = [variant.says for variant in measured_variants(renderer, guess, match)]
    assert found == [listed.says, "The picture is one row high."]


def test_a_shift_is_measured_under_wrong_lighting(renderer):
    theirs = picture({"camera.shift": [0, -1], "lights.0.position": [4, 2, 5], "ambient": 2.5})
    assert measured(renderer, theirs) == {"The picture is one row high.": "shifted"}


@pytest.mark.parametrize(
    "changes", [{}, {"image.samples": 16}, {"lights.0.position": [-1, 6, 3]}, {"background": 0.3}]
)
def test_nothing_is_measured_where_no_measurement_applies(renderer, changes):
    light = raytracer.render(changed(changes)).to_numpy()
    theirs = renderer.hypothesis(NO_MISTAKES).levels(light).round()
    assert not measured(renderer, theirs)


def test_noise_and_darkness_fit_nothing(renderer):
    noise = np.random.default_rng(0).uniform(0, 255, (150, 200, 3)).astype(np.float32)
    assert not measured(renderer, noise)
    assert not measured(renderer, 255 * (noise > 254).astype(np.float32))


@pytest.mark.parametrize(
    ("changes", "area"),
    [
        ({"camera.fov": 50}, "camera"),
        ({"camera.up": [0.5, 1, 0]}, "camera"),
        ({"objects.1.center": [-2, 1.6, 0.5]}, "geometry"),
        ({"objects.1.casts_shadow": False}, "shadows"),
        ({"objects.2.material.reflectivity": [0.5, 0.1, 0]}, "bounces"),
        ({"objects.1.material.specular": [0, 1, 0]}, "shading"),
        ({"lights.0.position": [-1, 6, 3]}, None),
    ],
)
def test_the_area_of_a_difference(renderer, changes, area):
    match = match_of(renderer, picture(changes))
    assert likely_area(renderer, renderer.hypothesis(NO_MISTAKES), match) == area


def test_the_place_of_a_difference(renderer):
    match = match_of(renderer, picture({"objects.2.material.reflectivity": 0.6}))
    assert localize(renderer, renderer.hypothesis(NO_MISTAKES), match) == (
        "It lies 100% on the blue sphere on the right (objects.2).",
        "It is only in reflections.",
        "There the picture is too bright.",
        "It follows the reflected term, which is too strong.",
    )


def test_labels_tell_the_members_of_a_group_apart():
    legs = {"type": "group", "objects": [{"type": "box"}, {"type": "instance", "shape": "leg"}]}
    table = {"type": "group", "name": "table", "objects": [legs, {"type": "box", "name": "top"}]}
    scene = raytracer.Scene(shapes={"leg": {"type": "cone", "material": RED}}, objects=[table])
    prepared = PreparedScene(scene, threads=1)
    assert [object_label(prepared, number) for number in range(3)] == [
        'objects.0.objects.0.objects.0 (box in group "table")',
        'objects.0.objects.0.objects.1 (cone in instance "leg")',
        'objects.0.objects.1 (box "top" in group "table")',
    ]
    assert object_in_picture(prepared, 1, 0.9, 0.1) == (
        'the red cone in instance "leg" at the top right (objects.0.objects.0.objects.1)'
    )

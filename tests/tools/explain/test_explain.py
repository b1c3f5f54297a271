import json

import numpy as np
from helpers import EXAMPLES, PHONG, SCENES, by_name, bytes_of
from pytest import approx

from raytracer import render

BY_HAND = """
image: {width: 1, height: 1, encoding: linear}
camera: {position: [0, 4, 3]}
background: 0.5
materials:
  clay: {color: 0.5, ambient: 0.2, diffuse: 1, specular: 0.5, shininess: 2, reflectivity: 0.2}
lights:
  - {type: point, position: [0, 2, 0], attenuation: inverse-square}
  - {type: spot, name: lamp, position: [8, 6, 0], look_at: [0, 0, 0]}
objects:
  - {type: plane, material: clay}
  - {type: sphere, name: shade, center: [4, 3, 0]}
"""


@by_name(EXAMPLES)
def test_explain_equals_the_rendered_pixel(cli, path):
    image = render(path, size=(48, 27), samples=1)
    for x, y in [(24, 13), (8, 14), (38, 15), (17, 20), (0, 0)]:
        found = json.loads(cli("explain", path, x, y, "--size", "48x27", "--json", "-").stdout)
        assert found["color"] == image.pixels[y, x].tolist()
        assert found["bytes"] == bytes_of(image)[y, x].tolist()
        assert np.sum(list(found["terms"].values()), axis=0) == approx(found["color"], abs=1e-6)
        if not found["depth_cue"] or found["depth_cue"]["scale"] == 1:  # the tree adds up too
            assert found["ray"]["color"] == approx(found["color"], abs=1e-6)


def test_a_hand_calculation(cli, write):
    """I = 0.1 + (0.5 + 0.5 · 0.8²)/2² + 0.2 · 0.5 = 0.405"""
    text = " ".join(cli("explain", write("s.yaml", BY_HAND), 0, 0).stdout.split())
    for words in (
        "hits objects.0 (plane) from the front, at distance 5.0000",
        "V (0.0000, 0.8000, 0.6000)",
        "N·L 1.0000 R·V 0.8000",
        "radial 0.2500 angular 1.0000",
        "diffuse (0.1250,",
        "specular (0.0800,",
        'blocked by objects.1 (sphere "shade")',
        "reflected ray kr (0.2000,",
        "sum (0.4050,",
        "bytes (103, 103, 103)",
    ):
        assert words in text


def test_area_lights_gouraud_and_cut_off_rays_are_explained(cli):
    assert (
        "of 25 reach the point"
        in cli("explain", SCENES / "lighting" / "soft-shadows.yaml", 320, 340).stdout
    )
    assert (
        cli(
            "explain",
            SCENES / "tutorial" / "torus.yaml",
            160,
            150,
            "--set",
            "objects.0.shading=gouraud",
        ).stdout.count("corner")
        == 3
    )
    assert (
        "past max_depth"
        in cli("explain", SCENES / "lighting" / "glass.yaml", 320, 130, "--max-depth", 1).stdout
    )


def test_a_tree_larger_than_the_first_notebook(cli):
    words = ("--max-depth", 200, "--set", "render.min_weight=0", "--json", "-")
    found = json.loads(
        cli(
            "explain",
            SCENES / "lighting" / "glass.yaml",
            150,
            150,
            "--set",
            "depth_cue=null",
            *words,
        ).stdout
    )
    assert str(found).count("'origin'") > 256 and found["ray"]["color"] == approx(found["color"])


def test_a_pixel_outside_the_image(cli):
    assert "x runs from 0 to 239" in cli("explain", PHONG, 240, 0, status=2).stderr

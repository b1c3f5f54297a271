import numpy as np
import pytest

LIT_FLOOR = """
camera: {position: [0, 5, 0], up: [0, 0, -1]}
lights: [{type: directional, direction: [0, -1, 0]}]
objects: [{type: plane, material: {ambient: 0}}]
"""
MODEL = """
from raytracer import model

@model
def late(n, l, v, m):
    import late_level
    return late_level.LEVEL
"""


@pytest.mark.filterwarnings("ignore:.*runs as plain Python")
def test_a_function_may_import_a_module_beside_its_file(cli, write):
    scene, file = write("floor.yaml", LIT_FLOOR), write("models/late.py", MODEL)
    for level in (0.25, 0.5):
        write("models/late_level.py", f"LEVEL = {level}")
        cli("render", scene, "--model", file, "--size", "2x2", "-o", "out.npy")
        assert np.allclose(np.load("out.npy"), level)

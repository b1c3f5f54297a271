"""A fingerprint changes with all that a function reads, and with nothing else."""

import sys
import types

import pytest

from raytracer.jit.fingerprint import Fingerprint

SOURCE = """
import math, collections, settings
import numpy as np
from raytracer import Vec3, dot
K, TINT, STOPS = 1.0, Vec3(1, 2, 3), ((0.5, 1), (0.75, 2))
TABLE = np.array([[1, 2], [3, 4]], np.uint8)
PAIR = collections.namedtuple("Pair", "a b")(7, 8)
UNUSED = 5
def scaled(by):
    return lambda x: x * by
double = scaled(2)
def helper(x, power=3, *, shift=4):
    return double(x) ** power + shift + math.sin(K) + np.cos(x) + PAIR.a
def f(n):
    return helper(dot(n, TINT)) * TABLE[0, 0] * STOPS[0][0] * settings.GAIN
"""


@pytest.fixture
def fingerprint(monkeypatch):
    def take(source, gain=1):
        settings = types.ModuleType("settings")
        settings.GAIN = gain
        monkeypatch.setitem(sys.modules, "settings", settings)
        exec(compile(source, "mine.py", "exec"), names := {"__name__": "mine"})
        return Fingerprint(names["f"])

    return take


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 1.0", "= 1"),
        ("2, 3)", "2, 4)"),
        ("0.75", "0.8"),
        ("[3, 4]", "[3, 5]"),
        ("uint8", "int8"),
        ("np.uint8)", "np.uint8).reshape(1, 4)"),
        ('"a b"', '"b a"'),
        ("scaled(2)", "scaled(3)"),
        ("power=3", "power=2"),
        ("shift=4", "shift=5"),
        ("x * by", "x / by"),
        ("math.sin", "math.tan"),
        ("Vec3, dot", "Vec3, cross as dot"),
    ],
)
def test_an_edit_changes_the_digest(fingerprint, old, new):
    assert fingerprint(SOURCE).digest != fingerprint(SOURCE.replace(old, new)).digest


def test_a_constant_in_another_module_changes_the_digest(fingerprint):
    assert fingerprint(SOURCE).digest != fingerprint(SOURCE, gain=2).digest


def test_what_is_not_read_changes_nothing(fingerprint):
    first, second = fingerprint(SOURCE), fingerprint(SOURCE.replace("UNUSED = 5", "UNUSED = 6"))
    assert first.digest == second.digest and first.is_complete


@pytest.mark.parametrize("value", ["np.zeros(200_000)", "np.zeros(8)[::2]", "iter(())"])
def test_what_another_run_could_not_reuse_is_incomplete(fingerprint, value):
    assert not fingerprint(f"{SOURCE}TABLE = {value}").is_complete

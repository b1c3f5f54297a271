"""Forms that students write are compiled, leave no ray to Python, and give what Python gives."""

import cmath
import enum
import math
import warnings

import numba
import numpy as np
import pytest
from helpers import towards

from raytracer import Material, SceneWarning, Vec3, dot, find_model, model
from raytracer.rendering.lobes import evaluate

UP, LIGHTS = (0, 1, 0), [towards(angle) for angle in range(3, 90, 6)]
BYTES, WORDS = np.array([250, 200, 10, 3], np.uint8), np.array([5, -7, 3, 9], np.int32)
EDGES, Look = np.linspace(0, 1, 8), enum.Enum("Look", "SOFT HARD")
phong = find_model("phong")


def apply(function, x):
    return function(x)


def sign(x):
    return (x > 0) - (x < 0)


def as_color(c):
    return Vec3(c, c, c) if isinstance(c, float) else c


def red(c):
    if isinstance(c, Vec3):
        return c.x
    return c


@numba.njit
def schlick(cosine):
    return (1 - cosine) ** 5


def handlers_and_helpers(n, l, v, m):
    try:
        d = math.sqrt(dot(n, l)) / m.roughness
    except (ValueError, ZeroDivisionError) as error:
        print([error])
        d = 0
    finally:
        power = 3
    s = apply(lambda x, gain=2: gain * x**power, d) + apply(math.sin, d) + schlick(dot(n, l))
    return as_color(1.0) * red(m.kd) + as_color(m.kd) * red(d), s * as_color(max(0.0, l.y - 0.5))


def numbers_of_many_types(n, l, v, m):
    cosine = dot(n, l)
    i, total = int(cosine * 3.99), 0
    for k in range(i):
        total += WORDS[k]
    entry = BYTES[i] if cosine > 0.5 else 0.5
    steps = sign(cosine - 0.5) + ((cosine > 0.2) + (cosine > 0.4)) * np.pi
    ends = (EDGES[i] > 0.3) + (EDGES[i] < 0.1)
    m.ks = 0
    d, s = phong(n, l, v, m)
    return d + entry / 255 + total * cosine + steps + ends, s + m.ks + 2 ** (1 - i)


def other_libraries(n, l, v, m):
    cosine, ior = dot(n, l), complex(0.2, 3)
    root = cmath.sqrt(ior * ior - 1 + cosine**2)
    d = EDGES[np.searchsorted(EDGES, cosine) - 1] + EDGES[np.int32(cosine * 7)]
    d += hasattr(m, "kd") + (Look.SOFT == Look.HARD) + 2 * (Look.SOFT is Look.SOFT)
    return d, abs((cosine - root) / (cosine + root)) ** 2


@pytest.mark.parametrize("function", [handlers_and_helpers, numbers_of_many_types, other_libraries])
def test_it_is_compiled_and_gives_what_its_python_gives(function):
    mine, material = model(function), Material(color=(1, 0.5, 0), specular=1)
    with warnings.catch_warnings(action="error"):
        terms = evaluate(mine, material, UP, LIGHTS, UP, "linear")
    expected = [[tuple(term) for term in mine(UP, l, UP, material)] for l in LIGHTS]
    assert not mine.runs_in_python
    assert np.allclose(np.stack(terms[:2], axis=1), expected, rtol=1e-5, atol=1e-6)


def test_python_runs_the_handler_and_the_line_that_raised_is_named():
    def guarded(n, l, v, m):
        try:
            return min(1 / l.x, 3)
        except ZeroDivisionError:
            return 0.125

    mine, line = model(guarded), guarded.__code__.co_firstlineno + 2
    with pytest.warns(SceneWarning, match=rf"forms.py:{line}: .*raises ZeroDivisionError"):
        d = evaluate(mine, Material(), UP, [UP, (0.8, 0.6, 0)], UP)[0]
    assert d[:, 0] == pytest.approx([0.125, 1.25]) and not mine.runs_in_python

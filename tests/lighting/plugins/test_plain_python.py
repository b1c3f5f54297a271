"""A model means what it means in Python, whether or not it can be compiled."""

import math
import random
import re

import numpy as np
import pytest
from helpers import PHONG, process, seen, towards
from pytest import approx

from raytracer import (
    Material,
    SceneError,
    SceneWarning,
    Vec3,
    dot,
    find_model,
    load_scene,
    model,
    render,
)
from raytracer.lighting.plugins import building
from raytracer.rendering.lobes import evaluate

either_way = pytest.mark.filterwarnings("ignore:.*runs as plain Python")
UP, SMALL = (0, 1, 0), {"size": (16, 12)}
HEAD = "import math\nimport numpy as np\nfrom raytracer import *\n"
LISTED = HEAD + "@model\ndef mine(n, l, v, m):\n    return [m.kd * dot(n, l), 0]\n"
BYTES, LEVELS = np.array([250, 200, 10], np.uint8), {"dark": 0.25}
phong = find_model("phong")


class Lobe:
    def __call__(self, cosine):
        return cosine**2


def factorial(k):
    return 1 if k < 2 else k * factorial(k - 1)


def series(n, l, v, m):
    product, total = 1, 0.0
    for i in range(1, 30):
        product *= i
        total += (20 * dot(n, l)) ** i / product
    return (1 + total) * math.exp(-20 * dot(n, l))


def handles_its_own_error(n, l, v, m):
    try:
        return 1 / n.x
    except ZeroDivisionError:
        return 0.125


def halves_ks(n, l, v, m):
    m.ks *= 0.5
    return 0, m.ks


def in_python(function):
    """Return a model that is `function`, and that no compiler takes."""
    held = {"function": function}
    return model(name="held")(lambda n, l, v, m: held["function"](n, l, v, m))


@either_way
@pytest.mark.parametrize(
    ("function", "d", "s"),
    [
        (lambda n, l, v, m: (np.dot(n, l), n @ v), 0.5, 1),
        (lambda n, l, v, m: np.clip(m.kd * 4, 0, 1), (1, 1, 0), 0),
        (lambda n, l, v, m: (np.maximum(-n, -0.5), np.sum(m.kd)), (0, -0.5, 0), 1.5),
        (lambda n, l, v, m: np.eye(3)[::-1] @ m.kd * np.array([1, 2, 3]), (0, 1, 3), 0),
        (lambda n, l, v, m: np.array([m.kd, n]), (1, 0.5, 0), (0, 1, 0)),
        (lambda n, l, v, m: (0.1, 0.2, 0.3), (0.1, 0.2, 0.3), 0),
        (lambda n, l, v, m: [[c / 2 for c in m.kd], 0.2], (0.5, 0.25, 0), 0.2),
        (lambda n, l, v, m: (LEVELS["dark"], Lobe()(dot(n, l))), 0.25, 0.25),
        (lambda n, l, v, m: factorial(25) / factorial(24), 25, 0),
        (lambda n, l, v, m: [(n.y > 0) + (l.y > 0), 0], 2, 0),
        (lambda n, l, v, m: 2 ** -int(2.5 * dot(n, l)), 0.5, 0),
        (lambda n, l, v, m: int(BYTES[int(n.y > 0.5)]) - int(BYTES[0]), -50, 0),
        (series, 1, 0),
        (handles_its_own_error, 0.125, 0),
        (halves_ks, 0, 0.5),
    ],
)
def test_a_model_gives_what_its_python_gives(function, d, s):
    material = Material(color=(1, 0.5, 0), diffuse=1, specular=1)
    terms = evaluate(model(name="mine")(function), material, UP, [towards(60)] * 70, UP, "linear")
    assert np.allclose(terms[0], d, atol=1e-6) and np.allclose(terms[1], s, atol=1e-6)


@either_way
@pytest.mark.parametrize("changes", [{}, {"render.last_bounce": "matte", "render.max_depth": 0}])
def test_plain_python_is_given_what_compiled_code_is_given(changes):
    def shows(n, l, v, m, hit):
        return m.kd * dot(n, l) + m.ka + hit.uv**2, m.ks * m.gain + abs(
            hit.tangent + v
        ) / hit.distance

    compiled = model(name="a", parameters={"gain": 2})(shows)
    plain = model(name="b", parameters={"gain": 2})(lambda n, l, v, m, h: [*shows(n, l, v, m, h)])
    checks = {"type": "checker", "colors": [0.2, 0.9], "transform": [{"scale": 0.3}]}
    ball = {"type": "sphere", "material": {"specular_map": checks, "reflectivity": 0.3, "gain": 3}}
    floor = {"type": "plane", "material": {"pattern": checks}}
    scene = load_scene(PHONG, {"objects": [ball, floor], **changes})
    pictures = [render(scene, model=each, **SMALL).pixels for each in (compiled, plain)]
    assert plain.runs_in_python and not compiled.runs_in_python
    assert pictures[0].std() > 0.1 and np.allclose(*pictures, atol=1e-6)


def test_one_line_says_that_it_is_slow_and_only_the_images_rays_print(cli, write):
    source = HEAD + "@model\ndef mine(n, l, v, m):\n    print('ray')\n    return m.kd\n"
    scene = "lights: [{type: point, position: [0, 0, 5]}]\nobjects: [{type: sphere}]"
    words = "--model", write("my.py", source), "--size", "1x1", "--samples", 1
    result = cli("render", write("s.yaml", scene + "\ncamera: {position: [0, 0, 3]}"), *words)
    assert result.stdout == "ray\n"
    assert len(re.findall(r"my.py:6: .* slow: .*print.*\n(?:Wrote|warning)", result.stderr)) == 1


def negative_power(n, l, v, m):
    exponent = -1 if n.y == 1 else 1
    return 2**exponent * len(range(2 ** abs(exponent))) / 2  # range needs its power as an int


@pytest.mark.parametrize(("function", "below", "d"), [(series, 3, 1), (negative_power, 2, 0.5)])
def test_the_line_that_leaves_a_ray_to_python_is_named(function, below, d):
    line, mine = function.__code__.co_firstlineno + below, model(function)
    with pytest.warns(SceneWarning, match=rf"python.py:{line}: .* slow: a whole number"):
        assert evaluate(mine, Material(), UP, towards(60), UP)[0][0] == approx(d)


def test_python_decides_for_a_ray_on_which_compiled_code_fails():
    @model
    def past_the_end(n, l, v, m):
        return 0.25 if n.y < 1 else (1, 2)[int(n.y) + len(extra)]

    extra = (0,)
    with pytest.raises(SceneError, match=r"test_plain_python.py:\d+: .* for N .*IndexError"):
        evaluate(past_the_end, Material(), [towards(5), UP], UP, UP)
    assert not past_the_end.runs_in_python


@either_way
@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda n, l, v, m: 7 // int(dot(n, l) / 2), "ZeroDivisionError"),
        (lambda n, l, v, m: math.sqrt(-dot(n, l)), "ValueError"),
        (lambda n, l, v, m: None, "it returned None"),
        (lambda n, l, v, m: (1, 2, 3, 4), "must return"),
    ],
)
@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_what_raises_in_python_stops_the_render(function, words, engine):
    with pytest.raises(
        SceneError, match=rf"plain_python.py:\d+: .* at pixel \(\d+, \d+\).*{words}"
    ):
        render(PHONG, model=model(name="mine")(function), engine=engine, **SMALL)


@either_way
def test_floats_divided_by_zero_are_infinite_in_plain_python_too():
    for function, d in [
        (lambda n, l, v, m: min(1 / n.x, 3), 3),
        (lambda n, l, v, m: math.exp(-1 / n.x), 0),
        (lambda n, l, v, m: 1 / math.sin(n.x), math.inf),
    ]:
        assert evaluate(in_python(function), Material(), UP, UP, UP)[0][0] == d


@either_way
def test_a_model_with_state_draws_the_same_on_any_number_of_threads():
    @model
    def grainy(n, l, v, m):
        return random.random()

    pictures = []
    for threads in (1, 3):
        random.seed(1)
        pictures.append(render(PHONG, model=grainy, size=(8, 48), threads=threads).pixels)
    assert np.array_equal(*pictures) and len(np.unique(pictures[0])) > 20


@either_way
def test_progress_can_cancel_a_slow_model():
    def cancel(done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        render(PHONG, model=in_python(phong), size=(4000, 3000), progress=cancel)


def test_negative_light_from_plain_python_is_reported():
    with pytest.warns(SceneWarning) as caught:
        render(PHONG, model=in_python(lambda n, l, v, m: -1), **SMALL)
    assert "negative light" in str(caught[-1].message)


def test_compiled_code_that_differs_from_its_python_is_not_used(monkeypatch):
    wrong = model(name="wrong")(lambda n, l, v, m: 0.5 if n.x < 0.8 else 0.75)
    kernel_for = building.kernel_for
    monkeypatch.setattr(building, "kernel_for", lambda _, varies: kernel_for(wrong, varies))
    monkeypatch.setattr(building.cache, "USER_PREFIX", "planted-")
    monkeypatch.setattr(building.Build, "_store", lambda *_: None)
    right = model(name="right")(lambda n, l, v, m: 0.5)
    with pytest.warns(SceneWarning, match="gives 0.75 where Python gives 0.5"):
        assert evaluate(right, Material(), (1, 0, 0), (1, 0, 0), UP)[0][0] == 0.5


@pytest.mark.parametrize("source", [LISTED, LISTED.replace("[", "").replace("]", "")])
def test_a_warm_run_never_imports_numba(write, source):
    words = "render", PHONG, "--model", write("my.py", source), "--size", "4x3"
    cold = process(*words).stderr  # this process has the state of other tests
    warm = process(*words, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert not re.search(r"\| +(numba|raytracer.lighting.plugins.verification)", warm)
    assert ("my.py:6" in cold) == ("my.py:6" in warm) == (source == LISTED)


@pytest.mark.parametrize(
    "words",
    [
        ("compare", PHONG, "--models", "phong,my.py", "--size", "8x6", "-o", "a.png"),
        ("explain", PHONG, 4, 7, "--model", "my.py", "--size", "8x8"),
        ("animate", PHONG, "--model", "my.py", "--size", "8x6", "--frames", 2),
    ],
    ids=lambda words: words[0],
)
def test_other_commands_take_a_model_in_plain_python(cli, write, words):
    write("my.py", LISTED)
    assert cli(*words).stderr.count("runs as plain Python") == 1


def test_a_change_between_two_renders_of_one_model_is_seen():
    table, gain = np.array([0.5, 0.25]), 1.0

    def strength():
        return gain * table[1]

    @model
    def inner(n, l, v, m):
        return strength()

    @model
    def outer(n, l, v, m):
        return inner(n, l, v, m)

    def level():
        floor = {"type": "plane", "material": {"model": "outer", "ambient": 0}}
        return seen(objects=[floor], lights=[{"type": "point", "position": UP}])[0]

    assert level() == approx(0.25)
    table[1] = 0.125
    assert level() == approx(0.125)
    gain = 4.0
    assert level() == approx(0.5)
    assert not outer.runs_in_python


def test_numpy_takes_a_vec3():
    assert np.float64(2) * Vec3(1, 2, 3) == Vec3(2, 4, 6) == np.sqrt(Vec3(4, 16, 36))
    assert Vec3(1, 2, 3) @ np.array([1, 1, 1]) == 6
    total = np.ones(3)
    total += Vec3(1, 2, 3)
    assert total.tolist() == [2, 3, 4]

"""A user's compiled function gives Python's value, or fails its lane, or is refused."""

import itertools
import math
import re
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

from raytracer import Material, SceneError, Vec3, model
from raytracer.core.vector import color_pair
from raytracer.jit.backend.user_code import compile_user_function
from raytracer.jit.kernel import Kernel, KernelError
from raytracer.jit.packing import pack
from raytracer.jit.structs import Struct, Table
from raytracer.rendering.lobes import evaluate

HEAD = """
import cmath, math, random
import numpy as np
from raytracer import *
BYTES, WORDS = np.array([250, 200, 10], np.uint8), np.array([2**30, -7, 3], np.int32)
SINGLES, GRID = np.array([0.7, 0.1, 0.3], np.float32), np.arange(6.0).reshape(2, 3)
RAMP = ((0, Vec3(1, 0, 0)), (0.5, 0.25), (2, Vec3(0, 0, 1)))
count = 0
def positive(x):
    if x > 0:
        return x
def over(a, b):
    return a / b
def minus(a, b):
    return (a > 0) - (b > 0)
def forever(x):
    return forever(x)
"""
FLOATS = [0.0, 0.5, -0.5, 1.0, 2.5, -3.0, 0.125, 800.0, 1e200, math.inf, -math.inf, math.nan]
INTEGERS = [0, 1, 2, 3, -1, -4, 25, 64, 2**31, 2**53 + 1, 2**63 - 1, -(2**63)]
ORDINARY = {"x": 0.5, "y": 2.5, "i": 2, "j": 1}

# Each case is an expression, or lines that set r. None may fail on the ordinary numbers.
INTEGER_CASES = [
    *(f"(i {sign} j) % 1009" for sign in ("+", "-", "*", "//", "%", "&", "|", "^", ">>")),
    *("(i << j % 70) % 1009", "1 << -j + 1", "i ** (j % 70) % 1009", "i ** 3 % 1009", "i / j"),
    *("-i % 7", "abs(i) % 7", "~i", "2 ** -(i % 99)", "i ** -2", "3 ** (j % 9 - 1)"),
    *("divmod(i, j)[1]", "min(i, j, 2)", "(i > 0) + (j > 0) - (i > j)", "-(i > 0)", "i in (0, 2)"),
    *("(i * (i * i * 15731 + j) + 7) & 0x7FFFFFFF", "(i * i * i << 9) % 256", "(i * i >> 9) & 7"),
    *("(i * i + 0.5) % 256", "h = i if j else 0.5\nr = h * h % 7"),
    *("int(x)", "round(x)", "round(x, 2)", "math.floor(x)", "math.ceil(x)", "math.trunc(x)"),
]
FLOAT_CASES = [
    *("x ** y", "x ** 2", "x ** -1", "x ** (i % 999)", "pow(x, y)", "x % y", "x // y"),
    *("min(x, y)", "max(x, y)", "max(x, 0)", "min((1, x, y))", "x and y", "x or i", "not x"),
    *("(Vec3(x, 1, 2) ** y).x", "min(x, float('inf'))", "0 < x < y", "sum((x, 1, y))"),
]
FLOW_CASES = [
    "if x > 0:\n s = 1.0\nr = s",
    "for k in range(j % 3):\n pass\nr = k",
    "positive(x) + 1",
    "c = 0\nif x > 0:\n c = Vec3(x, 1, 2)\nr = (c * 2).y",
    "c = Vec3(x, 1, 2) if x > 0 else 3\nr = length(c)",
    "c = Vec3(x, 1, 2) if x > 0 else 3\nr = (c + Vec3(1, 1, 1)).y",
    "r = 0\nfor edge in (0, 0.25, 1):\n r += edge * (x > edge)",
    "r = 0\nfor k, (edge, c) in enumerate(RAMP):\n if x > edge:\n  r = c * k",
    "r = 0\nfor part, w in zip(Vec3(x, y, 1), (1, 0.5, 2)):\n r += part * w",
    "a, b, c = Vec3(x, y, 1)\nr = Vec3(*Vec3(c, a, b)) * max(Vec3(a, b, c))",
    "r = t + 1 if (t := x * 2) > 0 else t",
    "t = x\nr = t + (t := y) * (t := 3) + t",
    "def twice(t):\n return t * i * i\nr = twice(j) % 7",
    *("Vec3(x) * y", "Vec3(1, 2, 3)[i]", "(0, 0.5, 1)[i]", "x in (0, 0.5)", "any((x > 1, y > 1))"),
]
TABLE_CASES = [
    *("BYTES[j] - BYTES[i]", "int(BYTES[i]) - int(BYTES[j])", "BYTES[i] * 2", "BYTES[i] / 255"),
    *("BYTES[i] + j", "WORDS[i] * 4", "-WORDS[i]", "int(SINGLES[i] * 10)", "SINGLES[i] == 0.1"),
    *("GRID[j, i]", "GRID[j][i]", "GRID.flat[i]", "GRID[j].sum()", "max(GRID[j])", "np.sqrt(x)"),
    "Vec3(BYTES[i], BYTES[j], 0) / 255",
]
TYPE_CASES = [
    "try:\n r = min(over(1, x), 9) + math.sqrt(y)\nexcept (ArithmeticError, ValueError):\n r = 7",
    "try:\n r = min((Vec3(1) / Vec3(1, x, 1)).y, 9)\nexcept Exception:\n r = 7\nfinally:\n s = 2",
    *("isinstance(max(x, 0), float)", "isinstance(i if x > 1 else y, int)", "isinstance(x, float)"),
    "c = Vec3(x) if x > 0 else y\nr = isinstance(c, Vec3) + 2 * isinstance(c, (int, float))",
    *("(GRID[0, i] > 1) + (GRID[0, j] > 1) + (x > 1)", "(x > 0) is True"),
    *(
        "t = BYTES[i] if x > 0 else 0\nr = t * 2",
        "t = BYTES[i] if x > 0 else 0.5\nr = j - t + 9 if j > 9 else t + t",
    ),
    "r = 0\nfor k in range(i % 4):\n r += BYTES[2 - k]",
    *("np.uint8(x) + 1", "np.int32(i) * 4", "np.float32(x) * 3", "np.abs(i) % 7"),
    *("abs(complex(x, 1) / (y - 2j))", "cmath.sqrt(x - y * 1j).imag"),
    "m.color = x if x > 1 else Vec3(x, 1, 2)\nr = m.color.y",
]
_OF_ONE = """acos asin asinh atan atanh cbrt cos cosh degrees erf erfc exp exp2 expm1 fabs gamma
isfinite isinf isnan lgamma log log10 log1p log2 radians sin sinh sqrt tan tanh ulp"""
_OF_TWO = "atan2 copysign fmod hypot isclose log nextafter pow remainder"
MATH_CASES = [
    *(f"math.{name}(x) * 1" for name in _OF_ONE.split()),
    *(f"math.{name}(x, y) * 1" for name in _OF_TWO.split()),
    *(f"math.{name}(i % 70 - 1, j) % 1009" for name in ("comb", "perm", "gcd", "lcm")),
    *(f"a, b = math.{name}(x)\nr = Vec3(a, b, 0)" for name in ("frexp", "modf")),
    *("math.factorial(i % 70 - 1) % 1009", "math.isqrt(i)", "math.acosh(y)", "math.ldexp(x, i)"),
    *("math.fsum((x, y, 1, -x))", "math.prod((x, 2, y))", "math.dist((x, 1), (0, y))"),
    *("math.hypot(x, y, 1)", "math.isclose(x, y, abs_tol=2)"),
    *["math.sumprod((x, 1), (2, y))"] * hasattr(math, "sumprod"),
    *["math.fma(x, y, 1)"] * hasattr(math, "fma"),
]


class Inputs(Struct):
    case: int
    x: float
    y: float
    i: int
    j: int
    color: Vec3
    out: Table[float]


def function_of(cases):
    """One function for all the cases, since compiling is the cost."""
    lines = ["def chosen(n, l, v, m):", " x, y, i, j = m.x, m.y, m.i, m.j"]
    for number, case in enumerate(cases):
        body = case if "\n" in case else f"r = {case}"
        body = re.sub(r"\b([abchkrst])\b", rf"\g<1>{number}", f"{body}\nreturn r * 1.0, 0")
        lines += [f" if m.case == {number}:", *(f"  {line}" for line in body.splitlines())]
    names = {"__name__": "student"}
    exec(compile(HEAD + "\n".join([*lines, " return 0, 0"]), "student.py", "exec"), names)
    return names["chosen"]


def compiled_form(function):
    """Return a function of the inputs that gives D, or None if the lane fails."""

    def run(m: Inputs) -> None:
        d = color_pair(function(m.color, m.color, m.color, m))[0]
        m.out[0], m.out[1], m.out[2] = d.x, d.y, d.z

    run.__module__ = "raytracer.caller"  # so that it is compiled as the engine's code is
    compile_user_function(function, [Vec3, Vec3, Vec3, Inputs])
    kernel, out = Kernel(run), np.zeros(3)

    def call(**inputs):
        try:
            kernel(pack(Inputs, out=out, **inputs))
        except KernelError:
            return None
        return out.tolist()

    return call


def in_python(function, **inputs):
    try:
        with warnings.catch_warnings(action="ignore"):
            value = function(None, None, None, SimpleNamespace(**inputs))
            return [math.fabs(x) * math.copysign(1, x) for x in color_pair(value)[0]]
    except (ArithmeticError, AttributeError, IndexError, NameError, TypeError, ValueError) as error:
        return repr(error)


def inputs_for(case):
    names = [name for name in ORDINARY if re.search(rf"\b{name}\b", case)]
    for values in itertools.product(*(FLOATS if name in "xy" else INTEGERS for name in names)):
        yield ORDINARY | dict(zip(names, values, strict=True))


@pytest.mark.parametrize(
    "cases", [INTEGER_CASES, FLOAT_CASES, FLOW_CASES, TABLE_CASES, TYPE_CASES, MATH_CASES]
)
def test_a_lane_gives_python_s_value_or_fails(cases):
    function = function_of(cases)
    call, wrong = compiled_form(function), []
    for number, case in enumerate(cases):
        if call(case=number, **ORDINARY) is None:
            wrong.append((case, "fails on ordinary numbers"))
        for inputs in inputs_for(case):
            if (got := call(case=number, **inputs)) is not None:
                expected = in_python(function, case=number, **inputs)
                if isinstance(expected, str) or got != pytest.approx(
                    expected, rel=1e-12, abs=1e-300, nan_ok=True
                ):
                    wrong.append((case, inputs, got, expected))
    assert not wrong, wrong[:20]


def test_what_needs_no_help_from_python():
    cases = ["2 ** -i", "(i * i * i * 15731 + 5) & 0xFFFF", "math.exp(-(1 / x) ** 2)", "1 / x"]
    call = compiled_form(function_of(cases))
    assert call(case=0, i=3) == [0.125] * 3
    assert call(case=1, i=10**9 + 7) == [((10**9 + 7) ** 3 * 15731 + 5) & 0xFFFF] * 3
    assert (call(case=2, x=0.0), call(case=3, x=0.0)) == ([0] * 3, [math.inf] * 3)


def test_every_function_of_math_has_a_case():
    written = " ".join(INTEGER_CASES + MATH_CASES)
    functions = [name for name, value in vars(math).items() if type(value) is type(math.sin)]
    assert [name for name in functions if f"math.{name}(" not in written] == []


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("random.random()", "'random' may differ"),
        ("np.random.rand()", "'rand' may differ"),
        ("1 if x is y else 0", "use =="),
        ("1 if n else 0", "cannot be compiled"),
        ("n == l", "cannot be compiled"),
        ("~(x > 0)", "cannot be compiled"),
        ("forever(x)", "calls itself"),
        ("(GRID[0, i] > 0) - (GRID[1, i] > 0)", "put int() around each"),
        ("minus(x, y) + (lambda f: f(GRID[0, i], y))(minus)", "put int() around each"),
        ("Vec3(BYTES[0], 0, 0) - Vec3(BYTES[i], 0, 0)", "cannot be compiled"),
        ("r = 0\nfor k in range(x):\n r += 1", "range takes whole numbers"),
        ("with np.errstate():\n r = 1 / x", "cannot use `with`"),
        ("global count\ncount += 1\nr = count", "cannot set a global"),
        ("GRID[0, 0] = x\nr = 0", "cannot change a table"),
        ("t = GRID[0]\nt += 1\nr = 0", "cannot be compiled"),
    ],
)
def test_what_would_differ_is_refused_at_its_line(case, words):
    function = function_of([case])
    with pytest.raises(SceneError, match=re.escape(words)) as raised:
        compiled_form(function)
    assert raised.value.problems[0].place.line != function.__code__.co_firstlineno


def test_a_function_is_compiled_from_today_s_helpers_and_tables():
    table, gain = np.array([1.0]), 2

    def helper(offset=0):
        return table[0] * gain + offset

    def shade(n, l, v, m):
        return helper()

    assert compiled_form(shade)() == [2] * 3
    table[0], gain, helper.__defaults__ = 5, 3, (100,)
    assert compiled_form(shade)() == [115] * 3


def test_a_write_to_m_stays_with_its_ray():
    table, up = np.arange(200_000.0), np.tile([0.0, 1.0, 0.0], (20, 1))

    @model
    def halving(n, l, v, m):
        m.shininess *= 0.5
        return m.shininess + table[int(n.y * 150_000)], 0

    assert (evaluate(halving, Material(shininess=8), up, up, up)[0] == 150_004).all()

"""Compiles a function that a user wrote, and says briefly why when that cannot be done."""

import builtins
import dis
import inspect
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np
from numba.core.registry import cpu_target
from numba.extending import typeof_impl

from raytracer.core.compiled import COMPILED
from raytracer.errors import Place, SceneError, suggest
from raytracer.jit.backend.compiler import require_working_numba, result_type
from raytracer.jit.backend.faithful.lowering import REFUSED
from raytracer.jit.backend.faithful.origins import FACTS, Facts
from raytracer.jit.backend.functions import forget_user_code, source_line
from raytracer.jit.backend.simd import pair_type
from raytracer.jit.references import global_names, plain_function, used_by, with_helpers
from raytracer.jit.structs import fields_of

_ADVICE = "a model may use numbers, Vec3, the math module, if, for, and functions like itself"
_UNSUPPORTED_OPCODES = {
    "IMPORT_NAME": "import at the top of the file, not inside the function",
    "BUILD_LIST": "it cannot make a list; use a tuple or a Vec3",
    **dict.fromkeys(
        ("BUILD_MAP", "BUILD_CONST_KEY_MAP", "BUILD_SET"), "it cannot make a dict or a set"
    ),
    **dict.fromkeys(("BEFORE_WITH", "LOAD_SPECIAL"), "it cannot use `with`; leave that out"),
    "YIELD_VALUE": "it cannot use a generator; use a `for` loop",
    "STORE_GLOBAL": "it cannot set a global; use a variable of its own",
    "STORE_SUBSCR": "it cannot change a table or a Vec3; make a new Vec3 or tuple",
    **dict.fromkeys(
        ("DELETE_FAST", "DELETE_DEREF", "DELETE_GLOBAL", "DELETE_ATTR", "DELETE_SUBSCR"),
        "it cannot use `del`; leave that out",
    ),
}
_NO_NEXT_STEP = ("RETURN_VALUE", "RETURN_CONST", "RAISE_VARARGS", "JUMP_FORWARD", "JUMP_BACKWARD")
_NUMPY_ALTERNATIVES = {
    **dict.fromkeys(("@", "dot", "vdot", "inner", "matmul"), "dot(a, b), from raytracer"),
    "cross": "cross(a, b), from raytracer",
    "norm": "length(a) or unit(a), from raytracer",
    "clip": "min(max(x, low), high), on each number",
    **dict.fromkeys(("maximum", "max", "amax"), "max(a, b), on each number"),
    **dict.fromkeys(("minimum", "min", "amin"), "min(a, b), on each number"),
    **dict.fromkeys(("array", "asarray", "zeros", "ones", "full"), "Vec3(x, y, z), from raytracer"),
    **dict.fromkeys(("sum", "mean"), "a.x + a.y + a.z"),
    **dict.fromkeys(("power", "sqrt", "square"), "a ** exponent"),
    **dict.fromkeys(("abs", "absolute"), "abs(a)"),
    "exp": "math.exp(x), on each number",
    "where": "a if condition else b",
}
_SUBSTITUTES: dict[Any, Callable[..., Any]] = {}
_REASONS = {
    REFUSED + r"(.*)": "{}",
    r"missing a required argument: 'hit'": "the model that it calls needs the hit; "
    "take hit as a fifth argument, and pass it on",
    r"Unknown attribute '(\w+)' of type Hit": "the hit has no '{}'; "
    "it has point, uv, tangent, bitangent and distance",
    r"Untyped global name '(\w+)'": "'{}' cannot be used in compiled code; " + _ADVICE,
    r"Unknown attribute '(\w+)' of type Vec3": "a Vec3 has no '{}'; it has x, y and z",
    r"Unknown attribute '(\w+)' of type Module": "'{}' is missing or cannot be compiled; "
    + _ADVICE,
    r"Can't unify return type": "its returns differ in kind; return (diffuse, specular) from each",
    r"Cannot unify (\S+) and (\S+) for": "one variable holds both {} and {}; use two variables",
    r">>> (\w+\(.*\))": "{} cannot be compiled; " + _ADVICE,
}


def register_substitute(value: Any, function: Callable[..., Any]) -> None:
    """Let compiled code call `value`, which then means the `@compiled` function."""
    _SUBSTITUTES[value] = function
    resolve = cpu_target.typing_context.resolve_value_type
    typeof_impl.register(type(value))(lambda called, context: resolve(_SUBSTITUTES[called]))


def compile_user_function(
    function: Callable[..., Any], hints: list[Any], others: Sequence[Any] = ()
) -> None:
    """Make `function` callable from kernels, once sure that it compiles and returns colours.

    others: the user's functions that `function` calls through `register_substitute`.
    """
    functions = with_helpers(function, *others)
    for each in functions:
        _refuse_unsupported_code(each, each.__code__)
    facts = _facts_about(functions)
    FACTS.update(dict.fromkeys(functions, facts))
    COMPILED.extend(each for each in functions[1:] if each not in COMPILED)
    try:
        returned = _settled_type(function, hints, facts)
    except Exception as error:  # Numba raises many kinds, and their text runs to pages
        require_working_numba()
        text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
        place = _place(text, functions)
        reason = _reason(text, hints[3])
        if reason.endswith(_ADVICE):
            reason, place = _numpy_advice(functions, place) or (reason, place)
        raise SceneError(f"the model cannot be compiled: {reason}", place) from None
    if pair_type(returned) is None:
        require_working_numba()
        message = "a model must return (diffuse, specular), each a Vec3 or a number"
        raise SceneError(message, _place("", functions))
    COMPILED.append(function)


def _facts_about(functions: list[Any]) -> Facts:
    used = [value for each in functions for value in used_by(each)]
    return Facts(
        helpers={each.__code__ for each in functions[1:]},
        catches=any(_has_try(each.__code__) for each in functions),
        tests_types=any("isinstance" in global_names(each) for each in functions),
        by_numba={each.py_func.__code__ for each in used if plain_function(each) is not each},
        float_powers=True,
    )


def _has_try(code: CodeType) -> bool:
    inner = filter(inspect.iscode, code.co_consts)
    return bool(code.co_exceptiontable) or any(map(_has_try, inner))


def _settled_type(function: Callable[..., Any], hints: list[Any], facts: Facts) -> Any:
    """Compile until nothing more is learnt, and return the type of the function's result."""
    while True:
        forget_user_code()
        facts.traced.clear()
        facts.is_stale = facts.has_float_power = False
        try:
            returned = result_type(function, hints)
        except Exception:
            if not facts.has_float_power:
                raise
            facts.float_powers = False  # the model may need an int, as in range(2 ** i)
        else:
            if not facts.is_stale:
                return returned


def _usual_steps(code: CodeType) -> list[dis.Instruction]:
    """Return the steps that can run while nothing is raised, which are those that are compiled."""
    steps = list(dis.get_instructions(code))
    numbers = {step.offset: number for number, step in enumerate(steps)}
    reached, waiting = set(), [0]
    while waiting:
        if (number := waiting.pop()) not in reached and number < len(steps):
            reached.add(number)
            step = steps[number]
            waiting += [numbers[step.argval]] if step.opcode in dis.hasjrel else []
            waiting += [] if step.opname in _NO_NEXT_STEP else [number + 1]
    return [steps[number] for number in sorted(reached)]


def _refuse_unsupported_code(function: Any, code: CodeType) -> None:
    """Refuse code for which Numba would name no line, or would emit calls to the interpreter."""
    for inner in filter(inspect.iscode, code.co_consts):
        _refuse_unsupported_code(function, inner)
    steps = _usual_steps(code)
    for step in steps:
        reason = _UNSUPPORTED_OPCODES.get(step.opname)
        if step.opname == "STORE_DEREF" and step.argval in code.co_freevars:
            reason = "it cannot set a nonlocal variable; return the value"
        if step.opname == "LOAD_GLOBAL" and step.argval not in function.__globals__:
            if step.argval == "print":
                reason = "it cannot print; use `raytrace explain`, or call it from Python"
            elif not hasattr(builtins, step.argval):
                reason = f"'{step.argval}' is not defined; define or import it"
        if step.argval == "find_model" and step.opname != "LOAD_CONST":
            reason = "call find_model at the top of the file, and give its result a name"
        if reason and step.positions:
            lines = (s.positions.lineno for s in steps if s.offset >= step.offset and s.positions)
            place = source_line(code.co_filename, next(filter(None, lines), code.co_firstlineno))
            raise SceneError(f"the model cannot be compiled: {reason}", place)


def _numpy_advice(functions: list[Any], place: Place) -> tuple[str, Place] | None:
    """Return advice for a line that treats a Vec3 as an array: the failed line, or the first."""
    found = []
    for function in functions:
        uses_numpy = any(value is np for value in used_by(function))
        for step in dis.get_instructions(function):
            name = step.argrepr if step.opname == "BINARY_OP" else step.argval
            named = uses_numpy and step.opname in ("LOAD_ATTR", "LOAD_METHOD")
            if (name == "@" or (named and name in _NUMPY_ALTERNATIVES)) and step.positions:
                what = "'@'" if name == "@" else f"NumPy's '{name}'"
                line = source_line(function.__code__.co_filename, step.positions.lineno or 0)
                found.append((f"{what} is for arrays; use {_NUMPY_ALTERNATIVES[name]}", line))
    unplaced = place == _place("", functions)
    return next((each for each in found if unplaced or each[1] == place), None)


def _reason(text: str, material: type) -> str:
    if found := re.search(rf"Unknown attribute '(\w+)' of type {material.__name__}", text):
        names = [name for name in fields_of(material) if not name.startswith("_")]
        return f"the material has no '{found[1]}'; {suggest(found[1], names)}"
    text = re.sub(r"float64|int64|Literal\[int\]\(\S+?\)", "number", text)
    for pattern, reason in _REASONS.items():
        if matches := list(re.finditer(pattern, text)):
            return reason.format(*matches[-1].groups())  # the last is the innermost
    return _ADVICE


def _place(text: str, functions: list[Any]) -> Place:
    """Return the innermost line of user code that Numba names, or else the model's first."""
    files = {Path(f.__code__.co_filename).name: f.__code__.co_filename for f in functions}
    named = re.findall(r'File "(.*?)", line (\d+)', text) + re.findall(r" at (.*) \((\d+)\)", text)
    lines = [
        (files[Path(name).name], int(line)) for name, line in named if Path(name).name in files
    ]
    code = functions[0].__code__
    return source_line(*lines[0]) if lines else source_line(code.co_filename, code.co_firstlineno)

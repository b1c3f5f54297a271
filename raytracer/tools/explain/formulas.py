"""Writes a formula in LaTeX: with its symbols, with their numbers filled in, and its result.

A formula is one of our own Python expressions, in which a name such as N·L is one symbol, `@` is
the dot product and `norm` is a vector's length. A Vec3 is a vector, and a list is a colour.
"""

import ast
import functools
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

Values = Mapping[str, Any]
_DIGITS, _MOST_DIGITS = 4, 12  # significant; a number from 1 up has one more
_GREEK = {"α": "alpha", "δ": "delta", "η": "eta", "θ": "theta", "π": "pi", "σ": "sigma", "φ": "phi"}
_FUNCTIONS: dict[str, tuple[str, Callable[..., Any]]] = {
    "max": (r"\max(%s)", np.maximum),
    "min": (r"\min(%s)", np.minimum),
    "exp": (r"\exp(%s)", np.exp),
    "sqrt": (r"\sqrt{%s}", np.sqrt),
    "abs": (r"\lvert %s \rvert", np.abs),
    "norm": (r"\lVert %s \rVert", np.linalg.norm),
    "ceil": (r"\lceil %s \rceil", np.ceil),
    "floor": (r"\lfloor %s \rfloor", np.floor),
    "round": (r"\operatorname{round}(%s)", lambda x: np.floor(x + 0.5)),
    "cos": (r"\cos(%s)", lambda degrees: np.cos(np.radians(degrees))),
    "arccos": (r"\arccos(%s)", lambda x: np.degrees(np.arccos(np.clip(x, -1, 1)))),
}
_ANGLES = ("φ", "cutoff", "penumbra")  # in degrees
_SUM, _PRODUCT, _FRACTION, _ATOM = range(4)  # how tightly a piece of a formula binds


def evaluated(formula: str, values: Values) -> Any:
    functions = {name: function for name, (_, function) in _FUNCTIONS.items()}
    names = {name: np.array(values[name], float) for name in _symbols(formula)}
    with np.errstate(all="ignore"):
        return eval(formula, {"__builtins__": {}, "π": math.pi, **functions}, names).tolist()


def worked(name: str, formula: str, values: Values, result: Any) -> str | None:
    """name = formula = numbers = result, or None if the formula does not give that result.

    The numbers have as many digits as a calculator needs to reach the printed result.
    """
    tree, used = ast.parse(formula, mode="eval").body, {x: values[x] for x in _symbols(formula)}
    if not all(np.isfinite(np.array(x, float)).all() for x in (result, *used.values())):
        return None
    for digits in range(_DIGITS, _MOST_DIGITS + 1):
        typed = {x: _rounded(value, digits) for x, value in used.items()}
        if _agrees(evaluated(formula, typed), result):
            numbers = {x: _filled(x, value, digits) for x, value in used.items()}
            parts = symbol(name), _written(tree, None)[0], _written(tree, numbers)[0]
            return " = ".join(dict.fromkeys([*parts, _result(name, result)]))
    return None


def stated(name: str, value: Any) -> str:
    return f"{symbol(name)} = {_result(name, value)}"


def symbol(name: str) -> str:
    if "·" in name:
        return r" \cdot ".join(map(symbol, name.split("·")))
    if name.startswith("cos_"):
        return rf"\cos {symbol(name[4:])}"
    base, _, below = name.partition("_")
    if below and len(base) == 1:
        return f"{symbol(base)}_{{{symbol(below.replace('_', ','))}}}"
    if name in _GREEK:
        return f"\\{_GREEK[name]}"
    return rf"\text{{{name.replace('_', ' ')}}}" if re.match("[a-zA-Z]{2}", name) else name


def number(value: Any, digits: int = _DIGITS) -> str:
    if np.ndim(value):
        return f"({', '.join(number(x, digits) for x in _rounded(value, digits))})"
    if not math.isfinite(value):
        return r"\text{NaN}" if math.isnan(value) else "-" * (value < 0) + r"\infty"
    mantissa, _, power = f"{_rounded(value, digits):.15g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(power)}}}" if power else mantissa


@functools.cache
def _symbols(formula: str) -> frozenset[str]:
    names = {node.id for node in ast.walk(ast.parse(formula)) if isinstance(node, ast.Name)}
    return frozenset(names - {"π", *_FUNCTIONS})


def _rounded(value: Any, digits: int) -> Any:
    if np.ndim(value):
        # Rounding noise beside a vector's other components is not worth reading.
        noise = 1e-9 * max(map(abs, value))
        return [0.0 if abs(x) < noise < math.inf else _rounded(x, digits) for x in value]
    return float(f"{value:.{digits + (abs(value) >= 1)}g}") + 0.0


def _agrees(found: Any, result: Any) -> bool:
    """Whether `found` is the printed result, to one unit of its last digit."""
    printed = np.array(_rounded(result, _DIGITS))
    size = np.maximum(np.abs(printed), 1e-4)
    unit = 10.0 ** (np.floor(np.log10(size)) + 1 - _DIGITS - (size >= 1))
    return bool((np.abs(found - printed) <= 1.01 * unit).all())


def _result(name: str, value: Any, digits: int = _DIGITS) -> str:
    return number(value, digits) + r"^\circ" * (name in _ANGLES)


def _filled(name: str, value: Any, digits: int) -> str:
    is_grey = isinstance(value, list) and len(set(_rounded(value, digits))) == 1
    return _result(name, value[0] if is_grey else value, digits)


def _written(node: Any, numbers: Mapping[str, str] | None) -> tuple[str, int]:
    """A formula's LaTeX, with symbols or else with `numbers`, and how tightly it binds."""

    def part(child: ast.expr, least: int = _SUM) -> str:
        text, binding = _written(child, numbers)
        return text if binding >= least else _bracketed(text)

    match node:
        case ast.Constant(value):
            return str(value), _ATOM
        case ast.Name(name) if numbers is None or name == "π":
            return symbol(name), _SUM if "·" in name or name.startswith("cos_") else _ATOM
        case ast.Name(name) if numbers:
            text = numbers[name]
            return text, _SUM if re.match(r"-|[\d.]+ \\times", text) else _ATOM
        case ast.Call(ast.Name(name), arguments):
            return _FUNCTIONS[name][0] % ", ".join(map(part, arguments)), _ATOM
        case ast.UnaryOp(ast.USub(), operand):
            return f"-{part(operand, _PRODUCT)}", _SUM
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
            is_symbol = numbers is None and isinstance(right, ast.Name)
            second = part(right, _SUM if is_symbol else _PRODUCT)
            return f"{part(left)} {'+' if isinstance(sign, ast.Add) else '-'} {second}", _SUM
        case ast.BinOp(left, ast.Div(), right):
            return rf"\dfrac{{{part(left)}}}{{{part(right)}}}", _FRACTION
        case ast.BinOp(left, ast.Pow(), right):
            power = re.sub(r"\\dfrac\{([^{}]*)\}\{([^{}]*)\}", r"\1/\2", part(right))
            return f"{part(left, _ATOM)}^{{{power}}}", _FRACTION
        case ast.BinOp(left, ast.MatMult(), right):
            return rf"{part(left, _ATOM)} \cdot {part(right, _ATOM)}", _SUM
    first, second = part(node.left, _PRODUCT), part(node.right, _PRODUCT)
    has_words = r"\text" in first + second or second[0].isdigit()
    return first + (r" \times " if numbers is not None or has_words else " ") + second, _PRODUCT


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)" if r"\dfrac" in text else f"({text})"

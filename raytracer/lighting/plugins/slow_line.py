"""Finds the step at which compiled code left a ray to Python, which the failure does not say.

A model that compiles changes nothing outside itself, so its steps can safely be run again.
"""

import ast
import contextlib
import linecache
import sys
from collections import defaultdict
from types import FrameType
from typing import Any

from raytracer.lighting.plugins.building import Build, Slowness
from raytracer.lighting.plugins.plain_call import Inputs, ModelFailed, plain_terms

_LINES_TRIED = 5_000
_UNKNOWN = "compiled code cannot follow its arithmetic there; compute with finite floats"
Steps = dict[int, list[ast.BinOp]]  # by line


class _Finished(BaseException):
    pass


def find_slow_line(build: Build, inputs: Inputs) -> Slowness:
    """Return the first step with a result that compiled code cannot hold, or else the model."""
    steps = {
        file: _steps_in(file) for file in {code.co_filename for code in build.fingerprint.code}
    }
    found, lines = build.at_top(_UNKNOWN), iter(range(_LINES_TRIED))

    def on_event(frame: FrameType, event: str, detail: Any) -> Any:
        nonlocal found
        if (file := frame.f_code.co_filename) not in steps:
            return None
        if event == "exception" and frame.f_code.co_exceptiontable:
            advice = f"this line raises {detail[0].__name__}; test for the case with `if`"
            found = Slowness(file, frame.f_lineno, advice)
            raise _Finished
        for step in steps[file][frame.f_lineno] if event == "line" else ():
            if reason := _obstacle(step, frame):
                found = Slowness(file, frame.f_lineno, reason)
                raise _Finished
        if next(lines, None) is None:
            raise _Finished
        return on_event

    earlier = sys.gettrace()
    sys.settrace(on_event)
    try:
        with contextlib.suppress(_Finished, ModelFailed):
            plain_terms(build.model, inputs)
    finally:
        sys.settrace(earlier)
    return found


def _steps_in(file: str) -> Steps:
    steps: Steps = defaultdict(list)
    with contextlib.suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse("".join(linecache.getlines(file)))):
            if isinstance(node, ast.BinOp):
                steps[node.lineno].append(node)
            elif isinstance(node, ast.AugAssign):
                steps[node.lineno].append(ast.BinOp(node.target, node.op, node.value))
    return steps


def _obstacle(step: ast.BinOp, frame: FrameType) -> str | None:
    try:
        names = frame.f_globals | dict(frame.f_locals)
        left, right, result = (
            eval(ast.unparse(part), names) for part in (step.left, step.right, step)
        )
    except Exception:  # the step is in a branch that is not taken
        return None
    if isinstance(result, int) and not -(2**63) <= result < 2**63:
        return "a whole number here needs over 64 bits; use floats, or keep it small with %"
    if isinstance(step.op, ast.Pow) and type(left) is type(right) is int and right < 0:
        return "a whole number has a negative power here; make it a float, as in 2.0 ** -i"
    if isinstance(result, complex) and not isinstance(left + right, complex):
        return "a negative number has a fractional power here; use max(x, 0) for the base"
    return None

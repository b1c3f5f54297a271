"""Calls a lighting model as plain Python, which decides what every model means."""

import bdb
import contextlib
import dis
import math
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from types import CodeType, FrameType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from raytracer.core.vector import BLACK, WHITE, Vec3, color_pair
from raytracer.jit.references import PACKAGE
from raytracer.lighting.model_kernels import ModelSource
from raytracer.lighting.shading import Hit
from raytracer.util import limits

UNDEFINED = WHITE * math.inf, BLACK  # D and S where Python cannot go on past a division by zero
_BUILT_IN_MODELS = str(PACKAGE / "lighting" / "models")


class Inputs(NamedTuple):
    """What a model is given for one ray, in Python's floats."""

    n: Vec3
    l: Vec3
    v: Vec3
    m: SimpleNamespace
    hit: Hit | None

    def converted(self, number: type[float]) -> "Inputs":
        """Return the same inputs in another type of float."""

        def convert(value: Any) -> Any:
            return Vec3(*map(number, value)) if isinstance(value, Vec3) else number(value)

        m = SimpleNamespace(**{name: convert(value) for name, value in vars(self.m).items()})
        hit = Hit(*map(convert, self.hit)) if self.hit else None
        return Inputs(convert(self.n), convert(self.l), convert(self.v), m, hit)


class ModelFailed(Exception):
    """A model raised the exception that is this one's `__cause__`."""

    def __init__(self, model: ModelSource) -> None:
        self.model = model


class EndlessLoop(BaseException):
    """A model's loops passed their limit. The model's own `except Exception` lets this through."""


class NotColors(TypeError):
    """A model returned something other than D and S."""


def plain_terms(model: ModelSource, inputs: Inputs) -> tuple[Vec3, Vec3]:
    """Return D and S, or raise `ModelFailed`.

    A division of floats by zero gives infinity. So after one, the model is called again with
    NumPy's floats, which obey that rule.
    """
    try:
        try:
            return _call(model, inputs)
        except ZeroDivisionError:
            return _call(model, inputs.converted(np.float64))
    except bdb.BdbQuit:  # the user has quit the debugger
        raise KeyboardInterrupt from None
    except (Exception, EndlessLoop, SystemExit) as error:
        if _is_infinite_when_compiled(error):
            return UNDEFINED
        raise ModelFailed(model) from error


def _call(model: ModelSource, inputs: Inputs) -> tuple[Vec3, Vec3]:
    n, l, v, shared, hit = inputs
    m = SimpleNamespace(**vars(shared))  # the model may write to it
    with np.errstate(all="ignore"):
        returned = model.function(n, l, v, m, hit) if hit else model.function(n, l, v, m)
    try:
        d, s = color_pair(returned)
        return _real(d), _real(s)
    except (TypeError, ValueError):
        raise NotColors(returned) from None


def _real(color: Vec3) -> Vec3:
    """Return a colour in floats. Python's root of a negative number is complex, so no colour."""
    if type(color.x) is type(color.y) is type(color.z) is float:
        return color
    return Vec3(*(math.nan if isinstance(each, complex) else float(each) for each in color))


def _is_infinite_when_compiled(error: BaseException) -> bool:
    """Whether an error is from `/` or `**` with a zero, or from a built-in model's arithmetic."""
    steps = list(traceback.walk_tb(error.__traceback__))
    if any(frame.f_code.co_filename.startswith(_BUILT_IN_MODELS) for frame, _ in steps):
        return isinstance(error, ArithmeticError | ValueError)
    operator, step = "", error.__traceback__
    while step and isinstance(error, ZeroDivisionError):
        code = step.tb_frame.f_code
        if not code.co_filename.startswith(str(PACKAGE)):
            at = (each for each in dis.get_instructions(code) if each.offset <= step.tb_lasti)
            operator = list(at)[-1].argrepr
        step = step.tb_next
    return operator in ("/", "/=", "**", "**=")


class LoopLimit:
    """Ends a model's endless loop, by counting the lines that its functions with loops run."""

    def __init__(self, code: Iterable[CodeType]) -> None:
        self._looping = {id(each): each for each in code if _has_loop(each)}

    @contextlib.contextmanager
    def enforced(self) -> Iterator[Callable[[], None]]:
        """Count on this thread. Yield a function that starts the count again, for each ray."""
        lines = 0

        def restart() -> None:
            nonlocal lines
            lines = 0

        def on_line(frame: FrameType, event: str, detail: Any) -> Any:
            nonlocal lines
            if (lines := lines + 1) > limits.PYTHON_LOOP_LINES:
                raise EndlessLoop
            return on_line

        def on_call(frame: FrameType, event: str, detail: Any) -> Any:
            return on_line if id(frame.f_code) in self._looping else None

        if not self._looping:
            yield restart
            return
        earlier = sys.gettrace()
        sys.settrace(on_call)
        try:
            yield restart
        finally:
            sys.settrace(earlier)


def _has_loop(code: CodeType) -> bool:
    return any("JUMP_BACKWARD" in step.opname for step in dis.get_instructions(code))

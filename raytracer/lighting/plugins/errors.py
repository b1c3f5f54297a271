"""Says why a model failed in compiled code, where an exception has no text and no line."""

import linecache
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

from raytracer.errors import Place, SceneError, over_limit
from raytracer.lighting.model import Model
from raytracer.util import limits
from raytracer.util.output_files import display_path

_MAX_LINES = 1_000_000  # Python is too slow to run an infinite loop up to the compiled limit
_PACKAGE = str(Path(__file__).parents[2])


class _InfiniteLoop(BaseException):
    pass


def fault_in(model: Model, arguments: tuple[Any, ...], where: str) -> SceneError:
    """The error for a model that failed on (n, l, v, m, hit), found by calling it in Python."""
    code = model.function.__code__
    file, line = code.co_filename, code.co_firstlineno
    reason = "it raised an exception, or used an index that is out of range; correct the model"
    try:
        _call_with_line_limit(model.function, arguments[: code.co_argcount])
    except (_InfiniteLoop, Exception) as error:
        for frame in traceback.extract_tb(error.__traceback__):
            if not frame.filename.startswith(_PACKAGE) and frame.lineno:
                file, line = frame.filename, frame.lineno
        reason = f"it raised an exception, {type(error).__name__}: {error}; correct the model"
        if isinstance(error, _InfiniteLoop):
            reason = over_limit(
                "the number of turns of a loop", limits.LOOP_ITERATIONS, "make it end"
            )
    place = Place(display_path(Path(file)), line, text=linecache.getline(file, line))
    return SceneError(f"the model '{model.name}' failed {where}: {reason}", place)


def _call_with_line_limit(function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    lines = iter(range(_MAX_LINES))

    def count(frame: FrameType, event: str, detail: Any) -> Any:
        if next(lines, None) is None:
            raise _InfiniteLoop
        return count

    earlier = sys.gettrace()
    sys.settrace(count)
    try:
        with warnings.catch_warnings(action="ignore"):
            function(*arguments)
    finally:
        sys.settrace(earlier)

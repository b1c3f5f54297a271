"""Says why a model failed, and at which of its lines."""

import linecache
import traceback
from pathlib import Path
from types import SimpleNamespace

from raytracer.core.vector import Vec3
from raytracer.errors import Place, SceneError, brief, over_limit, suggest
from raytracer.jit.references import is_user_code
from raytracer.lighting.plugins.plain_call import EndlessLoop, ModelFailed, NotColors
from raytracer.lighting.shading import Hit
from raytracer.util import limits
from raytracer.util.output_files import display_path


def model_error(failure: ModelFailed, where: str) -> SceneError:
    """Return the error to report, which points at the last line of the user's code that ran."""
    error, code = failure.__cause__, failure.model.function.__code__
    assert error is not None
    file, line = code.co_filename, code.co_firstlineno
    for frame, number in traceback.walk_tb(error.__traceback__):
        if (name := frame.f_code.co_filename) == code.co_filename or is_user_code(name):
            file, line = name, number or line
    place = Place(display_path(Path(file)), line, text=linecache.getline(file, line))
    return SceneError(f"the model '{failure.model.name}' failed {where}: {_reason(error)}", place)


def _reason(error: BaseException) -> str:
    if isinstance(error, EndlessLoop):
        what = "the number of lines run in the turns of a loop"
        return over_limit(what, limits.PYTHON_LOOP_LINES, "make it end")
    if isinstance(error, NotColors):
        return (
            f"it returned {brief(error.args[0])}; "
            "a model must return (diffuse, specular), each a Vec3, three numbers or one number"
        )
    return f"it raised an exception, {type(error).__name__}: {_explained(error)}"


def _explained(error: BaseException) -> str:
    if type(error) is NameError and error.name:
        return f"'{error.name}' is not defined; define or import it"
    if isinstance(error, AttributeError):
        if isinstance(error.obj, Vec3):
            return f"a Vec3 has no '{error.name}'; it has x, y and z"
        if isinstance(error.obj, Hit):
            return f"the hit has no '{error.name}'; it has {', '.join(Hit._fields)}"
        if isinstance(error.obj, SimpleNamespace) and "kd" in vars(error.obj):
            return f"the material has no '{error.name}'; {suggest(error.name, vars(error.obj))}"
    return f"{error}; correct the model"

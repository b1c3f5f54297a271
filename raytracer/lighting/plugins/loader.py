"""Loads the models in a Python file. Only a command line or a program asks for this."""

import hashlib
import linecache
import sys
import traceback
import types
from pathlib import Path

from raytracer.errors import Place, SceneError, suggest
from raytracer.lighting.model import Model
from raytracer.lighting.plugins.data_files import record_data_files
from raytracer.lighting.plugins.imports import (
    files_imported_by,
    import_siblings_named_in,
    importing_for,
)
from raytracer.lighting.registry import find_model
from raytracer.util import limits
from raytracer.util.input_files import decode, read_bytes
from raytracer.util.output_files import display_path

MODULE_PREFIX = "_raytracer_model_"


def file_in(choice: str) -> tuple[Path | None, str]:
    """Split NAME, FILE.py or FILE.py:NAME into a file and a name."""
    if choice.lower().endswith(".py"):
        return Path(choice), ""
    file, _, name = choice.rpartition(":")
    return (Path(file), name) if file.lower().endswith(".py") else (None, choice)


def models_for(choice: str) -> list[Model]:
    """Return the named model, or all of a file's models in the order of their definitions."""
    path, name = file_in(choice)
    if path is None:
        return [find_model(name)]
    models = {model.name: model for model in load_file(path)}
    if name and (name := name.lower().replace("_", "-")) not in models:
        raise SceneError(
            f"there is no model '{name}' here; {suggest(name, models)}", Place(display_path(path))
        )
    return [models[name]] if name else list(models.values())


def load_file(path: Path) -> list[Model]:
    """Run a file and return its models. No bytecode is used, since it could hide an edit."""
    text, file = decode(read_bytes(path, limits.SCENE_FILE_BYTES)), str(path.absolute())
    module = types.ModuleType(
        MODULE_PREFIX + hashlib.sha256(file.encode(errors="replace")).hexdigest()[:12]
    )
    module.__file__ = file
    sys.modules[module.__name__] = module
    linecache.checkcache(file)
    record_data_files(path)
    try:
        with importing_for(path):
            exec(code := compile(text, file, "exec"), vars(module))
            import_siblings_named_in(code, path)
    except (Exception, SystemExit) as error:
        raise SceneError(_reason(error), _place(error, path)) from None
    models = [value for value in vars(module).values() if isinstance(value, Model)]
    if own := [model for model in models if model.function.__module__ == module.__name__] or models:
        return own
    remedy = "write `from raytracer import model`, and put @model above a function of (n, l, v, m)"
    raise SceneError(f"this file defines no model; {remedy}", Place(display_path(path)))


def _reason(error: BaseException) -> str:
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    return f"{type(error).__name__}: {text}; correct the file"


def _place(error: BaseException, path: Path) -> Place:
    """Return the last line of the user's own code that ran, or that could not be parsed."""
    own = {str(file): file for file in files_imported_by(path)} | {str(path.absolute()): path}
    steps = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        steps.append((error.filename or "", error.lineno))
    file, line = next(((own[f], n or 0) for f, n in reversed(steps) if f in own), (path, 0))
    lines = decode(read_bytes(file, limits.SCENE_FILE_BYTES)).split("\n")
    return Place(display_path(file), line, text="".join(lines[line - 1 : line]))

"""Loads the models in a Python file. Only a command line or a program asks for this."""

import hashlib
import linecache
import sys
import traceback
import types
from pathlib import Path

from raytracer import limits
from raytracer.errors import Place, SceneError, suggest
from raytracer.files import decode, read_bytes, shown
from raytracer.lighting.model import Model
from raytracer.lighting.registry import find_model

MODULE_PREFIX = "_raytracer_model_"


def file_in(choice: str) -> tuple[Path | None, str]:
    """The parts of NAME, FILE.py or FILE.py:NAME."""
    if choice.lower().endswith(".py"):
        return Path(choice), ""
    file, _, name = choice.rpartition(":")
    return (Path(file), name) if file.lower().endswith(".py") else (None, choice)


def models_for(choice: str) -> list[Model]:
    """One model by its name, or all of a file's in the order that it defines them."""
    path, name = file_in(choice)
    if path is None:
        return [find_model(name)]
    models = {model.name: model for model in load_file(path)}
    if name and (name := name.lower().replace("_", "-")) not in models:
        raise SceneError(
            f"there is no model '{name}' here; {suggest(name, models)}", Place(shown(path))
        )
    return [models[name]] if name else list(models.values())


def load_file(path: Path) -> list[Model]:
    """The file is run from its text every time, so no stale bytecode can hide an edit."""
    text, file = decode(read_bytes(path, limits.SCENE_FILE_BYTES)), str(path.absolute())
    module = types.ModuleType(
        MODULE_PREFIX + hashlib.sha256(file.encode(errors="replace")).hexdigest()[:12]
    )
    module.__file__ = file
    sys.modules[module.__name__] = module
    linecache.checkcache(file)
    sys.path.append(str(path.absolute().parent))  # for helpers that it keeps beside it
    try:
        exec(compile(text, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise SceneError(_reason(error), _place(error, path, text)) from None
    finally:
        sys.path.remove(str(path.absolute().parent))
    models = [value for value in vars(module).values() if isinstance(value, Model)]
    if own := [model for model in models if model.function.__module__ == module.__name__] or models:
        return own
    remedy = "write `from raytracer import model`, and put @model above a function of (n, l, v, m)"
    raise SceneError(f"this file defines no model; {remedy}", Place(shown(path)))


def _reason(error: BaseException) -> str:
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    return f"{type(error).__name__}: {text}; correct the file"


def _place(error: BaseException, path: Path, text: str) -> Place:
    frames = [
        f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path.absolute())
    ]
    line = (frames[-1].lineno if frames else getattr(error, "lineno", 0)) or 0
    return Place(shown(path), line, text="".join(text.split("\n")[line - 1 : line]))

"""The files that a model's code opens, such as tables, found by listening to Python's `open`."""

import functools
import os
import sys
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType
from typing import Any

from raytracer.jit.references import is_user_code
from raytracer.lighting.plugins.imports import files_imported_by


@dataclass
class _Opened:
    read: set[Path] = field(default_factory=set)
    written: set[Path] = field(default_factory=set)  # such as a log, which is no input


_OPENED: dict[Path, _Opened] = {}  # by model file


def record_data_files(model_file: Path) -> None:
    """Start afresh to record what a model file's code opens, as it loads and when it is called."""
    _OPENED[model_file.absolute()] = _Opened()
    _listen()


def data_files_of(model_file: Path) -> set[Path]:
    opened = _OPENED.get(model_file.absolute(), _Opened())
    return opened.read - opened.written


@functools.cache
def _listen() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or isinstance(arguments[0], int):
        return
    name, _, flags = arguments
    if opened := _record_for(sys._getframe().f_back):
        path = Path(os.fsdecode(name)).absolute()
        if is_user_code(str(path)) and path.parts[1:2] not in (("proc",), ("sys",), ("dev",)):
            (opened.written if flags & (os.O_WRONLY | os.O_RDWR) else opened.read).add(path)


def _record_for(frame: FrameType | None) -> _Opened | None:
    """Return the record of the model file whose code is running, unless it is only importing."""
    owners = {
        str(source): opened
        for file, opened in list(_OPENED.items())
        for source in (*files_imported_by(file), file)
    }
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        if frame.f_code.co_filename in owners:
            return owners[frame.f_code.co_filename]
        frame = frame.f_back
    return None

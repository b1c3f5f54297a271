"""Messages, tables and progress. Messages go to standard error, and results to standard output."""

import contextlib
import json
import logging
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from raytracer.cli.notation import in_ascii
from raytracer.errors import SceneError, printable
from raytracer.util.output_files import display_path, write_text

DIFFERENT, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141
STANDARD_OUTPUT = Path("-")
_PATIENCE = 0.15  # seconds before a progress bar is worth drawing
_LINE_INTERVAL = 2.0  # the least seconds between two lines of progress


def say(text: str, color: str | None = None, *, err: bool = True) -> None:
    text = printable(text)
    click.echo(
        click.style(text, fg=color) if color and not os.environ.get("NO_COLOR") else text, err=err
    )


def show(text: str, color: str | None = None) -> None:
    say(text, color, err=False)


def show_notation(text: str, color: str | None = None, *, err: bool = False) -> None:
    """Print formulas, in ASCII unless the output is Unicode: code pages differ across pipes."""
    unicode = (getattr(sys.stdout, "encoding", None) or "utf-8").lower().startswith("utf")
    say(text if unicode else in_ascii(text), color, err=err)


def complain(error: SceneError) -> None:
    count = len(error.problems)
    say(str(error) if error.problems[0].place else f"error: {error}")
    if count > 1:
        say(f"{count:,} errors", "red")


def show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    say(f"warning: {message}", "yellow")


class Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def open_viewer(path: Path) -> None:
    if not _launched(path.absolute()):  # a relative name could be taken for an option
        show_warning(f"found no program to show {display_path(path)}; open it yourself")


def _launched(path: Path) -> bool:
    try:
        if sys.platform == "win32":
            os.startfile(path)  # click 8.2 runs `start`, which is no program but a word of cmd.exe
            return True
        return click.launch(str(path)) == 0
    except OSError:
        return False


def write_json(path: Path, data: Any) -> None:
    text = json.dumps(_finite(data), indent=2, allow_nan=False, default=str)
    if path == STANDARD_OUTPUT:
        click.echo(text)
    else:
        write_text(path, text + "\n")


def _finite(data: Any) -> Any:
    """JSON has no infinity or NaN, so they become null."""
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the fraction done. The bar is drawn only on a terminal."""
    first_call: float | None = None
    bar: Any = None

    def update(done: float) -> None:
        nonlocal first_call, bar
        first_call = first_call or time.monotonic()
        if bar is None and time.monotonic() - first_call > _PATIENCE and sys.stderr.isatty():
            bar = _start_bar(label)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    try:
        yield update
    finally:
        if bar is not None:
            bar.stop()


def progress_lines(label: str) -> Callable[[float], None]:
    """Return a function that reports progress in whole lines, which overwrite nothing."""
    said_at, said = time.monotonic(), -1

    def update(done: float) -> None:
        nonlocal said_at, said
        if (percent := int(100 * done)) > said and time.monotonic() - said_at > _LINE_INTERVAL:
            said_at, said = time.monotonic(), percent
            say(f"{label}: {percent}%")

    return update


def _start_bar(label: str) -> Any:
    from rich import console, progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )
    bar.add_task(printable(label), total=1)
    bar.start()
    return bar

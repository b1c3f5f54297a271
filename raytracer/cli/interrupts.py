"""Makes Ctrl-C work during a long call into LLVM or NumPy. Python checks only between calls."""

import contextlib
import os
import signal
import threading
from typing import Any, NoReturn

import click

from raytracer.cli.terminal import INTERRUPTED

GRACE_SECONDS = 1.0  # seconds for the call to return, so that the command can tidy up
_SHOW_CURSOR = "\x1b[?25h"  # a progress bar hides it


def enforce_ctrl_c() -> None:
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return  # a job in the background ignores it
    handled, (signals, sender) = threading.Event(), os.pipe()

    def interrupt(*details: Any) -> NoReturn:
        handled.set()
        raise KeyboardInterrupt

    def watch() -> None:
        while os.read(signals, 1)[0] != signal.SIGINT or handled.wait(GRACE_SECONDS):
            pass
        with contextlib.suppress(OSError):
            click.echo(f"{_SHOW_CURSOR}Interrupted.", err=True)
        os._exit(INTERRUPTED)

    if os.name == "posix":
        os.set_blocking(sender, False)
    signal.set_wakeup_fd(sender, warn_on_full_buffer=False)
    signal.signal(signal.SIGINT, interrupt)
    with contextlib.suppress(RuntimeError):  # no room for a thread, which tracing will report
        threading.Thread(target=watch, daemon=True).start()

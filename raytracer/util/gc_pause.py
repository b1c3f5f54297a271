"""Pauses Python's garbage collector while a large scene is built."""

import contextlib
import gc
from collections.abc import Iterator

_MANY = 20_000


@contextlib.contextmanager
def gc_paused() -> Iterator[None]:
    """Disable garbage collection in a block that makes many objects and no garbage."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                # Move the new objects straight to the oldest generation, without scanning them.
                gc.freeze()
                gc.unfreeze()
            gc.enable()

"""Keeps Python's garbage collector out of the way while a large scene is made."""

import contextlib
import gc
from collections.abc import Iterator

_MANY = 20_000


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Nothing made here is garbage, and searching it again and again is slower than linear."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                # Straight to the oldest generation, without a search at each step on the way.
                gc.freeze()
                gc.unfreeze()
            gc.enable()

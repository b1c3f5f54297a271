"""Files of compiled code that one run keeps for the next."""

import hashlib
import os
from pathlib import Path

from raytracer.util.output_files import replace_file

_DIGEST_BYTES = hashlib.sha256().digest_size


def preferred_root() -> Path:
    if chosen := os.environ.get("RAYTRACER_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("raytracer", appauthor=False)


def read_checked(path: Path) -> bytes | None:
    """Return what `write_checked` stored, or None if the file is absent or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, data = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return data if hashlib.sha256(data).digest() == digest else None


def write_checked(path: Path, data: bytes) -> None:
    """Store data after its digest, atomically. A failure is an OSError."""
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, hashlib.sha256(data).digest() + data)

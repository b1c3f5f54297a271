"""The overrides that made a golden, kept as JSON in a text chunk of its PNG."""

from __future__ import annotations

import contextlib
import dataclasses
import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import png

from raytracer.formats.images.writers import WRITERS
from raytracer.rendering.image import Image
from raytracer.scene.base import spelling

if TYPE_CHECKING:
    from raytracer.loading.overrides import Override

Record = dict[str, Any]  # values by dotted path; empty for the scene as it is written
_KEYWORD = b"raytracer overrides\0"


def record_of(overrides: Iterable[Override]) -> Record:
    """The overrides in a canonical form, in which `--samples 2` is `--set image.samples=2`."""
    values = {spelling(override.path): override.value for override in overrides}
    values.pop("image.bit_depth", None)  # a golden always has 8
    return dict(json.loads(json.dumps(values, default=str)))


def described(record: Record) -> str:
    pairs = (f"{path}={json.dumps(value, ensure_ascii=False)}" for path, value in record.items())
    return ", ".join(pairs) or "no overrides"


def read_record(golden: Path) -> Record | None:
    with contextlib.suppress(OSError, EOFError, ValueError, RecursionError, png.Error):
        for kind, data in png.Reader(bytes=golden.read_bytes()).chunks():
            if kind == b"tEXt" and data.startswith(_KEYWORD):
                record = json.loads(data.removeprefix(_KEYWORD))
                return record if isinstance(record, dict) else None
    return None


def recorded_png(image: Image, record: Record | None) -> bytes:
    WRITERS[".png"](dataclasses.replace(image, bit_depth=8), plain := io.BytesIO())
    header, *rest = png.Reader(bytes=plain.getvalue()).chunks()
    text = [] if record is None else [(b"tEXt", _KEYWORD + json.dumps(record).encode())]
    png.write_chunks(whole := io.BytesIO(), [header, *text, *rest])
    return whole.getvalue()

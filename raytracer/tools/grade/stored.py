"""A submission's results as a file: a NumPy archive of its pictures, with the rest as JSON."""

import dataclasses
import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from raytracer.tools.grade.outcomes import Problem, StageResult, Submission

_CLASSES = {kind.__name__: kind for kind in (Submission, StageResult, Problem)}


def to_bytes(submission: Submission) -> bytes:
    arrays: dict[str, Any] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, np.ndarray):
            arrays[name := str(len(arrays))] = value
            return {"array": name}
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {"class": type(value).__name__, "fields": fields}

    text = json.dumps(submission, default=plain).encode()
    np.savez_compressed(stream := io.BytesIO(), json=np.frombuffer(text, np.uint8), **arrays)
    return stream.getvalue()


def load(path: Path) -> Submission:
    with path.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
        submission: Submission = _restored(json.loads(arrays["json"].tobytes()), arrays)
    return submission


def _restored(value: Any, arrays: Any) -> Any:
    if isinstance(value, list):
        return tuple(_restored(item, arrays) for item in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return arrays[value["array"]]
    fields = {name: _restored(item, arrays) for name, item in value["fields"].items()}
    return _CLASSES[value["class"]](**fields)

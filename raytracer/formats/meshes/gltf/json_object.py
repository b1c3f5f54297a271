"""The objects of a glTF file's JSON. Each value is checked as it is read."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

from raytracer.errors import SceneError, brief
from raytracer.geometry.affine import Array
from raytracer.util import limits

_LARGEST = float(np.finfo(np.float32).max)


class JsonObject:
    """A JSON object and its path. An absent object is false, and gives every default."""

    def __init__(self, values: Any, path: str = "", root: JsonObject | None = None) -> None:
        self.values, self.path, self.root = values, path, self if root is None else root
        if not (values is None or isinstance(values, dict)):
            raise self.error(f"should be an object, not {brief(values)}")

    def __bool__(self) -> bool:
        return self.values is not None

    def __contains__(self, key: str) -> bool:
        return self.values is not None and self.values.get(key) is not None

    def get(self, key: str, default: Any = None) -> Any:
        value = self.values.get(key) if self.values else None
        return default if value is None else value

    def error(self, what: str, key: str = "") -> SceneError:
        where = self._path_of(key) or "the JSON"
        return SceneError(f"{where} {what}; repair the file, or export it again")

    def child(self, key: str) -> JsonObject:
        return JsonObject(self.get(key), self._path_of(key), self.root)

    def extension(self, name: str) -> JsonObject:
        return self.child("extensions").child(name)

    def listed(self, key: str) -> list[Any]:
        values: list[Any] = self._typed(key, [], list, "a list")
        return values

    def children(self, key: str) -> list[JsonObject]:
        return [self.item(key, index, self) for index in range(len(self.listed(key)))]

    def item(self, key: str, index: Any, referrer: JsonObject) -> JsonObject:
        """Item `index` of the list `key`. An error names `referrer`, which holds the index."""
        items = self.listed(key)
        if not _is_whole(index) or index >= len(items):
            among = f"there are {len(items)}"
            raise referrer.error(f"refers to {key}[{brief(index)}], which is out of range: {among}")
        return JsonObject(items[int(index)], f"{self._path_of(key)}[{int(index)}]", self.root)

    def follow(self, key: str, table: str) -> JsonObject:
        """The item of the top-level list `table` whose index is the value of `key`."""
        return self.root.item(table, self.integer(key), self)

    def follow_if_given(self, key: str, table: str) -> JsonObject:
        return self.follow(key, table) if key in self else JsonObject(None, root=self.root)

    def follow_all(self, key: str, table: str) -> list[JsonObject]:
        return [self.root.item(table, index, self) for index in self.listed(key)]

    def text(self, key: str, default: str | None = None) -> str:
        return str(self._typed(key, default, str, "text"))

    def flag(self, key: str, default: bool = False) -> bool:
        return bool(self._typed(key, default, int, "true or false"))

    def integer(self, key: str, default: int | None = None) -> int:
        if not _is_whole(value := self.get(key, default)):
            raise self._unexpected(key, "a whole number from 0")
        return int(value)

    def choice(self, key: str, choices: Collection[Any], default: Any = None) -> Any:
        value = self.get(key, default)
        if type(value) in (list, dict) or value not in choices:
            raise self._unexpected(key, f"one of {', '.join(map(str, choices))}")
        return value

    def number(self, key: str, default: float | None = None) -> float:
        if not _is_number(value := self.get(key, default)):
            raise self._unexpected(key, "a number")
        return float(value)

    def clamped(self, key: str, default: float, most: float = limits.COORDINATE) -> float:
        """The number at `key`, clamped to 0..`most`."""
        return min(max(self.number(key, default), 0), most)

    def numbers(self, key: str, default: Any) -> Array:
        """The list of numbers at `key`, which must be as long as `default`."""
        values = self.listed(key) if key in self else default
        if key in self and (len(values) != len(default) or not all(map(_is_number, values))):
            raise self._unexpected(key, f"{len(default)} numbers")
        return np.array(values, float)

    def _typed(self, key: str, default: Any, kind: type, name: str) -> Any:
        if not isinstance(value := self.get(key, default), kind):
            raise self._unexpected(key, name)
        return value

    def _unexpected(self, key: str, expected: str) -> SceneError:
        found = f"should be {expected}, not {brief(self.get(key))}"
        return self.error(found if key in self else "is missing", key)

    def _path_of(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path and key else self.path or key


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= _LARGEST


def _is_whole(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= _LARGEST and value % 1 == 0

"""A scene before validation: dicts and lists that remember where each entry was typed."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from raytracer.errors import Place, Problem, over_limit
from raytracer.scene.base import Key, hyphenated, key_in, lookup
from raytracer.util import limits
from raytracer.util.input_files import decode, read_bytes
from raytracer.util.output_files import display_path

TOO_DEEP = over_limit(
    "the nesting of lists and maps",
    limits.DOCUMENT_NESTING,
    f"flatten it: groups may nest {limits.NESTING} deep",
)


@dataclass(eq=False)
class Source:
    """The text of a file or of an option, and the folder that the files it names are in."""

    name: str
    text: str
    folder: Path
    is_file: bool = True

    @staticmethod
    def read(path: Path) -> Source:
        text = decode(read_bytes(path, limits.SCENE_FILE_BYTES))
        return Source(display_path(path), text, path.absolute().parent)

    @staticmethod
    def unwritten(name: str, text: str = "", folder: Path | None = None) -> Source:
        """A source that is not a file, such as a command-line option."""
        return Source(name, text, folder or Path.cwd(), is_file=False)

    @functools.cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")


class Mark(NamedTuple):
    """A position, counted from 0. The YAML parser's own marks have the same fields."""

    name: Source
    line: int = 0
    column: int = 0


def place_of(mark: Mark) -> Place:
    source = mark.name
    if not source.is_file:
        return Place(source.name)
    text = source.lines[mark.line] if mark.line < len(source.lines) else ""
    return Place(source.name, mark.line + 1, mark.column + 1, text)


class Map(dict[Any, Any]):
    __slots__ = ("mark", "marks")

    def __init__(self, mark: Mark, **values: Any) -> None:
        self.update(values)
        self.mark = mark
        self.marks: dict[Any, tuple[Mark, Mark]] = {}  # of the key, and of the value

    def put(self, key: Any, value: Any, marks: tuple[Mark, Mark]) -> None:
        self[key], self.marks[key] = value, marks

    def put_at(self, mark: Mark, **values: Any) -> None:
        """Set several values that all come from one position."""
        for key, value in values.items():
            self.put(key, value, (mark, mark))

    def take(self, other: Map, keys: Iterable[Any]) -> None:
        """Copy the given keys from `other`, with their positions."""
        for key in keys:
            self.put(key, other[key], other.marks_of(key))

    def marks_of(self, key: Any) -> tuple[Mark, Mark]:
        return self.marks.get(key, (self.mark, self.mark))

    def copy(self) -> Map:
        duplicate = Map(self.mark)
        duplicate.update(self)
        duplicate.marks.update(self.marks)
        return duplicate


class Repeat(dict[Any, Any]):
    """An entry of a long list, whose places are worked out only if they are needed."""

    __slots__ = ("index", "whole")
    index: int
    whole: Callable[[], Seq]  # reads the list again, with its places


class Seq(list[Any]):
    __slots__ = ("mark", "marks")

    def __init__(self, mark: Mark, items: Iterable[Any] = ()) -> None:
        super().__init__(items)
        self.mark = mark
        self.marks = [mark] * len(self)

    def put(self, value: Any, mark: Mark) -> None:
        self.append(value)
        self.marks.append(mark)

    def entry(self, index: int) -> tuple[Any, Mark]:
        """The item at `index`, with the positions inside it, and the item's own position."""
        if type(item := self[index]) is Repeat:
            return item.whole().entry(item.index)
        return item, self.marks[index]

    def copy(self) -> Seq:
        duplicate = Seq(self.mark, self)
        duplicate.marks[:] = self.marks
        return duplicate


@dataclass
class ReadState:
    """The files and errors found while reading a scene. Watch mode uses it after a failure too."""

    files: set[Path] = field(default_factory=set)
    problems: list[Problem] = field(default_factory=list)  # errors that did not stop the reader
    translated: bool = False  # from another program's format
    terms: dict[str, str] = field(default_factory=dict)  # that format's words for some of ours
    mesh: object = None  # a lone mesh, held so that it is not read again

    def reworded(self, message: str) -> str:
        for ours, theirs in self.terms.items():
            message = message.replace(ours, theirs)
        return message

    def add_error(self, message: str, mark: Mark) -> None:
        self.problems.append(Problem(message, place_of(mark)))


def whole(value: float) -> float:
    """Convert a whole float to an int, for readers that parse every number as a float."""
    return int(value) if value.is_integer() else value


def locate(root: Map, path: Iterable[Key], *, key: bool = False) -> Mark:
    """Where the value at `path`, or its key, was typed; or else the nearest thing around it."""
    node: Any = root
    marks, kind = (root.mark, root.mark), None
    for step in path:
        if step == kind:  # pydantic names the member of a union that it tried
            kind = None
            continue
        if isinstance(node, Map) and (found := key_in(node, step)) is not None:
            node, marks = node[found], node.marks_of(found)
        elif isinstance(node, Seq) and isinstance(step, int) and step < len(node):
            node, mark = node.entry(step)
            marks = mark, mark
        else:
            continue
        kind = hyphenated(str(lookup(node, "type")))
    return marks[0] if key else marks[1]

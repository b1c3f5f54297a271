"""Reads a long list of objects quickly, where many entries differ only in their numbers.

Programs write such lists. The parser takes the first entry of each form, and the others are copies
of it with their own numbers. Whenever that is in doubt, the parser takes the whole file.
"""

import functools
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

from raytracer.errors import SceneError
from raytracer.formats.scenes.document import Map, Mark, ReadState, Repeat, Seq, Source
from raytracer.formats.scenes.yaml.reader import read_yaml, scalar

LONG_LIST = 100  # lines
_HEADING = re.compile(r"^objects:(?: +#.*| *)\n(?: *(?:#.*)?\n)*+(?=( *-)[ \n])", re.MULTILINE)
_NEXT_SECTION = re.compile(r"\n(?![ #\n]|-[ \n])")
_NUMBER = re.compile(r"([-0-9](?<=[ \[,A-Za-z_].)[-+.0-9eE]*+)(?<=[0-9])(?![^ ,\]}\n])")
_PLACEHOLDER = "§"  # with a count, it stands for a number while a form is parsed
# Anchors and merges move values; tags, escapes and block text change them; the rest end lines.
_UNSAFE = (_PLACEHOLDER, "&", "<<", "!", "\\", "|", ">", "\x85", "\u2028", "\u2029")

_Columns = dict[str, tuple[str, ...]]  # for each placeholder, its number in each entry


def read_with_repeats(source: Source, reading: ReadState) -> Any:
    """Like `read_yaml`, except that the objects of a long list may be `Repeat`s."""
    trial = ReadState()
    try:
        root = _read_in_parts(source, trial)
    except SceneError:
        root = None
    if root is None or trial.problems:
        return read_yaml(source, reading)
    reading.files |= trial.files
    return root


def _read_in_parts(source: Source, reading: ReadState) -> Map | None:
    text = source.text + "\n"
    if not (heading := _HEADING.search(text)):
        return None
    following = _NEXT_SECTION.search(text, heading.end())
    assert following, "the end of the text ends the last section"
    listed = text[heading.end() - 1 : following.start()]
    if (lines := listed.count("\n")) < LONG_LIST or any(mark in listed for mark in _UNSAFE):
        return None
    # Empty lines in place of the list keep all else where it was.
    rest = text[: heading.end()] + "\n" * lines + source.text[following.end() :]
    root = read_yaml(source, reading, rest)
    if not isinstance(root, Map) or "objects" not in root:
        return None
    key = root.marks["objects"]
    if key[0].line != text.count("\n", 0, heading.start()):
        return None
    if root["objects"] is not None or key[1].line != key[0].line:  # more follows the list
        return None
    dash = "\n" + heading[1]
    if (values := _entries(listed.split(dash)[1:], dash, source, reading)) is None:
        return None
    mark = Mark(source, text.count("\n", 0, heading.end()), len(heading[1]) - 1)
    whole = functools.cache(lambda: read_yaml(source, ReadState())["objects"])
    for index, value in enumerate(values):
        value.whole, value.index = whole, index
    root.put("objects", Seq(mark, values), (key[0], mark))
    return root


def _entries(
    texts: list[str], dash: str, source: Source, reading: ReadState
) -> list[Repeat] | None:
    """Parse the entries, each of which follows a `dash`. None means that the full parser must."""
    forms: dict[tuple[str, ...], list[list[str]]] = {}  # the text between numbers, and the numbers
    order = []
    for parts in map(_NUMBER.split, texts):
        order.append(rows := forms.setdefault(tuple(parts[::2]), []))
        rows.append(parts[1::2])
    if 4 * len(forms) > len(texts):
        return None
    copies = {}
    for form, rows in forms.items():
        pieces = zip(form, [*map(_placeholder, range(len(form) - 1)), "\n"], strict=True)
        text = "objects:" + dash + "".join(itertools.chain.from_iterable(pieces))
        match read_yaml(source, reading, text):
            case {"objects": [Map() as model], **others} if not others:
                columns: _Columns = {
                    _placeholder(i): column for i, column in enumerate(zip(*rows, strict=True))
                }
                copies[id(rows)] = map(Repeat, _pairs(model, columns))
                if columns:  # a number in a key, a comment or the middle of some text
                    return None
            case _:
                return None
    return [next(copies[id(rows)]) for rows in order]


def _placeholder(index: int) -> str:
    return f"{_PLACEHOLDER}{index}"


def _copies(model: Any, columns: _Columns) -> Iterator[Any]:
    """Yield copies of `model`, with each placeholder filled from `columns`, which is consumed."""
    if isinstance(model, Map):
        return map(dict, _pairs(model, columns))
    if isinstance(model, Seq):
        return map(list, _rows(model, columns))
    stem, placeholder, count = (
        model.rpartition(_PLACEHOLDER) if isinstance(model, str) else ("", "", "")
    )
    if (numbers := columns.pop(placeholder + count, None)) is None:
        return itertools.repeat(model)
    return map(scalar, map(stem.__add__, numbers) if stem else numbers)


def _pairs(model: Map, columns: _Columns) -> Iterator[Any]:
    return map(zip, itertools.repeat(tuple(model)), _rows(model.values(), columns))


def _rows(models: Iterable[Any], columns: _Columns) -> Iterator[tuple[Any, ...]]:
    items = [_copies(model, columns) for model in models]
    return zip(*items, strict=False) if items else itertools.repeat(())

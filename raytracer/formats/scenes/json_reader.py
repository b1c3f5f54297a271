"""Strict JSON as a document, whose entries remember where they were typed."""

import json
import re
from collections.abc import Iterator
from typing import Any

from raytracer.errors import SceneError, brief, warn
from raytracer.formats.scenes.document import TOO_DEEP, Map, Mark, Seq, Source, place_of
from raytracer.util import limits

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[][{}]|[^][{}\s,:]+')
_DECODER = json.JSONDecoder(parse_int=float)


def read_json(source: Source) -> Any:
    """Parse JSON into a document. Every number becomes a float."""
    try:
        _DECODER.decode(source.text)
    except json.JSONDecodeError as error:
        reason = error.msg.removesuffix(" at").lower()
        message = f"not valid JSON: {reason}; check the commas, brackets and quotes up to here"
        place = place_of(Mark(source, error.lineno - 1, error.colno - 1))
        raise SceneError(message, place) from None
    except RecursionError:
        pass  # it is valid as far as the place that is too deep, which is found below
    tokens = (
        (found[0], Mark(source, line, found.start()))
        for line, text in enumerate(source.lines)
        for found in _TOKEN.finditer(text)
    )
    return _value(*next(tokens), tokens, 0)


def _value(token: str, mark: Mark, rest: Iterator[tuple[str, Mark]], depth: int) -> Any:
    if token not in "[{":
        return _DECODER.decode(token)
    if depth >= limits.DOCUMENT_NESTING:
        raise SceneError(TOO_DEEP, place_of(mark))
    items, entries = Seq(mark), Map(mark)
    while (first := next(rest))[0] not in "]}":
        item = _value(*first, rest, depth + 1)
        if token == "[":
            items.put(item, first[1])
            continue
        if item in entries:
            warn(
                f"{brief(item)} is given twice, and this one counts; remove one", place_of(first[1])
            )
        second = next(rest)
        entries.put(item, _value(*second, rest, depth + 1), (first[1], second[1]))
    return items if token == "[" else entries

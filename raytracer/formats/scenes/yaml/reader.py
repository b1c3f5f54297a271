"""YAML 1.2 as a document. PyYAML only parses: building values here means that no tag runs code."""

import contextlib
import io
import re
from dataclasses import dataclass
from typing import Any

import yaml

from raytracer.errors import SceneError, brief, over_limit, suggest
from raytracer.formats.scenes.document import TOO_DEEP, Map, Mark, ReadState, Seq, Source, place_of
from raytracer.formats.scenes.yaml.errors import not_text, syntax_error
from raytracer.util import limits
from raytracer.util.input_files import find_file

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_CORE_TAGS = {f"tag:yaml.org,2002:{name}" for name in "str int float bool null map seq".split()}  # noqa: SIM905
_WORDS: dict[str, Any] = {"": None, "~": None, "null": None, "true": True, "false": False}
_WORDS |= {
    ".nan": float("nan"),
    ".inf": float("inf"),
    "+.inf": float("inf"),
    "-.inf": -float("inf"),
}
_NUMBER_STARTS = frozenset("0123456789+-.")
_NO_KEY = object()
_MAX_REJOINED_LENGTH = 200
# Spaces pasted from a web page look like indentation, but YAML takes them for letters.
_ODD_SPACES = re.compile("[\u00a0\u2007\u202f\ufeff\u200b]")


def read_yaml(source: Source, reading: ReadState, text: str | None = None) -> Any:
    """The one document in the file, or in `text` from it. The value of a `file` becomes a path."""
    stream = io.StringIO(_ODD_SPACES.sub(" ", source.text if text is None else text))
    stream.name = source  # every mark carries it
    builder = _DocumentBuilder(source, reading)
    try:
        builder.take_all(_PARSER(stream))
    except yaml.MarkedYAMLError as error:
        raise syntax_error(source, error) from None
    except (yaml.YAMLError, UnicodeError):
        raise not_text(source) from None
    return builder.documents.value[0] if builder.documents.value else None


def scalar(text: str) -> Any:
    """What an unquoted value means."""
    if text[:1] in _NUMBER_STARTS and "_" not in text:
        try:
            return float(text) if "." in text or "e" in text or "E" in text else int(text)
        except ValueError:
            with contextlib.suppress(ValueError):
                return int(text, 0) if len(text) < 20 else text
    return _WORDS.get(text.lower(), text) if len(text) <= 5 else text


@dataclass(slots=True)
class _Node:
    value: Any
    anchor: str | None = None
    first: int = 0  # how many values came before it
    size: int = 1  # with its aliases expanded
    height: int = 0
    key: Any = _NO_KEY
    key_mark: Any = None


class _DocumentBuilder:
    def __init__(self, source: Source, reading: ReadState) -> None:
        self.source, self.reading = source, reading
        self.documents = _Node(Seq(Mark(source)))
        self.open = [self.documents]
        self.anchors: dict[str, _Node] = {}
        self.count = self.aliased = 0

    def take_all(self, parser: Any) -> None:
        handlers: dict[type, Any] = {
            yaml.ScalarEvent: self._scalar,
            yaml.MappingStartEvent: self._start,
            yaml.SequenceStartEvent: self._start,
            yaml.MappingEndEvent: self._end,
            yaml.SequenceEndEvent: self._end,
            yaml.AliasEvent: self._alias,
        }
        while event := parser.get_event():
            if handler := handlers.get(type(event)):
                handler(event)
        pairs = zip(self.documents.value, self.documents.value.marks, strict=True)
        for mark in [mark for value, mark in pairs if value is not None][1:]:
            raise SceneError("a file holds one scene; remove the '---' above", place_of(mark))

    def _scalar(self, event: Any) -> None:
        if event.tag:
            self._check_tag(event)
        quoted = event.style or (event.tag and event.tag.endswith("str"))
        value = event.value if quoted else scalar(event.value)
        if event.anchor:
            self.anchors[event.anchor] = _Node(value)
        self.count += 1
        self._add(value, event.start_mark)

    def _start(self, event: Any) -> None:
        if event.tag:
            self._check_tag(event)
        self._check_nesting(1, event.start_mark)
        kind = Map if type(event) is yaml.MappingStartEvent else Seq
        self.open.append(_Node(kind(event.start_mark), event.anchor, self.count))

    def _end(self, event: Any) -> None:
        node = self.open.pop()
        if type(node.value) is Map and "<<" in node.value:
            self._merge(node.value)
        self.count += 1
        node.size, node.height = self.count - node.first, node.height + 1
        if node.anchor:
            self.anchors[node.anchor] = node
        self._add_node(node, node.value.mark)

    def _alias(self, event: Any) -> None:
        if (node := self.anchors.get(event.anchor)) is None:
            remedy = suggest(event.anchor, self.anchors, "define it above, outside this value")
            raise SceneError(
                f"unknown anchor '{event.anchor}'; {remedy}", place_of(event.start_mark)
            )
        self._check_nesting(node.height, event.start_mark)
        self.count += node.size
        self.aliased += node.size
        if self.aliased > limits.ALIASED_VALUES:
            what = "the number of values that aliases expand to"
            message = over_limit(what, limits.ALIASED_VALUES, "use named materials and instances")
            raise SceneError(message, place_of(event.start_mark))
        self._add_node(node, event.start_mark)

    def _add_node(self, node: _Node, mark: Mark) -> None:
        self.open[-1].height = max(self.open[-1].height, node.height)
        self._add(node.value, mark)

    def _add(self, value: Any, mark: Mark) -> None:
        parent = self.open[-1]
        if type(parent.value) is Seq:
            parent.value.put(value, mark)
        elif parent.key is _NO_KEY:
            if isinstance(value, Map | Seq):
                raise SceneError("a key must be a word; check the brackets", place_of(mark))
            parent.key, parent.key_mark = value if type(value) is str else str(value), mark
        else:
            self._set(parent.value, parent.key, value, (parent.key_mark, mark))
            parent.key = _NO_KEY

    def _set(self, mapping: Map, key: str, value: Any, marks: tuple[Mark, Mark]) -> None:
        if value is None and _rejoined(mapping, key):
            return
        if value is None and key[:1] in _NUMBER_STARTS:  # of {0, 1, 0}, which is refused as a whole
            key += " " * len(mapping)
        if key in mapping:
            twice = f"{brief(key)} is given twice, first on line {mapping.marks[key][0].line + 1}"
            both = isinstance(value, Seq) and key in ("lights", "objects")
            remedy = "make one list of the two" if both else "remove one"
            if key == "type" and len(self.open) > 3:
                remedy += ", or start a new entry with '- '"
            self.reading.add_error(f"{twice}; {remedy}", marks[0])
            return
        if type(value) is str and key.lower() == "file" and "\0" not in value:
            value = find_file(self.source.folder, value)
            self.reading.files.add(value)
        mapping.put(key, value, marks)

    def _merge(self, mapping: Map) -> None:
        merged = mapping.pop("<<")
        for other in merged if isinstance(merged, Seq) else [merged]:
            if not isinstance(other, Map):
                self.reading.add_error("'<<' merges a map; write <<: *name", mapping.marks["<<"][1])
                continue
            mapping.take(other, [key for key in other if key not in mapping])

    def _check_nesting(self, more: int, mark: Mark) -> None:
        if len(self.open) - 1 + more > limits.DOCUMENT_NESTING:
            raise SceneError(TOO_DEEP, place_of(mark))

    def _check_tag(self, event: Any) -> None:
        if event.tag not in _CORE_TAGS:
            message = (
                f"the tag {brief(event.tag)} is not allowed: a scene never runs code; remove it"
            )
            raise SceneError(message, place_of(event.start_mark))


def _rejoined(mapping: Map, piece: str) -> bool:
    """Rejoin a value such as (1, 2, 3) or 0,5, which commas inside braces split into keys."""
    last = next(reversed(mapping), None)
    if piece[:1] not in _NUMBER_STARTS or type(mapping.get(last)) not in (str, int, float):
        return False
    mapping[last] = f"{mapping[last]}, {piece}"[:_MAX_REJOINED_LENGTH]
    return True

"""A glTF or GLB file: its JSON and its buffers."""

import binascii
import json
import os
import re
import struct
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

from raytracer.errors import Place, SceneError, brief, warn
from raytracer.formats.meshes.gltf.json_object import JsonObject
from raytracer.util import limits
from raytracer.util.input_files import decode, find_file, read_bytes
from raytracer.util.output_files import display_path

_HEADER = struct.Struct("<4sII")  # "glTF", the version, the file's length
_CHUNK = struct.Struct("<I4s")  # its length, its kind
_CUT_OFF = "the file is damaged or cut off; export or copy it again"
_SCHEME = re.compile(r"[a-z][a-z\d+.-]+:", re.IGNORECASE)  # one letter and a colon is a drive
# A network share, or what no file's name can hold.
_NOT_A_FILE = re.compile(r"^[/\\]{2}|[\0\ud800-\udfff]")


class Container:
    def __init__(self, path: Path, used: set[Path]) -> None:
        self.path, self.place, self._used = path, Place(display_path(path)), used
        data = path.read_bytes()
        chunks = _chunks(memoryview(data)) if data.startswith(b"glTF") else {}
        self.root = self._parsed(bytes(chunks.get(b"JSON", data)))
        _check_version(str(self.root.child("asset").get("version", 2)))
        _check_min_version(str(self.root.child("asset").get("minVersion", 2)))
        self._buffers: dict[str, memoryview] = {}
        self._binary = chunks.get(b"BIN\0")
        self.needs_pbr: set[str] = set()  # see MeshData
        self._omissions: dict[str, None] = {}

    def omit(self, message: str) -> None:
        """Record a visible feature that is not drawn. Each message gives one warning."""
        self._omissions[message] = None

    def warn_of_omissions(self) -> None:
        for message in self._omissions:
            warn(message, self.place)

    def bytes_in(self, view: JsonObject) -> memoryview:
        data = self._buffer(view.follow("buffer", "buffers"))
        start, length = view.integer("byteOffset", 0), view.integer("byteLength")
        if start + length > len(data):
            raise view.error(f"ends at byte {start + length:,} of a buffer of {len(data):,}")
        return data[start : start + length]

    def fetch(self, owner: JsonObject) -> bytes:
        """The bytes at the `uri` of `owner`: in the URI itself, or in a file."""
        uri = owner.text("uri")
        if uri[:5].lower() == "data:":
            kind, _, data = uri.partition(",")
            try:
                raw = unquote_to_bytes(data)
                return binascii.a2b_base64(raw + b"==") if kind.endswith(";base64") else raw
            except ValueError:
                raise owner.error("is not valid base64", "uri") from None
        if _SCHEME.match(uri) or _NOT_A_FILE.search(unquote(uri)):
            remedy = "save it beside the model, and give its name"
            raise SceneError(f"{owner.path}.uri, {brief(uri)}, is not a local file; {remedy}")
        self._used.add(file := self._file_at(uri))
        try:
            return read_bytes(file, limits.MESH_FILE_BYTES)
        except SceneError as error:
            raise SceneError(f"{owner.path} names {error}") from None

    def _file_at(self, uri: str) -> Path:
        """A URI's path ends at ? or #. Some exporters write a file's name without encoding it."""
        names = unquote(uri), unquote(re.split(r"[?#]", uri)[0]), uri
        files = [find_file(self.path.parent, name) for name in dict.fromkeys(names)]
        return next(filter(os.path.isfile, files), files[0])

    def _buffer(self, buffer: JsonObject) -> memoryview:
        if buffer.path not in self._buffers:
            embedded = self._binary if buffer.path == "buffers[0]" and "uri" not in buffer else None
            data = memoryview(self.fetch(buffer)) if embedded is None else embedded
            if len(data) < (length := buffer.integer("byteLength", 0)):
                uri = buffer.text("uri", "data:")
                name = buffer.path if uri.startswith("data:") else brief(uri)
                raise SceneError(f"{name} has {len(data):,} bytes of {length:,}: {_CUT_OFF}")
            self._buffers[buffer.path] = data
        return self._buffers[buffer.path]

    def _parsed(self, data: bytes) -> JsonObject:
        try:
            values = json.loads(decode(data).rstrip("\0"), strict=False)
        except json.JSONDecodeError as error:
            place = Place(self.place.source, error.lineno, error.colno)
            raise SceneError(f"not valid JSON ({error.msg}): {_CUT_OFF}", place) from None
        except (ValueError, RecursionError):  # a huge number, or brackets nested too deeply
            raise SceneError(f"not valid JSON: {_CUT_OFF}") from None
        if isinstance(values, dict) and isinstance(values.get("meshes"), dict):
            _check_version("1.0")  # which has names where 2.0 has indices, and may not say so
        return JsonObject(values)


def _chunks(data: memoryview) -> dict[bytes, memoryview]:
    """The first chunk of each kind in a GLB file."""
    if len(data) < _HEADER.size:
        raise SceneError(_CUT_OFF)
    _, version, length = _HEADER.unpack_from(data)
    _check_version(f"{version}.0")
    chunks: dict[bytes, memoryview] = {}
    start = _HEADER.size
    while start + _CHUNK.size <= length <= len(data) and b"BIN\0" not in chunks:
        size, kind = _CHUNK.unpack_from(data, start)
        start += _CHUNK.size + size
        chunks.setdefault(kind, data[start - size : start])
    if b"JSON" not in chunks or start > len(data):
        raise SceneError(_CUT_OFF)
    return chunks


def _check_min_version(version: str) -> None:
    if not re.fullmatch(r"[01](\.\d+)*|2(\.0+)*", version):
        needs = f"the file needs a reader of glTF {brief(version)} (asset.minVersion)"
        raise SceneError(f"{needs}; export or convert it as glTF 2.0")


def _check_version(version: str) -> None:
    if version.partition(".")[0] != "2":
        name = version if re.fullmatch(r"[\d.]{1,12}", version) else brief(version)
        raise SceneError(f"glTF {name} cannot be read; export or convert it as glTF 2.0")

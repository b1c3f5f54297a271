"""STL, binary or text. The file's normals are ignored: exporters often leave them zero."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, warn
from raytracer.formats.meshes.colors import vertex_colors
from raytracer.formats.meshes.numbers import CUT_OFF, not_a_number, numbers_from
from raytracer.geometry.affine import Array
from raytracer.scene.mesh_data import MeshData, PerCorner
from raytracer.util.input_files import decode, wide_encoding
from raytracer.util.output_files import display_path

_HEADER, _COUNT = 80, 4
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", 9), ("attributes", "<u2")])
_VERTEX = re.compile(rb"vertex\s+(\S+\s+\S+\s+\S+)")
_NAME = re.compile(rb"(?<=solid).*?(?=facet\s+normal|$)", re.MULTILINE)
_FLAG = 0x8000


def read_stl(path: Path, used: set[Path]) -> MeshData:
    data, colors = np.fromfile(path, np.uint8), None  # for a large file, quicker than bytes
    head = data[:1000].tobytes()
    count = int.from_bytes(head[_HEADER : _HEADER + _COUNT], "little")
    size = _HEADER + _COUNT + count * _FACET.itemsize
    # A binary file may begin with "solid" too, so its length decides, and then its bytes.
    start = decode(head) if wide_encoding(head) else head.decode("latin-1")
    is_text = "\0" not in start.rstrip("\0") and re.search("solid|facet", start, re.IGNORECASE)
    if len(data) != size and is_text:
        vertices = _from_text(decode(data.tobytes()).lower().encode(), path)
    elif len(data) < size:
        raise SceneError(CUT_OFF)
    else:
        place, spare = Place(display_path(path)), (len(data) - size) // _FACET.itemsize
        if count and spare and data[size:].any():
            message = f"the header counts {count:,} facets, and {spare:,} more are left out"
            warn(f"{message}; export it again", place)
        # A program that writes to a pipe cannot go back to fill in the count.
        facets = np.frombuffer(data, _FACET, count or spare, _HEADER + _COUNT)
        vertices = facets["corners"].astype(float)
        colors = _colors(head[:_HEADER], facets["attributes"], place)
    faces = np.arange(vertices.size // 3, dtype=np.int32).reshape(-1, 3)
    return MeshData(vertices.reshape(-1, 3), faces, colors=colors)


def _colors(header: bytes, words: NDArray[np.uint16], place: Place) -> PerCorner | None:
    """Facet colours, 5 bits a channel. VisCAM's flag marks a colour; Magics' flag marks none."""
    if magics := re.search(rb"COLOR=(...)", header, re.DOTALL):
        default_color, shifts = np.frombuffer(magics[1], np.uint8) / 255, (0, 5, 10)
        own = (words < _FLAG) & words.any()
    elif not np.count_nonzero(words):
        return None
    else:
        default_color, shifts, own = np.ones(3), (10, 5, 0), words >= _FLAG
        if not own.any():
            if (words != words[:1]).any():
                message = "the facets' spare bytes may be colours, but are not marked as such"
                warn(f"{message}, and are not drawn; export it as PLY", place)
            return None
    stored = np.where(own[:, None], (words[:, None] >> shifts & 31) / 31, default_color)
    faces = np.arange(len(words), dtype=np.int32).repeat(3).reshape(-1, 3)
    return PerCorner.of(vertex_colors(stored), faces)


def _from_text(text: bytes, path: Path) -> Array:
    def at(offset: int) -> Place:
        return Place(display_path(path), text.count(b"\n", 0, offset) + 1)

    text = re.sub(rb"end[ \t]+", b"end", text)  # as in "end solid"
    body = re.sub(rb"solid.*", _without_name, text)
    if body.rfind(b"endsolid") < body.rfind(b"loop"):
        raise SceneError(CUT_OFF, at(len(text.rstrip())))
    if (color := body.find(b"color")) >= 0:
        warn("the colours of a text STL are not drawn; export it as PLY", at(color))
    triples = _VERTEX.findall(body)
    if len(triples) != 3 * body.count(b"endloop"):
        loops = re.finditer(rb"loop(.*?)endloop", body, re.DOTALL)
        odd = next((loop.start() for loop in loops if loop[1].count(b"vertex") != 3), 0)
        raise SceneError("a facet needs three vertices, in a loop; repair the mesh", at(odd))
    if (values := numbers_from(b" ".join(triples), float, 3 * len(triples))) is not None:
        return values
    words = ((word, found.start()) for found in _VERTEX.finditer(body) for word in found[1].split())
    word, offset = next(pair for pair in words if numbers_from(pair[0], float, 1) is None)
    raise SceneError(not_a_number(decode(word)), at(offset))


def _without_name(line: re.Match[bytes]) -> bytes:
    """Blank a solid's name, which may be any words, even if the whole file is on one line."""
    return _NAME.sub(lambda name: b" " * len(name[0]), line[0])

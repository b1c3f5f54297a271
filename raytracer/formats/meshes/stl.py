"""STL, binary or text. The file's normals are ignored: exporters often leave them zero."""

import re
from pathlib import Path

import numpy as np

from raytracer.errors import Place, SceneError
from raytracer.files import decode, shown, wide_encoding
from raytracer.formats.meshes.numbers import CUT_OFF, not_a_number, numbers_from
from raytracer.geometry.affine import Array
from raytracer.scene.mesh_data import MeshData

_HEADER, _COUNT = 80, 4
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])
_VERTEX = re.compile(rb"\bvertex\s+(\S+\s+\S+\s+\S+)")


def read_stl(path: Path, used: set[Path]) -> MeshData:
    data = path.read_bytes()
    count = int.from_bytes(data[_HEADER : _HEADER + _COUNT], "little")
    size = _HEADER + _COUNT + count * _FACET.itemsize
    # A binary file may begin with "solid" too, so its length decides, and then its bytes.
    start = decode(data[:1000]) if wide_encoding(data) else data[:1000].decode("latin-1")
    if len(data) != size and "\0" not in start and re.search("solid|facet", start, re.IGNORECASE):
        vertices = _from_text(decode(data).lower().encode(), path)
    elif len(data) < size:
        raise SceneError(CUT_OFF)
    else:
        with np.errstate(invalid="ignore"):
            vertices = np.frombuffer(data, _FACET, count, _HEADER + _COUNT)["corners"].astype(float)
    faces = np.arange(vertices.size // 3, dtype=np.int32).reshape(-1, 3)
    return MeshData(vertices.reshape(-1, 3), faces)


def _from_text(text: bytes, path: Path) -> Array:
    def at(offset: int) -> Place:
        return Place(shown(path), text.count(b"\n", 0, offset) + 1)

    if text.rfind(b"endsolid") < text.rfind(b"loop"):
        raise SceneError(CUT_OFF, at(len(text.rstrip())))
    body = re.sub(rb"solid.*", lambda name: b" " * len(name[0]), text)  # a name may be any word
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

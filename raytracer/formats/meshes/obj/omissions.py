"""Finds the OBJ statements that are not drawn, for a warning."""

from raytracer.errors import Place, brief
from raytracer.formats.meshes.obj.statements import FACE, VERTEX, Block
from raytracer.formats.meshes.omissions import Omissions

_UNDRAWN = {
    "l": "lines (l)",
    "p": "points (p)",
    "curv": "curves (curv)",
    "surf": "free-form surfaces (surf)",
}
# These change no pixel, or only describe a curve or a surface, which has its own warning.
_HARMLESS = frozenset(
    "vp cstype deg bmat step curv2 parm trim hole scrv sp end con mg ctech stech "  # noqa: SIM905
    "bevel c_interp d_interp lod".split()
)


def note_omissions(omissions: Omissions, block: Block) -> None:
    for statement in block.others():
        note_statement(omissions, block, statement)
    for what, odd in (
        ("faces of fewer than three corners", (block.kinds == FACE) & (block.sizes < 3)),
        ("a vertex's seventh number", (block.kinds == VERTEX) & (block.sizes > 6)),
    ):
        if odd.any():
            omissions.add(what, Place(block.name, int(block.lines[odd.argmax()])))
    if b"#" in block.data and b"#MRGB " in block.data:
        omissions.add("ZBrush's colours (#MRGB)", Place(block.name))


def note_statement(omissions: Omissions, block: Block, statement: int) -> None:
    keyword, *_ = *block.text(statement).lower().split(), ""
    if keyword and keyword not in _HARMLESS:
        place = Place(block.name, int(block.lines[statement]))
        omissions.add(_UNDRAWN.get(keyword, brief(keyword)), place)

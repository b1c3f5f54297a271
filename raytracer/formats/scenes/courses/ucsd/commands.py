"""The lines of a `.test` file: a command, and then its numbers."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from raytracer.errors import SceneError, brief, suggest
from raytracer.formats.scenes.document import Mark, Source, place_of
from raytracer.geometry.affine import Array
from raytracer.scene.values import number
from raytracer.util import limits

# The numbers that follow each command.
ARGUMENTS = {
    "size": "width height",
    "maxdepth": "bounces",
    "camera": "ex ey ez ax ay az ux uy uz fov",
    **dict.fromkeys(("maxverts", "maxvertnorms"), "count"),
    **dict.fromkeys(("vertex", "translate", "scale"), "x y z"),
    "vertexnormal": "x y z nx ny nz",
    **dict.fromkeys(("tri", "trinormal"), "i j k"),
    "sphere": "x y z radius",
    "rotate": "x y z degrees",
    **dict.fromkeys(("pushTransform", "popTransform"), ""),
    **dict.fromkeys(("point", "directional"), "x y z r g b"),
    "attenuation": "constant linear quadratic",
    **dict.fromkeys(("ambient", "emission", "diffuse", "specular"), "r g b"),
    "shininess": "exponent",
}
_SPELLINGS = {name.lower(): name for name in (*ARGUMENTS, "output")}
_PATH_TRACING = (
    *("quadlight", "integrator", "lightsamples", "lightstratify", "spp", "nexteventestimation"),
    *("russianroulette", "importancesampling", "brdf", "roughness", "gamma"),
)
# A line's first word, and the rest. Lines of vertices or triangles that start alike come together.
_LINES = re.compile(
    r"^(?P<head>[^\S\n]*(?:vertex|tri)(?:normal)?[ \t])(?P<run>.*(?:\n(?P=head).*)*+)"
    r"|^(?P<word>[^\S\n]*[^\s#]+)(?P<rest>.*)",
    re.MULTILINE,
)


def commands(source: Source) -> Iterator[tuple[str, Mark, list[str]]]:
    """Yield each command, its position, and its arguments on each consecutive line that has it."""
    line = counted = 0
    for found in _LINES.finditer(source.text):
        line, counted = line + source.text.count("\n", counted, found.start()), found.start()
        head = found["head"] or found["word"]
        mark = Mark(source, line, len(head) - len(head.lstrip()))
        texts = found["run"].split(f"\n{head}") if found["head"] else [found["rest"]]
        yield _command(head.strip(), mark), mark, texts


def _command(word: str, mark: Mark) -> str:
    if name := _SPELLINGS.get(word.lower()):
        return name
    if word.lower() in _PATH_TRACING:
        message = f"'{word}' belongs to CSE168's path tracer, and is not drawn; remove the line"
    else:
        message = f"unknown command {brief(word)}; {suggest(word, _SPELLINGS.values())}"
    raise SceneError(message, place_of(mark))


def numbers(name: str, text: str, mark: Mark) -> list[float]:
    words, wanted = text.partition("#")[0].split(), len(ARGUMENTS[name].split())
    try:
        values = [number(word.replace("\N{MINUS SIGN}", "?")) for word in words]
    except ValueError as error:
        raise SceneError(f"{error}; check this '{name}'", place_of(mark)) from None
    if len(values) != wanted:
        form = f"{name} {ARGUMENTS[name]}".strip()
        message = f"'{name}' takes {wanted} number{'s' * (wanted != 1)}, not {len(values)}"
        raise SceneError(f"{message}; write {form}", place_of(mark))
    return values


@dataclass
class CommandRows:
    """All the lines of a command that a file may have many thousands of, to be read in bulk."""

    name: str
    source: Source
    texts: list[str] = field(default_factory=list)  # after the command
    lines: list[int] = field(default_factory=list)

    def mark(self, row: int) -> Mark:
        return Mark(self.source, self.lines[row])

    def table(self, likely: type = float) -> Array:
        """Parse the rows into an array. Integers are parsed faster if `likely` is int."""
        shape = len(self.texts), len(ARGUMENTS[self.name].split())
        with contextlib.suppress(ValueError):
            if self.texts and self.texts[0].partition("#")[0].strip():
                table: Array = np.loadtxt(self.texts, likely, ndmin=2)
                if table.shape == shape and np.abs(table).max() <= limits.COORDINATE:
                    return table
        rows = [numbers(self.name, text, self.mark(row)) for row, text in enumerate(self.texts)]
        return np.reshape(np.array(rows, float), shape)

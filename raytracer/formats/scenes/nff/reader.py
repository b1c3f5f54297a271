"""Eric Haines' Neutral File Format, in which the Standard Procedural Databases come."""

import functools
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from raytracer.core.vector import Vec3, cross, length
from raytracer.errors import Place, SceneError, warn
from raytracer.formats.scenes.document import Map, Mark, ReadState, Seq, Source, place_of, whole
from raytracer.formats.scenes.nff.tokens import Tokens

_VIEW_KEYS = {"from": "position", "at": "look_at", "up": "up", "angle": "fov", "hither": "clip"}
_TERMS = {
    "look_at": "'at'",
    "remove 'camera'": "remove 'from' and 'at'",
    "under 'objects'": "as 's', 'c' or 'p' entries",
}
# "Every transmitting surface also reflects", even where that adds too little light to see.
_MIN_REFLECTIVITY = 1e-6
_LARGE_RUN = 100


def read_nff(path: Path, reading: ReadState) -> Map:
    reading.translated, reading.terms = True, _TERMS
    return _NffReader(Source.read(path)).scene()


class _NffReader:
    def __init__(self, source: Source) -> None:
        self.tokens, start = Tokens(source), Mark(source)
        self.camera = Map(start, fov_spans="pixel-centers")
        self.image = Map(
            start, width=512, height=512, samples=1, encoding="linear", gamma_tag=False
        )
        self.lights, self.objects, self.materials = Seq(start), Seq(start), Map(start)
        self.root = Map(start, image=self.image, render={"min_weight": 0}, camera=self.camera)
        self.names: dict[tuple[float, ...], str] = {}
        self.meshes: dict[tuple[str | None, int], dict[str, Any]] = {}
        self.material: str | None = None

    def scene(self) -> Map:
        entries: dict[str, Callable[[Mark], object]] = {
            "v": lambda mark: None,
            **{word: functools.partial(self._view, key) for word, key in _VIEW_KEYS.items()},
            "yon": self._yon,
            "resolution": self._resolution,
            "b": self._background,
            "l": self._light,
            "f": self._fill_color,
            "s": self._sphere,
            "c": self._cone,
            "p": lambda mark: self._polygon(mark, 3),
            "pp": lambda mark: self._polygon(mark, 6),
            "pl": self._plane,
            "number": lambda mark: self.tokens.numbers(1),  # these two only size a tracer's grid
            "g": lambda mark: self.tokens.numbers(6),
        }
        if not self.tokens.peek():
            raise SceneError("the file holds no entries; copy it again", place_of(self.root.mark))
        while word := self.tokens.peek():
            mark = self.tokens.mark(self.tokens.at)
            if word not in entries:
                self.tokens.fail_at_next()
            self.tokens.at += 1
            entries[word](mark)
        return self._finished()

    def _finished(self) -> Map:
        if self.camera.get("position") == self.camera.get("look_at", [0, 0, 0]):
            place = place_of(self.camera.marks_of("position")[0])
            raise SceneError("'from' and 'at' are the same point; move one of them", place)
        if self.image["width"] == self.image["height"]:  # the angle spans both sides: crop neither
            self.camera["fov_axis"] = "shorter"
        if not self.lights:
            remedy = "add an entry 'l x y z', or see the plain colours with --model unlit"
            warn(f"the scene has no light; {remedy}", Place(self.tokens.source.name))
        for light in self.lights:
            light.setdefault("color", 1 / math.sqrt(len(self.lights)))
        self.root.update(lights=self.lights, materials=self.materials, objects=self.objects)
        return self.root

    def _view(self, key: str, mark: Mark) -> None:
        value = self.tokens.numbers(1)[0] if key in ("fov", "clip") else self.tokens.numbers(3)
        self.camera.put(key, value, (mark, mark))

    def _yon(self, mark: Mark) -> None:
        self.tokens.numbers(1)
        warn("'yon' is left out, so what lies beyond it is drawn too", place_of(mark))

    def _resolution(self, mark: Mark) -> None:
        width, height = map(whole, self.tokens.numbers(2))
        self.image.put_at(mark, width=width, height=height)

    def _background(self, mark: Mark) -> None:
        self.root.put_at(mark, background=self.tokens.numbers(3))

    def _light(self, mark: Mark) -> None:
        self.lights.put(light := Map(mark, type="point", position=self.tokens.numbers(3)), mark)
        if self.tokens.at_number():
            (first,) = self.tokens.numbers(1)
            light["color"] = [first, *self.tokens.numbers(2)] if self.tokens.at_number() else first

    def _fill_color(self, mark: Mark) -> None:
        *color, kd, ks, shine, t, ior = values = self.tokens.numbers(8)
        self.material = self.names.setdefault(tuple(values), f"f{len(self.names) + 1}")
        for columns in (3, 6):  # a large run of polygons is likely an object of its own
            if len(self.meshes.get((self.material, columns), {}).get("faces", ())) >= _LARGE_RUN:
                del self.meshes[self.material, columns]
        material = Map(
            mark, color=color, ambient=_ambient(kd, ks, t), diffuse=kd, specular=ks, shininess=shine
        )
        material["reflectivity"] = max(ks, _MIN_REFLECTIVITY) if t else ks
        if t:
            material.update(transparency=t, ior=ior or 1)
        self.materials.put(self.material, material, (mark, mark))

    def _add(self, obj: Map) -> Map:
        self.objects.put(obj, obj.mark)
        if self.material:
            obj["material"] = self.material
        return obj

    def _sphere(self, mark: Mark) -> None:
        *center, radius = self.tokens.numbers(4)
        if radius:  # a negative radius asks for the inside, and our surfaces have both sides
            self._add(Map(mark, type="sphere", center=center, radius=abs(radius)))

    def _cone(self, mark: Mark) -> None:
        (*base, radius), (*top, top_radius) = self.tokens.numbers(4), self.tokens.numbers(4)
        if base != top and (radius or top_radius):
            cone = self._add(
                Map(mark, type="cylinder", base=base, top=top, radius=abs(radius), closed=False)
            )
            if abs(radius) != abs(top_radius):
                cone.update(type="cone", top_radius=abs(top_radius))

    def _plane(self, mark: Mark) -> None:
        a, b, c = (Vec3(*point) for point in _rows(self.tokens.numbers(9), 3))
        if not length(normal := cross(b - a, c - a)):
            raise SceneError("the points of 'pl' lie on one line; move one", place_of(mark))
        self._add(Map(mark, type="plane", point=list(a), normal=list(normal)))

    def _polygon(self, mark: Mark, columns: int) -> None:
        """A material's flat polygons gather in one mesh, and its smooth ones in another."""
        (size,) = self.tokens.numbers(1)
        if size < 3 or not size.is_integer():
            raise SceneError(
                f"a polygon needs three or more vertices, not {size:g}", place_of(mark)
            )
        values = self.tokens.run(2, int(size) * columns)
        if (mesh := self.meshes.get((self.material, columns))) is None:
            look = {"shading": "flat"} if columns == 3 else {"smooth_shadows": False, "normals": []}
            mesh = self._add(Map(mark, type="mesh", **look, vertices=[], faces=[]))
            self.meshes[self.material, columns] = mesh
        first, triples = len(mesh["vertices"]), _rows(values, 3)
        mesh["vertices"] += triples[:: columns // 3]
        mesh["faces"] += _rows(range(first, len(mesh["vertices"])), int(size))
        if columns == 6:
            mesh["normals"] += triples[1::2]


def _rows(values: Iterable[Any], size: int) -> list[list[Any]]:
    return list(map(list, zip(*[iter(values)] * size, strict=True)))


def _ambient(kd: float, ks: float, t: float) -> float:
    """The ambient coefficient, which NFF omits. In Haines' images it is 1 − Kd, if matte."""
    return 0 if ks or t else round(min(max(1 - kd, 0), 0.2), 6)

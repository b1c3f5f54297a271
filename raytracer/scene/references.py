"""Checks that every name in a scene is defined, and that no definition leads back to itself.

It also works on a scene that failed validation, so that all of a file's errors come at once.
"""

import operator
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from raytracer.core.color import css_names
from raytracer.errors import brief, closest, over_limit, suggest
from raytracer.lighting.registry import all_models
from raytracer.scene.base import Invalid, Key, hyphenated, key_in, lookup, spelling
from raytracer.scene.library import LIBRARY
from raytracer.scene.material import Material
from raytracer.scene.objects import ANALYTIC_SHAPES, FacetedSphere, Mesh, Polygon, Torus
from raytracer.util import limits

At = tuple[Key, ...]
_SHAPES = ANALYTIC_SHAPES | {FacetedSphere, Mesh, Polygon, Torus}
_CSG = ("union", "intersection", "difference")


class _Size(NamedTuple):
    """The size of an object, with its instances expanded."""

    shapes: int = 0
    depth: int = 0
    nodes: int = 0  # groups, solids and instances too: each is visited, though it holds no shape


_ONE_SHAPE = _Size(shapes=1, nodes=1)


def broken_references(scene: Any) -> list[Invalid]:
    return _Checker(scene).faults


def _named(section: Any) -> dict[str, Any]:
    return {str(k): v for k, v in section.items()} if isinstance(section, Mapping) else {}


def _name(value: Any) -> str | None:
    return str(value) if isinstance(value, str | int | float) else None


class _Checker:
    def __init__(self, scene: Any) -> None:
        self.faults: list[Invalid] = []
        self.materials = _named(lookup(scene, "materials"))
        self.shapes = _named(lookup(scene, "shapes"))
        self.found: set[str] = set()  # the names of materials, as they were typed
        self.sizes: dict[str, _Size] = {}
        for name, material in self.materials.items():
            if _name(material) is None:  # a bare name is refused as no map
                self._check_material(material, ("materials", name))
            self.faults += self._extends_faults(name)
        for name in self.shapes:
            self._size_of_shape(name, ("shapes", name), [])
        size = self._size_of_list(lookup(scene, "objects"), ("objects",), [])
        if size.shapes > limits.PRIMITIVES:
            self._over(
                "the number of shapes, with instances expanded,", limits.PRIMITIVES, ("objects",)
            )
        elif size.nodes > limits.NODES:
            what = "the number of objects, with groups and instances counted and expanded,"
            self._over(what, limits.NODES, ("objects",))

    def _over(self, what: str, limit: int, at: At) -> None:
        self.faults.append(Invalid(over_limit(what, limit, "simplify it"), *at))

    def _check_material(self, material: Any, at: At) -> None:
        if (name := _name(material)) is None:
            name, at = _name(lookup(material, "extends")), (*at, "extends")
        if name is None or name in self.found:
            return
        if any(key_in(known, name) for known in (self.materials, LIBRARY)):
            self.found.add(name)
        else:
            self.faults.append(Invalid(f"unknown material {brief(name)}; {self._meant(name)}", *at))

    def _meant(self, name: str) -> str:
        names = [*self.materials, *LIBRARY]
        remedy = f"define it under 'materials', or choose from {', '.join(names[:30])}"
        if not closest(name, self.materials):
            if name.lower() in css_names() or name.startswith("#"):
                return f"define it under 'materials', or write material: {{color: {name!r}}}"
            if hyphenated(name) in all_models():
                return f"that is a lighting model; write material: {{model: {name}}}"
        return suggest(name, names, remedy)

    def _extends_faults(self, name: str) -> Iterator[Invalid]:
        chain, at = [name], ("materials", name, "extends")
        while (typed := _name(lookup(self.materials[chain[-1]], "extends"))) is not None:
            if (base := key_in(self.materials, typed)) is None:
                return
            if base == chain[-1] and key_in(LIBRARY, base):  # it adjusts the library's
                return
            if base == name == min(chain):  # one report for the whole cycle
                yield Invalid(f"a cycle of extends: {' -> '.join([*chain, name])}; break it", *at)
            elif len(chain) > limits.NESTING:
                yield Invalid(over_limit("the chain of extends", limits.NESTING, "shorten it"), *at)
            if base in chain or len(chain) > limits.NESTING:
                return
            chain.append(base)

    def _size_of_list(self, objects: Any, at: At, inside: list[str | None]) -> _Size:
        objects = objects if isinstance(objects, list | tuple) else ()
        sizes = [
            _ONE_SHAPE if self._is_plain(obj) else self._size_of(obj, (*at, i), inside)
            for i, obj in enumerate(objects)
        ]
        shapes, depths, nodes = (map(operator.itemgetter(i), sizes) for i in range(3))
        return _Size(sum(shapes), max(depths, default=0), sum(nodes))

    def _is_plain(self, obj: Any) -> bool:
        """Whether `obj` is one valid shape with no unchecked material name: the fast path."""
        if type(obj) not in _SHAPES:
            return False
        name = obj.material.extends if type(obj.material) is Material else obj.material
        return name is None or name in self.found

    def _size_of(self, obj: Any, at: At, inside: list[str | None]) -> _Size:
        """Measure `obj`. `inside` lists the levels above: a shape's name, or None for a group."""
        if (material := lookup(obj, "material")) is not None:
            self._check_material(material, (*at, "material"))
        kind = spelling(lookup(obj, "type"))
        if kind not in ("instance", "group", *_CSG):
            return _ONE_SHAPE
        size = _Size(depth=limits.NESTING)
        if len(inside) < limits.NESTING and kind == "instance":
            size = self._size_of_shape(_name(lookup(obj, "shape")), (*at, "shape"), inside)
        elif len(inside) < limits.NESTING:
            size = self._size_of_list(lookup(obj, "objects"), (*at, "objects"), [*inside, None])
        if size.depth == limits.NESTING:
            self._over("the nesting of groups and instances", limits.NESTING, at)
        if kind in _CSG and size.shapes > limits.CSG_PARTS:
            self._over(f"the number of shapes in one {kind}", limits.CSG_PARTS, at)
        elif kind in _CSG and size.nodes > limits.CSG_NODES:
            self._over(f"the number of objects in one {kind}", limits.CSG_NODES, at)
        return _Size(size.shapes, size.depth + 1, size.nodes + 1)

    def _size_of_shape(self, name: str | None, at: At, inside: list[str | None]) -> _Size:
        if name is None:
            return _Size()
        name = key_in(self.shapes, name) or name
        if name not in self.shapes:
            remedy = suggest(name, self.shapes, "define it under 'shapes'")
            self.faults.append(Invalid(f"unknown shape {brief(name)}; {remedy}", *at))
        elif name in inside:
            cycle = " -> ".join(filter(None, [*inside[inside.index(name) :], name]))
            self.faults.append(Invalid(f"a cycle of instances: {cycle}; break it", *at))
        elif name not in self.sizes:
            self.sizes[name] = self._size_of(self.shapes[name], ("shapes", name), [*inside, name])
        return self.sizes.get(name, _Size())

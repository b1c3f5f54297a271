"""Checks that every name in a scene is defined, and that no definition leads back to itself.

It also works on a scene that failed validation, so that all of a file's errors come at once.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from raytracer import limits
from raytracer.errors import brief, over_limit, suggest
from raytracer.scene.base import Invalid, Key, lookup


def broken_references(scene: Any) -> list[Invalid]:
    materials = _named(lookup(scene, "materials"))
    faults = [
        Invalid(f"unknown material {brief(name)}; {suggest(name, materials)}", *at)
        for at, name in _material_uses(scene, materials)
        if name not in materials
    ]
    return faults + list(_extends_cycles(materials))


def _named(section: Any) -> dict[str, Any]:
    return {str(k): v for k, v in section.items()} if isinstance(section, Mapping) else {}


def _name(value: Any) -> str | None:
    return str(value) if isinstance(value, str | int | float) else None


def _things(scene: Any) -> Iterator[tuple[tuple[Key, ...], Any]]:
    objects = lookup(scene, "objects")
    for index, thing in enumerate(objects if isinstance(objects, list | tuple) else ()):
        yield ("objects", index), thing


def _material_uses(scene: Any, materials: dict[str, Any]) -> Iterator[tuple[tuple[Key, ...], str]]:
    for name, material in materials.items():
        if (base := _name(lookup(material, "extends"))) is not None:
            yield ("materials", name, "extends"), base
    for at, thing in _things(scene):
        material = lookup(thing, "material")
        if (used := _name(material)) is not None:
            yield (*at, "material"), used
        elif (base := _name(lookup(material, "extends"))) is not None:
            yield (*at, "material", "extends"), base


def _extends_cycles(materials: dict[str, Any]) -> Iterator[Invalid]:
    for name in materials:
        chain = [name]
        while (base := _name(lookup(materials[chain[-1]], "extends"))) in materials:
            assert base is not None
            at = ("materials", name, "extends")
            if base == name == min(chain):  # one report for the whole cycle
                yield Invalid(f"a cycle of extends: {' -> '.join([*chain, name])}; break it", *at)
            elif len(chain) == limits.NESTING:
                yield Invalid(over_limit("the chain of extends", limits.NESTING, "shorten it"), *at)
            if base in chain or len(chain) == limits.NESTING:
                break
            chain.append(base)

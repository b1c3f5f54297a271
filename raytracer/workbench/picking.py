"""The shape under a pixel, its material, and the path by which `--set` changes that."""

from raytracer.jit.packing import Packed
from raytracer.rendering.prepared_scene import PreparedScene, Region
from raytracer.scene.material import Material
from raytracer.scene.material_binding import material_owners, materials_in_file
from raytracer.tracing.explain_hook import HIT_FOUND
from raytracer.workbench.requests import Selection


class _Found(Exception):
    """Stops the trace once the camera ray's hit is known."""


def picked(prepared: PreparedScene, pixel: Region) -> Selection | None:
    found = []

    def follow(state: Packed, step: int, number: int, lanes: int) -> None:
        if step == HIT_FOUND:
            if lanes:
                shape = state.inside("rays").lane("rays").primitive
                slot = state.inside("shading").inside("hits").lane("each").material
                found.append(Selection(shape=shape, part=slot - _first_slot(prepared, shape)))
            raise _Found

    try:
        prepared.trace(pixel, prepared.new_buffer(pixel), 1, follow=follow)
    except _Found:
        return next(iter(found), None)
    return None


def _first_slot(prepared: PreparedScene, shape: int) -> int:
    return int(prepared.geometry.primitives["material"][shape])


def file_materials(prepared: PreparedScene, shape: int) -> int:
    """How many materials the shape takes from its mesh's file."""
    placed = prepared.geometry.placed[shape]
    return len(materials_in_file(placed.obj)) if placed.material is None else 0


def material_of(prepared: PreparedScene, selection: Selection) -> Material:
    part = selection.part if selection.part < file_materials(prepared, selection.shape) else 0
    return prepared.materials[_first_slot(prepared, selection.shape) + part]


def material_paths(prepared: PreparedScene) -> list[str]:
    """Return, for each shape, the dotted path by which `--set` changes its material."""
    return [
        f"materials.{name}"
        if isinstance(name := each.material, str) and name and "." not in name
        else f"{each.outer_owner or each.owner}.material"
        for each in material_owners(prepared.scene)
    ]

"""The shape under a pixel, its material, and the path by which `--set` changes that."""

from raytracer.jit.packing import Packed
from raytracer.rendering.prepared_scene import Region, Stage
from raytracer.scene.material import Material
from raytracer.scene.material_binding import materials_in_file, wearers
from raytracer.tracing.explain_hook import RECEIVED
from raytracer.workbench.requests import Selection


class _Found(Exception):
    """The eye ray has arrived, and the rest of its tree is not needed."""


def picked(stage: Stage, pixel: Region) -> Selection | None:
    found = []

    def follow(tracer: Packed, step: int, number: int, lanes: int) -> None:
        if step == RECEIVED:
            if lanes:
                shape = tracer.inside("rays").lane("rays").primitive
                slot = tracer.inside("shading").inside("hits").lane("each").material
                found.append(Selection(shape=shape, part=slot - _first_slot(stage, shape)))
            raise _Found

    try:
        stage.trace(pixel, stage.blank(pixel), 1, follow=follow)
    except _Found:
        return next(iter(found), None)
    return None


def _first_slot(stage: Stage, shape: int) -> int:
    return int(stage.geometry.primitives["material"][shape])


def file_materials(stage: Stage, shape: int) -> int:
    """How many materials the shape takes from its mesh's file."""
    placed = stage.geometry.placed[shape]
    return len(materials_in_file(placed.thing)) if placed.material is None else 0


def material_of(stage: Stage, selection: Selection) -> Material:
    part = selection.part if selection.part < file_materials(stage, selection.shape) else 0
    return stage.materials[_first_slot(stage, selection.shape) + part]


def material_paths(stage: Stage) -> list[str]:
    """For each shape."""
    return [
        f"materials.{name}"
        if isinstance(name := each.material, str) and name and "." not in name
        else f"{each.stand_in or each.owner}.material"
        for each in wearers(stage.scene)
    ]

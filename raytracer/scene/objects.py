"""The things in a scene."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, InstanceOf, Tag, model_validator
from pydantic.json_schema import SkipJsonSchema

from raytracer.scene.base import Invalid, Part, by_type
from raytracer.scene.material import MaterialRef
from raytracer.scene.mesh_data import MeshData
from raytracer.scene.tables import Faces, Pairs, Triples
from raytracer.scene.transform import Transform
from raytracer.scene.values import Direction, File, Name, Positive, Vector, Word, within


class Thing(Part):
    name: Name | None = None
    material: MaterialRef | None = Field(None, description="A material's name, or a material.")
    transform: Transform = Field((), description="Steps, applied first to last.")
    casts_shadow: bool = True


class Sphere(Thing):
    type: Annotated[Literal["sphere"], Word] = "sphere"
    center: Vector = (0, 0, 0)
    radius: Positive = 1


class Plane(Thing):
    type: Annotated[Literal["plane"], Word] = "plane"
    point: Vector = (0, 0, 0)
    normal: Direction = (0, 1, 0)


class Triangulated(Thing):
    """Anything that is rendered as a mesh."""

    shading: Annotated[Literal["smooth", "flat", "gouraud"], Word] = "smooth"
    crease_angle: Annotated[float, *within(0, 180)] = Field(
        40, description="Where normals are computed, edges sharper than this stay sharp."
    )
    smooth_shadows: bool = Field(
        True, description="Shadow rays leave from the curved surface that the normals describe."
    )
    # Filled in when the scene is loaded or rendered, so that the engine never opens a file.
    data: SkipJsonSchema[InstanceOf[MeshData] | None] = Field(None, exclude=True)


class Mesh(Triangulated):
    """Triangles from a `file`, or from `vertices` and `faces`."""

    type: Annotated[Literal["mesh"], Word] = "mesh"
    file: File | None = None
    vertices: Triples | None = None
    faces: Faces | None = Field(None, description="Three or more vertex numbers each, from 0.")
    normals: Triples | None = Field(None, description="One for each vertex.")
    uvs: Pairs | None = Field(None, description="One for each vertex.")
    colors: Triples | None = Field(None, description="One for each vertex.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        lists = {name: getattr(self, name) for name in ("vertices", "normals", "uvs", "colors")}
        if self.file is not None:
            if self.faces is not None or any(value is not None for value in lists.values()):
                raise Invalid("give either 'file', or 'vertices' and 'faces'; not both", "file")
            return self
        if not self.vertices or not self.faces:
            raise ValueError("a mesh needs a 'file', or both 'vertices' and 'faces'")
        size = len(self.vertices)
        faults = [
            Invalid(f"there are {len(value)} {name} for {size} vertices; give one for each", name)
            for name, value in lists.items()
            if value is not None and len(value) != size
        ]
        faults += [
            Invalid(f"index {max(face)} is out of range; use 0 to {size - 1}", "faces", i)
            for i, face in enumerate(self.faces)
            if max(face) >= size
        ]
        Invalid.raise_any(faults)
        return self


Object = Annotated[
    Annotated[Sphere, Tag("sphere")]
    | Annotated[Plane, Tag("plane")]
    | Annotated[Mesh, Tag("mesh")],
    by_type(),
]

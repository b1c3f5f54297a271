"""The schema of a scene's objects: shapes, meshes, groups, instances and CSG."""

import itertools
import math
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, InstanceOf, model_validator
from pydantic.json_schema import SkipJsonSchema

from raytracer.errors import over_limit
from raytracer.scene.base import ByType, Invalid, SceneModel
from raytracer.scene.material import Fraction, MaterialRef
from raytracer.scene.mesh_data import MeshData
from raytracer.scene.tables import Faces, Pairs, Triples
from raytracer.scene.transform import Transform
from raytracer.scene.values import (
    SEQUENCES,
    Direction,
    File,
    Name,
    Number,
    Positive,
    Vector,
    Word,
    checked,
    count,
    within,
)
from raytracer.util import limits


def _segments(meanings: str, fewest: tuple[int, int]) -> Any:
    """Annotations for the two numbers of segments of a generated mesh."""

    def read(value: Any) -> tuple[int, int]:
        pair = list(value) if isinstance(value, SEQUENCES) else [value, value]
        if len(pair) != 2:
            raise ValueError(f"expected one number, or two: [{meanings}]")
        limit = limits.GENERATED_TRIANGLES
        around, across = (count(low, limit)[0].func(x) for low, x in zip(fewest, pair, strict=True))
        if 2 * around * across > limit:
            raise ValueError(over_limit("the number of triangles", limit, "use fewer segments"))
        return around, across

    return checked(read, {"type": ["integer", "array"]})


def _phong_as_smooth(word: str) -> str:
    return "smooth" if word == "phong" else word


Shading = Annotated[
    Literal["smooth", "flat", "gouraud", "phong"], Word, AfterValidator(_phong_as_smooth)
]
SphereSegments = Annotated[tuple[int, int], *_segments("around, down", fewest=(3, 2))]
TorusSegments = Annotated[tuple[int, int], *_segments("around the ring, around the tube", (3, 3))]


class SceneObject(SceneModel):
    name: Name | None = None
    material: MaterialRef | None = Field(
        default=None, description="A material's name, or a material."
    )
    transform: Transform = Field(default=(), description="Steps, applied first to last.")
    casts_shadow: bool = True


class Sphere(SceneObject):
    """A true sphere, or with `segments` a mesh whose vertices lie on one."""

    type: Annotated[Literal["sphere"], Word] = "sphere"
    center: Vector = (0, 0, 0)
    radius: Positive = 1
    segments: SphereSegments | None = Field(
        default=None, description="Make it a mesh, with this many faces around it, and down it."
    )
    shading: Shading | None = Field(default=None, description="Only with 'segments'.")
    smooth_shadows: bool | None = Field(default=None, description="Only with 'segments'.")


class Plane(SceneObject):
    type: Annotated[Literal["plane"], Word] = "plane"
    point: Vector = (0, 0, 0)
    normal: Direction = (0, 1, 0)


class Box(SceneObject):
    """An axis-aligned box between two opposite corners."""

    type: Annotated[Literal["box"], Word] = "box"
    min: Vector = (-1, -1, -1)
    max: Vector = (1, 1, 1)

    @model_validator(mode="after")
    def _has_volume(self) -> Self:
        if any(low >= high for low, high in zip(self.min, self.max, strict=True)):
            raise Invalid("'max' must be above 'min' on every axis", "max")
        return self


class AxialShape(SceneObject):
    """A shape around the axis from `base` to `top`."""

    base: Vector = (0, 0, 0)
    top: Vector = (0, 1, 0)
    closed: bool = Field(default=True, description="With a disc at each end.")
    endless: Annotated[Literal["neither", "base", "top", "both"], Word] = Field(
        default="neither", description="The ends past which the shape is infinite."
    )

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if math.dist(self.base, self.top) < 1e-100:
            raise Invalid("'base' and 'top' are the same point; move one of them", "top")
        return self

    @property
    def span(self) -> tuple[float, float]:
        """The interval that the shape covers on its axis, where the base is 0 and the top 1."""
        low = -math.inf if self.endless in ("base", "both") else 0
        return low, math.inf if self.endless in ("top", "both") else 1


class Cylinder(AxialShape):
    type: Annotated[Literal["cylinder"], Word] = "cylinder"
    radius: Positive = 1

    @property
    def radii(self) -> tuple[float, float]:
        return self.radius, self.radius


class Cone(AxialShape):
    """Radii of opposite signs make a double cone, with its apex between the ends."""

    type: Annotated[Literal["cone"], Word] = "cone"
    radius: Number = Field(default=1, description="At the base.")
    top_radius: Number = 0

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if not any(self.radii):
            raise Invalid("both radii are zero; raise one of them", "radius")
        return self

    @property
    def radii(self) -> tuple[float, float]:
        return self.radius, self.top_radius


class Triangulated(SceneObject):
    """Anything that is rendered as a mesh."""

    shading: Shading = Field(default="smooth", description="'phong' means 'smooth'.")
    crease_angle: Annotated[float, *within(0, 180)] = Field(
        default=40, description="Where normals are computed, edges sharper than this stay sharp."
    )
    smooth_shadows: bool = Field(
        default=True,
        description="Shadow rays leave from the curved surface that the normals describe.",
    )
    # Filled in when the scene is loaded or rendered, so that the engine never opens a file.
    data: SkipJsonSchema[InstanceOf[MeshData] | None] = Field(default=None, exclude=True)


class _WithVertices(Triangulated):
    vertices: Triples | None = None
    normals: Triples | None = Field(default=None, description="One for each vertex.")
    uvs: Pairs | None = Field(default=None, description="One for each vertex.")
    colors: Triples | None = Field(default=None, description="One for each vertex.")
    opacities: tuple[Fraction, ...] | None = Field(default=None, description="One for each vertex.")

    @model_validator(mode="after")
    def _one_for_each_vertex(self) -> Self:
        size = len(self.vertices or ())
        Invalid.raise_any(
            [
                Invalid(
                    f"there are {len(value)} {name} for {size} vertices; give one for each", name
                )
                for name in ("normals", "uvs", "colors", "opacities")
                if (value := getattr(self, name)) is not None and len(value) != size
            ]
        )
        return self


class Polygon(_WithVertices):
    """One flat face, convex or not. From its front, the vertices run anticlockwise."""

    type: Annotated[Literal["triangle", "polygon"], Word] = "polygon"
    vertices: Triples

    @model_validator(mode="after")
    def _has_corners(self) -> Self:
        size = len(self.vertices)
        if size < 3 or (size > 3 and self.type == "triangle"):
            wanted = "three" if self.type == "triangle" else "three or more"
            raise Invalid(f"a {self.type} needs {wanted} vertices, not {size}", "vertices")
        return self

    @property
    def is_plain_triangle(self) -> bool:
        return len(self.vertices) == 3 and not (
            self.normals or self.uvs or self.colors or self.opacities
        )


class Mesh(_WithVertices):
    """Triangles from a `file`, or from `vertices` and `faces`."""

    type: Annotated[Literal["mesh"], Word] = "mesh"
    file: File | None = None
    faces: Faces | None = Field(
        default=None, description="Three or more vertex numbers each, from 0."
    )
    fit: Annotated[
        Positive | None,
        BeforeValidator(lambda x: {True: 2, False: None}[x] if isinstance(x, bool) else x),
    ] = Field(default=None, description="Centre the mesh, and make its longest side this long.")
    pbr: bool = Field(
        default=False, description="A glTF file's metals reflect, and its glass blurs and absorbs."
    )

    @model_validator(mode="after")
    def _pbr_has_gltf(self) -> Self:
        if self.pbr and not (self.file and self.file.suffix.lower() in (".gltf", ".glb")):
            raise Invalid("'pbr' is only for a .gltf or .glb file; leave it out", "pbr")
        return self

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file is not None:
            if self.faces is not None or self.vertices is not None:
                raise Invalid("give either 'file', or 'vertices' and 'faces'; not both", "file")
            return self
        if not self.vertices or not self.faces:
            raise ValueError("a mesh needs a 'file', or both 'vertices' and 'faces'")
        size = len(self.vertices)
        if max(itertools.chain.from_iterable(self.faces)) < size:
            return self
        Invalid.raise_any(
            [
                Invalid(f"index {max(face)} is out of range; use 0 to {size - 1}", "faces", i)
                for i, face in enumerate(self.faces)
                if max(face) >= size
            ]
        )
        return self


Turns = Annotated[int, *count(1, 100)]


class Torus(Triangulated):
    """A ring around the y axis, made of triangles."""

    type: Annotated[Literal["torus"], Word] = "torus"
    center: Vector = (0, 0, 0)
    major_radius: Positive = Field(
        default=1, description="From the centre to the middle of the tube."
    )
    minor_radius: Positive = Field(default=0.4, description="The radius of the tube.")
    knot: tuple[Turns, Turns] | None = Field(
        default=None,
        description="Tie the tube in a knot: its turns around the axis, and through the hole.",
    )
    segments: TorusSegments = Field(
        (96, 48), description="Around the ring and around the tube; one number sets both."
    )

    @property
    def triangle_count(self) -> int:
        return 2 * self.segments[0] * self.segments[1]


class FacetedSphere(Triangulated, Sphere):
    """What a scene makes of a sphere that has `segments`. Its poles lie along y."""

    segments: SphereSegments
    shading: Shading = "smooth"
    smooth_shadows: bool = True

    @property
    def triangle_count(self) -> int:
        return 2 * self.segments[0] * (self.segments[1] - 1)


def _faceted_if_segmented(obj: SceneObject) -> SceneObject:
    if type(obj) is not Sphere:
        return obj
    if obj.segments:
        return FacetedSphere(**{key: x for key, x in obj.given().items() if x is not None})
    if obj.shading or obj.smooth_shadows is not None:
        key = "shading" if obj.shading else "smooth_shadows"
        remedy = "add segments: [16, 8] to make it a mesh, or remove the key"
        raise Invalid(f"'{key}' has no effect on a true sphere; {remedy}", key, about_key=True)
    return obj


class Group(SceneObject):
    """Objects that move together. Those with no material take the group's."""

    type: Annotated[Literal["group"], Word] = "group"
    objects: tuple["Object", ...]


class Csg(SceneObject):
    """One solid made from several. A difference is its first object less all the others."""

    type: Annotated[Literal["union", "intersection", "difference"], Word] = "union"
    objects: tuple["Object", ...]


class Instance(SceneObject):
    """A copy of an entry of the scene's `shapes`. Its transform comes after that entry's."""

    type: Annotated[Literal["instance"], Word] = "instance"
    shape: Name


Object = Annotated[
    Sphere | Plane | Box | Cylinder | Cone | Polygon | Mesh | Torus | Group | Instance | Csg,
    ByType(Group, Csg),
    AfterValidator(_faceted_if_segmented),
]

# The shapes that a formula describes. They hold no other objects, and need no mesh data.
ANALYTIC_SHAPES: frozenset[type[SceneObject]] = frozenset(
    kind
    for kind in get_args(get_args(Object)[0])
    if not issubclass(kind, Triangulated | Group | Instance | Csg)
)

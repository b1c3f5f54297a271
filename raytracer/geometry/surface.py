"""What a shape says about the point where a ray hit it."""

from typing import Annotated

from raytracer.jit.structs import Fixed, Struct, Table
from raytracer.vector import Vec3


class Corner(Struct):
    point: Vec3
    normal: Vec3


class Surface(Struct):
    """In world space, with unit normals. Only `point` and `face_normal` are always filled in."""

    point: Vec3
    face_normal: Vec3  # the true geometry's, on the front side
    normal: Vec3  # smooth: the shading normal, on the side of `face_normal`
    smooth: bool
    gouraud: bool
    rounded: bool  # shadow rays should leave from the curved surface that the normals describe
    tinted: bool
    mapped: bool
    color: Vec3  # tinted: multiplies the material's
    uv: Vec3  # mapped: the mesh's texture coordinates
    weights: Vec3  # smooth: the barycentric coordinates
    corners: Annotated[Table[Corner], Fixed(3)]  # smooth: the triangle

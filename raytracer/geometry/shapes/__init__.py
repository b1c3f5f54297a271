"""The analytic shapes, by their `type` in a scene. docs/extending.md shows how to add one."""

from raytracer.geometry.shapes import box, cone, plane, sphere, triangle

SHAPES = {
    "box": box.SHAPE,
    "cone": cone.SHAPE,
    "cylinder": cone.SHAPE,
    "plane": plane.SHAPE,
    "sphere": sphere.SHAPE,
    "triangle": triangle.SHAPE,
}

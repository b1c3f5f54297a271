"""A file for each shape that a formula describes, under the name that scenes give it."""

from raytracer.geometry.shapes import box, cone, plane, sphere, triangle

SHAPES = {
    "box": box.SHAPE,
    "cone": cone.SHAPE,
    "cylinder": cone.SHAPE,
    "plane": plane.SHAPE,
    "sphere": sphere.SHAPE,
    "triangle": triangle.SHAPE,
}

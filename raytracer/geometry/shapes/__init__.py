"""A file for each shape that a formula describes, under the name that scenes give it."""

from raytracer.geometry.shapes import plane, sphere

SHAPES = {
    "plane": plane.SHAPE,
    "sphere": sphere.SHAPE,
}

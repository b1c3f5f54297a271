"""The colour of a pattern or an image at a point on a surface."""

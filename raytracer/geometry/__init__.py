"""Rays, shapes, and the tree of boxes that finds which shapes a ray meets."""

"""Rays, shapes, and the BVH that finds which shapes a ray hits."""

"""The bounding volume hierarchy (BVH): building it, and traversing it with rays."""

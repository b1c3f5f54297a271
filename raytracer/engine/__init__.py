"""Packs a Scene into structs, and traces it: eye rays, the ray tree, tiles on threads."""

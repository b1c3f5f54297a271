"""Turns a document into a Scene: overrides, validation, meshes and textures, and warnings."""

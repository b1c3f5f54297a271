"""Wavefront OBJ meshes. `reader.py` is the entry point."""

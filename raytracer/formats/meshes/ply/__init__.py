"""Stanford PLY meshes. `reader.py` is the entry point."""

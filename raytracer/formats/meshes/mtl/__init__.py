"""The MTL materials of OBJ meshes. `library.py` is the entry point."""

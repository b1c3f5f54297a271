"""glTF 2.0 and GLB models. `reader.py` is the entry point."""

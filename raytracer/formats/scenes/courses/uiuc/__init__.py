"""Scenes of UIUC's CS418. `reader.py` is the entry point."""

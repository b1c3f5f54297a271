"""Scenes of UCSD's CSE167. `reader.py` is the entry point."""

"""Scenes of "The Ray Tracer Challenge". `reader.py` is the entry point."""

"""Scenes in the Neutral File Format (NFF). `reader.py` is the entry point."""

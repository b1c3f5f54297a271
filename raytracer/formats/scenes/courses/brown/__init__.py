"""Scenes of Brown's CS1230. `reader.py` reads a `.json` file, and `settings.py` an `.ini`."""

"""Rendering on a Dask cluster. Workers need this package, but none of the scene's files."""

"""The tools that are built on the renderer, one in each folder."""

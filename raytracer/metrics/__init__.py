"""Measures of how two images differ."""

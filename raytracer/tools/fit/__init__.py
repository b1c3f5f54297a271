"""Finds the scene values that best match an image."""

"""Finds the scene values that best match a picture."""

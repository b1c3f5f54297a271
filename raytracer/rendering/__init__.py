"""Packs a scene, and runs the compiled code on it."""

"""Helpers that know nothing of ray tracing: files, limits and the shell."""

"""Vectors, colours and the `@compiled` marker, which all other code builds on."""

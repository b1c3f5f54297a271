"""Teaches Numba our types, and turns a kernel into object code."""

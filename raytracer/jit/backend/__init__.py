"""Teaches Numba our types, and turns a kernel into object code."""

from numba.core import config

from raytracer.jit.machine import target

# Numba assembles a few functions by itself, and must not abort on them either.
config.CPU_NAME, config.CPU_FEATURES = target().cpu, target().features
# NUMBA_BOUNDSCHECK=0 would turn off the checks on a user's tables.
config.BOUNDSCHECK = config.BOUNDSCHECK or None

"""The depth cue: I' = s·I + (1 − s)·color."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3
from raytracer.jit.structs import Struct


class Cue(Struct):
    color: Vec3
    enabled: bool
    smooth: bool
    near: float
    far: float
    near_scale: float
    far_scale: float


@compiled
def cue_scale(cue: Cue, z: float) -> float:
    t = min(max((z - cue.near) / (cue.far - cue.near), 0.0), 1.0)
    if cue.smooth:
        t = 3.0 * t**2 - 2.0 * t**3
    return cue.near_scale + (cue.far_scale - cue.near_scale) * t

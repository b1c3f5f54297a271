"""The depth cue: I' = s·I + (1 − s)·color."""

from raytracer.color import Encoding, linear
from raytracer.compiled import compiled
from raytracer.jit.packing import Packed, pack
from raytracer.jit.structs import Struct
from raytracer.scene.settings import DepthCue
from raytracer.vector import Vec3


class Cue(Struct):
    color: Vec3
    enabled: bool
    smooth: bool
    near: float
    far: float
    near_scale: float
    far_scale: float


def pack_cue(cue: DepthCue | None, encoding: Encoding) -> Packed:
    if cue is None:
        return pack(Cue)
    return pack(
        Cue,
        enabled=True,
        color=linear(cue.color, encoding),
        smooth=cue.curve == "smooth",
        near=cue.near,
        far=cue.far,
        near_scale=cue.near_scale,
        far_scale=cue.far_scale,
    )


@compiled
def cue_scale(cue: Cue, z: float) -> float:
    t = min(max((z - cue.near) / (cue.far - cue.near), 0.0), 1.0)
    if cue.smooth:
        t = 3.0 * t**2 - 2.0 * t**3
    return cue.near_scale + (cue.far_scale - cue.near_scale) * t

"""How `raytrace explain` follows the engine: it is called after each step, and reads the state.

The engine only writes these records, so no image depends on them.
"""

from raytracer.core.vector import Vec3
from raytracer.geometry.rays import Bundled
from raytracer.jit.structs import OptionalKernel, Struct

# The steps. LIT comes with the light's number, and the last three with a new ray's kind.
HIT_FOUND, LIT, OCCLUDED, SPAWNED, CHOSEN, BLUR_LIT = range(6)


class DebugRecord(Struct):
    """Values that the engine would not otherwise keep."""

    ambient: Vec3
    visibility: Vec3
    diffuse: Vec3  # after the light's colour, attenuation and visibility
    specular: Vec3
    k: Vec3
    throughput: Vec3
    traced: bool
    probability: float
    fresnel: float
    total_reflection: bool
    transmittance: Vec3  # of the medium, along the ray
    blur_light: Vec3  # what a blurred surface takes from the sky or the emitters directly


class ExplainHook(Struct):
    emit: OptionalKernel  # (step, number, lanes); unset in an ordinary render
    records: Bundled[DebugRecord]

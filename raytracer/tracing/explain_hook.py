"""How `raytrace explain` follows the engine: after each step it is called, and reads the tracer."""

from collections.abc import Callable

from raytracer.core.vector import Vec3
from raytracer.geometry.rays import Bundled
from raytracer.jit.structs import Struct

# The steps. Each comes with a number: nothing, the light's, or a new ray's kind.
RECEIVED, LIT, SPAWNED, OCCLUDED, CHOSEN = range(5)


class Note(Struct):
    """Values that the engine would not otherwise keep."""

    ambient: Vec3
    visibility: Vec3
    diffuse: Vec3  # after the light's colour, attenuation and visibility
    specular: Vec3
    k: Vec3
    weight: Vec3
    traced: bool
    probability: float
    n1: float
    n2: float
    fresnel: float
    total_reflection: bool


class Journal(Struct):
    is_open: bool
    tell: Callable[..., None]  # (step, number, lanes)
    notes: Bundled[Note]

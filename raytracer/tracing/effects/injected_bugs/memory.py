"""What one thread's injected bugs remember between their calls."""

from typing import Annotated

from raytracer.core.vector import Vec3
from raytracer.geometry.rays import Bundled
from raytracer.jit.lanes import Mask
from raytracer.jit.structs import Fixed, Struct, Table

DEPTHS_KEPT = 8


class PathMemory(Struct):
    lights_seen: float  # from the current hit
    earlier_light: Vec3  # the sample's sum before the current batch


class Bounce(Struct):
    light: Vec3  # the hit's own, without its mirror ray's
    throughput: Vec3


class Bounces(Struct):
    each: Bundled[Bounce]


class BugMemory(Struct):
    stopped: Mask  # the hits whose loop over the lights has ended early
    paths: Bundled[PathMemory]
    depths: Annotated[Table[Bounces], Fixed(DEPTHS_KEPT)]

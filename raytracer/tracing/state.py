"""One thread's memory while it traces the ray trees of 64 samples."""

from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3
from raytracer.geometry.rays import BUNDLE, Bundle, Bundled
from raytracer.jit.lanes import Packet
from raytracer.jit.structs import Fixed, Int32, Ref, Struct, Table
from raytracer.lighting.shading import Shading
from raytracer.textures.patterns import Spots
from raytracer.tracing.explain_hook import Journal
from raytracer.tracing.world import Finish, World

# The terms add up to the image. Ambient holds all that needs no lamp: also emission, the
# background and the depth cue's colour.
TERMS = ("ambient", "diffuse", "specular", "reflected", "refracted")
LAYERS = (*TERMS, "image", "normal", "depth", "object")
AMBIENT, DIFFUSE, SPECULAR, REFLECTED, REFRACTED, IMAGE, NORMAL, DEPTH, OBJECT = range(len(LAYERS))
STRAIGHT = -1  # no turn: an eye ray, or one that goes on through a surface
MEDIA_NESTING = 15
# The entries of `signals`, which all threads share. The busy one has a cache line to itself.
NEXT_TILE, STOP, OVERRUN, SIGNAL_COUNT = 0, 8, 9, 16


class Sample(Struct):
    light: Vec3  # the sum so far
    weight: Vec3  # the product of kr and kt from the eye to its present ray
    ceiling: Vec3  # on `light`, where bounces are clamped
    share: float  # of the hit's colour, in the point that is being lit
    seen: Vec3  # an area light's mean visibility from there
    cue_scale: float
    bounces: Int32
    x: Int32  # its pixel
    y: Int32


class Branch(Struct):
    """What the rays have in common that reached one place in their trees by the same turns."""

    lanes: int
    depth: int
    scatters: int  # the part of `depth` that counts towards `ambient_depth`
    kind: int  # of their last turn: AMBIENT (scattered), REFLECTED, REFRACTED or STRAIGHT
    term: int  # the kind of the turn that their ancestors took at the first hits
    media: int  # the depth at which their media are stored


class Departure(Struct):
    origin: Vec3
    direction: Vec3
    weight: Vec3
    ceiling: Vec3  # its parent's


class Waiting(Struct):
    branch: Branch
    rays: Bundled[Departure]


class Media(Struct):
    """The indices of refraction around a ray, outermost first."""

    count: int
    iors: Annotated[Table[float], Fixed(MEDIA_NESTING)]


class Group(Struct):
    """The hits that have one material."""

    finish: Ref[Finish]
    lanes: int


class Counts(Struct):
    eye: int
    eye_hits: int
    reflection: int
    refraction: int
    shadow: int
    eye_backs: int  # eye rays that hit a surface from behind
    lit: int  # times that a light reached a surface
    non_finite: int  # samples


class Tracer(Struct):
    world: World
    layer: int  # what is summed
    sample: int  # the number of the pixels' present sample
    counts: Counts
    signals: Table[int]
    branch: Branch  # the present rays
    stack: Table[Waiting]
    waiting: int
    media: Table[Media]  # for each depth, one for each lane
    groups: Annotated[Table[Group], Fixed(BUNDLE)]
    group_count: int
    samples: Bundled[Sample]
    rays: Bundle
    shadows: Bundle
    shading: Shading
    journal: Journal
    spots: Spots
    facing: int  # the lanes that `relight` leaves lit


@compiled
def add_light(tracer: Tracer, packet: Packet, term: int, light: Vec3) -> None:
    """Whatever a ray brings back after a bounce counts under that bounce's term."""
    counted = tracer.branch.term if tracer.branch.depth else term
    if tracer.layer == IMAGE or tracer.layer == counted:
        sample = tracer.samples[packet]
        sample.light += sample.weight * light

"""One thread's memory while it traces the ray trees of 64 samples."""

from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3
from raytracer.geometry.intersect import Geometry
from raytracer.geometry.probes import Probes
from raytracer.geometry.rays import BUNDLE, Bundle, Bundled
from raytracer.jit.lanes import Mask, Packet
from raytracer.jit.structs import Fixed, Int32, OptionalKernel, Ref, Struct, Table
from raytracer.lighting.shading import Shading
from raytracer.textures.patterns import TexturePoints
from raytracer.tracing.effects.injected_bugs.memory import BugMemory
from raytracer.tracing.effects.surroundings.memory import Sampling
from raytracer.tracing.explain_hook import ExplainHook
from raytracer.tracing.world import PackedMaterial, World

# The terms add up to the image. The ambient term holds all that needs no light source, which
# includes emission, the background and the depth cue's colour.
TERMS = ("ambient", "diffuse", "specular", "reflected", "refracted")
LAYERS = (*TERMS, "image", "normal", "depth", "object")
AMBIENT, DIFFUSE, SPECULAR, REFLECTED, REFRACTED, IMAGE, NORMAL, DEPTH, OBJECT = range(len(LAYERS))
STRAIGHT = -1  # the kind of an eye ray, or of a ray that passes a surface without a bounce
MEDIA_NESTING = 15
# The entries of `signals`, which all threads share. NEXT_TILE has a cache line to itself.
NEXT_TILE, STOP, OVERRUN, SIGNAL_COUNT = 0, 8, 9, 16


class PathState(Struct):
    """What is kept for one sample of one pixel while its ray tree is traced."""

    light: Vec3  # the sum so far
    throughput: Vec3  # the product of kr and kt from the eye to the current ray
    ceiling: Vec3  # the most that `light` may be, where bounces are clamped
    corner_weight: float  # 1, or under Gouraud shading the weight of the corner being lit
    mean_visibility: Vec3  # of the current area light, where its cells share one shadow
    vertex_color: Vec3  # at the current hit, if it tints more than the material's colour
    unsampled: float  # the share of the emission that the ray hits, which no light has counted
    depth_cue_scale: float
    bounces: Int32
    x: Int32  # the sample's pixel
    y: Int32
    sample: Int32  # its number among that pixel's


class RayBatch(Struct):
    """Rays that reached the same place in their ray trees, by the same kinds of bounce."""

    lanes: Mask
    depth: int
    scatters: int  # the part of `depth` that counts towards `ambient_depth`
    kind: int  # of the last bounce: AMBIENT (scattered), REFLECTED, REFRACTED or STRAIGHT
    term: int  # the kind of the first bounce, under which the batch's light is counted
    media: int  # the depth at which the rays' media are stored
    sampled: Mask  # the rays whose parents have sampled the sky and the emitters, as lights


class PendingRay(Struct):
    origin: Vec3
    direction: Vec3
    throughput: Vec3
    ceiling: Vec3  # the parent ray's
    # For the `sampled` rays. A ray that passes a surface takes its parent's entry, and keeps these.
    source: Vec3  # where the direction was drawn
    density: float  # of the direction; 0 if the lights count all that it sees


class StackEntry(Struct):
    batch: RayBatch
    rays: Bundled[PendingRay]


class Medium(Struct):
    material: int
    size: float  # orders the media that a ray enters at once


class Media(Struct):
    """The media around a ray, outermost first."""

    count: int
    each: Annotated[Table[Medium], Fixed(MEDIA_NESTING)]


class Origin(Struct):
    origin: Vec3


class EyeSearch(Struct):
    """How the media around the eye are found. All is unset where it can be in none."""

    find_media: OptionalKernel
    enclosing: Ref[Geometry]  # the closed, transparent shapes whose boxes reach the eye
    step: float  # how far along each eye ray to look
    known: Mask  # the lanes whose media are those of their `last` origin
    last: Bundled[Origin]


class Interface(Struct):
    """The indices of refraction on the ray's side of a surface, and on the far side."""

    n1: float
    n2: float


class MaterialBatch(Struct):
    """The hits that share one material."""

    material: Ref[PackedMaterial]
    lanes: Mask


class Counts(Struct):
    eye: int
    eye_hits: int
    reflection: int
    refraction: int
    shadow: int
    eye_backs: int  # eye rays that hit a surface from behind
    lit: int  # times that a light reached a surface
    non_finite: int  # samples whose light was NaN or infinite


class TraceState(Struct):
    world: World
    layer: int  # the one of LAYERS that is being summed
    counts: Counts
    signals: Table[int]
    batch: RayBatch  # the rays that are being traced
    stack: Table[StackEntry]  # the batches that are still to be traced
    stack_size: int
    media: Table[Media]  # for each depth, one entry for each lane
    material_batches: Annotated[Table[MaterialBatch], Fixed(BUNDLE)]
    material_batch_count: int
    in_reach: Mask  # the hits that the current light reaches, ignoring shadows
    facing: Mask  # those of them that have N·L > 0
    paths: Bundled[PathState]
    interfaces: Bundled[Interface]
    rays: Bundle
    shadows: Bundle
    shading: Shading
    points: TexturePoints
    hook: ExplainHook
    probes: Ref[Probes]
    touching: Mask  # the hits where several faces lie, which `probes.lists` then holds
    eye: EyeSearch
    sampling: Ref[Sampling]
    bug_memory: BugMemory


@compiled
def add_light(state: TraceState, packet: Packet, term: int, light: Vec3) -> None:
    """Add light to the samples. After a bounce, all light counts under that bounce's term."""
    counted = state.batch.term if state.batch.depth else term
    if state.layer == IMAGE or state.layer == counted:
        path = state.paths[packet]
        path.light += path.throughput * light

"""A scene as the kernels see it."""

from collections.abc import Callable

from raytracer.core.vector import Vec3
from raytracer.geometry.intersect import Geometry
from raytracer.jit.structs import Int32, OptionalKernel, Ref, Struct, Table
from raytracer.lighting.lights import Light
from raytracer.lighting.shading import StoredCoefficients
from raytracer.textures.image import Picture
from raytracer.textures.patterns import Painter
from raytracer.tracing.camera import Lens
from raytracer.tracing.effects.depth_cue import Cue


class Maps(Struct):
    """The places of a material's patterns among the painter's, or NO_PATTERN."""

    pattern: Int32
    ambient_map: Int32
    diffuse_map: Int32
    specular_map: Int32
    emission_map: Int32
    roughness_map: Int32
    opacity_map: Int32
    normal_map: Int32
    bump_map: Int32
    chart: Int32  # is read only for its coordinates, which a model's `hit` holds


class Finish(Struct):
    """A material, with its model."""

    model: Callable[..., None]  # (coefficients, shading, lanes)
    uses_lights: bool
    takes_hit: bool
    wraps: bool
    self_lit: bool
    bounces: bool  # it reflects or refracts
    bends: bool  # its bounce depends on the index of refraction
    fresnel: bool
    total_reflection: bool
    two_sided: bool
    opacity_varies: bool
    tilted: bool  # it has a normal map or a bump map
    varied: bool  # it has a map that `Varied` holds
    maps: Maps
    ior: float
    emission: Vec3
    ambient_light: Vec3  # the ambient term is the colour times this
    open_light: Vec3  # in its place, where the term is to be occluded
    reflectivity: Vec3
    transparency: Vec3
    shadow_tint: Vec3  # the transparency that shadows see
    opacity: float
    cutout: float
    normal_scale: Vec3
    bump_height: float
    normal_noise: float
    coefficients: StoredCoefficients


class Sky(Struct):
    zenith: Vec3
    horizon: Vec3
    ground: Vec3
    picture: Picture  # in their place, unless it is empty
    turn: float  # about the y axis, in whole turns
    intensity: float


class Extras(Struct):
    """Kernels that are compiled, and set here, only if the scene needs them."""

    aim: OptionalKernel
    roughen: OptionalKernel
    bounce: OptionalKernel
    paint: OptionalKernel
    vary: OptionalKernel
    tilt: OptionalKernel
    chart: OptionalKernel
    see_through: OptionalKernel
    pass_on: OptionalKernel
    shade_through: OptionalKernel
    shine: OptionalKernel
    relight: OptionalKernel
    gather: OptionalKernel  # what the ambient term stands for: `occlude` or `scatter`


class World(Struct):
    geometry: Ref[Geometry]
    finishes: Table[Finish]
    last_finishes: Table[Finish]  # if not empty, in their place where a ray may bounce no more
    lights: Table[Light]
    painter: Painter
    lens: Lens
    cue: Cue
    background: Vec3
    sky: Sky
    extras: Extras
    openness: Table[Vec3]  # what each material lets through of the ambient light
    ambient_distance: float
    through_ball: bool
    slips: int  # the address of the `Slips`, if any
    shadows: bool
    max_depth: int
    ambient_depth: int  # 0 if scattered rays count towards `max_depth`
    nested_glass: bool
    min_weight: float
    clamp_bounces: bool

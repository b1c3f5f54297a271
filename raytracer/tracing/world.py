"""A scene as the kernels see it."""

from collections.abc import Callable

from raytracer.core.vector import Vec3
from raytracer.geometry.intersect import Geometry
from raytracer.jit.structs import Int32, OptionalKernel, Ref, Struct, Table
from raytracer.lighting.emitters import Emitters
from raytracer.lighting.lights import PackedLight
from raytracer.lighting.shading import StoredCoefficients
from raytracer.textures.image import ImageTexture
from raytracer.textures.patterns import TextureTable
from raytracer.tracing.camera import PackedCamera


class Maps(Struct):
    """The index of each of a material's patterns in the `TextureTable`, or NO_PATTERN."""

    pattern: Int32
    ambient_map: Int32
    diffuse_map: Int32
    specular_map: Int32
    emission_map: Int32
    vertex_specular_map: Int32
    roughness_map: Int32
    opacity_map: Int32
    normal_map: Int32
    bump_map: Int32
    tangent_frame: Int32  # is read only for its coordinates, which a model's `hit` holds


class PackedMaterial(Struct):
    """A material, with its model."""

    model: Callable[..., None]  # (coefficients, shading, lanes)
    uses_lights: bool
    takes_hit: bool
    wraps: bool
    self_lit: bool
    bounces: bool  # it reflects or refracts
    refracts: bool  # its bounce depends on the index of refraction
    transparent: bool
    encloses: bool  # its medium may hold the eye
    fresnel: bool
    total_reflection: bool
    two_sided: bool
    opacity_varies: bool
    tints_specular: bool  # vertex colours multiply `vertex_specular`
    tints_transparency: bool  # vertex colours multiply `transparency`
    has_bump: bool  # it has a normal map or a bump map
    flares: bool  # its model has no bound as N·V falls to 0
    textured: bool  # it has a map that `TexturedMaterial` holds
    maps: Maps
    ior: float
    relative_size: float  # of its faces, as a fraction of their mesh's size
    vertex_specular: Vec3
    emission: Vec3
    ambient_light: Vec3  # the ambient term is the colour times this
    unoccluded_ambient: Vec3  # replaces `ambient_light` under ambient occlusion
    reflectivity: Vec3
    transparency: Vec3
    shadow_transmittance: Vec3  # the transparency that shadows see
    opacity: float
    cutout: float
    normal_scale: Vec3
    bump_height: float
    normal_noise: float
    blur: float
    absorption: Vec3
    highlight_share: float  # of the directions that are drawn from the surface
    highlight_width: float  # the GGX roughness with which those are drawn
    coefficients: StoredCoefficients


class Sky(Struct):
    """A background that varies with direction: a gradient, or an environment map."""

    zenith: Vec3
    horizon: Vec3
    ground: Vec3
    image: ImageTexture  # replaces the three colours, unless it is empty
    rotation: float  # about the y axis, in whole turns
    intensity: float
    # For a sky light, the probability of each texel:
    shares: ImageTexture  # over the mean of them all
    rows: Table[float]  # summed over whole rows, and accumulated
    columns: Table[float]  # accumulated within each row


class Surroundings(Struct):
    """The kernels of the sky, or of the emitters, as a light. Each takes (state, lanes).

    They work on `state.sampling`, and all are unset if the scene has no such light.
    """

    draw: OptionalKernel  # directions towards the light; unset where it has no brighter parts
    look: OptionalKernel  # finds the light along those directions, or along others
    density_of_rays: OptionalKernel  # with which `draw` finds what the current rays have hit


class PackedDepthCue(Struct):
    color: Vec3
    enabled: bool
    smooth: bool
    near: float
    far: float
    near_scale: float
    far_scale: float


class Effects(Struct):
    """Kernels that are compiled, and set here, only if the scene needs them."""

    fill_empty_blocks: OptionalKernel
    generate_rays: OptionalKernel
    add_normal_noise: OptionalKernel
    push_reflected_and_refracted: OptionalKernel
    find_touching_faces: OptionalKernel
    tint_specular: OptionalKernel
    texture_color: OptionalKernel
    material_maps: OptionalKernel
    bump: OptionalKernel
    tangent_frame: OptionalKernel
    alpha_test: OptionalKernel
    push_alpha_rays: OptionalKernel
    alpha_shadows: OptionalKernel
    add_environment: OptionalKernel
    measure_mean_visibility: OptionalKernel
    light_bugs: OptionalKernel
    shadow_bugs: OptionalKernel
    term_bugs: OptionalKernel
    sum_bugs: OptionalKernel
    absorb: OptionalKernel
    absorb_shadows: OptionalKernel
    add_surrounding_light: OptionalKernel
    light_blurred_surfaces: OptionalKernel
    share_with_lights: OptionalKernel
    indirect_light: OptionalKernel  # ambient occlusion, or scattered rays


class World(Struct):
    geometry: Ref[Geometry]
    materials: Table[PackedMaterial]
    # If not empty, these replace `materials` where a ray may bounce no more.
    max_depth_materials: Table[PackedMaterial]
    lights: Table[PackedLight]
    add_direct_light: Callable[..., None]  # a kernel of its own, so two cores share the compiling
    textures: TextureTable
    camera: PackedCamera
    depth_cue: PackedDepthCue
    background: Vec3
    sky: Sky
    emitters: Ref[Emitters]
    sky_light: Surroundings
    emission_light: Surroundings
    effects: Effects
    alpha_transmittances: Table[Vec3]  # what each material lets through if glass counts as opaque
    is_bounced: bool  # scattered rays take the place of the ambient term
    last_ray_is_dark: bool  # a scattered ray at `max_depth` finds only what the lights have counted
    ambient_distance: float
    cosine_cubed: bool  # ambient rays are distributed by cos³, not by cos
    bugs: int  # the address of the `InjectedBugs`, if any
    shadows: bool
    max_depth: int
    ambient_depth: int  # 0 if scattered rays count towards `max_depth`
    nested_glass: bool
    sizes: Table[float]  # of each primitive, in a scene with glass
    touching_gap: float  # faces touch if they are within this, plus the hit's epsilon
    min_weight: float
    clamp_bounces: bool

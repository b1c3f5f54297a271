"""Which bugs are switched on. Each struct is one kernel's, and a field of 0 means no bug."""

from raytracer.core.compiled import compiled
from raytracer.geometry.affine import Affine
from raytracer.jit.structs import Byte, Struct, Table, at_address
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import Effects

OTHER_MODEL, PHONG, BLINN = range(3)
# When a term is added at a hit: always, or by how many of the lights reach the hit.
ALWAYS, FOR_EACH_LIGHT_SEEN, IF_ANY_LIGHT_SEEN, IF_ALL_LIGHTS_SEEN = range(4)


class NormalBugs(Struct):
    normals: Table[Affine]  # for each primitive, from the right normal to the wrong one
    turned_to_ray: bool  # the wrong normal is turned round where it faces away from the ray
    turns_sides: bool  # and then the ray is taken to come from the other side
    unguarded: bool  # a bounce follows the wrong normal even into the surface
    always_leaving: bool
    always_entering: bool
    outward: bool  # a back face keeps the front's normal


class LightBugs(Struct):
    lit_from_behind: bool  # a light is shaded even where N·L ≤ 0
    from_the_light: bool  # L points away from a light that has a position
    penumbra_inverted: bool
    spot_arccosine: bool  # a spot's light is NaN where the cosine of its angle exceeds 1
    falloff_inverted: bool
    beyond_range: float  # what inverting gives where no light arrives
    distance_squared: bool
    ranges_spared: bool
    view_reversed: bool
    view_reversed_after_bounce: bool
    view_to_camera: bool
    view_is_eye: float  # V is the eye's position times this
    view_not_unit: bool  # V reaches back to the ray's origin


class ShadowBugs(Struct):
    shadow_past_light: bool
    shadow_length: float  # shadow rays end here
    shadow_as_long_as_ray: bool  # or at the t of the ray that found the hit
    shadow_start: float  # how far along itself a shadow ray starts
    unshadowed_behind: bool
    # If not empty, shadow rays skip their own face, and all of a primitive whose entry is 1.
    skipped_whole: Table[Byte]
    stops_at_shadow: bool  # the later lights are lost where a light is blocked
    stops_behind: bool  # or where it is behind the surface


class ShadowedTermBugs(Struct):
    emission_when: int  # ALWAYS, or one of the rules beside it
    ambient_when: int
    direct_when: int
    mirror_when: int
    seen_behind: bool  # no shadow ray is sent to a light behind the surface, so it counts as seen


class TermBugs(Struct):
    diffuse_behind: float  # what D is multiplied by where N·L ≤ 0
    highlight_behind: bool  # S is kept there
    blended_per_light: bool  # after each light, the sum so far is blended with the mirror ray's
    # If not empty, the highlight of each material that is PHONG or BLINN has the bugs below.
    highlights: Table[Byte]
    light_lengths: Table[float]  # if not empty, the length of each light's L; 0 is its distance
    half_scale: float  # H = half_scale·(L + V), and is not unit
    r_along_normal: float  # R = r_along_normal·(N·L)·N + r_along_light·L
    r_along_light: float
    r_made_unit: bool
    negative_base: bool  # the power is taken of a negative R·V too, as C's pow takes it
    absolute_base: bool


class MirrorBugs(Struct):
    mirror_along_ray: float  # the direction is mirror_along_ray·D + mirror_along_normal·(D·N)·N
    mirror_along_normal: float
    mirrors_eye_ray: bool  # D comes from the camera, after a bounce too
    mirror_starts_beneath: bool  # so the first mirror ray hits its own surface
    mirror_start: float  # how far along itself the ray starts
    mirror_lift: float  # and how far along the normal


class SumBugs(Struct):
    returns_bytes: bool  # a bounced ray's colour is truncated to bytes, and then weighted
    adds_bytes: bool  # it is weighted, and then truncated
    normal_scale: float  # the colour is normal_scale·N + normal_offset
    normal_offset: float
    normal_absolute: bool
    # If not empty, N is as long as the inverse transpose leaves it. These take it back again.
    to_object: Table[Affine]


class InjectedBugs(Struct):
    own: Effects  # the scene's own, which a kernel that stands in for one of them calls first
    normals: NormalBugs
    lights: LightBugs
    shadows: ShadowBugs
    shadowed_terms: ShadowedTermBugs
    terms: TermBugs
    mirrors: MirrorBugs
    sums: SumBugs


@compiled
def bugs_of(state: TraceState) -> InjectedBugs:
    return at_address(InjectedBugs, state.world.bugs)

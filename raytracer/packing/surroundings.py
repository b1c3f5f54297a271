"""Gives a packed world the kernels and tables of its sky light and its emission light."""

from collections.abc import Callable, Collection
from types import ModuleType

from raytracer.geometry.rays import BACKFACE_BIAS
from raytracer.jit.packing import Packed, pack
from raytracer.packing.emitters import PackedEmitters
from raytracer.packing.geometry import PackedGeometry
from raytracer.tracing.effects.surroundings import bounces, emitters, light, scatter, sky
from raytracer.tracing.effects.surroundings.memory import Sampling
from raytracer.tracing.world import Surroundings


def add_surroundings(
    world: Packed,
    kinds: Collection[str],
    geometry: PackedGeometry,
    materials: Packed,
    new_state: Callable[[], Packed],
) -> list[int]:
    """Return the rows of the emitters that cannot be sampled. `kinds` are the lights' types."""
    blurred = (materials["blur"] * materials["bounces"]).any() and not world["clamp_bounces"][0]
    world.inside("effects").set(
        add_surrounding_light=light.add_surrounding_light,
        light_blurred_surfaces=bounces.light_blurred_surfaces if blurred else None,
        share_with_lights=bounces.share_with_lights if blurred or world["is_bounced"][0] else None,
    )
    if world["is_bounced"][0] and not world["cosine_cubed"][0]:
        world.inside("effects").set(indirect_light=scatter.push_scattered_rays)
        world.set(last_ray_is_dark=_last_ray_is_dark(world, kinds, materials))

    def kernels(module: ModuleType, can_draw: bool) -> Packed:
        return pack(
            Surroundings,
            draw=module.draw if can_draw else None,
            look=module.look,
            density_of_rays=module.density_of_rays if can_draw and blurred else None,
        )

    if "sky" in kinds:
        world.set(sky_light=kernels(sky, bool(world["sky"]["shares"]["width"][0])))
    if "emission" not in kinds:
        return []
    world.set(emitters=(glowing := PackedEmitters(geometry, materials)).struct)
    world.set(emission_light=kernels(emitters, glowing.measure(new_state())))
    return glowing.unsampled


def _last_ray_is_dark(world: Packed, kinds: Collection[str], materials: Packed) -> bool:
    """Whether the sky and the emitters are all the light there is, and each has its light."""
    shines = {
        "sky": world["background"].any() or world["effects"]["add_environment"].any(),
        "emission": materials["emission"].any(),
    }
    has_other_light = set(kinds) - set(shines) or materials["ambient_light"].any()
    counted = all(kind in kinds for kind in shines if shines[kind])
    return counted and not has_other_light and not world["ambient_depth"][0]


def new_sampling(scratch: int) -> Packed:
    """Allocate one thread's `Sampling`. `scratch` is that of its other bundles."""
    sampling = Packed(Sampling)
    sampling.inside("rays").set(backface_bias=BACKFACE_BIAS, scratch=scratch)
    return sampling

"""Samples a light from a point. An area light is a grid of point lights, its *cells*."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, length
from raytracer.jit.structs import Struct
from raytracer.lighting.attenuation import Falloff, angular, gltf_edge, radial, soft_edge

POINT, SPOT, DIRECTIONAL, AREA, SKY, EMISSION = range(6)


class PackedLight(Struct):
    position: Vec3  # area: a corner
    direction: Vec3  # the way the light travels; unit
    diffuse: Vec3  # C · light.diffuse, for one cell of an area light
    specular: Vec3
    u_step: Vec3  # area: one cell's edges
    v_step: Vec3
    kind: int
    cells: int
    u_steps: int
    samples: int  # sky and emission: the directions of each kind that a hit draws
    casts_shadow: bool
    jitter: bool
    shared_shadow: bool  # area: every cell is dimmed by the mean visibility, not by its own
    cos_cutoff: float
    exponent: float
    cutoff: float  # radians
    penumbra: float
    has_gltf_edge: bool
    falloff: Falloff


class LightSample(Struct):
    l: Vec3  # unit, towards the light
    distance: float
    radial: float
    angular: float


@compiled
def sample_light(
    light: PackedLight, position: Vec3, point: Vec3, light_sample: LightSample
) -> None:
    """Fill `light_sample` for `point`, with the light or one of its cells at `position`."""
    light_sample.angular = 1.0
    if light.kind == DIRECTIONAL:
        light_sample.l, light_sample.distance, light_sample.radial = -light.direction, math.inf, 1.0
        return
    to_light = position - point
    light_sample.distance = distance = length(to_light)
    light_sample.l = l = to_light / max(distance, 1e-300)
    light_sample.radial = radial(light.falloff, distance)
    if light.kind == SPOT:
        cos_phi = -dot(l, light.direction)
        light_sample.angular = angular(cos_phi, light.cos_cutoff, light.exponent)
        if light.has_gltf_edge:
            cos_inner = math.cos(max(light.cutoff - light.penumbra, 0.0))
            light_sample.angular *= gltf_edge(cos_phi, light.cos_cutoff, cos_inner)
        elif light.penumbra > 0.0:
            light_sample.angular *= soft_edge(cos_phi, light.cutoff, light.penumbra)


@compiled
def cell_position(light: PackedLight, cell: int, u: float, v: float) -> Vec3:
    """Return the point at (u, v), each from 0 to 1, in one cell of an area light."""
    row = cell // light.u_steps
    column = cell - row * light.u_steps
    return light.position + light.u_step * (column + u) + light.v_step * (row + v)

"""Describes the ray, hit or light that the engine holds in lane 0, as plain data."""

import ctypes
import math
from typing import Any

import numpy as np

from raytracer.core.vector import BLACK, WHITE, Vec3, dot, reflect, unit
from raytracer.geometry.rays import BUNDLE
from raytracer.jit.packing import Packed
from raytracer.lighting.shading import hit_at
from raytracer.packing.materials import model_for
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import light_label, material_label, object_label
from raytracer.scene.objects import Sphere
from raytracer.tracing.state import AMBIENT, REFLECTED, REFRACTED, STRAIGHT, Media

Record = dict[str, Any]
KINDS = {AMBIENT: "scattered", REFLECTED: "reflected", REFRACTED: "refracted", STRAIGHT: "passing"}


def triple(vector: Any) -> list[float]:
    return [float(value) + 0.0 for value in vector]


def struct_at(struct: type, address: int, index: int = 0) -> Packed:
    """Copy a struct that the engine's state points to, or one entry of a table of them."""
    size = (packed := Packed(struct)).rows.itemsize
    ctypes.memmove(packed.address, int(address) + index * size, size)
    return packed


def ray_record(prepared: PreparedScene, state: Packed, hits: bool) -> Record:
    ray = state.inside("rays").lane("rays")
    ambient = state.inside("hook").lane("records").ambient
    world = state["world"][0]
    if not hits and not world["effects"]["add_environment"]:
        ambient = world["background"]
    return {
        "origin": triple(ray.origin),
        "direction": triple(ray.direction),
        "hit": _hit(prepared, state, ray) if hits else None,
        "ambient": triple(ambient),
        **_absorption(prepared, state, ray.t_max),
        **_unsampled(prepared, state, hits),
        "lights": [],
        "children": [],
    }


def transmittance_of(ray: Record) -> list[float]:
    """The fraction of a ray's light that its medium lets through."""
    return triple(ray["absorption"]["transmittance"] if "absorption" in ray else WHITE)


def _absorption(prepared: PreparedScene, state: Packed, distance: float) -> Record:
    transmittance = state.inside("hook").lane("records").transmittance
    if not state["world"]["effects"]["absorb"][0] or min(transmittance) == 1:
        return {}
    table, _ = state["media"][0].tolist()
    [media] = struct_at(Media, table, int(state["batch"]["media"][0]) * BUNDLE).rows
    sigma = prepared.world.materials["absorption"][media["each"]["material"][media["count"] - 1]]
    found = {"sigma": triple(sigma), "distance": distance, "transmittance": triple(transmittance)}
    return {"absorption": found}


def _unsampled(prepared: PreparedScene, state: Packed, hits: bool) -> Record:
    """The ray's share of the sky or the emission that it finds, if a light counts the rest."""
    material = state["shading"]["hits"]["each"]["material"][0, 0]
    finds_light = not hits or prepared.world.materials["emission"][material].any()
    share = state.lane("paths").unsampled if state["batch"]["sampled"][0] else 1
    return {"unsampled": share} if finds_light and share < 1 else {}


def _at_max_depth(prepared: PreparedScene, state: Packed) -> bool:
    batch = state["batch"][0]
    return bool(batch["depth"] - batch["scatters"] >= prepared.scene.render.max_depth)


def _hit(prepared: PreparedScene, state: Packed, ray: Any) -> Record:
    hits = state.inside("shading").inside("hits")
    hit = hits.lane("each")
    model = model_for(prepared.materials[hit.material], prepared.model)
    m = _coefficients(prepared, state, hit.material, hit.color)
    if not model.reads("ior"):
        del m["ior"]
    tangent_frame: Any = state.inside("shading").lane("tangent_frames")
    hit_argument = hit_at(hit.point, hit.normal, tangent_frame, 0)
    frame_keys = ("uv", "tangent", "bitangent") if model.takes_hit else ()
    return {
        "object": object_label(prepared, ray.primitive),
        "material": material_label(prepared.geometry.materials[hit.material]),
        "model": model.name,
        "side": "back" if hits["backface"][0] else "front",
        "distance": ray.t_max,
        "opacity": hit.opacity if state["world"]["effects"]["push_alpha_rays"][0] else 1.0,
        **_blur(prepared.world.materials.rows[hit.material]),
        "point": triple(hit.point),
        "N": triple(hit.normal),
        "V": triple(hit.v),
        **{name: triple(getattr(hit_argument, name)) for name in frame_keys},
        "coefficients": {
            name: triple(value) if isinstance(value, Vec3) else float(value)
            for name, value in m.items()
            if name != "color"
        },
        "surface": _surface(prepared, state, hit),
        **_sphere(prepared, ray.primitive),
    }


def _coefficients(prepared: PreparedScene, state: Packed, index: int, color: Vec3) -> Record:
    """The `m` that a material's model receives at this hit, if the surface has this colour."""
    material, packed = prepared.materials[index], prepared.world.materials.rows[index]
    model = model_for(material, prepared.model)
    m = vars(material.coefficients(model, prepared.scene.image.encoding, color))
    if prepared.scene.render.last_bounce == "matte" and _at_max_depth(prepared, state):
        m["kd"] += color * Vec3(*(packed["reflectivity"] + packed["transparency"]))
    if packed["textured"]:
        here = state.inside("shading").lane("textured")
        m |= {name: getattr(here, name) for name in ("ks", "shininess", "roughness")}
        m["ka"] *= here.ambient
        m["kd"] *= here.diffuse
    return m


def _surface(prepared: PreparedScene, state: Packed, hit: Any) -> Record:
    """The material's values at this hit, with its maps and vertex colours applied."""
    packed, shading = prepared.world.materials.rows[hit.material], state.inside("shading")
    white = _coefficients(prepared, state, hit.material, WHITE)
    tint = state.lane("paths").vertex_color if packed["tints_transparency"] else WHITE
    values = {
        "color": hit.color,
        "ambient": white["ka"],
        "diffuse": white["kd"],
        "emission": shading.lane("textured").emission if packed["textured"] else packed["emission"],
        "reflectivity": packed["reflectivity"],
        "transparency": Vec3(*packed["transparency"]) * tint,
    }
    textured = bool(packed["textured"] or shading["hits"]["has_color"][0] & 1)
    return {name: triple(value) for name, value in values.items()} | {"textured": textured}


def _sphere(prepared: PreparedScene, primitive: int) -> Record:
    """The centre and radius in the world, if the shape is a true sphere there."""
    obj, to_world = prepared.geometry.placed[primitive][:2]
    scales = np.linalg.svd(to_world[:3, :3], compute_uv=False)
    if type(obj) is not Sphere or not math.isclose(scales.min(), scales.max()):
        return {}
    center = triple(to_world[:3] @ (*obj.center, 1))
    return {"sphere": {"center": center, "radius": obj.radius * float(scales[0])}}


def _blur(packed: Any) -> Record:
    return {"blur": float(packed["blur"])} if packed["blur"] and packed["bounces"] else {}


def shadow_record(prepared: PreparedScene, state: Packed) -> Record:
    """What the latest shadow ray met. If that was only the medium it began in, it is `absorbed`."""
    shadows = state.inside("shadows")
    if not shadows["found"][0]:
        return {"shadowed_by": None}
    if (blocker := int(shadows["blocker"][0])) < 0:
        return {"shadowed_by": None, "absorbed": True}
    return {"shadowed_by": object_label(prepared, blocker)}


def light_record(prepared: PreparedScene, state: Packed, index: int, shaded: bool) -> Record:
    shading = state.inside("shading")
    hit, light_sample = shading.inside("hits").lane("each"), shading.lane("light_samples")
    n, l, v = hit.normal, light_sample.l, hit.v
    r, h = reflect(l, n), unit(l + v)
    corner = {
        "point": triple(hit.point),
        "N": triple(n),
        "share": state.lane("paths").corner_weight,
    }
    record, terms = state.inside("hook").lane("records"), shading.lane("terms")
    shades = {
        "visibility": record.visibility,
        "D": terms.diffuse,
        "S": terms.specular,
        "diffuse": record.diffuse,
        "specular": record.specular,
    }
    return {
        "light": index,
        "label": light_label(prepared, index),
        "corner": corner if shading["hits"]["gouraud"][0] else None,
        **{name: triple(vector) for name, vector in zip("LVRH", (l, v, r, h), strict=True)},
        **{name: getattr(light_sample, name) for name in ("distance", "radial", "angular")},
        "n_dot_l": dot(n, l),
        "r_dot_v": dot(r, v),
        "n_dot_h": dot(n, h),
        "shaded": shaded,
        **shadow_record(prepared, state),
        **{name: triple(value if shaded else BLACK) for name, value in shades.items()},
    }


def child_record(prepared: PreparedScene, state: Packed, kind: int) -> Record:
    record, interface = state.inside("hook").lane("records"), state.lane("interfaces")
    material = state["shading"]["hits"]["each"]["material"][0, 0]
    packed = prepared.world.materials.rows[material]
    limit, too_deep = "max_depth", _at_max_depth(prepared, state)
    if kind == AMBIENT and (most := prepared.scene.render.ambient_depth):
        limit, too_deep = "ambient_depth", state["batch"]["scatters"][0] >= most
    traced, refracts = bool(record.traced), packed["refracts"] and kind != AMBIENT
    return {
        "kind": KINDS[kind],
        "k": triple(record.k),
        "weight": triple(record.throughput),
        "traced": traced,
        "cut_by": None if traced else limit if too_deep else "min_weight",
        "media": [interface.n1, interface.n2] if refracts else None,
        "fresnel": record.fresnel if refracts and packed["fresnel"] else None,
        "total_reflection": bool(refracts and record.total_reflection),
        **(_highlight(prepared, packed) if kind == AMBIENT else _blur(packed)),
    }


def _highlight(prepared: PreparedScene, packed: Any) -> Record:
    """The share of a material's scattered rays that are drawn around its highlight, if any are."""
    share = 0 if prepared.world.struct["cosine_cubed"][0] else float(packed["highlight_share"])
    return {"highlight_share": share} if share else {}

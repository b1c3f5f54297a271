"""Describes the ray, hit or light that the engine holds in lane 0, as plain data."""

from typing import Any

from raytracer.core.vector import BLACK, Vec3, dot, reflect, unit
from raytracer.jit.packing import Packed
from raytracer.lighting.shading import hit_at
from raytracer.packing.materials import model_for
from raytracer.rendering.prepared_scene import Stage
from raytracer.reports.labels import light_label, material_label, object_label
from raytracer.tracing.state import AMBIENT, REFLECTED, REFRACTED, STRAIGHT

Record = dict[str, Any]
KINDS = {AMBIENT: "scattered", REFLECTED: "reflected", REFRACTED: "refracted", STRAIGHT: "passing"}


def triple(vector: Any) -> list[float]:
    return [float(value) + 0.0 for value in vector]


def ray_record(stage: Stage, tracer: Packed, hits: bool) -> Record:
    ray, sample = tracer.inside("rays").lane("rays"), tracer.lane("samples")
    ambient = tracer.inside("journal").lane("notes").ambient
    world = tracer["world"][0]
    if not hits and not world["extras"]["shine"]:
        ambient = world["background"]
    return {
        "origin": triple(ray.origin),
        "direction": triple(ray.direction),
        "weight": triple(sample.weight),
        "hit": _hit(stage, tracer, ray) if hits else None,
        "ambient": triple(ambient if any(sample.weight) else BLACK),
        "lights": [],
        "children": [],
    }


def _is_last(stage: Stage, tracer: Packed) -> bool:
    branch = tracer["branch"][0]
    return bool(branch["depth"] - branch["scatters"] >= stage.scene.render.max_depth)


def _hit(stage: Stage, tracer: Packed, ray: Any) -> Record:
    hits = tracer.inside("shading").inside("hits")
    hit = hits.lane("each")
    model = model_for(material := stage.materials[hit.material], stage.model)
    m = vars(material.coefficients(model, stage.scene.image.encoding, hit.color))
    if stage.scene.render.last_bounce == "matte" and _is_last(stage, tracer):
        finish = stage.world.finishes.rows[hit.material]
        m["kd"] += hit.color * Vec3(*(finish["reflectivity"] + finish["transparency"]))
    if stage.world.finishes["varied"][hit.material]:
        here = tracer.inside("shading").lane("varied")
        m |= {name: getattr(here, name) for name in ("ks", "shininess", "roughness")}
        m["ka"] *= here.ambient
        m["kd"] *= here.diffuse
    if not model.reads("ior"):
        del m["ior"]
    chart: Any = tracer.inside("shading").lane("charts")
    fifth = hit_at(hit.point, hit.normal, chart, 0)
    charted = ("uv", "tangent", "bitangent") if model.takes_hit else ()
    return {
        "object": object_label(stage, ray.primitive),
        "material": material_label(stage.geometry.materials[hit.material]),
        "model": model.name,
        "side": "back" if hits["from_behind"][0] else "front",
        "distance": ray.t_max,
        "opacity": hit.opacity if tracer["world"]["extras"]["pass_on"][0] else 1.0,
        "point": triple(hit.point),
        "N": triple(hit.normal),
        "V": triple(hit.v),
        **{name: triple(getattr(fifth, name)) for name in charted},
        "coefficients": {
            name: triple(value) if isinstance(value, Vec3) else float(value)
            for name, value in m.items()
            if name != "color"
        },
    }


def light_record(stage: Stage, tracer: Packed, index: int, shaded: bool) -> Record:
    shading = tracer.inside("shading")
    shadows = tracer.inside("shadows")
    hit, arrival = shading.inside("hits").lane("each"), shading.lane("arrivals")
    n, l, v = hit.normal, arrival.l, hit.v
    corner = {
        "point": triple(hit.point),
        "N": triple(n),
        "share": tracer.lane("samples").share,
    }
    note, response = tracer.inside("journal").lane("notes"), shading.lane("responses")
    shades = {
        "visibility": note.visibility,
        "D": response.diffuse,
        "S": response.specular,
        "diffuse": note.diffuse,
        "specular": note.specular,
    }
    blocker = int(shadows["blocker"][0]) if shadows["found"][0] else None
    return {
        "light": index,
        "label": light_label(stage, index),
        "corner": corner if shading["hits"]["gouraud"][0] else None,
        "L": triple(l),
        **{name: getattr(arrival, name) for name in ("distance", "radial", "angular")},
        "n_dot_l": dot(n, l),
        "r_dot_v": dot(reflect(l, n), v),
        "n_dot_h": dot(n, unit(l + v)),
        "shaded": shaded,
        "shadowed_by": None if blocker is None else object_label(stage, blocker),
        **{name: triple(value if shaded else BLACK) for name, value in shades.items()},
    }


def child_record(stage: Stage, tracer: Packed, kind: int) -> Record:
    note = tracer.inside("journal").lane("notes")
    material = tracer["shading"]["hits"]["each"]["material"][0, 0]
    finish = stage.world.finishes.rows[material]
    limit, too_deep = "max_depth", _is_last(stage, tracer)
    if kind == AMBIENT and (most := stage.scene.render.ambient_depth):
        limit, too_deep = "ambient_depth", tracer["branch"]["scatters"][0] >= most
    traced, bends = bool(note.traced), finish["bends"] and kind != AMBIENT
    return {
        "kind": KINDS[kind],
        "k": triple(note.k),
        "weight": triple(note.weight),
        "traced": traced,
        "cut_by": None if traced else limit if too_deep else "min_weight",
        "media": [note.n1, note.n2] if bends else None,
        "fresnel": note.fresnel if bends and finish["fresnel"] else None,
        "total_reflection": bool(bends and note.total_reflection),
    }

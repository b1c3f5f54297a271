"""Builds the ray tree from the steps that the engine reports to its explain hook."""

import numpy as np

from raytracer.core.vector import BLACK, WHITE, Vec3
from raytracer.jit.packing import Packed
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import SurroundingLight
from raytracer.tools.explain.records import (
    KINDS,
    Record,
    child_record,
    light_record,
    ray_record,
    transmittance_of,
    triple,
)
from raytracer.tools.explain.surroundings import blur_light_record, direction_record
from raytracer.tracing.explain_hook import BLUR_LIT, CHOSEN, HIT_FOUND, LIT, OCCLUDED


class RayTree:
    """The rays of one pixel, which the engine traces in lane 0."""

    def __init__(self, prepared: PreparedScene) -> None:
        self.prepared, self.cue_scale = prepared, 1.0
        self.root: Record = {"kind": "eye", "traced": True}
        self._rays: list[Record] = []
        self._pending = [self.root]  # in step with the engine's own stack

    def follow(self, state: Packed, step: int, number: int, lanes: int) -> None:
        if step == HIT_FOUND:
            self._add_ray(state, bool(lanes))
        elif step == LIT:
            surrounds = isinstance(self.prepared.lights[number], SurroundingLight)
            describe = direction_record if surrounds else light_record
            self._rays[-1]["lights"].append(describe(self.prepared, state, number, bool(lanes)))
        elif step == BLUR_LIT:
            drawn = self._rays[-1].setdefault("blur_lights", [])
            drawn.append(blur_light_record(self.prepared, state, number, bool(lanes), drawn))
        elif step == OCCLUDED:
            record, ray = state.inside("hook").lane("records"), self._rays[-1]
            ray |= {
                "ambient": triple(record.ambient + Vec3(*ray["ambient"])),
                "open": record.visibility.x,
            }
        elif step == CHOSEN:
            self._choose(
                KINDS[number], state.inside("hook").lane("records").probability, bool(lanes)
            )
        elif lanes:
            self._rays[-1]["children"].insert(
                0, child := child_record(self.prepared, state, number)
            )
            self._pending += [child] * child["traced"]

    def _add_ray(self, state: Packed, hits: bool) -> None:
        self._rays.append(ray := self._pending.pop())
        ray |= ray_record(self.prepared, state, hits)
        self.cue_scale = (path := state.lane("paths")).depth_cue_scale
        if ray is self.root:
            ray["weight"] = triple(WHITE)
            if not any(path.throughput) and any(transmittance_of(ray)):  # outside a fisheye
                ray["weight"] = ray["ambient"] = triple(BLACK)
        if hits and ray["hit"]["opacity"] < 1:
            self._add_alpha_ray(ray)

    def _add_alpha_ray(self, ray: Record) -> None:
        """Add the ray that passes through."""
        opacity = ray["hit"]["opacity"]
        weight = np.multiply(ray["weight"], transmittance_of(ray)) * (1 - opacity)
        traced = bool(weight.max() >= self.prepared.scene.render.min_weight)
        child: Record = {"kind": "passing", "k": [1 - opacity] * 3, "weight": triple(weight)}
        child |= {"traced": traced, "cut_by": None if traced else "min_weight"}
        ray["children"].append(child | {"media": None, "fresnel": None, "total_reflection": False})
        self._pending += ray["children"] * traced

    def _choose(self, kind: str, probability: float, kept: bool) -> None:
        child = next(child for child in self._rays[-1]["children"] if child["kind"] == kind)
        child["probability"] = probability
        if kept:
            child |= {key: triple(np.divide(child[key], probability)) for key in ("k", "weight")}
        else:
            child |= {"traced": False, "cut_by": "chance"}
            self._pending = [ray for ray in self._pending if ray is not child]

    def summed(self) -> Record:
        """Add up each ray's colour from its lights and children, and return the root."""
        for ray in reversed(self._rays):
            parts = [light[term] for light in ray["lights"] for term in ("diffuse", "specular")]
            parts += [light["color"] for light in ray.get("blur_lights", ())]
            share = ray["hit"]["opacity"] if ray["hit"] else ray.get("unsampled", 1)
            behind = np.zeros(3)
            with np.errstate(all="ignore"):
                for child in (child for child in ray["children"] if child["traced"]):
                    if child["kind"] == "passing":
                        behind = np.multiply(child["k"], child["color"])
                    else:
                        parts.append(np.multiply(child["k"], child["color"]))
                found = np.sum([ray["ambient"], *parts], axis=0) * share + behind
                ray["color"] = (found * transmittance_of(ray)).tolist()
            bounced = ray["kind"] not in ("eye", "passing")
            if bounced and self.prepared.scene.render.clamp_bounces and max(ray["color"]) > 1:
                ray |= {"unclamped": ray["color"], "color": triple(np.minimum(ray["color"], 1))}
        return self.root

"""The values of a scene that a worked calculation starts from, as plain data."""

from raytracer.core.color import linear
from raytracer.core.vector import Vec3
from raytracer.lighting.model import Model
from raytracer.packing.lights import ambient_from
from raytracer.packing.materials import model_for
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.values import signed
from raytracer.tools.explain.records import Record, triple


def givens_of(prepared: PreparedScene) -> Record:
    scene, encoding = prepared.scene, prepared.scene.image.encoding
    models = {model_for(material, prepared.model) for material in prepared.materials}
    ambient, cue = Vec3(*linear(scene.ambient, encoding)), scene.depth_cue
    return {
        "image": scene.image,
        "ambient_light": scene.render.ambient_light,
        "ambient": triple(ambient),
        "all_ambient": triple(ambient + ambient_from(prepared.lights, encoding)),
        "lights": [_light(prepared, index) for index in range(len(prepared.lights))],
        "models": {model.name: _model(model) for model in models},
        "depth_cue": cue and dict(cue) | {"color": triple(linear(cue.color, encoding))},
    }


def _light(prepared: PreparedScene, index: int) -> Record:
    light, packed = prepared.lights[index], prepared.world.lights.rows[index]
    colors = {
        key: triple(linear(getattr(light, key), prepared.scene.image.encoding))
        for key in ("color", "ambient", "diffuse", "specular")
    }
    return (
        dict(light)
        | colors
        | {
            "color": triple(signed(Vec3(*colors["color"]), light.negative_color)),
            "axis": triple(packed["direction"]),
            "cells": int(packed["cells"]),
            "C_d": triple(packed["diffuse"]),
            "C_s": triple(packed["specular"]),
        }
    )


def _model(model: Model) -> Record:
    flags = ("formula", "built_in", "wraps", "uses_lights", "self_lit")
    return {name: getattr(model, name) for name in flags}

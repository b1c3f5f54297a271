"""Converts a glTF file's cameras and lights to scene keys."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from raytracer.errors import SceneError, brief, suggest, warn
from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.json_object import JsonObject
from raytracer.formats.meshes.gltf.nodes import NodeTree
from raytracer.geometry.affine import Array
from raytracer.scene.mesh_data import MeshData

_LIGHTS = "KHR_lights_punctual"
_LONGER_SIDE = 800
_SAMPLED_VERTICES = 4096  # vertices
_EXPOSURE_PERCENTILE = 90  # the percentile of those vertices that receives an intensity of 1


def own_camera(path: Path, mesh: MeshData, choice: str) -> dict[str, Any]:
    """Overrides, by dotted path, for the file's camera. `choice` is a name or an index from 0."""
    tree = NodeTree((file := Container(path, set())).root)
    # Hiding a node hides its mesh and its light, but not its camera.
    if not (nodes := [node for node in tree.in_scene if "camera" in node]):
        return {}
    node = _chosen(nodes, choice)
    camera = node.follow("camera", "cameras")
    projection = camera.child(kind := camera.choice("type", ("perspective", "orthographic")))
    position, forward, up = _pose(tree, node)
    if "zfar" in projection and ((mesh.vertices - position) @ forward).max() > projection.number(
        "zfar"
    ):
        warn("the camera's zfar is not used, so what lies beyond it is seen too", file.place)
    # The camera looks at the model's depth, so that a turntable or a lens has that as its centre.
    depth = (np.mean(mesh.bounds, axis=0) - position) @ forward
    keys = {
        "position": position.tolist(),
        "look_at": (position + forward * (depth if depth > 1e-6 else 1)).tolist(),
        "up": up.tolist(),
        "clip": projection.clamped("znear", 0),
    }
    if kind == "perspective":
        keys["fov"], aspect = (
            math.degrees(projection.number("yfov")),
            projection.clamped("aspectRatio", 0),
        )
        if not 0 < keys["fov"] < 180:
            raise projection.error("should be in radians, between 0 and π", "yfov")
    else:
        keys |= {"projection": kind, "height": 2 * abs(projection.number("ymag"))}
        aspect = 2 * abs(projection.number("xmag")) / (keys["height"] or 1)
    if not aspect:
        return {"camera": keys}
    width, height = (max(round(_LONGER_SIDE * min(x, 1)), 1) for x in (aspect, 1 / aspect))
    return {"camera": keys, "image.width": width, "image.height": height}


def own_lights(path: Path, mesh: MeshData) -> dict[str, Any]:
    """The file's lights. glTF gives no exposure, so one factor scales them to suit the model."""
    tree = NodeTree(Container(path, set()).root)
    lights = [_light(tree, node) for node in tree.shown if node.extension(_LIGHTS)]
    if not lights:
        return {}
    points = mesh.vertices[:: len(mesh.vertices) // _SAMPLED_VERTICES + 1]
    points = np.concatenate([points, [np.mean(mesh.bounds, axis=0)]])
    irradiance = np.sum([_estimate_irradiance(light, points) for light in lights], axis=0)
    level = (
        np.percentile(irradiance[irradiance > 0], _EXPOSURE_PERCENTILE) if irradiance.any() else 1
    )
    return {"lights": [x | {"intensity": float(x["intensity"] / level)} for x in lights]}


def _chosen(nodes: list[JsonObject], choice: str) -> JsonObject:
    known = {str(number): node for number, node in enumerate(nodes)}
    for node in nodes:
        for named in (node, node.follow("camera", "cameras")):
            if name := named.text("name", ""):
                known.setdefault(name, node)
    if choice not in known:
        raise SceneError(f"the file has no camera {brief(choice)}; {suggest(choice, known)}")
    return known[choice]


def _pose(tree: NodeTree, node: JsonObject) -> tuple[Array, Array, Array]:
    """A node's position, forward direction (its local −z) and up direction."""
    _, up, back, position = tree.to_world(node)[:3].T
    return position, -back / (math.hypot(*back) or 1), up / (math.hypot(*up) or 1)


def _light(tree: NodeTree, node: JsonObject) -> dict[str, Any]:
    source = node.root.extension(_LIGHTS).item("lights", node.extension(_LIGHTS).get("light"), node)
    position, forward, _ = _pose(tree, node)
    keys = {
        "type": (kind := source.choice("type", ("point", "spot", "directional"))),
        "color": source.numbers("color", (1, 1, 1)).clip(0).tolist(),
        "intensity": source.clamped("intensity", 1),
    }
    if kind != "point":
        keys["direction"] = forward.tolist()
    if kind != "directional":
        light_range = source.clamped("range", 0)
        ranged = {"range": light_range, "exponent": 4, "inverse_square": True}
        keys |= {
            "position": position.tolist(),
            "attenuation": ranged if light_range else "inverse-square",
        }
    if kind == "spot":
        outer = source.child("spot").clamped("outerConeAngle", math.pi / 4, math.pi)
        inner = source.child("spot").clamped("innerConeAngle", 0, outer)
        keys |= {"cutoff": math.degrees(outer), "penumbra": math.degrees(outer - inner)}
        keys |= {"exponent": 0, "penumbra_curve": "gltf"}
    return keys


def _estimate_irradiance(light: dict[str, Any], points: Array) -> Array:
    """Estimate a light's strength at each point, ignoring shadows, its cone and its range."""
    strength = np.full(len(points), light["intensity"] * max(light["color"]))
    if "position" in light:
        strength /= np.maximum(((points - light["position"]) ** 2).sum(axis=1), 1e-12)
    return strength

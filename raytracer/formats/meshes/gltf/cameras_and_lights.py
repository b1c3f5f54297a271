"""A glTF file's own cameras and lights, as they would be typed in a scene."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from raytracer.errors import SceneError, brief, suggest, warn
from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.json_object import Entry
from raytracer.formats.meshes.gltf.nodes import Tree
from raytracer.geometry.affine import Array
from raytracer.scene.mesh_data import MeshData

_LIGHTS = "KHR_lights_punctual"
_LONGER_SIDE = 800
_METERED = 4096  # vertices
_WELL_LIT = 90  # the percentile of them that gets a light of 1


def own_camera(path: Path, mesh: MeshData, choice: str) -> dict[str, Any]:
    """Values by their dotted paths, if it has a camera. `choice` is a name or a number from 0."""
    tree = Tree((file := Container(path, set())).root)
    if not (nodes := [node for node in tree.shown if "camera" in node]):
        return {}
    node = _chosen(nodes, choice)
    camera = node.follow("camera", "cameras")
    lens = camera.child(kind := camera.choice("type", ("perspective", "orthographic")))
    position, forward, up = _pose(tree, node)
    if "zfar" in lens and ((mesh.vertices - position) @ forward).max() > lens.number("zfar"):
        warn("the camera's zfar is not used, so what lies beyond it is seen too", file.place)
    # It looks at the model's depth, so that a turntable or a lens has that as its centre.
    depth = (np.mean(mesh.bounds, axis=0) - position) @ forward
    keys = {
        "position": position.tolist(),
        "look_at": (position + forward * (depth if depth > 1e-6 else 1)).tolist(),
        "up": up.tolist(),
        "clip": lens.amount("znear", 0),
    }
    if kind == "perspective":
        keys["fov"], aspect = math.degrees(lens.number("yfov")), lens.amount("aspectRatio", 0)
        if not 0 < keys["fov"] < 180:
            raise lens.fault("should be in radians, between 0 and π", "yfov")
    else:
        keys |= {"projection": kind, "height": 2 * abs(lens.number("ymag"))}
        aspect = 2 * abs(lens.number("xmag")) / (keys["height"] or 1)
    if not aspect:
        return {"camera": keys}
    width, height = (max(round(_LONGER_SIDE * min(x, 1)), 1) for x in (aspect, 1 / aspect))
    return {"camera": keys, "image.width": width, "image.height": height}


def own_lights(path: Path, mesh: MeshData) -> dict[str, Any]:
    """Their candelas and lux come with no exposure, so all are scaled alike to suit the model."""
    tree = Tree(Container(path, set()).root)
    lights = [_light(tree, node) for node in tree.shown if node.extension(_LIGHTS)]
    if not lights:
        return {}
    points = mesh.vertices[:: len(mesh.vertices) // _METERED + 1]
    points = np.concatenate([points, [np.mean(mesh.bounds, axis=0)]])
    arriving = np.sum([_arriving(light, points) for light in lights], axis=0)
    level = np.percentile(arriving[arriving > 0], _WELL_LIT) if arriving.any() else 1
    return {"lights": [x | {"intensity": float(x["intensity"] / level)} for x in lights]}


def _chosen(nodes: list[Entry], choice: str) -> Entry:
    known = {str(number): node for number, node in enumerate(nodes)}
    for node in nodes:
        for named in (node, node.follow("camera", "cameras")):
            if name := named.text("name", ""):
                known.setdefault(name, node)
    if choice not in known:
        raise SceneError(f"the file has no camera {brief(choice)}; {suggest(choice, known)}")
    return known[choice]


def _pose(tree: Tree, node: Entry) -> tuple[Array, Array, Array]:
    """Its position, the way it faces, which is its own −z, and its up."""
    _, up, back, position = tree.to_world(node)[:3].T
    return position, -back / (math.hypot(*back) or 1), up / (math.hypot(*up) or 1)


def _light(tree: Tree, node: Entry) -> dict[str, Any]:
    source = node.root.extension(_LIGHTS).item("lights", node.extension(_LIGHTS).get("light"), node)
    position, forward, _ = _pose(tree, node)
    keys = {
        "type": (kind := source.choice("type", ("point", "spot", "directional"))),
        "color": source.numbers("color", (1, 1, 1)).clip(0).tolist(),
        "intensity": source.amount("intensity", 1),
    }
    if kind != "point":
        keys["direction"] = forward.tolist()
    if kind != "directional":
        reach = source.amount("range", 0)
        ranged = {"range": reach, "exponent": 4, "inverse_square": True}
        keys |= {
            "position": position.tolist(),
            "attenuation": ranged if reach else "inverse-square",
        }
    if kind == "spot":
        outer = source.child("spot").amount("outerConeAngle", math.pi / 4, math.pi)
        inner = source.child("spot").amount("innerConeAngle", 0, outer)
        keys |= {"cutoff": math.degrees(outer), "penumbra": math.degrees(outer - inner)}
        keys["exponent"] = 0
    return keys


def _arriving(light: dict[str, Any], points: Array) -> Array:
    """Roughly: as if nothing cast a shadow, and the light had no cone and no range."""
    strength = np.full(len(points), light["intensity"] * max(light["color"]))
    if "position" in light:
        strength /= np.maximum(((points - light["position"]) ** 2).sum(axis=1), 1e-12)
    return strength

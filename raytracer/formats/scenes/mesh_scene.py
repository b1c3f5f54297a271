"""Opens a mesh file as a scene, with the default camera and lights."""

import re
from pathlib import Path
from typing import Any

from raytracer.errors import Place, Problem, SceneError, warn
from raytracer.formats.asset_cache import load_shared
from raytracer.formats.meshes import read_mesh
from raytracer.formats.scenes.document import Map, Mark, ReadState, Source
from raytracer.lighting.registry import find_model
from raytracer.scene.mesh_data import MeshData
from raytracer.util.output_files import display_path

BACKGROUND = "#20232b"
_OWN = re.compile(r"camera=own(?::(.+))?|lights=own")
_MAX_AMBIENT = 0.2  # MTL files often give Ka = Kd, which a full ambient light would wash out


def read_mesh_scene(path: Path, reading: ReadState) -> Map:
    reading.mesh = data = load_shared(path.absolute(), read_mesh, reading.files)
    return Map(
        Mark(Source.unwritten(display_path(path), folder=path.absolute().parent)),
        background=BACKGROUND,
        ambient=ambient_for(strongest_ka(data)),
        objects=[{"type": "mesh", "file": path.absolute()}],
    )


def strongest_ka(data: MeshData) -> float:
    model = find_model("ambient")
    return float(max((max(m.coefficients(model).ka) for m in data.materials), default=0))


def ambient_for(ka: float) -> float:
    return round(_MAX_AMBIENT / max(ka, _MAX_AMBIENT), 3)


def own_values(path: Path, reading: ReadState, key: str, value: Any) -> dict[str, Any] | None:
    """What `camera=own`, `camera=own:NAME` or `lights=own` stands for; None for anything else."""
    if not isinstance(value, str) or not (asked := _OWN.fullmatch(f"{key}={value}")):
        return None
    place = Place(display_path(path))
    if path.suffix.lower() not in (".gltf", ".glb") or not isinstance(reading.mesh, MeshData):
        raise SceneError(
            f"only a glTF file alone has its own {key} to ask for; leave that out", place
        )
    from raytracer.formats.meshes.gltf.cameras_and_lights import own_camera, own_lights

    try:
        if key == "camera":
            values = own_camera(path, reading.mesh, asked[1] or "0")
        else:
            values = own_lights(path, reading.mesh)
    except SceneError as error:
        raise SceneError(Problem(p.message, p.place or place) for p in error.problems) from None
    if not values:
        warn(f"the file has no {key} of its own, so the default is used", place)
    return values

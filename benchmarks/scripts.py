"""Work that needs much memory or a peer's library, and so a process of its own."""

import json
import statistics
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import THREADS
from benchmarks.machine import setup as setup
from benchmarks.path_traced import equal_error as equal_error
from benchmarks.path_traced import llvm_seconds as llvm_seconds
from raytracer import Model, Torus, load_scene, render
from raytracer.formats.images.displayed import read_display_values
from raytracer.formats.meshes.generated import generate
from raytracer.lighting.plugins.loader import load_file
from raytracer.scene.mesh_data import MeshData


def _knot(triangles: int) -> MeshData:
    """Its triangles are about as wide as they are long."""
    across = round((triangles / 20) ** 0.5)
    return generate(
        Torus.model_construct(
            knot=(2, 3), minor_radius=0.3, segments=(triangles // (2 * across), across)
        )
    )


def write_mesh(file: str, triangles: str) -> int:
    """Positions and faces alone, as OBJ or as binary PLY."""
    mesh = _knot(int(triangles))
    with Path(file).open("wb") as stream:
        if file.endswith(".obj"):
            np.savetxt(stream, mesh.vertices, "v %.6f %.6f %.6f")
            np.savetxt(stream, mesh.faces + 1, "f %d %d %d")
            return len(mesh.faces)
        stream.write(
            f"ply\nformat binary_little_endian 1.0\nelement vertex {len(mesh.vertices)}\n"
            "property float x\nproperty float y\nproperty float z\n"
            f"element face {len(mesh.faces)}\n"
            "property list uchar int vertex_indices\nend_header\n".encode()
        )
        faces = np.empty(len(mesh.faces), [("size", "u1"), ("corners", "<i4", 3)])
        faces["size"], faces["corners"] = 3, mesh.faces
        stream.write(mesh.vertices.astype("<f4").tobytes() + faces.tobytes())
    return len(mesh.faces)


def write_pov_mesh(file: str, triangles: str) -> list[int]:
    """Declares `Knot`, with its normals, and returns the segments that give us the same mesh."""
    mesh = _knot(int(triangles))
    assert mesh.normals is not None
    lists = {
        "vertex_vectors": mesh.vertices,
        "normal_vectors": mesh.normals.values,
        "face_indices": mesh.faces,
    }
    blocks = [
        f"{name} {{ {len(rows)}, "
        + ",\n".join("<{:.9g},{:.9g},{:.9g}>".format(*row) for row in rows.tolist())
        + " }"
        for name, rows in lists.items()
    ]
    Path(file).write_text("#declare Knot = mesh2 {\n" + "\n".join(blocks) + "\n}\n")
    across = int(mesh.faces[0, 1]) - 1
    return [len(mesh.faces) // (2 * across), across]


def likeness(first: str, second: str) -> dict[str, float]:
    a, b = (read_display_values(Path(file)).astype(float) for file in (first, second))
    return {
        "correlation": float(np.corrcoef(a.ravel(), b.ravel())[0, 1]),
        "within_2": float((np.abs(a - b).max(axis=2) <= 2).mean()),
        "rmse": float(np.sqrt(np.mean((a - b) ** 2))),
    }


def model_cost(scene_file: str, name: str, pairs: str) -> float:
    """A difference of 5% shows through a shared machine's noise only in renders side by side."""
    models = load_file(Path(__file__).with_name("user_models.py"))
    own = next(model for model in models if model.name == f"own-{name}")
    draw = partial(render, load_scene(scene_file), samples=2, threads=THREADS)
    if not np.allclose(draw(model=own).pixels, draw(model=name).pixels, atol=1e-4):
        raise RuntimeError(f"the pictures of {own.name} and {name} disagree")

    def seconds(model: Model | str) -> float:
        return draw(model=model).stats["seconds"]["trace"]

    return statistics.median(seconds(own) / seconds(name) for _ in range(int(pairs)))


def mitsuba_load(file: str) -> dict[str, float]:
    """Like ours, this reads the mesh, computes its normals and builds the tree."""
    import drjit
    import mitsuba

    mitsuba.set_variant("scalar_rgb")
    drjit.set_thread_count(THREADS)
    started = time.perf_counter()
    _kept = mitsuba.load_dict(
        {"type": "scene", "mesh": {"type": file[-3:], "filename": file}}
    )  # freed after the clock stops
    return {"prepare": time.perf_counter() - started}


if __name__ == "__main__":
    function: Any = globals()[sys.argv[1]]
    print(json.dumps(function(*sys.argv[2:])))

"""Packs what the fast tracer needs to find touching media, and the media around the eye."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.geometry.affine import Array, Bounds
from raytracer.jit.packing import Packed
from raytracer.packing import media
from raytracer.packing.geometry import PackedGeometry
from raytracer.packing.meshes import data_of
from raytracer.scene.objects import Mesh
from raytracer.tracing.effects.eye_media import find_eye_media


class PackedGlass:
    """The primitives that hold a medium. Rows are those of `geometry.primitives`."""

    def __init__(self, geometry: PackedGeometry, materials: Packed) -> None:
        self._geometry, self._materials = geometry, materials
        primitives, count = geometry.primitives, len(geometry.placed)
        self._low, self._high = (np.full((len(primitives), 3), x) for x in (-np.inf, np.inf))
        bounded, (self._low[bounded], self._high[bounded]) = geometry.boxes
        self.sizes = media.nesting_sizes(self._low, self._high)

        whole = (materials["opacity"] >= 1) & (materials["opacity_varies"] == 0)
        self._iors = materials["ior"] * (whole & (materials["two_sided"] != 0))
        self._iors *= materials["transparent"]
        materials.set(relative_size=1, encloses=self._iors > 0)
        self._is_glass = geometry.having(materials["transparent"] != 0)
        for row in np.flatnonzero(
            self._is_glass & (primitives["part_materials"][:, 1] > 0)
        ).tolist():
            if isinstance(obj := geometry.placed[row].obj, Mesh):
                materials["relative_size"][geometry.slots(row)] = media.relative_sizes(data_of(obj))
        glass = np.flatnonzero(self._is_glass[:count]).tolist()
        self.touching_gap = media.touching_gap(geometry.placed[row] for row in glass)
        for row, solid in enumerate(geometry.solids, count):  # a solid stands for its parts
            self._is_glass[solid.rows], self.sizes[solid.rows] = False, self.sizes[row]
        self._searches: dict[bytes, dict[str, Any]] = {}

    def eye_search(self, camera: NDArray[Any]) -> dict[str, Any]:
        """Return the fields of an `EyeSearch`, or none if no eye ray can start in a medium."""
        if (key := camera.tobytes()) not in self._searches:
            self._searches = {key: self._search_from(camera[0])}
        return self._searches[key]

    def _search_from(self, camera: Any) -> dict[str, Any]:
        low, high = _eye_bounds(camera)
        near = self._is_glass & (self._low <= high).all(axis=1) & (low <= self._high).all(axis=1)
        alone = bool(near.sum() == 1)
        closed = [row for row in np.flatnonzero(near).tolist() if self._encloses(row, alone)]
        if not closed:
            return {}
        rows, primitives = np.array(closed), self._geometry.primitives
        enclosing = self._geometry.among(rows, primitives)
        step = media.eye_step(camera["position"], primitives["magnitude"][rows].tolist())
        return {"find_media": find_eye_media, "enclosing": enclosing, "step": step}

    def _encloses(self, row: int, alone: bool) -> bool:
        """Whether a primitive encloses a medium. A mesh's open materials are marked as such."""
        placed = self._geometry.placed
        if row >= len(placed):
            parts = self._geometry.solids[row - len(placed)].rows
            iors = {
                ior for part in parts for ior in self._iors[self._geometry.slots(part)].tolist()
            }
            return len(iors) == 1 and all(self._encloses(part, False) for part in parts)
        slots = self._geometry.slots(row)
        closed = media.closed_materials(placed[row].obj, self._iors[slots].tolist(), alone)
        if len(closed) > 1:
            self._materials["encloses"][slots] = closed
        return any(closed)


def _eye_bounds(camera: Any) -> Bounds:
    """Return a box around the origins of a packed camera's rays, with room to spare."""
    pixels = math.hypot(camera["center_x"], camera["center_y"])
    pixels += 2 * math.hypot(camera["half_width"], camera["half_height"])
    across, lens = pixels * camera["pixel_size"], 2 * camera["radius"]
    sideways: Array = np.abs(camera["right"]) + np.abs(camera["up"])
    reach = sideways * (lens + across * camera["orthographic"])
    reach += camera["clip"] * (2 + across + lens / camera["focus_distance"])
    return camera["position"] - reach, camera["position"] + reach

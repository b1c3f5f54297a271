"""Packs a scene's glowing shapes, with the probability of sampling each of their cells."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import SceneError, over_limit
from raytracer.geometry import mesh
from raytracer.geometry.affine import Array, pack_affines
from raytracer.jit.packing import Packed, pack
from raytracer.lighting.emitters import Emitter, Emitters
from raytracer.packing.geometry import PackedGeometry
from raytracer.packing.meshes import data_of, pack_some_faces
from raytracer.packing.shapes import kind_of, shape_for
from raytracer.packing.sky_distribution import accumulated
from raytracer.scene.objects import Triangulated
from raytracer.textures.patterns import NO_PATTERN
from raytracer.tracing.effects.surroundings.power import Powers, measure_cells
from raytracer.util import limits

_MAPPED_CELLS = 2**15  # about so many are shared among the parts that have an emission map
# Power alone would starve a dim lamp that is near, and a bright speck that measuring missed.
_EVEN_AMONG_EMITTERS, _EVEN_OVER_A_MAP = 0.25, 0.05


class PackedEmitters:
    """The `Emitters` struct. Its probabilities are set by `measure`, which needs the world."""

    def __init__(self, geometry: PackedGeometry, materials: Packed) -> None:
        self._geometry, self._emits = geometry, materials["emission"].max(axis=1) > 0
        glowing = geometry.having(self._emits)
        self.rows = rows = np.flatnonzero(glowing[: len(geometry.placed)])
        mapped = self._emits & (materials["maps"]["emission_map"] != NO_PATTERN)
        to_world = np.array([geometry.placed[row].to_world for row in rows]).reshape(-1, 4, 4)
        self._each = each = Packed(Emitter, len(rows))
        each.set(is_mapped=geometry.having(mapped)[rows], volume_scale=_volume_scales(to_world))
        each["primitive"][:] = geometry.primitives.addresses[rows]
        each["to_world"][:] = pack_affines(to_world).rows
        self._divide_into_cells(self._attach_shapes())
        of_primitive = np.zeros(len(geometry.primitives), np.int32)
        of_primitive[rows] = np.arange(len(rows))
        self._of_cell = np.arange(len(rows), dtype=np.int32).repeat(each["cells"])
        self.struct = pack(
            Emitters,
            geometry=geometry.among(np.flatnonzero(glowing), self._glowing_faces()),
            each=each,
            of_primitive=of_primitive,
            of_cell=self._of_cell,
        )

    @property
    def unsampled(self) -> list[int]:
        """The rows of the emitters towards which no direction is drawn."""
        return list(self.rows[self._each["probability"] == 0].tolist())

    def measure(self, state: Packed) -> bool:
        """Set each cell's probability from its power. Return whether any emitter can be sampled."""
        each, of_cell = self._each, self._of_cell
        plain, mapped = np.zeros((2, len(of_cell)))
        measure_cells(state, pack(Powers, plain=plain, mapped=mapped))

        def summed(cells: Array) -> Array:
            return np.bincount(of_cell, cells, len(each)).astype(float)

        mean_of_maps = _ratio(summed(mapped), summed(plain))
        cells = (
            mapped
            + plain * np.where(each["is_mapped"], _EVEN_OVER_A_MAP * mean_of_maps, 1)[of_cell]
        )
        if not (powers := summed(cells)).any():
            return False
        evenly = (powers > 0) / np.count_nonzero(powers)
        shares = _EVEN_AMONG_EMITTERS * evenly + (1 - _EVEN_AMONG_EMITTERS) * powers / powers.sum()
        each.set(probability=shares, probability_per_power=_ratio(shares, powers))
        self.struct.set(cumulative=accumulated(cells * each["probability_per_power"][of_cell]))
        return True

    def _attach_shapes(self) -> NDArray[np.int64]:
        """Give each emitter its shape's `locate`. Return its parts: none, if it lacks one."""
        placed, parts = self._geometry.placed, np.zeros(len(self.rows), np.int64)
        by_kind = defaultdict(list)
        for index in np.flatnonzero(self._geometry.bounded[self.rows]).tolist():
            by_kind[kind_of(placed[self.rows[index]].obj)].append(index)
        for kind, indices in by_kind.items():
            if kind == "mesh":
                parts[indices] = [
                    len(vars(placed[row].obj)["data"].faces) for row in self.rows[indices]
                ]
                self._each.set(indices, locate=mesh.locate)
            elif (shape := shape_for(kind)).locate:
                parts[indices] = shape.parts
                self._each.set(indices, locate=shape.locate, is_sphere=kind == "sphere")
        return parts

    def _divide_into_cells(self, parts: NDArray[np.int64]) -> None:
        if parts.sum() > limits.GLOWING_TRIANGLES:
            what, remedy = "the number of glowing meshes' triangles", "let fewer meshes glow"
            raise SceneError(over_limit(what, limits.GLOWING_TRIANGLES, remedy))
        is_mapped = self._each["is_mapped"] != 0
        finest = max(int((_MAPPED_CELLS / max(parts[is_mapped].sum(), 1)) ** 0.5), 1)
        grid = np.where(is_mapped, finest, 1)
        cells = parts * grid**2
        self._each.set(grid=grid, cells=cells, first_cell=cells.cumsum() - cells)

    def _glowing_faces(self) -> Packed:
        """Return a copy of the primitives, in which meshes lack the faces that do not glow."""
        whole = self._geometry.primitives
        primitives, packed = whole.copy(), {}
        for row in self.rows[whole["part_materials"][self.rows, 1] > 0].tolist():
            obj, emits = self._geometry.placed[row].obj, self._emits[self._geometry.slots(row)]
            assert isinstance(obj, Triangulated)
            if (data := data_of(obj)) not in packed and not emits.all():
                packed[data] = pack_some_faces(data, np.flatnonzero(emits[data.face_materials]))
                primitives.keep(packed[data])
            if data in packed:
                primitives["shape"][row] = packed[data].address
        return primitives


def _volume_scales(matrices: Array) -> Array:
    """|det|, by a formula whose bits do not depend on the processor, as those of LAPACK do."""
    x, y, z = matrices[:, :3, :3].transpose(1, 0, 2)
    return np.asarray(np.abs((np.cross(x, y) * z).sum(axis=1)))


def _ratio(top: Array, bottom: Array) -> Array:
    return top / np.where(bottom > 0, bottom, 1)

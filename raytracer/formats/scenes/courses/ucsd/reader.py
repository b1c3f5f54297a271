"""The `.test` files of UCSD's CSE167: one command a line, whose state holds until it changes."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, over_limit, warn
from raytracer.formats.scenes.courses.transforms import (
    as_matrix,
    check_nesting,
    rotation_steps,
    seq_of,
    transform_vector,
)
from raytracer.formats.scenes.courses.ucsd.commands import CommandRows, commands, numbers
from raytracer.formats.scenes.document import Map, Mark, ReadState, Seq, Source, place_of, whole
from raytracer.geometry.affine import IDENTITY, Array
from raytracer.scene.mesh_data import MeshData, PerCorner
from raytracer.util import limits

_CORNERS = {"tri": "vertex", "trinormal": "vertexnormal"}  # the list that each counts in
_MAX_STEPS = limits.ALIASED_VALUES // 4
_LARGE_MESH = 1000  # triangles; `--set` and messages reach only into a shorter mesh


def read(path: Path, reading: ReadState) -> Map:
    reading.translated = True
    return _UcsdReader(Source.read(path)).scene()


@dataclass
class _TransformLevel:
    """The transforms since a `pushTransform`, in the file's order."""

    steps: list[Map] = field(default_factory=list)
    members: Seq | None = None  # of the group that has these steps, once something is in it
    matrix: Array = field(default_factory=lambda: IDENTITY)  # with those of the levels below


class _UcsdReader:
    def __init__(self, source: Source) -> None:
        self.source, start = source, Mark(source)
        self.image = Map(
            start, width=640, height=480, samples=1, encoding="linear", gamma_tag=False
        )
        self.image["rounding"] = "down"
        self.render = Map(start, model="blinn-phong", max_depth=5, min_weight=0)
        self.root = Map(start, image=self.image, render=self.render)
        self.lights, self.objects, self.materials = Seq(start), Seq(start), Map(start)
        self.material = Map(start, ambient=0.2, diffuse=0, specular=0, shininess=0)
        self.names: dict[str, str] = {}
        self.attenuation: Map | None = None
        self.levels, self.step_count = [_TransformLevel()], 0
        self.rows = {name: CommandRows(name, source) for pair in _CORNERS.items() for name in pair}
        self.meshes: dict[str, list[tuple[Map, int]]] = {name: [] for name in _CORNERS}

    def scene(self) -> Map:
        run = None  # the command whose triangles are gathering in one mesh
        for name, mark, texts in commands(self.source):
            if name not in self.rows:
                if name != "output":
                    self._apply_command(name, numbers(name, texts[0], mark), mark)
                run = None
                continue
            rows = self.rows[name]
            if name != run and name in _CORNERS:
                run = name
                self.meshes[name].append((self._add(Map(mark, type="mesh")), len(rows.lines)))
            rows.texts += texts
            rows.lines += range(mark.line, mark.line + len(texts))
        return self._finished()

    def _finished(self) -> Map:
        for name, corners in _CORNERS.items():
            _fill(self.meshes[name], self.rows[name], self.rows[corners])
        if "camera" not in self.root:
            message = "the scene has no 'camera' line; add one, or copy the file again"
            raise SceneError(message, Place(self.source.name))
        self.root.update(lights=self.lights, materials=self.materials, objects=self.objects)
        return self.root

    def _apply_command(self, name: str, values: list[float], mark: Mark) -> None:
        match name:
            case "size":
                self.image.put_at(mark, width=whole(values[0]), height=whole(values[1]))
            case "maxdepth":
                self.render.put_at(mark, max_depth=whole(values[0]))
            case "camera":
                view = Map(mark, position=values[:3], look_at=values[3:6], up=values[6:9])
                view["fov"] = values[9]
                self.root.put_at(mark, camera=view)
            case "sphere" if values[3]:  # the radius is only ever squared
                self._add(Map(mark, type="sphere", center=values[:3], radius=abs(values[3])))
            case "translate" | "scale":
                self._transform([Map(mark, **{name: values})])
            case "rotate":
                self._transform(rotation_steps(mark, values))
            case "pushTransform":
                self.levels.append(_TransformLevel(matrix=self.levels[-1].matrix))
                check_nesting(len(self.levels) - 1, mark)
            case "popTransform" if len(self.levels) > 1:
                self.levels.pop()
            case "popTransform":
                warn("this has no 'pushTransform', and does nothing; remove it", place_of(mark))
            case "point" | "directional":
                self._light(name, values, mark)
            case "attenuation":
                attenuation = Map(mark, constant=values[0], linear=values[1], quadratic=values[2])
                self.attenuation = None if values == [1, 0, 0] else attenuation
            case "shininess":
                self.material.put_at(mark, shininess=values[0])
            case "ambient" | "emission" | "diffuse":
                self.material.put_at(mark, **{name: values})
            case "specular":
                self.material.put_at(mark, specular=values, reflectivity=values)

    def _transform(self, steps: list[Map]) -> None:
        level = self.levels[-1]
        level.steps += steps
        with np.errstate(all="ignore"):
            level.members, level.matrix = None, level.matrix @ as_matrix(steps)

    def _light(self, kind: str, values: list[float], mark: Mark) -> None:
        light, matrix = Map(mark, type=kind, color=values[3:]), self.levels[-1].matrix
        if kind == "directional":  # the file's vector points towards the light
            light["direction"] = transform_vector(-matrix, values[:3], 0)
        else:
            light["position"] = transform_vector(matrix, values[:3], 1)
            if self.attenuation:
                light["attenuation"] = self.attenuation
        self.lights.put(light, mark)

    def _add(self, obj: Map) -> Map:
        name = self.names.setdefault(repr(sorted(self.material.items())), f"m{len(self.names) + 1}")
        if name not in self.materials:
            self.materials[name] = self.material.copy()
        obj["material"] = name
        members = self.objects
        for level in self.levels:
            if level.steps and level.members is None:
                level.members = self._group(level.steps, members)
            members = members if level.members is None else level.members
        members.put(obj, obj.mark)
        return obj

    def _group(self, steps: list[Map], inside: Seq) -> Seq:
        """Add a group with these transform steps, of which the file's last is applied first."""
        mark, self.step_count = steps[-1].mark, self.step_count + len(steps)
        if self.step_count > _MAX_STEPS:
            remedy = "put each object's between 'pushTransform' and 'popTransform'"
            message = over_limit("the number of transform steps", _MAX_STEPS, remedy)
            raise SceneError(message, place_of(mark))
        transform, members = seq_of(steps[::-1], mark), Seq(mark)
        inside.put(Map(mark, type="group", transform=transform, objects=members), mark)
        return members


def _fill(meshes: list[tuple[Map, int]], triangles: CommandRows, corners: CommandRows) -> None:
    """Give each mesh the triangles from its first to the next one's, and the vertices they use."""
    points, faces = corners.table(), triangles.table(int)
    for row, column in np.argwhere(
        (faces < 0) | (faces >= len(points)) | (faces != np.floor(faces))
    )[:1]:
        known = f"the file has {len(points):,}, counted from 0"
        message = f"there is no {corners.name} {faces[row, column]:.12g}; {known}"
        raise SceneError(message, place_of(triangles.mark(row)))
    parts = np.split(faces.astype(int), [first for _, first in meshes[1:]])
    renumbered = np.empty(len(points), int)
    for (mesh, _), part in zip(meshes, parts, strict=False):
        used = np.flatnonzero(np.bincount(part.ravel() - part.min())) + part.min()
        renumbered[used] = np.arange(len(used))
        tables = {"vertices": points[used, :3].astype(float), "faces": renumbered[part]}
        if corners.name == "vertex":
            mesh["shading"] = "flat"
        else:
            tables["normals"], mesh["smooth_shadows"] = points[used, 3:], False
        mesh.update(
            _array_mesh_keys(**tables)
            if len(part) > _LARGE_MESH
            else {k: v.tolist() for k, v in tables.items()}
        )


def _array_mesh_keys(**tables: NDArray[Any]) -> dict[str, Any]:
    """The keys of a large mesh, as arrays, which are validated far faster than lists."""
    faces, normals = tables["faces"].astype(np.int32), tables.get("normals")
    smooth = None if normals is None else PerCorner.of(normals, faces)
    return {**tables, "data": MeshData(tables["vertices"], faces, smooth)}

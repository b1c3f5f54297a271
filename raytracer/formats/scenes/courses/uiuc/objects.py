"""The lights and objects of a CS418 scene, each of which keeps the state in force at its line."""

import math
from pathlib import Path
from typing import Any, NamedTuple

from raytracer.core.vector import Vec3, cross, dot, unit
from raytracer.errors import SceneError
from raytracer.formats.asset_cache import load_shared
from raytracer.formats.scenes.document import Map, Mark, ReadState, Seq
from raytracer.scene.patterns import Texels
from raytracer.scene.values import looks_like_bytes
from raytracer.util.input_files import find_file

Numbers = tuple[float, ...]
SPHERE_U_OFFSET = -0.25  # its seam is at −x, and ours at −z


class _Texture(NamedTuple):
    file: Path
    texels: Texels


class _MaterialState(NamedTuple):
    color: Numbers = (1, 1, 1)
    shininess: Numbers = (0, 0, 0)
    transparency: Numbers = (0, 0, 0)
    ior: float = 1.458
    roughness: float = 0
    texture: _Texture | None = None


class _Vertex(NamedTuple):
    point: list[float]
    uv: list[float]
    normal: list[float] | None


class ObjectBuilder:
    def __init__(self, start: Mark, reading: ReadState) -> None:
        self.reading, self.state = reading, _MaterialState()
        self.lights, self.objects, self.materials = Seq(start), Seq(start), Map(start)
        self.vertices: list[_Vertex] = []
        self.uv, self.normal = [0.0, 1.0], [0.0, 0.0, 0.0]
        self.names: dict[tuple[_MaterialState, float], str] = {}
        self.textures: dict[str, _Texture | None] = {"none": None}
        self.meshes: dict[tuple[str, bool], Map] = {}

    def sections(self) -> dict[str, Any]:
        return {"lights": self.lights, "materials": self.materials, "objects": self.objects}

    def apply_command(self, keyword: str, values: list[Any], mark: Mark) -> None:
        match keyword:
            case "xyz":
                normal = self.normal if any(self.normal) else None
                self.vertices.append(_Vertex(values, self.uv, normal))
            case "tri" | "trif" | "trit":
                self._triangle([self._vertex(index) for index in values], keyword != "trif", mark)
            case "texcoord":
                self.uv = [values[0], 1 - values[1]]
            case "normal":
                self.normal = list(unit(Vec3(*values)))
            case "sphere" if values[3]:
                sphere = Map(mark, type="sphere", center=values[:3], radius=abs(values[3]))
                self._add(sphere, self._material(mark, True, SPHERE_U_OFFSET))
            case "plane":
                self._plane(_direction(keyword, values[:3]), values[3], mark)
            case "sun":
                direction = list(0.0 - _direction(keyword, values))
                self._light(Map(mark, type="directional", direction=direction))
            case "bulb":
                self._light(Map(mark, type="point", position=values, attenuation="inverse-square"))
            case "texture":
                self._set(texture=self._texture(values[0], mark))
            case "ior" | "roughness":
                self._set(**{keyword: values[0]})
            case "color" | "shininess" | "transparency":
                self._set(**{keyword: tuple(values * 3)[:3]})

    def _set(self, **values: Any) -> None:
        self.state = self.state._replace(**values)

    def _texture(self, name: str, mark: Mark) -> _Texture | None:
        if name not in self.textures:
            from raytracer.formats.images.textures import read_texture

            path = find_file(mark.name.folder, name)
            try:
                texels = load_shared(path, read_texture, self.reading.files)
            except SceneError as error:
                raise ValueError(str(error)) from None
            self.textures[name] = _Texture(path, texels)
        return self.textures[name]

    def _light(self, light: Map) -> None:
        strength = max(1, *map(abs, self.state.color))
        light.update(_color_keys(tuple(x / strength for x in self.state.color)), intensity=strength)
        self.lights.put(light, light.mark)

    def _add(self, obj: Map, material: str) -> Map:
        obj["material"] = material
        self.objects.put(obj, obj.mark)
        return obj

    def _plane(self, normal: Vec3, d: float, mark: Mark) -> None:
        point = list(0.0 - normal * d / dot(normal, normal))
        plane = Map(mark, type="plane", point=point, normal=list(normal))
        self._add(plane, self._material(mark, False))

    def _vertex(self, index: float) -> _Vertex:
        size = len(self.vertices)
        if not index.is_integer() or not 1 <= abs(index) <= size:
            remedy = f"use 1 to {size}, or -1 to -{size}" if size else "put 'xyz' lines before it"
            raise ValueError(f"there is no vertex {index:g}; {remedy}")
        return self.vertices[int(index) - (index > 0)]

    def _triangle(self, corners: list[_Vertex], textured: bool, mark: Mark) -> None:
        """A material's flat triangles gather in one mesh, and its smooth ones in another."""
        material, smooth = self._material(mark, textured), any(c.normal for c in corners)
        if (mesh := self.meshes.get((material, smooth))) is None:
            look = {"smooth_shadows": False, "normals": []} if smooth else {"shading": "flat"}
            mesh = self._add(Map(mark, type="mesh", **look, vertices=[], faces=[]), material)
            self.meshes[material, smooth] = mesh
        first = len(mesh["vertices"])
        mesh["vertices"] += [corner.point for corner in corners]
        mesh["faces"].append([first, first + 1, first + 2])
        if textured and self.state.texture:
            mesh.setdefault("uvs", []).extend(corner.uv for corner in corners)
        if smooth:
            a, b, c = (Vec3(*corner.point) for corner in corners)
            mesh["normals"] += [x.normal or list(unit(cross(b - a, c - a))) for x in corners]

    def _material(self, mark: Mark, textured: bool, u_offset: float = 0) -> str:
        state = self.state
        if state.texture and not textured:
            state = state._replace(texture=None)
        key = state, u_offset if state.texture else 0
        if key not in self.names:
            self.names[key] = name = f"m{len(self.names) + 1}"
            self.materials.put(name, _material_keys(state, u_offset, mark), (mark, mark))
        return self.names[key]


def _direction(keyword: str, values: list[float]) -> Vec3:
    if not dot(vector := Vec3(*values), vector):
        raise ValueError(f"the direction of '{keyword}' cannot be zero; give one such as 0 1 0")
    return vector


def _color_keys(color: Numbers) -> dict[str, Any]:
    sizes = tuple(map(abs, color))
    if looks_like_bytes(sizes):  # the course allows it, where our format would refuse
        sizes = tuple(math.nextafter(size, 0) for size in sizes)
    keys: dict[str, Any] = {"color": list(sizes)}
    if min(color) < 0:
        keys["negative_color"] = max(color) <= 0 or [channel < 0 for channel in color]
    return keys


def _material_keys(state: _MaterialState, u_offset: float, mark: Mark) -> Map:
    keys = {} if state.texture else _color_keys(state.color)
    s, t = Vec3(*state.shininess), Vec3(*state.transparency)
    material = Map(mark, **keys, ambient=0, specular=0)
    material["diffuse"] = _scalar_if_grey((1 - s) * (1 - t))
    if any(s):
        material["reflectivity"] = _scalar_if_grey(s)
    if any(t):
        material.update(transparency=_scalar_if_grey((1 - s) * t), ior=state.ior)
    if state.roughness:
        material["normal_noise"] = state.roughness
    if texture := state.texture:
        offset = texel_offset(texture.texels.values.shape, u_offset)
        material["pattern"] = Map(
            mark, type="image", file=texture.file, filter="nearest", offset=offset
        )
    return material


def texel_offset(shape: tuple[int, ...], u_offset: float) -> list[float]:
    """The `offset` of an image of this shape: the course rounds to a texel, where we floor."""
    return [u_offset + 0.5 / shape[1], -0.5 / shape[0]]


def _scalar_if_grey(channels: Vec3) -> float | list[float]:
    return channels.x if len(set(channels)) == 1 else list(channels)

"""Prepares a scene for the reference tracer, as plain Python objects. Nothing here is compiled."""

import functools
import itertools
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any, cast

import numpy as np

from raytracer.core.color import linear
from raytracer.core.vector import Vec3, cross, dot, unit
from raytracer.errors import SceneError
from raytracer.geometry.affine import (
    Affine,
    Array,
    Bounds,
    map_point,
    normal_to_world,
    transform_bounds,
)
from raytracer.lighting.model import Model
from raytracer.packing import media
from raytracer.packing import plain_types as plain
from raytracer.packing.auto_camera import default_lights, framed
from raytracer.packing.camera import camera_axes, view_of
from raytracer.packing.flatten import Placed, Placement
from raytracer.packing.lights import ambient_from, pack_lights
from raytracer.packing.materials import model_for
from raytracer.packing.meshes import data_of
from raytracer.packing.plain_model import evaluator
from raytracer.packing.plain_normals import corner_normals
from raytracer.packing.uv_frames import uv_frame
from raytracer.scene.material import Material
from raytracer.scene.mesh_data import ABSENT
from raytracer.scene.objects import Mesh, Plane, Sphere, Triangulated
from raytracer.scene.scene import Scene
from raytracer.scene.transform import UNUSABLE, usable
from raytracer.textures.uv_mappings import wrap

MaterialMaker = Callable[[str | Material | None], plain.Material]
_EVERYWHERE = (np.full(3, -np.inf), np.full(3, np.inf))


def plain_scene(scene: Scene, model: Model) -> plain.Scene:
    """Convert a scene that holds only what the reference tracer covers."""
    image, settings, placed = scene.image, scene.render, Placement(scene).placed
    if not all(usable(each.to_world[None]).all() for each in placed):
        raise SceneError(UNUSABLE)
    contents: list[Any] = [SimpleNamespace(bounds=_bounds(each)) for each in placed]
    camera = framed(scene.camera, contents, image.width / image.height)
    lights = default_lights(camera) if scene.lights is None else scene.lights
    axes = camera_axes(view_of(camera), camera)
    material = functools.cache(functools.partial(_material, scene, model))
    boxes = np.array([each.bounds or _EVERYWHERE for each in contents]).reshape(-1, 2, 3)
    sizes = media.nesting_sizes(boxes[:, 0], boxes[:, 1]).tolist()
    faces = [list(_shapes(*pair, material)) for pair in zip(placed, sizes, strict=True)]
    glass = [i for i, each in enumerate(placed) if any(_iors(each, material))]
    eye = np.array(camera.position)
    near = [i for i in glass if ((boxes[i, 0] <= eye) & (eye <= boxes[i, 1])).all()]
    enclosing = [
        face for i in near for face in _enclosing(placed[i], faces[i], material, len(near) == 1)
    ]
    return plain.Scene(
        plain.Camera(_vector(camera.position), *axes, camera.fov, image.width, image.height),
        shapes=[face for each in faces for face in each],
        lights=[_unpacked(row) for row in pack_lights(lights, image.encoding).rows],
        background=_color(scene, scene.background),
        ambient=_color(scene, scene.ambient) + ambient_from(lights, image.encoding),
        shadows=settings.shadows,
        transparent_shadows=settings.transparent_shadows,
        max_depth=settings.max_depth,
        min_weight=settings.min_weight,
        enclosing=enclosing,
        eye_step=media.eye_step(eye, (face.magnitude for face in enclosing)),
        touching_gap=media.touching_gap(placed[i] for i in glass),
    )


def _materials(placed: Placed, material: MaterialMaker) -> list[plain.Material]:
    """Return a shape's own material, or all those of its file."""
    from_file = placed.material is None and isinstance(placed.obj, Mesh)
    given = data_of(placed.obj).materials if from_file else ()  # type: ignore[arg-type]
    return [material(each) for each in given or [placed.material]]


def _iors(placed: Placed, material: MaterialMaker) -> list[float]:
    return [each.ior * any(each.transparency) for each in _materials(placed, material)]


def _enclosing(
    placed: Placed, faces: list[plain.Shape], material: MaterialMaker, alone: bool
) -> list[plain.Shape]:
    """Return those of a shape's faces that enclose a medium."""
    closed = media.closed_materials(placed.obj, _iors(placed, material), alone)
    kept = list(itertools.compress(_materials(placed, material), closed))
    return [face for face in faces if face.material in kept]


def _material(scene: Scene, default: Model, given: str | Material | None) -> plain.Material:
    material = scene.resolve(given)
    model = model_for(material, default)
    m = material.coefficients(model, scene.image.encoding)
    return plain.Material(
        model,
        evaluator(model, m),
        m.color,
        m.ka,
        _color(scene, material.emission),
        _color(scene, material.reflectivity),
        _color(scene, material.transparency),
        material.ior,
        material.fresnel,
    )


def _shapes(placed: Placed, size: float, material: MaterialMaker) -> Iterator[plain.Shape]:
    obj, inverse = placed.obj, np.linalg.inv(placed.to_world).astype(float)
    to_world, to_object = _affine(placed.to_world), _affine(inverse)
    to_frame, mapping, boxed, _ = uv_frame(obj)
    world_to_frame = _affine(to_frame @ inverse)

    def uv_at(point: Vec3) -> Vec3:
        return wrap(mapping, map_point(world_to_frame, point), boxed)

    if isinstance(obj, Plane):
        point = map_point(to_world, _vector(obj.point))
        normal = unit(normal_to_world(to_object, _vector(obj.normal)))
        magnitude = max(*abs(point), *abs(to_world.origin))
        surface = material(placed.material), placed.casts_shadow, magnitude, size, uv_at
        yield plain.Plane(*surface, point, normal)
        return
    magnitude = float(np.abs(_bounds(placed) or 0).max()) + max(abs(to_world.origin))
    if type(obj) is Sphere:
        surface = material(placed.material), placed.casts_shadow, magnitude, size, uv_at
        yield plain.Sphere(*surface, _vector(obj.center), obj.radius, to_object)
        return
    assert isinstance(obj, Triangulated)
    data = data_of(obj)
    from_file = placed.material is None and data.materials
    materials = _materials(placed, material)
    relative_sizes = media.relative_sizes(data) if from_file else [1.0]
    for face, normals in enumerate(corner_normals(obj)):
        a, b, c = map(_vector, data.vertices[data.faces[face]])
        corners = tuple(map_point(to_world, corner) for corner in (a, b, c))
        index = data.face_materials[face] if from_file and data.face_materials is not None else 0
        uvs = None
        if data.uvs and data.uvs.faces[face, 0] != ABSENT:
            uvs = tuple(map(_vector, data.uvs.values[data.uvs.faces[face]]))
        yield plain.Triangle(
            materials[index],
            placed.casts_shadow,
            magnitude,
            size * relative_sizes[index],
            functools.partial(_interpolate, corners, uvs) if uvs else uv_at,
            corners,
            unit(normal_to_world(to_object, cross(b - a, c - a))),
            tuple(normal_to_world(to_object, normal) for normal in normals),
        )


def _interpolate(corners: tuple[Vec3, ...], values: tuple[Vec3, ...], point: Vec3) -> Vec3:
    """Blend the values at a triangle's corners by the point's barycentric coordinates."""
    a, b, c = (corner - point for corner in corners)
    n = cross(b - a, c - a)
    u, v, w = dot(n, cross(b, c)), dot(n, cross(c, a)), dot(n, cross(a, b))
    return (values[0] * u + values[1] * v + values[2] * w) / (u + v + w)


def _bounds(placed: Placed) -> Bounds | None:
    """Return the box around a shape in world space. A plane has none."""
    obj = placed.obj
    if type(obj) is Sphere:
        low, high = np.subtract(obj.center, obj.radius), np.add(obj.center, obj.radius)
    elif isinstance(obj, Triangulated):
        low, high = data_of(obj).bounds
    else:
        return None
    low, high = transform_bounds(placed.to_world[None], low[None], high[None])
    return low[0], high[0]


def _vector(values: Any) -> Vec3:
    return Vec3(*map(float, values))


def _color(scene: Scene, color: Any) -> Vec3:
    return _vector(linear(color, scene.image.encoding))


def _affine(matrix: Array) -> Affine:
    x, y, z, origin = map(_vector, matrix[:3].T)
    return cast(Affine, SimpleNamespace(x=x, y=y, z=z, origin=origin))


def _unpacked(value: Any) -> Any:
    """Return a packed struct as an object whose attributes are Python's numbers and Vec3."""
    if value.dtype.names:
        return SimpleNamespace(**{name: _unpacked(value[name]) for name in value.dtype.names})
    return _vector(value) if value.shape else value.item()

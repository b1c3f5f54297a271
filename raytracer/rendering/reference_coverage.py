"""What the reference tracer covers. A key that is not listed here must keep its default."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from raytracer.errors import Place, Problem, SceneError
from raytracer.formats.scenes.document import Map, locate, place_of
from raytracer.scene import lights, objects, settings
from raytracer.scene.base import Key, SceneModel, key_in
from raytracer.scene.material import Material
from raytracer.scene.scene import Scene

KeyPath = tuple[Key, ...]
Refusals = Iterator[tuple[str, KeyPath]]  # what is not covered, and where it was written

_LIGHT = "type name color intensity ambient diffuse specular casts_shadow"
_OBJECT = "type name material transform casts_shadow"
# `key=a,b` covers only those values of the key.
_COVERED: dict[type, str] = {
    Scene: "version image render camera background ambient materials lights objects test "
    "left_out_lights",
    settings.ImageSettings: "width height samples encoding",
    settings.RenderSettings: "model shadows transparent_shadows max_depth min_weight",
    settings.Camera: "position look_at up fov",
    lights.PointLight: f"{_LIGHT} position attenuation",
    lights.SpotLight: f"{_LIGHT} position attenuation direction look_at cutoff exponent",
    lights.DirectionalLight: f"{_LIGHT} direction",
    lights.Polynomial: "constant linear quadratic clamp",
    lights.Range: "range exponent inverse_square",
    objects.Sphere: f"{_OBJECT} center radius",
    objects.FacetedSphere: f"{_OBJECT} center radius segments data shading=smooth,flat",
    objects.Plane: f"{_OBJECT} point normal",
    objects.Group: f"{_OBJECT} objects",
    objects.Mesh: f"{_OBJECT} file data vertices faces normals uvs fit crease_angle "
    "shading=smooth,flat",
    Material: "extends model color ambient diffuse specular shininess roughness emission "
    "reflectivity transparency ior fresnel",
}
# Only the materials that objects use are checked, and a transform is just a matrix.
_NOT_ENTERED = (
    *("materials", "material", "transform", "test", "vertices", "faces", "normals", "uvs"),
    "left_out_lights",  # which are not drawn
)


def refuse_uncovered(scene: Scene, root: Map, options: Mapping[str, object]) -> None:
    """Raise an error that names all that the reference tracer cannot draw.

    root: the scene as it was written, which has the lines.
    options: the options that it lacks, by name; each must be None.
    """
    found = [(name, Place(name)) for name, value in options.items() if value is not None]
    for what, path in (*_in_part(scene, ()), *_in_objects(scene, scene.objects, ())):
        found.append((what, place_of(locate(root, path, key=True))))
    if found:
        remedy = "remove it, or use the fast engine"
        raise SceneError(
            Problem(f"the reference tracer does not cover {what}; {remedy}", place)
            for what, place in found
        )


def _in_part(part: Any, path: KeyPath) -> Refusals:
    """Check a part of the scene, and the parts inside it."""
    if isinstance(part, tuple):
        for index, item in enumerate(part):
            yield from _in_part(item, (*path, index))
    elif isinstance(part, SceneModel) and type(part) not in _COVERED:
        key = next(step for step in reversed(path) if isinstance(step, str))
        kind = f"the type '{part.type}'" if hasattr(part, "type") else "this form"
        yield f"{kind} in '{key}'", path
    elif isinstance(part, SceneModel):
        covered = dict(word.partition("=")[::2] for word in _COVERED[type(part)].split())
        for key, field in type(part).model_fields.items():
            value = getattr(part, key)
            if key not in covered:
                if value != field.get_default(call_default_factory=True):
                    yield f"'{key}'", (*path, key)
            elif covered[key] and value not in covered[key].split(","):
                yield f"'{key}: {value}'", (*path, key)
            elif key not in _NOT_ENTERED:
                yield from _in_part(value, (*path, key))


def _in_objects(
    scene: Scene, members: Iterable[objects.Object], path: KeyPath, inherits: bool = False
) -> Refusals:
    """Check the objects' materials, and what their files bring."""
    for index, obj in enumerate(members):
        here, has_material = (*path, "objects", index), inherits or obj.material is not None
        for what, (key, *_) in _in_part(scene.resolve(obj.material), ()):
            yield what, _origin(scene, obj.material, str(key), (*here, "material"))
        if isinstance(obj, objects.Group):
            yield from _in_objects(scene, obj.objects, here, has_material)
        elif isinstance(obj, objects.Mesh) and obj.file and obj.data and not has_material:
            found = [what for each in obj.data.materials for what, _ in _in_part(each, ())]
            found += [f"vertex {key}" for key in ("colors", "opacities") if getattr(obj.data, key)]
            yield from ((f"{what} in this mesh's file", (*here, "file")) for what in found)


def _origin(scene: Scene, material: str | Material | None, key: str, path: KeyPath) -> KeyPath:
    """Follow names and `extends` to where a material's key was written, or the library is named."""
    followed = set()
    while material is not None:
        if isinstance(material, Material):
            if key in material.model_fields_set:
                return *path, key
            material, path = material.extends, (*path, "extends")
        elif (name := key_in(scene.materials, material)) is None or name in followed:
            break
        else:
            followed.add(name)
            material, path = scene.materials[name], ("materials", name)
    return path

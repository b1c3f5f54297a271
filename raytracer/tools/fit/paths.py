"""Resolves a dotted path in a scene, with defaults, names and `extends` filled in."""

from __future__ import annotations

from typing import Any, NamedTuple, get_args

from pydantic import WithJsonSchema

from raytracer.core.color import linear
from raytracer.errors import Place, SceneError, brief, suggest
from raytracer.formats.scenes.document import Map
from raytracer.lighting.model import roughness_from
from raytracer.lighting.registry import all_models, find_model
from raytracer.loading.overrides import Override, index_in, overridden
from raytracer.scene.base import SceneModel, key_in, lookup, spelling
from raytracer.scene.library import LIBRARY
from raytracer.scene.material import Material, parameter_names
from raytracer.scene.material_binding import materials_in_file
from raytracer.scene.patterns import COLOR_OR_PATTERN_SCHEMA
from raytracer.scene.scene import Scene
from raytracer.scene.schema import parameter_schema
from raytracer.scene.values import COLOR_SCHEMA


class PathTarget(NamedTuple):
    value: Any
    typed: Any  # as it was written; None if it was not, or if that is no longer known
    key: str = ""
    whole: Any = None  # the key's value, of which `value` may be one number
    schema: dict[str, Any] = {}  # noqa: RUF012
    default: Any = None
    replaces_own: bool = False  # a mesh's own materials
    named: Any = None  # the scene's materials, as they were typed
    canonical_path: tuple[str, ...] = ()  # the path, the same however its steps were spelt


def find(path: str, scene: Scene, root: Map) -> PathTarget:
    try:
        return _follow_path(path, scene, root)
    except SceneError:
        if "=" not in path and "," not in path:
            raise
    fix = "give --free once for each path, and --set for a value to start from"
    raise SceneError(f"expected one path alone; {fix}", Place(f"--free {path}"))


def _follow_path(path: str, scene: Scene, root: Map) -> PathTarget:
    origin = f"--free {path}"
    overridden(root, Override(path, 0, origin))  # refuses what --set would, in the same words
    found = PathTarget(scene, root, named=lookup(root, "materials") or {})
    try:
        for step in path.strip().split("."):
            if isinstance(found.value, tuple):
                step = str(index_in(found.value, found.key, step) % len(found.value))
            found = _step(found, step, scene)._replace(
                canonical_path=(*found.canonical_path, spelling(step))
            )
            if isinstance(found.value, str) and found.schema == COLOR_SCHEMA:
                light = linear(found.value, scene.image.encoding)
                found = found._replace(value=light, typed=list(light))
    except LookupError as error:
        raise SceneError(error.args[0], Place(origin)) from None
    return found


def _step(at: PathTarget, step: str, scene: Scene) -> PathTarget:
    node, typed = at.value, at.typed
    if isinstance(node, tuple):
        index = int(step)
        item = typed[index] if isinstance(typed, list) and len(typed) == len(node) else None
        found = at._replace(value=node[index], typed=item, default=None)
        is_ink = (
            at.schema == COLOR_OR_PATTERN_SCHEMA
        )  # if it is a pattern, the next step brings its own schema
        return found._replace(schema=COLOR_SCHEMA) if is_ink else found
    if isinstance(node, dict):
        names = [*node, *LIBRARY] if at.key == "materials" else list(node)
        if key_in(names, step) is None:
            raise LookupError(f"there is no {brief(step)} in {at.key}; {suggest(step, names)}")
        if at.key == "materials":
            return at._replace(value=scene.resolve(step), typed=step, key="material")
        return at._replace(value=node[key_in(node, step)], typed=lookup(typed, step))
    if not isinstance(node, SceneModel):
        raise LookupError(f"'{at.key}' holds no {brief(step)} in this scene; correct the path")
    found = _field(node, step, scene)._replace(replaces_own=at.replaces_own)
    if found.key == "material":
        own = found.value is None and bool(materials_in_file(node))
        found = found._replace(value=scene.resolve(found.value), replaces_own=own)
    written = _written(typed, found.key, at.named)
    return found._replace(typed=written, whole=found.value, named=at.named)


def _written(typed: Any, key: str, named: Any) -> Any:
    """Follows a material's name, and what it extends. `named` holds the scene's materials."""
    seen = set()
    while typed is not None:
        if isinstance(typed, str | int | float):
            own = None if typed in seen else key_in(named, str(typed))
            seen.add(typed)
            typed = lookup(LIBRARY, str(typed)) if own is None else named[own]
        if (value := lookup(typed, key)) is not None:
            is_validated = isinstance(value, tuple)
            return None if is_validated else value
        typed = lookup(typed, "extends")
    return None


def _field(part: SceneModel, step: str, scene: Scene) -> PathTarget:
    fields = type(part).model_fields
    if (key := spelling(step)) in fields:
        field, value = fields[key], getattr(part, key)
        if isinstance(part, Material) and key == "roughness" and value is None:
            value = roughness_from(part.shininess)
        schema = _schema_in([*field.metadata, field.annotation])
        return PathTarget(value, None, key, schema=schema, default=field.default)
    known = list(fields)
    if isinstance(part, Material):
        known += parameter_names()
        for model in (find_model(part.model or scene.render.model), *all_models().values()):
            if (name := key_in(model.parameters, step)) is not None:
                parameter = model.parameters[name]
                value = part.given().get(name, parameter.default)
                schema = parameter_schema(parameter)
                return PathTarget(value, None, name, schema=schema, default=parameter.default)
    raise LookupError(f"unknown key {brief(step)}; {suggest(key, known)}")


def _schema_in(annotations: Any) -> dict[str, Any]:
    """The first JSON schema in a key's type annotations. It holds the key's range."""
    for item in annotations:
        if isinstance(item, WithJsonSchema):
            return item.json_schema or {}
        if schema := _schema_in(get_args(item)):
            return schema
    return {}

"""The controls and the plots of the side panel."""

from collections.abc import Callable, Iterable
from typing import Any

from raytracer.lighting.model import roughness_from
from raytracer.packing.materials import model_for
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.base import SceneModel
from raytracer.scene.lights import Polynomial, PositionalLight, Range, SurroundingLight
from raytracer.scene.material import Material
from raytracer.scene.schema import parameter_schema
from raytracer.tools.compare.plots import VIEWS
from raytracer.workbench import plots
from raytracer.workbench.controls import Control, controls, menu
from raytracer.workbench.mesh_materials import PART
from raytracer.workbench.names import LISTED, light_names, object_names
from raytracer.workbench.no_effect import NoEffect, Reasons, in_all
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.picking import file_materials, material_of
from raytracer.workbench.requests import Request, Selection

Group = dict[str, Any]
_LAWS = {Polynomial: "polynomial", Range: "range"}
_SOURCES = {
    "sky": "This light comes from the background, in every direction, so it has no handle.",
    "emission": "This light comes from every material that has an emission, so it has no handle.",
}
_FROM_FILE = (
    "This material is from the mesh's file. A change gives the whole mesh this one material, "
    "without its textures."
)


def _keys(loaded: LoadedScene, node: SceneModel) -> dict[str, Any]:
    keys: dict[str, Any] = loaded.schema["$defs"][type(node).__name__]["properties"]
    return {key: keys[key] for key in type(node).model_fields if key in keys}


def _controls_for(loaded: LoadedScene, prefix: str, node: SceneModel) -> dict[str, Control]:
    return controls(prefix, _keys(loaded, node), vars(node), loaded.original.scene.image.encoding)


def _group(title: str, found: dict[str, Control], keys: Iterable[str] | None = None) -> Group:
    """Move the controls for `keys` from `found` to a group; with no keys, all, collapsed."""
    chosen = [found.pop(key) for key in (list(found) if keys is None else keys) if key in found]
    return {"title": title, "controls": chosen, "folded": keys is None}


def _dim(
    groups: list[Group],
    prefix: str,
    sides: list[PreparedScene],
    reasons_in: Callable[[PreparedScene], Reasons],
) -> None:
    """Mark the controls that have no effect on any side that a change would go to."""
    reasons = in_all([reasons_in(side) for side in sides])
    for control in (control for group in groups for control in group["controls"]):
        control["no_effect"] = reasons.get(control["path"].removeprefix(prefix), "")


def _changing(loaded: LoadedScene, request: Request) -> list[PreparedScene]:
    return list(map(loaded.prepare, [request.edited] if request.editing_right else request.sides))


def _whose(path: str, users: int) -> str:
    """Say what a change to the material at `path` changes."""
    shared = f", which {users:,} objects share" * (users > 1)
    if path.startswith("materials."):
        return f"The material “{path.removeprefix('materials.')}”{shared}"
    return f"A material{shared}" if shared else "This object's own material"


def material_panel(loaded: LoadedScene, request: Request) -> dict[str, Any] | None:
    if not (count := len(loaded.original.geometry.placed)):
        return None
    selection = request.selection if request.selection.shape < count else Selection()
    prepared_sides = map(loaded.prepare, request.sides)
    lobes = [plots.lobe(s, material_of(s, selection), request.incidence) for s in prepared_sides]
    prepared, shape = loaded.prepare(request.edited), selection.shape
    material, path = material_of(prepared, selection), loaded.paths_for(request.edited)[shape]
    from_file = file_materials(prepared, shape)
    groups = _material_groups(loaded, prepared, material, f"{path}.")

    def reasons_in(side: PreparedScene) -> Reasons:
        return NoEffect(side).of_material(material_of(side, selection), path)

    if not from_file:  # or else any change replaces all of the mesh's materials
        _dim(groups, f"{path}.", _changing(loaded, request), reasons_in)
    return {
        "shape": shape,
        "shapes": list(map(list, object_names(prepared, shape).items())),
        "path": path,
        "whose": _whose(path, loaded.paths_for(request.edited).count(path)),
        "note": _FROM_FILE if file_materials(loaded.original, shape) else "",
        "seed": {path + PART: selection.part} if from_file else {},
        "groups": groups,
        "lobes": lobes,
        "views": list(VIEWS),
    }


def _material_groups(
    loaded: LoadedScene, prepared: PreparedScene, material: Material, prefix: str
) -> list[Group]:
    model = model_for(material, prepared.model)
    keys, values = _keys(loaded, material), dict(vars(material))
    if material.roughness is None:
        values["roughness"] = roughness_from(material.shininess)
    for name, parameter in model.all_parameters.items():
        about = {"description": parameter.doc, "default": parameter.default}
        keys[name] = parameter_schema(parameter) | about
        values[name] = material.given().get(name, parameter.default)
    found = controls(prefix, keys, values, prepared.scene.image.encoding)
    surface = ["color", "ambient", "diffuse", "specular", "shininess"]
    surface += ["roughness"] * model.reads("roughness") + ["model"] * bool(material.model)
    mirror_and_glass = ["reflectivity", "transparency", "ior", "fresnel", "blur", "absorption"]
    own = _group(f"Parameters of {model.name}", found, model.all_parameters)
    return [
        _group("Surface", found, surface),
        own,
        _group("Mirror and glass", found, mirror_and_glass),
        _group("More", found),
    ]


def light_panel(loaded: LoadedScene, request: Request) -> dict[str, Any] | None:
    prepared = loaded.prepare(request.edited)
    if not prepared.lights:
        return None
    index = request.light if request.light < len(prepared.lights) else 0
    light, prefix = prepared.lights[index], f"lights.{index}."
    found = _controls_for(loaded, prefix, light)
    first = ["color", "intensity", "position", "direction", "look_at"]
    first += ["samples", "casts_shadow"] * isinstance(light, SurroundingLight)
    groups = [
        _group("Light", found, first),
        _group("Angular attenuation", found, ["cutoff", "exponent", "penumbra"]),
        _group("More", found),
    ]
    if isinstance(light, PositionalLight):
        law, laws = light.attenuation, ["none", "inverse-square", *_LAWS.values()]
        name = law if isinstance(law, str) else _LAWS[type(law)]
        radial = {"law": menu(f"{prefix}attenuation", name, laws)}
        radial |= (
            {} if isinstance(law, str) else _controls_for(loaded, f"{prefix}attenuation.", law)
        )
        groups.insert(1, _group("Radial attenuation", radial, list(radial)))
        for group, plot in zip(groups[1:], plots.attenuation(prepared, light), strict=False):
            group["plot"] = plot
    sides = _changing(loaded, request)
    _dim(groups, prefix, sides, lambda side: NoEffect(side).of_light(side.lights[index]))
    names = [
        [i, name + f" ({each.type} light)" * bool(each.name)]
        for i, (name, each) in enumerate(
            zip(light_names(prepared.lights), prepared.lights, strict=True)
        )
    ][:LISTED]
    return {"light": index, "lights": names, "note": _SOURCES.get(light.type, ""), "groups": groups}


def scene_panel(loaded: LoadedScene, request: Request) -> dict[str, Any]:
    prepared = loaded.prepare(request.edited)
    scene = prepared.scene
    render, camera = (
        _controls_for(loaded, "render.", scene.render),
        _controls_for(loaded, "camera.", prepared.camera),
    )
    surroundings = controls("", loaded.schema["properties"], vars(scene), scene.image.encoding)
    image = _controls_for(loaded, "image.", scene.image)
    bar = _group("", render, ["model", "shadows", "ambient_light"])
    groups = [
        _group("Surroundings", surroundings, ["ambient", "background"]),
        _group("Camera", camera, ["fov", "aperture", "projection", "position", "look_at"]),
        _group("Image", image | render, ["exposure", "tone_map", "samples", "max_depth"]),
        _group("More", {key: each for key, each in render.items() if key != "max_depth"}),
    ]
    _dim([bar, *groups], "", _changing(loaded, request), lambda side: NoEffect(side).of_settings())
    return {"bar": bar["controls"], "groups": groups}

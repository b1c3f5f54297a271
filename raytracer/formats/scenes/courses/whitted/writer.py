"""Writes a scene as flat JSON, in which every key is given and no object holds another."""

from collections.abc import Iterator
from pathlib import Path

from raytracer.core.vector import BLACK
from raytracer.errors import Place, SceneError, over_limit
from raytracer.formats.scenes.courses.whitted.reader import SETTINGS
from raytracer.formats.scenes.courses.writing import shapes, terms
from raytracer.formats.scenes.courses.writing.adapting import Document, adapted, with_clamp
from raytracer.formats.scenes.courses.writing.refusals import Refusals, alike
from raytracer.formats.scenes.courses.writing.text import file_of, json_text
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.formats.scenes.document import Map
from raytracer.geometry.affine import scaling
from raytracer.scene.base import SceneModel
from raytracer.scene.lights import DirectionalLight, Light, SpotLight
from raytracer.scene.objects import Plane, Sphere
from raytracer.scene.patterns import ColorPattern
from raytracer.scene.scene import Scene
from raytracer.scene.transform import matrix_of
from raytracer.util import limits
from raytracer.util.output_files import display_path, writing

_FREE = "background encoding fov_axis transparent_shadows nested_glass"


def adapt(document: Document) -> Document:
    """The encoding is linear unless the document names one. A spot loses its `penumbra`."""
    image = {"encoding": "linear", **document.get("image", {})}
    scene = Scene.model_validate(document | {"image": image})
    return adapted(scene, SETTINGS, lambda *_: {}, _adapt_light)


def _adapt_light(light: Light) -> Document:
    return with_clamp(light, False) | {"penumbra": None}


def write(scene: Scene, name: str, output: str) -> WrittenScene:
    """The format does not name its image, so `output` is not used."""
    return WrittenScene(f"{name}.json", {f"{name}.json": _file(scene, Refusals("whitted"))})


def convert(scene: Scene, document: Map, path: Path) -> None:
    """Write a user's scene. What does not fit is reported where `document` has it."""
    if len(data := _file(scene, Refusals("whitted", document))) > limits.SCENE_FILE_BYTES:
        message = over_limit("its size in bytes", limits.SCENE_FILE_BYTES, "use fewer triangles")
        raise SceneError(message, Place(display_path(path)))
    with writing(path) as stream:
        stream.write(data)


def _file(scene: Scene, refusals: Refusals) -> bytes:
    terms.check_settings(scene, SETTINGS, _FREE, refusals)
    if scene.image.encoding != "srgb":
        refusals.require(("image", "encoding"), scene.image.encoding, "linear")
    tree = shapes.tree_of(scene, f"sphere plane {shapes.TRIANGULATED}", refusals)
    leaves = list(shapes.leaves(tree))
    glass = sum(any(terms.terms_of(scene, leaf.material).transparency) for leaf in leaves)
    for key in ("transparent_shadows", "nested_glass")[:glass]:  # the second takes two objects
        refusals.require(("render", key), getattr(scene.render, key), False)
    lights = list(_lights(scene, refusals))
    objects = [entry for leaf in leaves for entry in _objects(scene, leaf, refusals)]
    refusals.raise_any()
    assert not isinstance(scene.background, SceneModel)
    camera = {key: getattr(scene.camera, key) for key in ("position", "look_at", "up")}
    root = {
        "format": "whitted",
        "width": scene.image.width,
        "height": scene.image.height,
        "encoding": scene.image.encoding,
        "max_depth": scene.render.max_depth,
        "background": terms.light_of(scene, scene.background),
        "ambient_light": terms.light_of(scene, scene.ambient),
        "camera": camera | {"fov": terms.fov_across(scene, scene.image.height)},
        "lights": lights,
        "objects": objects,
    }
    return file_of([json_text(root)])


def _lights(scene: Scene, refusals: Refusals) -> Iterator[Document]:
    kinds = "point directional spot"
    for at, light, color in terms.checked_lights(scene, kinds, "exponent", refusals):
        entry: Document = {"type": light.type, "color": color}
        if isinstance(light, DirectionalLight):
            entry["direction"] = light.direction
        else:
            entry["position"] = light.position
            entry["attenuation"] = terms.checked_attenuation(at, light, False, refusals)
        if isinstance(light, SpotLight):
            entry |= {"direction": light.axis, "cutoff": light.cutoff, "exponent": light.exponent}
        yield entry


def _objects(scene: Scene, leaf: shapes.Node, refusals: Refusals) -> Iterator[Document]:
    shared: Document = {"transform": list(map(_step, shapes.without_matrices(leaf.steps)))}
    shared |= _material(scene, leaf, refusals)
    obj = leaf.obj
    if type(obj) is Sphere:
        yield {"type": "sphere", "center": obj.center, "radius": obj.radius} | shared
    elif isinstance(obj, Plane):
        yield {"type": "plane", "point": obj.point, "normal": obj.normal} | shared
    else:
        for vertices, normals, _ in shapes.triangles_of(leaf, refusals):
            smooth = {"type": "smooth_triangle", "normals": normals} if normals else {}
            yield {"type": "triangle", "vertices": vertices, **smooth, **shared}


def _step(step: shapes.PlainStep) -> Document:
    if step.kind == "rotate":
        return {"type": "rotate", "axis": step.values[:3], "degrees": step.values[3]}
    return {"type": step.kind, "by": step.values}


def _material(scene: Scene, leaf: shapes.Node, refusals: Refusals) -> Document:
    colors = terms.checked_terms(scene, leaf, "phong", "transparency pattern", refusals)
    keys = colors._asdict() | {"shininess": leaf.material.shininess, "ior": leaf.material.ior}
    keys |= {"checker_size": 0, "checker_color": BLACK}
    if (pattern := leaf.material.pattern) is None:
        return keys
    at, matrix = (*leaf.material_at, "pattern"), matrix_of(pattern.transform)
    size = abs(matrix[0, 0])
    if not isinstance(pattern, ColorPattern) or pattern.type != "checker":
        refusals.add(at, f"the format has no {pattern.type} pattern; use a checker")
    elif any(isinstance(color, SceneModel) for color in pattern.colors):
        refusals.add((*at, "colors"), "the format has no nested patterns; use two colours")
    elif not alike(matrix, scaling(size)):
        refusals.add((*at, "transform"), "the format's checker has only a size; use one 'scale'")
    else:
        refusals.allow_only(at, pattern, "type colors transform fit")
        even, odd = (colors.color * terms.light_of(scene, color) for color in pattern.colors)
        keys |= {"color": even, "checker_size": size, "checker_color": odd}
    return keys

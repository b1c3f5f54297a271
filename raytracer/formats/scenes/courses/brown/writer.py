"""Writes a CS1230 `.ini`, and the scene, textures and meshes in the usual folders."""

import math
import re
from collections.abc import Iterator

from raytracer.core.vector import WHITE, Vec3, cross, length
from raytracer.formats.scenes.courses.brown.conventions import SETTINGS, primitive_type
from raytracer.formats.scenes.courses.brown.primitives import MAPPINGS
from raytracer.formats.scenes.courses.writing import shapes, terms, textures
from raytracer.formats.scenes.courses.writing.adapting import Document
from raytracer.formats.scenes.courses.writing.refusals import Refusals, alike
from raytracer.formats.scenes.courses.writing.shapes import Node, PlainStep
from raytracer.formats.scenes.courses.writing.text import file_of, json_text, line
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.scene.base import SceneModel
from raytracer.scene.lights import DirectionalLight, SpotLight
from raytracer.scene.objects import Box, Cone, Cylinder, Object, Sphere
from raytracer.scene.patterns import BlendPattern
from raytracer.scene.scene import Scene

_KINDS = f"sphere box cylinder cone {shapes.TRIANGULATED}"
_ORDER = ("matrix", "scale", "rotate", "translate")  # in which one group's keys act
_WEIGHTS = (0.5, 0.8)  # any typed number divided by one of these has few digits
_WEIGHTED = {
    "ambientCoeff": ("ambient",),
    "diffuseCoeff": ("diffuse",),
    "specularCoeff": ("specular", "reflective"),
}


def write(scene: Scene, name: str, output: str) -> WrittenScene:
    refusals, camera = Refusals("brown-cs1230"), scene.camera
    terms.check_settings(scene, SETTINGS, "shadows transparent_shadows nested_glass", refusals)
    writer = _BrownWriter(scene, name, refusals)
    groups = [*writer.lights(), *map(writer.group, shapes.tree_of(scene, _KINDS, refusals))]
    refusals.raise_any()
    view = {
        "position": camera.position,
        "up": camera.up,
        "look": Vec3(*camera.look_at) - Vec3(*camera.position or ()),
        "heightAngle": camera.fov,
    }
    weights = _take_out_weights(writer.primitives)
    root = {"name": "root", "globalData": weights, "cameraData": view, "groups": groups}
    path, textured = f"scenefiles/{name}.json", any("blend" in x for x in writer.primitives)
    files = {f"{name}.ini": _ini(scene, path, output, textured), path: file_of([json_text(root)])}
    return WrittenScene(f"{name}.ini", files | writer.files, output)


def _ini(scene: Scene, path: str, output: str, textured: bool) -> bytes:
    features: Document = {"shadows": scene.render.shadows, "reflect": True, "refract": False}
    features |= {"texture": textured} | ({"texture-filter": "nearest"} if textured else {})
    features |= dict.fromkeys(("parallel", "super-sample", "acceleration", "depthoffield"), False)
    sections: dict[str, Document] = {
        "IO": {"scene": _ini_path(path), "output": _ini_path(output)},
        "Canvas": {"width": scene.image.width, "height": scene.image.height},
        "Feature": features,
        "Settings": {"maximum-recursive-depth": scene.render.max_depth},
    }
    lines = []
    for section, values in sections.items():
        lines.append(f"[{section}]")
        lines += (
            f"    {k} = {str(v).lower() if type(v) is bool else v}" for k, v in values.items()
        )
    return file_of(lines)


def _ini_path(path: str) -> str:
    """A path as Qt reads it: a backslash would escape, and a bare comma or semicolon end it."""
    path = path.replace("\\", "/")
    return f'"{path}"' if re.search("[,;=]", path) else path


def _take_out_weights(primitives: list[Document]) -> Document:
    """Divide the colours by global coefficients. Below 1, these show a program that omits them."""
    weights = {}
    for name, keys in _WEIGHTED.items():
        most = max((max(x[key]) for x in primitives for key in keys), default=0)
        weights[name] = next((weight for weight in _WEIGHTS if weight >= most), 1)
        for primitive in primitives:
            primitive.update({key: primitive[key] / weights[name] for key in keys})
    return weights | {"transparentCoeff": 0}


class _BrownWriter:
    def __init__(self, scene: Scene, name: str, refusals: Refusals) -> None:
        self.scene, self.name, self.refusals = scene, name, refusals
        self.primitives: list[Document] = []
        self.files: dict[str, bytes] = {}

    def lights(self) -> Iterator[Document]:
        """Yield a group for each light, since a light stands at its group's origin."""
        for at, light, color in terms.checked_lights(
            self.scene, "point directional spot", "penumbra", self.refusals, {"exponent": 0}
        ):
            entry: Document = {"type": light.type, "color": color}
            if isinstance(light, DirectionalLight):
                yield {"lights": [entry | {"direction": light.direction}]}
                continue
            entry["attenuationCoeff"] = terms.checked_attenuation(at, light, True, self.refusals)
            if isinstance(light, SpotLight):
                entry.update(direction=light.axis, angle=light.cutoff, penumbra=light.penumbra)
            yield {"translate": light.position, "lights": [entry]}

    def group(self, node: Node) -> Document:
        if node.members is not None:
            return _nested(node.steps, {"groups": list(map(self.group, node.members))})
        return _nested(_placement(node.obj) + node.steps, {"primitives": [self._primitive(node)]})

    def _primitive(self, node: Node) -> Document:
        colors = terms.checked_terms(self.scene, node, "phong", "diffuse_map", self.refusals)
        ambient_light = terms.light_of(self.scene, self.scene.ambient)
        entry: Document = {
            "type": primitive_type(node.obj),
            "ambient": colors.color * colors.ambient * ambient_light + colors.emission,
            "diffuse": colors.color * colors.diffuse,
            "specular": colors.specular,
            "shininess": node.material.shininess,
            "reflective": colors.reflectivity,
        }
        if isinstance(node.obj, Cone):
            self.refusals.require((*node.at, "top_radius"), node.obj.top_radius, 0)
        if entry["type"] == "mesh":
            entry["meshFile"] = self._mesh(node)
        if node.material.diffuse_map:
            self.refusals.require((*node.material_at, "diffuse"), entry["diffuse"], WHITE)
            entry |= self._texture(node)
        self.primitives.append(entry)
        return entry

    def _mesh(self, node: Node) -> str:
        triangles = shapes.triangles_of(node, self.refusals)
        self.refusals.require(
            (*node.at, "shading"), "smooth" if any(x.normals for x in triangles) else "flat", "flat"
        )
        known: dict[tuple[float, ...], int] = {}
        faces = [[known.setdefault(v, len(known) + 1) for v in x.vertices] for x in triangles]
        name = f"meshes/{self.name}-mesh{len(self.files) + 1}.obj"
        self.files[name] = file_of([line("v", *v) for v in known] + [line("f", *f) for f in faces])
        return name

    def _texture(self, node: Node) -> Document:
        at, blend = (*node.material_at, "diffuse_map"), node.material.diffuse_map
        kind = primitive_type(node.obj)
        if kind == "mesh" or any(step.kind == "rotate" for step in _placement(node.obj)):
            self.refusals.add(at, "the format maps only upright primitives; use a 'transform'")
            return {}
        if not isinstance(blend, BlendPattern) or isinstance(blend.colors[0], SceneModel):
            self.refusals.add(at, "the format mixes a colour with an image; use a 'blend' of them")
            return {}
        usual = BlendPattern.model_validate(MAPPINGS[kind])
        self.refusals.allow_only(at, blend, "type colors share", usual.given())
        at, (under, pattern) = (*at, "colors", 1), blend.colors
        if (image := textures.checked_image(at, pattern, "linear", self.refusals)) is None:
            return {}
        u, v = pattern.repeat
        self.refusals.require((*at, "offset"), pattern.offset, (0, -v % 1))
        return {
            "diffuse": terms.light_of(self.scene, under),
            "blend": blend.share,
            "textureFile": textures.add_image(self.files, f"textures/{self.name}", image),
            "textureU": u,
            "textureV": v,
        }


def _nested(steps: list[PlainStep], content: Document) -> Document:
    """Put `content` in as few groups as apply these steps in their order."""
    group, last = content, -1
    for kind, values in steps:
        if _ORDER.index(kind) <= last:
            group = {"groups": [group]}
        group, last = {kind: values} | group, _ORDER.index(kind)
    return group


def _placement(obj: Object) -> list[PlainStep]:
    """The steps that take the course's primitive, which fills a unit cube, to this shape."""
    turn = []
    if type(obj) is Sphere:
        size, center = WHITE * 2 * obj.radius, Vec3(*obj.center)
    elif isinstance(obj, Box):
        size, center = Vec3(*obj.max) - Vec3(*obj.min), (Vec3(*obj.max) + Vec3(*obj.min)) / 2
    elif isinstance(obj, Cylinder | Cone):
        axis, center = Vec3(*obj.top) - Vec3(*obj.base), (Vec3(*obj.top) + Vec3(*obj.base)) / 2
        size, about = Vec3(2 * obj.radius, length(axis), 2 * obj.radius), cross(Vec3(0, 1, 0), axis)
        if degrees := math.degrees(math.atan2(length(about), axis.y)):
            turn = [PlainStep("rotate", (*(about if any(about) else (1, 0, 0)), degrees))]
    else:
        return []
    scale, shift = PlainStep("scale", size), PlainStep("translate", center)
    return [*[scale] * (not alike(size, WHITE)), *turn, *[shift] * any(center)]

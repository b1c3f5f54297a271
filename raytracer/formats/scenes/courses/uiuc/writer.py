"""Writes a CS418 scene. Most keywords are electives, so one is written only where it is needed."""

import math
from collections.abc import Iterator

import numpy as np

from raytracer.core.vector import BLACK, WHITE, Vec3, dot, unit
from raytracer.formats.scenes.courses.uiuc.conventions import SETTINGS, USUAL_DEPTH, offset_for
from raytracer.formats.scenes.courses.writing import shapes, terms, textures
from raytracer.formats.scenes.courses.writing.refusals import Refusals, alike
from raytracer.formats.scenes.courses.writing.text import file_of, line, one_word
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.scene.lights import DirectionalLight
from raytracer.scene.objects import Plane, Sphere
from raytracer.scene.scene import Scene

_AT_FIRST = (
    *("eye 0 0 0", "forward 0 0 -1", "up 0 1 0", f"bounces {USUAL_DEPTH}", "color 1 1 1"),
    *("shininess 0", "transparency 0", "ior 1.458", "texture none"),
)


def write(scene: Scene, name: str, output: str) -> WrittenScene:
    refusals = Refusals("uiuc-cs418")
    terms.check_settings(scene, SETTINGS, "fov_axis tone_map exposure projection", refusals)
    writer = _UiucWriter(scene, name, refusals)
    tree = shapes.tree_of(scene, f"sphere plane {shapes.TRIANGULATED}", refusals)
    lines = [f"{line('png', scene.image.width, scene.image.height)} {one_word(output)}"]
    lines += [*writer.settings(), *writer.lights()]
    lines += [text for leaf in shapes.leaves(tree) for text in writer.shape(leaf)]
    refusals.raise_any()
    files = {f"{name}.txt": file_of(_changes_only(lines))}
    return WrittenScene(f"{name}.txt", files | writer.files, output)


def _changes_only(lines: list[str]) -> Iterator[str]:
    """Leave out each line that sets the state to what it is."""
    state = {text.split()[0]: text for text in _AT_FIRST}
    for text in lines:
        if state.get(keyword := text.split()[0]) != text:
            yield text
        if keyword in state:
            state[keyword] = text
        if keyword == "forward" and text != _AT_FIRST[1]:
            state["up"] = ""  # it has been made perpendicular to the new direction


class _UiucWriter:
    def __init__(self, scene: Scene, name: str, refusals: Refusals) -> None:
        self.scene, self.name, self.refusals = scene, name, refusals
        self.files: dict[str, bytes] = {}
        self.vertex_count = 0

    def settings(self) -> Iterator[str]:
        image, camera = self.scene.image, self.scene.camera
        if camera.position:
            fov = terms.fov_across(self.scene, max(image.width, image.height))
            view = Vec3(*camera.look_at) - Vec3(*camera.position)
            yield line("eye", *camera.position)
            yield line("forward", *unit(view) / math.tan(math.radians(fov) / 2))
            yield line("up", *camera.up)
        if camera.projection in ("fisheye", "panorama"):
            self.refusals.require(("camera", "fov_axis"), camera.fov_axis, "longer")
            yield camera.projection
        else:
            self.refusals.require(("camera", "projection"), camera.projection, "perspective")
        if image.tone_map != "none" or image.exposure:
            self.refusals.require(("image", "tone_map"), image.tone_map, "exponential")
            yield line("expose", 2**image.exposure)
        yield line("bounces", self.scene.render.max_depth)

    def lights(self) -> Iterator[str]:
        for at, light, color in terms.checked_lights(
            self.scene, "point directional", "negative_color", self.refusals
        ):
            yield line("color", *color)
            if isinstance(light, DirectionalLight):
                yield line("sun", *(-x for x in light.direction))
            else:
                self.refusals.require((*at, "attenuation"), light.attenuation, "inverse-square")
                yield line("bulb", *light.position)

    def shape(self, leaf: shapes.Node) -> Iterator[str]:
        if leaf.steps:
            self.refusals.add(leaf.at, "the format has no 'transform'; move the shape itself")
        yield from self._material(leaf)
        yield f"texture {self._texture(leaf) or 'none'}"
        obj = leaf.obj
        if type(obj) is Sphere:
            yield line("sphere", *obj.center, obj.radius)
        elif isinstance(obj, Plane):
            yield line("plane", *obj.normal, -dot(Vec3(*obj.normal), Vec3(*obj.point)))
        else:
            yield from self._triangles(leaf)

    def _triangles(self, leaf: shapes.Node) -> Iterator[str]:
        known: dict[tuple[float, ...], int] = {}
        for vertices, normals, uvs in shapes.triangles_of(leaf, self.refusals):
            if normals:
                self.refusals.require((*leaf.at, "shading"), "smooth", "flat")
            if leaf.material.pattern and not uvs:
                remedy = "remove 'segments'" if leaf.obj.type == "sphere" else "give them"
                self.refusals.add(leaf.at, f"the format maps a triangle by its 'uvs'; {remedy}")
            mapped = uvs if leaf.material.pattern and uvs else [()] * 3
            corners = [point + uv[:2] for point, uv in zip(vertices, mapped, strict=True)]
            for corner in (corner for corner in corners if corner not in known):
                known[corner] = self.vertex_count = self.vertex_count + 1
                if len(corner) > 3:
                    yield line("texcoord", corner[3], 1 - corner[4])
                yield line("xyz", *corner[:3])
            yield line("tri", *(known[corner] for corner in corners))

    def _material(self, leaf: shapes.Node) -> Iterator[str]:
        at, also = leaf.material_at, "transparency pattern negative_color"
        colors = terms.checked_terms(self.scene, leaf, "lambert", also, self.refusals)
        ambient = colors.color * colors.ambient * terms.light_of(self.scene, self.scene.ambient)
        self.refusals.require((*at, "ambient"), ambient, BLACK)
        self.refusals.require((*at, "emission"), colors.emission, BLACK)
        kr, kt, color = colors.reflectivity, colors.transparency, colors.color
        if max(kr + kt) > 1 + 1e-9:
            self.refusals.add((*at, "reflectivity"), "with 'transparency' it passes 1; lower one")
        elif any(kr + kt) or leaf.material.pattern:
            self.refusals.require((*at, "diffuse"), colors.diffuse, WHITE - kr - kt)
        else:
            color *= colors.diffuse
        if leaf.material.pattern:
            self.refusals.require((*at, "color"), color, WHITE)
        yield line("color", *color)
        yield _share("shininess", kr)
        yield _share("transparency", Vec3(*(t / (1 - s or 1) for s, t in zip(kr, kt, strict=True))))
        if any(kt):
            yield line("ior", leaf.material.ior)

    def _texture(self, leaf: shapes.Node) -> str | None:
        at, pattern = (*leaf.material_at, "pattern"), leaf.material.pattern
        if pattern and isinstance(leaf.obj, Plane):
            self.refusals.add(at, "the format has no texture on a plane; use triangles")
            return None
        if (
            not pattern
            or (image := textures.checked_image(at, pattern, "srgb", self.refusals)) is None
        ):
            return None
        repeat, offset = vars(pattern)["repeat"], vars(pattern)["offset"]
        u, v = (max(round(times), 1) for times in repeat)
        self.refusals.require((*at, "repeat"), repeat, (u, v))
        self.refusals.require((*at, "offset"), offset, offset_for(image, repeat, leaf.obj))
        return textures.add_image(self.files, self.name, np.tile(image, (v, u, 1)))


def _share(keyword: str, share: Vec3) -> str:
    return line(keyword, share.x) if alike(share, WHITE * share.x) else line(keyword, *share)

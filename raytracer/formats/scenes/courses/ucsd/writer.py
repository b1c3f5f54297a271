"""Writes a `.test` file, in the order and with the lines that learners' parsers rely on."""

from collections.abc import Iterator

from raytracer.formats.scenes.courses.writing import shapes, terms
from raytracer.formats.scenes.courses.writing.adapting import Document, adapted, with_clamp
from raytracer.formats.scenes.courses.writing.refusals import Refusals, alike
from raytracer.formats.scenes.courses.writing.text import file_of, line, one_word
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.scene.lights import DirectionalLight
from raytracer.scene.material import Material
from raytracer.scene.objects import Object, Sphere
from raytracer.scene.scene import Scene

_SETTINGS: dict[str, Document] = {
    "image": {"samples": 1, "encoding": "linear", "gamma_tag": False, "rounding": "down"},
    "render": {"model": "blinn-phong", "min_weight": 0},
}


def adapt(document: Document) -> Document:
    """`specular` and `reflectivity` become one colour: the second, if the material has it."""
    scene = Scene.model_validate(document)
    result = adapted(scene, _SETTINGS, _adapt_material, lambda light: with_clamp(light, False))
    return result | {"background": 0}


def _adapt_material(material: Material, colors: terms.Terms, obj: Object) -> Document:
    mirror = list(colors.reflectivity if any(colors.reflectivity) else colors.specular)
    return {"specular": mirror, "reflectivity": mirror}


def write(scene: Scene, name: str, output: str) -> WrittenScene:
    refusals = Refusals("ucsd-cse167")
    terms.check_settings(scene, _SETTINGS, "transparent_shadows nested_glass", refusals)
    writer, camera = _UcsdWriter(scene, refusals), scene.camera
    tree = shapes.tree_of(scene, f"sphere {shapes.TRIANGULATED}", refusals)
    lights, objects = list(writer.lights()), [x for node in tree for x in writer.node(node)]
    refusals.raise_any()
    header = [
        line("size", scene.image.width, scene.image.height),
        line("maxdepth", scene.render.max_depth),
        f"output {one_word(output)}",
        line("camera", *camera.position or (), *camera.look_at, *camera.up, camera.fov),
    ]
    text = file_of([*header, *lights, *writer.vertex_lists(), *objects])
    return WrittenScene(f"{name}.test", {f"{name}.test": text}, output)


class _UcsdWriter:
    def __init__(self, scene: Scene, refusals: Refusals) -> None:
        self.scene, self.refusals = scene, refusals
        self.vertices: dict[tuple[float, ...], int] = {}
        self.smooth_vertices: dict[tuple[float, ...], int] = {}  # each with its normal

    def lights(self) -> Iterator[str]:
        lights = list(terms.checked_lights(self.scene, "point directional", "", self.refusals))
        laws = [
            terms.coefficients_of(x) for _, x, _ in lights if not isinstance(x, DirectionalLight)
        ]
        # The first law stands before every light, since a directional one must ignore it.
        current = laws[0] if laws else terms.NO_ATTENUATION
        if current != terms.NO_ATTENUATION:
            yield line("attenuation", *current)
        for at, light, color in lights:
            if isinstance(light, DirectionalLight):
                yield line("directional", *(-x for x in light.direction), *color)
                continue
            if (law := terms.checked_attenuation(at, light, False, self.refusals)) != current:
                yield line("attenuation", *(current := law))
            yield line("point", *light.position, *color)

    def vertex_lists(self) -> Iterator[str]:
        yield line("maxverts", len(self.vertices))
        yield from (line("vertex", *vertex) for vertex in self.vertices)
        if self.smooth_vertices:
            yield line("maxvertnorms", len(self.smooth_vertices))
            yield from (line("vertexnormal", *vertex) for vertex in self.smooth_vertices)

    def node(self, node: shapes.Node) -> Iterator[str]:
        if node.members is None:
            yield from self._material(node)
        if node.steps:
            yield "pushTransform"
        for step in reversed(shapes.without_matrices(node.steps)):
            yield line(step.kind, *step.values)
        if node.members is None:
            yield from self._shape(node)
        for member in node.members or ():
            yield from self.node(member)
        if node.steps:
            yield "popTransform"

    def _material(self, node: shapes.Node) -> Iterator[str]:
        colors = terms.checked_terms(self.scene, node, "blinn-phong", "", self.refusals)
        if not alike(colors.reflectivity, colors.specular):
            reason = "the format has one colour for it and 'specular'; make them equal"
            self.refusals.add((*node.material_at, "reflectivity"), reason)
        ambient_light = terms.light_of(self.scene, self.scene.ambient)
        yield line("ambient", *colors.color * colors.ambient * ambient_light)
        yield line("emission", *colors.emission)
        yield line("diffuse", *colors.color * colors.diffuse)
        yield line("specular", *colors.specular)
        yield line("shininess", node.material.shininess)

    def _shape(self, node: shapes.Node) -> Iterator[str]:
        if type(node.obj) is Sphere:
            yield line("sphere", *node.obj.center, node.obj.radius)
            return
        for corners, normals, _ in shapes.triangles_of(node, self.refusals):
            known = self.smooth_vertices if normals else self.vertices
            if normals:
                corners = [point + normal for point, normal in zip(corners, normals, strict=True)]
            indices = [known.setdefault(corner, len(known)) for corner in corners]
            yield line("trinormal" if normals else "tri", *indices)

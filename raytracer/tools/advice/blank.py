"""Says why an image came out black or empty."""

from raytracer.packing.materials import model_for
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import PreparedScene, Region
from raytracer.rendering.renderer import Job, Renderer
from raytracer.reports.labels import object_label
from raytracer.tools.advice.probe import Probe
from raytracer.tools.advice.underlit import is_dim

_BLACK_LEVEL = 0.002
_BLOCKED = {
    "sky": "if objects hide the sky, leave an opening between them",
    "emission": "if what glows is enclosed, hidden or facing away, move it into the open",
}


def why_empty(job: Job, renderer: Renderer) -> str:
    if not job.scene.objects:
        return "nothing is in view: the scene has no objects; add some under 'objects'"
    if job.crop:
        return "nothing is in view within the crop"
    prepared = renderer.last_prepared(job) or renderer.prepare(job)
    one_sided = not all(material.two_sided for material in prepared.materials)
    behind = "; one-sided faces are not seen from behind, so also try the other side" * one_sided
    return f"nothing is in view; {_where_to_look(prepared)}{behind}"


def why_camera_enclosed(job: Job, image: Image, prepared: PreparedScene) -> str | None:
    enclosed = image.stats["hits"]["from_behind"] == image.stats["rays"]["eye"] and not job.crop
    if enclosed and (_is_black(image) or _no_light_reaches(image, prepared)):
        return f"the camera is inside or behind {_object_at_center(prepared)}, unlit; move it out"
    return None


def why_black(job: Job, image: Image, prepared: PreparedScene) -> str | None:
    if _no_light_reaches(image, prepared) and not job.crop:  # a crop may well lie in a shadow
        return _why_no_light_reaches(prepared)
    if not _is_black(image):
        return None
    if not prepared.lights and image.alpha is not None and image.alpha.min() < 1:
        return None  # a silhouette
    if not prepared.lights:
        return "the image is black: no light reaches the scene, as 'lights' is empty; add one"
    fix = "raise an intensity, or a material's color"
    return f"the image is black: too little light is reflected; {fix}"


def _why_no_light_reaches(prepared: PreparedScene) -> str | None:
    kinds, render = {light.type for light in prepared.lights}, prepared.scene.render
    if not kinds <= _BLOCKED.keys():
        causes = "is it behind, inside or blocked by an object, aimed away, or out of range?"
        remedy = f"check each light: {causes}"
    elif not is_dim(Probe(prepared, 24)):
        return None  # it glows, or bounced light gets there through glass
    elif render.ambient_light == "bounced" and not render.max_depth:
        remedy = "bounced light needs a bounce, so raise render.max_depth above 0"
    else:
        remedy = "; ".join(_BLOCKED[kind] for kind in sorted(kinds))
    return f"no light reaches anything in view; {remedy}"


def _is_black(image: Image) -> bool:
    return bool(image.pixels.max() * 2**image.exposure < _BLACK_LEVEL)


def _no_light_reaches(image: Image, prepared: PreparedScene) -> bool:
    if image.stats["hits"]["lit"] or not prepared.lights:
        return False
    return any(model_for(material, prepared.model).uses_lights for material in prepared.materials)


def _where_to_look(prepared: PreparedScene) -> str:
    if (bounds := prepared.geometry.bounds) is None:
        return "aim the camera at the objects"
    middle = ", ".join(f"{value:.3g}" for value in (bounds[0] + bounds[1]) / 2)
    return f"the objects are around [{middle}]: set the camera's look_at there, or remove 'camera'"


def _object_at_center(prepared: PreparedScene) -> str:
    center = Region(prepared.whole.width // 2, prepared.whole.height // 2, 1, 1)
    prepared.trace(center, buffer := prepared.new_buffer(center), 1, layer="object")
    number = int(buffer.pixels[0, 0, 0])
    return object_label(prepared, number - 1) if number else "an object"

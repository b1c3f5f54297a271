"""Mistakes with image textures."""

from collections.abc import Callable, Iterator
from typing import Any

from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.base import SceneModel
from raytracer.scene.material import COLOR_MAPS, Material
from raytracer.scene.patterns import BlendPattern, ImagePattern
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, change, mistake


def _maps(material: Material) -> dict[str, Any]:
    return {key: pattern for key in COLOR_MAPS if (pattern := getattr(material, key))}


def _images_in(pattern: Any) -> Iterator[ImagePattern]:
    if isinstance(pattern, ImagePattern):
        yield pattern
    for part in getattr(pattern, "colors", ()):
        yield from _images_in(part)


def _patterns(prepared: PreparedScene) -> list[Any]:
    return [pattern for material in prepared.materials for pattern in _maps(material).values()]


def _images(prepared: PreparedScene) -> list[ImagePattern]:
    return [image for pattern in _patterns(prepared) for image in _images_in(pattern)]


def _each_map(edit: Callable[[Any], Any]) -> Change:
    """`edit` gives the pattern that replaces each of a material's colour maps."""
    return change(Hypothesis.with_materials, lambda m: {k: edit(x) for k, x in _maps(m).items()})


def _each_image(edit: Callable[[ImagePattern], dict[str, Any]]) -> Change:
    """`edit` gives new keys for each image, however deep it lies in another pattern."""

    def edited(pattern: Any) -> Any:
        if isinstance(pattern, ImagePattern):
            return pattern.model_copy(update=edit(pattern))
        if hasattr(pattern, "colors"):
            return pattern.model_copy(update={"colors": tuple(map(edited, pattern.colors))})
        return pattern

    return _each_map(edited)


def _is_over_a_color(pattern: Any) -> bool:
    """Whether a pattern blends a texture with the surface's plain colour."""
    return isinstance(pattern, BlendPattern) and not isinstance(pattern.colors[0], SceneModel)


@mistake("no-textures", "textures")
def _no_textures(prepared: PreparedScene) -> Variants:
    """Check that the texture is loaded, and that its colour reaches the lighting equation."""

    def plain(pattern: Any) -> Any:
        if _is_over_a_color(pattern):
            return pattern.model_copy(update={"colors": pattern.colors[:1] * 2})
        return None

    def without_image(pattern: Any) -> Any:
        return plain(pattern) if any(_images_in(pattern)) else pattern

    has_image = {any(_images_in(pattern)) for pattern in _patterns(prepared)}
    if has_image:
        yield "No texture is drawn.", _each_map(plain)
    if len(has_image) > 1:
        yield "No image texture is drawn.", _each_map(without_image)


@mistake("texture-blend", "textures")
def _texture_blend(prepared: PreparedScene) -> Variants:
    """The colour is blend·texel + (1 − blend)·the surface's own."""

    def shared(share: Callable[[float], float]) -> Change:
        return _each_map(
            lambda x: x.model_copy(update={"share": share(x.share)}) if _is_over_a_color(x) else x
        )

    if any(_is_over_a_color(x) and x.share < 1 for x in _patterns(prepared)):
        yield "A texture replaces the colour that it should be blended with.", shared(lambda _: 1)
        yield "A texture and the colour have each other's share.", shared(lambda share: 1 - share)


def _flipped(across: bool, down: bool) -> Change:
    """Take 1 − u or 1 − v, just before the texel is read."""

    def keys(image: ImagePattern) -> dict[str, Any]:
        flips = list(zip((across, down), image.repeat, image.offset, strict=True))
        return {
            "repeat": tuple(-repeat if flip else repeat for flip, repeat, _ in flips),
            "offset": tuple(1 - offset if flip else offset for flip, _, offset in flips),
            "rotate": image.rotate if across == down else -image.rotate,
        }

    return _each_image(keys)


def _swapped(image: ImagePattern) -> dict[str, Any]:
    """(u, v) becomes (v, u), which is (u, −v) turned by a right angle."""
    return {"repeat": (image.repeat[1], -image.repeat[0]), "rotate": image.rotate + 90}


@mistake("texture-coordinates", "textures")
def _texture_coordinates(prepared: PreparedScene) -> Variants:
    """u runs to the right and v upwards, but an image's rows run down: column = u·width, and
    row = (1 − v)·height, after the repeats."""
    if not (images := _images(prepared)):
        return
    yield "Textures are upside down.", _flipped(across=False, down=True)
    yield "Textures are mirrored from left to right.", _flipped(across=True, down=False)
    yield "Textures are upside down, and mirrored.", _flipped(across=True, down=True)
    yield "Textures have u and v swapped.", _each_image(_swapped)
    says = "Textures have their rows and columns swapped."
    yield says, lambda x: _flipped(across=True, down=True)(_each_image(_swapped)(x))
    if any(image.repeat != (1, 1) for image in images):
        once = _each_image(lambda image: {"repeat": (1, 1), "offset": (0, 0)})
        yield "Textures are not repeated.", once


@mistake("texture-filter", "textures", is_convention=True)
def _texture_filter(prepared: PreparedScene) -> Variants:
    """Programs differ in whether they blend texels, and in where they put a texel's centre."""
    used = {(image.filter, image.spans) for image in _images(prepared)}
    for name, words in (("nearest", "take the nearest texel"), ("bilinear", "are filtered")):
        for spans, where in (
            ("edges", ""),
            ("texel-centers", ", with u and v from centre to centre"),
        ):
            if used - {(name, spans)}:
                keys = {"filter": name, "spans": spans}
                says = f"Its textures {words}{where}: that is a convention."
                yield says, _each_image(lambda image, keys=keys: keys)  # type: ignore[misc]

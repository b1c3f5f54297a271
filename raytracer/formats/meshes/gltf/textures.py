"""glTF's textures, as image patterns."""

import io
import math
from typing import Any

from raytracer.errors import Place, SceneError, brief, over_limit
from raytracer.formats.images.opening import open_image
from raytracer.formats.images.pillow_formats import samples_of
from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.extensions import UNSUPPORTED_IMAGES
from raytracer.formats.meshes.gltf.json_object import JsonObject
from raytracer.scene.patterns import ImagePattern, Texels
from raytracer.util import limits

_REPEAT, _NEAREST = 10497, 9728
_WRAPS = {_REPEAT: "repeat", 33071: "clamp", 33648: "mirror"}


class Textures:
    def __init__(self, file: Container) -> None:
        self.file = file
        self.derived: dict[Any, Any] = {}  # parameters baked from these textures, by formula
        self._texels: dict[str, Texels | None] = {}

    def pattern(self, texture_info: JsonObject, **options: Any) -> ImagePattern | None:
        """The pattern for a material's textureInfo, or None if its image is unreadable."""
        if not texture_info or not (
            texels := self._texels_of(texture := texture_info.follow("index", "textures"))
        ):
            return None
        sampler = texture.follow_if_given("sampler", "samplers")
        return ImagePattern.model_construct(
            file=None,
            data=texels,
            mapping="uv",
            wrap=tuple(_WRAPS[sampler.choice(key, _WRAPS, _REPEAT)] for key in ("wrapS", "wrapT")),
            filter="nearest" if sampler.get("magFilter") == _NEAREST else "bilinear",
            **_uv_transform(texture_info),
            **options,
        )

    def _texels_of(self, texture: JsonObject) -> Texels | None:
        owner = texture if "source" in texture else texture.extension("EXT_texture_webp")
        if not (image := owner.follow_if_given("source", "images")):
            kinds = [f"{v} ({k})" for k, v in UNSUPPORTED_IMAGES.items() if texture.extension(k)]
            reason = f"{kinds[0]} cannot be read" if kinds else "it has no image"
            self.file.omit(f"a texture is left out: {reason}; export it as PNG or JPEG")
            return None
        if image.path not in self._texels:
            self._texels[image.path] = self._decoded(image)
        return self._texels[image.path]

    def _decoded(self, image: JsonObject) -> Texels | None:
        uri = image.text("uri", "data:")
        place = Place(image.path if uri.startswith("data:") else brief(uri))
        try:
            view = image.follow_if_given("bufferView", "bufferViews")
            data = self.file.bytes_in(view) if view else self.file.fetch(image)
            if data[1:7] == b"KTX 20":
                raise SceneError("KTX2 cannot be read; export it as PNG or JPEG", place)
            with open_image(stream := io.BytesIO(data), limits.TEXTURE_PIXELS, place) as opened:
                return Texels(samples_of(opened, stream))  # glTF says to ignore its profile
        except SceneError as error:
            if "over the limit" in str(error):
                raise SceneError(str(error)) from None
            self.file.omit(f"the texture is left out: {error}")
            return None


def _uv_transform(texture_info: JsonObject) -> dict[str, Any]:
    """glTF's transform, where v runs down from the top, restated with v running up."""
    transform = texture_info.extension("KHR_texture_transform")
    if (
        uv_set := transform.integer("texCoord", texture_info.integer("texCoord", 0))
    ) >= limits.UV_SETS:
        raise SceneError(
            over_limit(f"{texture_info.path}.texCoord", limits.UV_SETS - 1, "use fewer sets")
        )
    across, down = transform.numbers("scale", (1, 1)).tolist()
    right, lower = transform.numbers("offset", (0, 0)).tolist()
    angle = transform.number("rotation", 0)
    return {
        "uv_set": uv_set,
        "repeat": (across, down),
        "rotate": math.degrees(angle),
        "offset": (right + down * math.sin(angle), 1 - lower - down * math.cos(angle)),
    }

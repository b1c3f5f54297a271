"""Packs a scene's patterns and image textures as structs."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from raytracer.core.color import Encoding, decode, linear
from raytracer.geometry.affine import IDENTITY, pack_affines, rotation, scaling, translation
from raytracer.jit.packing import Packed, pack
from raytracer.packing.geometry import PackedGeometry
from raytracer.packing.uv_frames import pack_frames
from raytracer.scene.base import SceneModel
from raytracer.scene.material import COLOR_MAPS, MAPS, Material
from raytracer.scene.patterns import (
    BlendPattern,
    ColorPattern,
    CornersPattern,
    CubePattern,
    ImagePattern,
    Pattern,
    Texels,
    children_of,
)
from raytracer.scene.transform import matrix_of
from raytracer.textures import image, noise, patterns, uv_mappings
from raytracer.util.exhaustive import number_for

_CHANNELS = ("red", "green", "blue")
_FINEST = 1000  # features in a unit of a pattern that is a formula
_OPAQUE = Texels(np.full((1, 1, 2), 255, np.uint8))


def pack_textures(
    materials: Sequence[Material],
    packed_materials: Packed,
    geometry: PackedGeometry,
    encoding: Encoding,
) -> Packed:
    """Pack the texture table, and store the index of each map in `packed_materials`."""
    rows: list[dict[str, Any]] = []
    packed_materials["maps"][:] = patterns.NO_PATTERN
    for index, material in enumerate(materials):
        for key in sorted(MAPS & material.model_fields_set):
            if pattern := getattr(material, key):
                packed_materials["maps"][key][index] = _add(rows, [pattern], key, encoding)
    if (
        takes_hit := packed_materials["takes_hit"] != 0
    ).any():  # any pattern with the natural mapping
        packed_materials["maps"]["tangent_frame"][takes_hit] = _add(
            rows, [CornersPattern()], "tangent_frame", encoding
        )
    if not rows:
        return pack(patterns.TextureTable)
    table = Packed(patterns.Pattern, len(rows))
    for index, row in enumerate(rows):
        table.set(index, **row)
    mapped = (table["mapping"] != patterns.SOLID).any()
    noisy = table["perturb"].any() or (table["kind"] == patterns.NOISE).any()
    return pack(
        patterns.TextureTable,
        evaluate=patterns.evaluate,
        noise=noise.octaves_of_noise if noisy else None,
        patterns=table,
        frames=geometry.frames if mapped else pack_frames(geometry.placed, needed=False),
    )


def _add(rows: list[dict[str, Any]], siblings: Sequence[Any], key: str, encoding: Encoding) -> int:
    """Append sibling patterns, and then their nested ones. Return the first sibling's index."""
    first = len(rows)
    listed = [x if isinstance(x, SceneModel) else BlendPattern(colors=(x, x)) for x in siblings]
    rows += [_fields(pattern, key, encoding) for pattern in listed]  # type: ignore[arg-type]
    for row, pattern in zip(rows[first:], listed, strict=True):
        parts = children_of(pattern)
        if isinstance(pattern, CubePattern):  # a side fills its square
            parts = tuple(side.model_copy(update={"transform": ()}) for side in parts)
        if any(isinstance(part, SceneModel) for part in parts):
            row["parts"] = _add(rows, parts, key, encoding)
            row["detail"] = np.min([row["detail"], *(r["detail"] for r in rows[row["parts"] :])], 0)
        elif parts:
            stored = encoding if key in COLOR_MAPS else "linear"
            row["colors"] = np.resize([linear(color, stored) for color in parts], (5, 3))
    return first


def _mapping(pattern: Pattern) -> int:
    if isinstance(pattern, CubePattern):
        return uv_mappings.CUBE
    if pattern.mapping is not None:
        where = "MAPPINGS and wrap in textures/uv_mappings.py"
        return number_for(pattern.mapping, uv_mappings.MAPPINGS, "mapping", where)
    return patterns.SOLID if isinstance(pattern, ColorPattern) else patterns.NATURAL


def _fields(pattern: Pattern, key: str, encoding: Encoding) -> dict[str, Any]:
    where = "KINDS and _color_at in textures/patterns.py"
    fields = {
        "kind": number_for(pattern.type, patterns.KINDS, "pattern", where),
        "mapping": _mapping(pattern),
        "fit": pattern.fit,
        "to_pattern": pack_affines(np.array([np.linalg.inv(matrix_of(pattern.transform))])),
        "to_tile": pack_affines(IDENTITY[None]),
        "parts": patterns.NO_PATTERN,
        "octaves": getattr(pattern, "octaves", 3),
        "blend_fraction": getattr(pattern, "share", 0),
        "detail": (_FINEST,) * 3,
    }
    if isinstance(pattern, CubePattern):
        return fields
    turned = rotation((0, 0, 1), pattern.rotate) @ scaling((*pattern.repeat, 0))
    fields["to_tile"] = pack_affines((translation((*pattern.offset, 0)) @ turned)[None])
    fields |= {
        name: getattr(pattern, name) for name in ("uv_set", "tiled", "perturb", "perturb_size")
    }
    on_uvs = fields["mapping"] in (patterns.NATURAL, uv_mappings.UV) and pattern.uv_set == 0
    fields["plain_uvs"] = on_uvs and pattern.rotate == 0 and min(pattern.repeat) > 0
    if isinstance(pattern, ImagePattern):
        fields["image"] = texture = _image_texture(pattern, key, encoding)
        fields["detail"] = (texture["width"][0], texture["height"][0], _FINEST)
    return fields


def _image_texture(pattern: ImagePattern, key: str, encoding: Encoding) -> Packed:
    assert pattern.data is not None, "attach the scene's files first"
    channel = pattern.channel or (
        "alpha" if key == "opacity_map" and pattern.data.has_alpha else "rgb"
    )
    stored = pattern.encoding or (encoding if key in COLOR_MAPS else "linear")
    return pack_image(pattern.data, stored, channel, pattern.wrap).set(
        nearest=pattern.filter == "nearest", to_centers=pattern.spans == "texel-centers"
    )


@functools.cache
def decoding_table(levels: int, encoding: Encoding) -> Any:
    return decode(np.arange(levels) / (levels - 1), encoding)


def pack_image(texels: Texels, encoding: Encoding, channel: str, wrap: Sequence[str]) -> Packed:
    values = (_OPAQUE if channel == "alpha" and not texels.has_alpha else texels).values
    height, width, channels = values.shape
    read = dict(zip(_CHANNELS, range(3) if channels > 2 else (0, 0, 0), strict=True))
    if channel != "rgb":
        read = dict.fromkeys(_CHANNELS, read.get(channel, channels - 1))
    stored = {"floats": values.reshape(-1)}
    if values.dtype.kind == "u":
        light = decoding_table(256**values.itemsize, "linear" if channel == "alpha" else encoding)
        stored = {"bytes": values.reshape(-1).view(np.uint8), "light": light}
    wrap_u, wrap_v = (number_for(w, image.WRAPS, "wrap", "textures/image.py") for w in wrap)
    return pack(
        image.ImageTexture,
        **stored,
        **read,
        channels=channels,
        width=width,
        height=height,
        wrap_u=wrap_u,
        wrap_v=wrap_v,
    )

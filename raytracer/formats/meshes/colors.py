"""The vertex colours and textures of mesh files."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import decode
from raytracer.errors import Place, SceneError, brief, warn
from raytracer.geometry.affine import Array
from raytracer.scene.patterns import ImagePattern
from raytracer.util.input_files import find_file


def to_fractions(stored: NDArray[Any]) -> Array:
    """Scale to 0..1 values whose maximum is 1, 255 or 65535. A missing value becomes 1."""
    values = np.asarray(stored, float)
    highest = np.max(values, where=np.isfinite(values), initial=0)
    whole = stored.dtype.kind in "iu" or highest > 1.5
    full = (65535 if highest > 255 else 255) if whole else 1
    return np.asarray(np.nan_to_num(values / full, nan=1).clip(0, 1))


def vertex_colors(stored: NDArray[Any]) -> Array:
    """Decode stored sRGB vertex colours to linear RGB."""
    return decode(to_fractions(stored), "srgb")


def find_beside(folder: Path, name: str) -> Path:
    """Find a file that a mesh names. Exporters keep stale paths, so look beside the mesh too."""
    name = name.replace("\0", "").strip('"')
    bare = name.partition(" #")[0].strip()
    last = bare.replace("\\", "/").rpartition("/")[2]
    paths = [find_file(folder, spelt) for spelt in (name, bare, last)]
    return next(filter(os.path.isfile, paths), paths[0])


def check_colors(image: ImagePattern | None, place: Place | None, if_linear: str = "") -> None:
    if image and image.data:
        from raytracer.formats.images.profiles import warn_unless_srgb

        warn_unless_srgb(image.file, image.data, place, if_linear)


def texture(path: Path, place: Place | None, **options: Any) -> ImagePattern | None:
    """A mesh file's texture. A missing or damaged one gives a warning, and None."""
    from raytracer.formats.images.textures import read_stored

    try:
        texels, orientation = read_stored(path)
    except SceneError as error:
        if "over the limit" in str(error):
            raise
        warn(f"the texture is left out: {error}", place)
        return None
    if orientation in range(2, 9):  # modelling programs lay UVs over the stored pixels
        remedy = "if it looks turned, save it upright"
        warn(f"the Exif orientation of {brief(path.name)} is not applied; {remedy}", place)
    return ImagePattern(file=path, data=texels, mapping="uv", **options)

"""The colours that mesh files give: to their vertices, and by textures."""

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


def shares(stored: NDArray[Any]) -> Array:
    """From 0 to 1, for values that run to 1, 255 or 65535. A missing one is 1."""
    values = np.asarray(stored, float)
    highest = np.max(values, where=np.isfinite(values), initial=0)
    whole = stored.dtype.kind in "iu" or highest > 1.5
    full = (65535 if highest > 255 else 255) if whole else 1
    return np.asarray(np.nan_to_num(values / full, nan=1).clip(0, 1))


def vertex_colors(stored: NDArray[Any]) -> Array:
    """Light, from sRGB."""
    return decode(shares(stored), "srgb")


def find_beside(folder: Path, name: str) -> Path:
    """Exporters often keep a path from another machine, so look beside the mesh too."""
    name = name.replace("\0", "").strip('"')
    bare = name.partition(" #")[0].strip()
    last = bare.replace("\\", "/").rpartition("/")[2]
    paths = [find_file(folder, spelt) for spelt in (name, bare, last)]
    return next(filter(os.path.isfile, paths), paths[0])


def check_colors(picture: ImagePattern | None, place: Place | None, if_linear: str = "") -> None:
    if picture and picture.data:
        from raytracer.formats.images.profiles import warn_unless_srgb

        warn_unless_srgb(picture.file, picture.data, place, if_linear)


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

"""Three noisy scenes for Mitsuba 3, and five small changes to each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

SIZE, SAMPLES = 128, 32
CHANGES = {
    "light": "5% more light",
    "wall": "one wall 10% darker",
    "channel": "5% less of one channel",
    "bounces": "three bounces for seven",
    "moved": "a box moved by two pixels",
}
# The camera is 3.9 from the room's centre and sees 39.3 degrees; the small box is 0.38 nearer.
_PIXEL = 2 * (3.9 - 0.38) * np.tan(np.radians(39.3 / 2)) / SIZE
Scene = dict[str, Any]


def _rgb(*value: float) -> Scene:
    return {"type": "rgb", "value": list(value)}


def _cornell(mi: Any) -> Scene:
    return dict(mi.cornell_box())


def _caustics(mi: Any) -> Scene:
    """A glass ball and a metal box, which fill the Cornell box with fireflies."""
    scene = _cornell(mi)
    scene["large-box"]["bsdf"] = {"type": "roughconductor", "material": "Al", "alpha": 0.05}
    ball = {"type": "sphere", "center": [-0.45, -0.7, 0.55], "radius": 0.3}
    return scene | {"ball": ball | {"bsdf": {"type": "dielectric"}}}


def _courtyard(mi: Any) -> Scene:
    """A room with no lamp or ceiling, under a sky, with a chequered floor and a glossy box."""
    scene = _cornell(mi)
    del scene["ceiling"]
    scene["light"] = {"type": "constant", "radiance": _rgb(0.8, 0.9, 1.1)}
    squares = {"type": "checkerboard", "to_uv": mi.ScalarTransform4f().scale([6, 6, 1])}
    squares |= {"color0": _rgb(0.85, 0.85, 0.8), "color1": _rgb(0.3, 0.3, 0.35)}
    scene["floor"]["bsdf"] = {"type": "diffuse", "reflectance": squares}
    scene["large-box"]["bsdf"] = {
        "type": "roughplastic",
        "diffuse_reflectance": _rgb(0.2, 0.3, 0.7),
    }
    return scene


SCENES = {"Cornell box": _cornell, "caustics": _caustics, "courtyard": _courtyard}


def _change(mi: Any, scene: Scene, change: str) -> None:
    light = scene["light"].get("emitter", scene["light"])["radiance"]
    if change == "light":
        light["value"] = [1.05 * value for value in light["value"]]
    elif change == "channel":
        light["value"][2] *= 0.95
    elif change == "wall":
        paint = scene["red"]["reflectance"]
        paint["value"] = [0.9 * value for value in paint["value"]]
    elif change == "bounces":
        scene["integrator"]["max_depth"] = 4  # Mitsuba counts a path's segments
    elif change == "moved":
        box = scene["small-box"]
        box["to_world"] = mi.ScalarTransform4f().translate([2 * _PIXEL, 0, 0]) @ box["to_world"]


def render(
    name: str,
    seed: int,
    change: str = "",
    film_filter: str = "gaussian",
    sampler: str = "independent",
    samples: int = SAMPLES,
) -> NDArray[np.float32]:
    """Render one of `SCENES` as light, with one of `CHANGES` or none."""
    import mitsuba as mi

    mi.set_variant("scalar_rgb")
    scene = SCENES[name](mi)
    scene["sensor"]["film"] |= {"width": SIZE, "height": SIZE, "rfilter": {"type": film_filter}}
    scene["sensor"]["sampler"] = {"type": sampler, "sample_count": samples}
    _change(mi, scene, change)
    return np.array(mi.render(mi.load_dict(scene), seed=seed), np.float32)

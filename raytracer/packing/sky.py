"""Packs a scene's background as fields of the `World` struct."""

from typing import Any

from raytracer.core.color import Encoding, linear
from raytracer.jit.packing import pack
from raytracer.packing.patterns import pack_image
from raytracer.packing.sky_distribution import sky_distribution
from raytracer.scene.base import SceneModel
from raytracer.scene.sky import Background, GradientSky, ImageSky
from raytracer.tracing.world import Sky
from raytracer.util.exhaustive import unhandled


def background_fields(background: Background, encoding: Encoding, is_light: bool) -> dict[str, Any]:
    """is_light: whether the scene has a sky light, for which even one colour is a `Sky`."""
    fields: dict[str, Any]
    if is_light and not isinstance(background, SceneModel):
        background = GradientSky(zenith=background, horizon=background)
    if isinstance(background, GradientSky):
        colors = background.zenith, background.horizon, background.ground or background.horizon
        names = "zenith", "horizon", "ground"
        fields = {name: linear(c, encoding) for name, c in zip(names, colors, strict=True)}
    elif isinstance(background, ImageSky):
        assert background.data is not None, "attach the scene's files first"
        stored, wrap = background.encoding or encoding, ("repeat", "clamp")
        texture = pack_image(background.data, stored, "rgb", wrap)
        fields = {"image": texture, "rotation": background.rotate / 360}
        if is_light:
            fields |= sky_distribution(background.data, stored)
    elif isinstance(background, SceneModel):
        unhandled(background, "sky", "background_fields in packing/sky.py")
    else:
        return {"background": linear(background, encoding)}
    return {"sky": pack(Sky, intensity=background.intensity, **fields)}

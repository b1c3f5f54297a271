"""Mistakes on the way from light to the file."""

from raytracer.metrics.transfer_curves import CURVES, curve_name
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Variants, change, mistake


@mistake("gamma", "output", "bytes")
def _gamma(prepared: PreparedScene) -> Variants:
    """Look at the step from a colour to a byte: which curve it applies, and how many times."""
    wanted = curve_name(prepared.scene.image.encoding)
    chains: list[tuple[str, ...]] = [(curve,) for curve in CURVES if curve != wanted]
    if wanted != "no curve":
        chains += [(wanted, "a gamma of 2.2"), (wanted, "a gamma of 2")]
    for curves in chains:
        says = f"The light is stored with {' and '.join(curves)}, and this scene asks for {wanted}."
        yield says, change(Hypothesis.but, curves=curves)


@mistake("overflow", "output", "bytes")
def _overflow(prepared: PreparedScene) -> Variants:
    """Clamp each channel between 0 and 1 before you turn it into a byte."""
    yield "Bytes wrap around past 255.", change(Hypothesis.but, overflows=True)


@mistake("channels-swapped", "output", "bytes")
def _channels_swapped(prepared: PreparedScene) -> Variants:
    """Your image library may want blue, green, red; BMP, FreeImage and OpenCV do."""
    yield "Red and blue have changed places.", change(Hypothesis.but, channels=(2, 1, 0))

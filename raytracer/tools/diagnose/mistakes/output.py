"""Mistakes on the way from light to the file."""

import numpy as np

from raytracer.geometry.affine import IDENTITY, pack_affines
from raytracer.jit.packing import Packed
from raytracer.metrics.transfer_curves import CURVES, curve_name
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.injection import BugValue
from raytracer.tools.diagnose.mistakes import Change, Variants, change, mistake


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


def _to_object(prepared: PreparedScene) -> Packed:
    """For each placed object, the matrix that takes a normal back to the object's space."""
    return pack_affines(np.array([placed.to_world.T for placed in prepared.geometry.placed]))


@mistake("normals-as-colors", "output", order=2)
def _normals_as_colors(prepared: PreparedScene) -> Variants:
    """This is a view for debugging. Return the lighting equation's colour in its place."""

    def shown(**flags: BugValue) -> Change:
        return lambda x: x.with_render(max_depth=0, shadows=False).with_bugs(**flags)

    says = "It shows each normal as a colour:"
    if prepared.geometry.placed:
        yield f"{says} (N + 1)/2.", shown(normal_scale=0.5, normal_offset=0.5)
        yield f"{says} N itself.", shown(normal_scale=1)
        yield (
            f"{says} N itself, and what is negative wraps around.",
            lambda x: shown(normal_scale=1)(x).but(overflows=True),
        )
        yield f"{says} |N|.", shown(normal_scale=1, normal_absolute=True)
    if any(placed.to_world is not IDENTITY for placed in prepared.geometry.placed):
        yield f"{says} N, before it is normalised.", shown(normal_scale=1, to_object=_to_object)

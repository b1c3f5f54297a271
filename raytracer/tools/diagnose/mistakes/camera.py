"""Mistakes in making eye rays."""

import itertools
import math

from raytracer.packing.camera import vertical_slope
from raytracer.packing.world import PackedWorld
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, change, mistake


def _stretched(across: float, down: float) -> Change:
    """Each ray leans this many times as far from the middle."""

    def patch(world: PackedWorld) -> None:
        camera = world.struct["camera"]
        camera["right"] *= across
        camera["up"] *= down

    return change(Hypothesis.with_patch, patch)


def _shifted(across: float, down: float) -> Change:
    def patch(world: PackedWorld) -> None:
        camera = world.struct["camera"]
        camera["center_x"] -= across
        camera["center_y"] -= down

    return change(Hypothesis.with_patch, patch)


def _reversed(axis: str, center: str, pixels: int) -> Change:
    def patch(world: PackedWorld) -> None:
        camera = world.struct["camera"]
        camera[axis], camera[center] = -camera[axis], pixels - camera[center]

    return change(Hypothesis.with_patch, patch)


@mistake("flipped-vertically", "output", "view", order=1)
def _flipped(prepared: PreparedScene) -> Variants:
    """Row 0 is the top, so y on the screen falls as the row grows. Check the file's row
    order too."""
    yield "The picture is upside down.", _reversed("up", "center_y", prepared.whole.height)


@mistake("mirrored", "output", "view", order=1)
def _mirrored(prepared: PreparedScene) -> Variants:
    """Check the order of the cross product that gives the camera's right: forward × up."""
    yield (
        "Left and right have changed places.",
        _reversed("right", "center_x", prepared.whole.width),
    )


@mistake("field-of-view", "camera", "view")
def _field_of_view(prepared: PreparedScene) -> Variants:
    """The view plane's half-height is tan(fov/2), in radians; its half-width is that
    times width/height."""
    aspect, fov = prepared.whole.width / prepared.whole.height, prepared.camera.fov
    half, slope = math.radians(fov) / 2, vertical_slope(prepared.camera, aspect)
    radians = "Degrees are given to the tangent as if they were radians"
    slopes = {
        "The angle is not halved: tan(fov) stands for tan(fov/2).": math.tan(2 * half),
        "The tangent is halved in place of the angle.": math.tan(2 * half) / 2,
        "The angle is halved twice.": math.tan(half / 2),
        "The half-angle itself is used, with no tangent.": half,
        "The whole angle is used, with no tangent.": 2 * half,
        "The half-angle's sine stands for its tangent.": math.sin(half),
        "The half-angle's arctangent stands for its tangent.": math.atan(half),
        f"{radians}.": math.tan(fov / 2),
        f"{radians}, and not halved.": math.tan(fov),
        "The view plane is twice as large as it should be.": 2 * math.tan(half),
        "The view plane is half as large as it should be.": math.tan(half) / 2,
    }
    for says, wrong in slopes.items():
        for zoom in sorted({wrong / math.tan(half), abs(wrong) / math.tan(half)}):
            yield says, _stretched(zoom, zoom)
    if aspect != 1:
        other = 1 / aspect if math.isclose(slope, math.tan(half)) else aspect
        yield "The angle spans the picture's other side.", _stretched(other, other)
        times, over = (math.tan(math.atan(slope) * x) / slope for x in (aspect, 1 / aspect))
        says = "The angle is scaled by the aspect ratio, in place of its tangent."
        yield says, _stretched(times / aspect, 1)
        yield says, _stretched(1 / aspect, over)
        for zoom in (times / aspect, times, over):
            yield says, _stretched(zoom, zoom)


@mistake("aspect-ratio", "camera", "view")
def _aspect_ratio(prepared: PreparedScene) -> Variants:
    """Multiply the view plane's width, once, by width/height, and divide those as floats."""
    a = prepared.whole.width / prepared.whole.height
    if a != 1:
        yield "Pixels are not square: the aspect ratio is left out.", _stretched(1 / a, 1)
        yield "Pixels are not square: the view is as high as it is wide.", _stretched(1, a)
        yield "Pixels are not square: the aspect ratio is inverted.", _stretched(1 / a**2, 1)
        yield "Pixels are not square: the aspect ratio scales the height.", _stretched(1 / a, a)
        yield "Pixels are not square: the aspect ratio is applied twice.", _stretched(a, 1)
        yield "Pixels are not square: the aspect ratio scales both sides.", _stretched(1, 1 / a)


@mistake("pixel-corner", "camera")
def _pixel_corner(prepared: PreparedScene) -> Variants:
    """The centre of pixel (x, y) is at (x + 0.5, y + 0.5), and its top left corner at (x, y)."""
    _, _, width, height = prepared.whole
    centred = prepared.world.struct["camera"]["center_x"][0] == width / 2
    wrong, right = ("corners", "centres") if centred else ("centres", "corners")
    says = f"Rays pass through the pixels' {wrong}, and this scene asks for their {right}."
    for across, down in itertools.product((-0.5, 0.5, 0), repeat=2):
        if across or down:
            yield says, _shifted(across, down)
    if centred and min(width, height) > 1:
        says = "Rays run from corner to corner: x is divided by width − 1."
        yield says, _stretched(width / (width - 1), height / (height - 1))


@mistake("sampling", "camera", is_convention=True)
def _sampling(prepared: PreparedScene) -> Variants:
    """Edges differ a little."""
    yield (
        "It is anti-aliased.",
        lambda hypothesis: hypothesis.but(samples=max(prepared.scene.image.samples, 4)),
    )

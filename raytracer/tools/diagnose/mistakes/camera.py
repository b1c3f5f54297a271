"""Mistakes in making eye rays."""

import itertools
import math

import numpy as np

from raytracer.core.vector import BLACK, Vec3, cross, dot, length, unit
from raytracer.packing.camera import camera_axes, has_rare_lens, vertical_slope, view_of
from raytracer.packing.world import PackedWorld
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.geometry_patches import (
    is_scaled,
    shapes_of,
    with_sphere_kernel,
    with_unit_bounces,
)
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, change, mistake
from raytracer.tools.diagnose.mistakes.highlights import unclamped
from raytracer.tools.diagnose.mistakes.shading import has, has_bounces
from raytracer.tracing.effects.injected_bugs.geometry import (
    ROOT_WITHOUT_A,
    generate_unnormalized_rays,
)

_MOST_SPHERES = 64  # more take too long to test without a BVH


def _with_camera(**fields: object) -> Change:
    return change(Hypothesis.with_patch, lambda world: world.struct.inside("camera").set(**fields))


def _stretched(across: float, down: float) -> Change:
    """Each ray leans this many times as far from the middle."""

    def patch(world: PackedWorld) -> None:
        camera = world.struct["camera"]
        camera["right"] *= across
        camera["up"] *= down

    return change(Hypothesis.with_patch, patch)


def shifted_by(across: float, down: float) -> Change:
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
            yield says, shifted_by(across, down)
    if centred and min(width, height) > 1:
        says = "Rays run from corner to corner: x is divided by width − 1."
        yield says, _stretched(width / (width - 1), height / (height - 1))


@mistake("up-vector", "camera", "view", order=-1)
def _up_vector(prepared: PreparedScene) -> Variants:
    """The scene's up need not be of unit length, nor at right angles to the view. Take
    right = unit(forward × up), and then up = right × forward."""
    camera, given = prepared.camera, Vec3(*prepared.camera.up)
    right, up, forward = camera_axes(view_of(camera), camera)
    sine, as_given = dot(given, up), "The scene's up is used as it is given"
    axes = {
        f"{as_given}, and is not made perpendicular to the view.": (right, unit(given)),
        f"{as_given}, and is not normalised.": (right, given),
        f"{as_given}, and forward × up is not normalised.": (right * sine, given),
        "The camera's right and up are not normalised.": (right * sine, up * sine),
    }
    if length(cross(forward, Vec3(0, 1, 0))):
        upright = camera_axes(forward, camera.model_copy(update={"up": (0, 1, 0)}))
        axes["The scene's up is ignored, and y is taken to be up."] = upright[:2]
    seen = [(right, up)]
    for says, wrong in axes.items():
        if not any(np.allclose(np.array(wrong), np.array(other), atol=1e-3) for other in seen):
            seen.append(wrong)
            yield says, _with_camera(right=wrong[0], up=wrong[1])


@mistake("eye-position", "camera", "view", order=-1)
def _eye_position(prepared: PreparedScene) -> Variants:
    """An eye ray starts at the eye. The point that is looked at gives only its direction:
    forward = unit(look_at − eye)."""
    camera, view = prepared.camera, view_of(prepared.camera)
    target = Vec3(*camera.look_at)
    if target != BLACK:
        yield "Rays start at eye − look_at, and not at the eye.", _with_camera(position=-view)
    if target != view:
        yield "Rays start at the origin, and not at the eye.", _with_camera(position=BLACK)
    if length(cross(target, Vec3(*camera.up))) and length(unit(target) - unit(view)) > 1e-3:
        right, up, forward = camera_axes(target, camera)
        says = "The point that is looked at is used as a direction: the eye is not subtracted."
        yield says, _with_camera(right=right, up=up, forward=forward)


def _unnormalized(world: PackedWorld) -> None:
    world.struct.inside("effects").set(generate_rays=generate_unnormalized_rays)


@mistake("unnormalized-ray", "camera")
def _unnormalized_ray(prepared: PreparedScene) -> Variants:
    """Normalise each eye ray's direction. V = −direction needs that, and so does a sphere's
    quadratic if it leaves out a = direction · direction."""
    camera, says = prepared.camera, "Eye rays are not normalised"
    if has_rare_lens(camera) or camera.aperture or camera.projection == "orthographic":
        return
    too_long = unclamped(change(Hypothesis.with_patch, _unnormalized))
    if has(prepared, "specular"):
        long_v = f"{says}, so V is too long away from the picture's middle."
        yield long_v, too_long
        if has_bounces(prepared):
            unit_bounces = with_unit_bounces()
            yield long_v, lambda hypothesis: unit_bounces(too_long(hypothesis))
    spheres = shapes_of(prepared, "sphere")
    if 0 < len(spheres) <= _MOST_SPHERES and not any(map(is_scaled, spheres)):
        swollen = with_sphere_kernel(ROOT_WITHOUT_A, unbounded=True)
        says = f"{says}, and the test for a sphere takes them to be."
        yield says, lambda hypothesis: swollen(too_long(hypothesis))


@mistake("depth-of-field", "camera")
def _depth_of_field(prepared: PreparedScene) -> Variants:
    """Start each ray at a random point of the lens, and aim it at the point where the ray
    through the lens's centre is in focus."""
    if prepared.camera.aperture:
        yield "There is no depth of field: everything is in focus.", _with_camera(radius=0)


@mistake("sampling", "camera", is_convention=True)
def _sampling(prepared: PreparedScene) -> Variants:
    """Edges differ a little."""
    yield (
        "It is anti-aliased.",
        lambda hypothesis: hypothesis.but(samples=max(prepared.scene.image.samples, 4)),
    )

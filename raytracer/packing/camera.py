"""Packs a scene's camera and depth cue as structs."""

import math

from raytracer.core.color import Encoding, linear
from raytracer.core.vector import Vec3, cross, length, unit
from raytracer.jit.packing import Packed, pack
from raytracer.scene.settings import Camera, DepthCue
from raytracer.tracing.camera import FISHEYE, FLAT, PANORAMA, PackedCamera
from raytracer.tracing.world import PackedDepthCue
from raytracer.util.exhaustive import entry_for

_CURVES = {"perspective": FLAT, "orthographic": FLAT, "fisheye": FISHEYE, "panorama": PANORAMA}


def _curve(camera: Camera) -> int:
    return entry_for(camera.projection, _CURVES, "projection", "_CURVES in packing/camera.py")


def camera_axes(view: Vec3, camera: Camera) -> tuple[Vec3, Vec3, Vec3]:
    """Return right, up and forward, for a camera that looks along `view`."""
    forward = unit(view)
    right = unit(cross(forward, unit(Vec3(*camera.up))))
    return right if camera.handedness == "right" else -right, cross(right, forward), forward


def view_of(camera: Camera) -> Vec3:
    assert camera.position is not None, "frame the camera first"
    return Vec3(*camera.look_at) - Vec3(*camera.position)


def _spanned_side(camera: Camera, width: float, height: float) -> float:
    shorter, longer = sorted((width, height))
    sides = {"vertical": height, "horizontal": width, "longer": longer, "shorter": shorter}
    return sides[camera.fov_axis]


def vertical_slope(camera: Camera, aspect: float) -> float:
    """Return the tangent of half the vertical field of view."""
    return math.tan(math.radians(camera.fov) / 2) / _spanned_side(camera, aspect, 1)


def has_rare_lens(camera: Camera) -> bool:
    plain = camera.focus_surface == "plane" and camera.aperture_shape == "disc"
    return _curve(camera) != FLAT or not plain


def pack_camera(camera: Camera, width: int, height: int) -> Packed:
    view = view_of(camera)
    right, up, forward = camera_axes(view, camera)
    span = 2 * math.tan(math.radians(camera.fov) / 2)
    orthographic = camera.projection == "orthographic"
    if orthographic:
        span = camera.height or span * length(view)
    side = height if orthographic and camera.height else _spanned_side(camera, width, height)
    panorama = camera.projection == "panorama"
    return pack(
        PackedCamera,
        position=camera.position,
        forward=forward,
        right=right,
        up=up,
        pixel_size=span / (side if camera.fov_spans == "edges" else max(side - 1, 1)),
        center_x=width / 2 + camera.shift[0],
        center_y=height / 2 + camera.shift[1],
        orthographic=orthographic,
        radius=camera.aperture / 2,
        focus_distance=camera.focus_distance or length(view),
        clip=camera.clip,
        focus_on_sphere=camera.focus_surface == "sphere",
        square=camera.aperture_shape == "square",
        curve=_curve(camera),
        half_width=(width if panorama else side) / 2,
        half_height=(height if panorama else side) / 2,
    )


def pack_depth_cue(cue: DepthCue | None, encoding: Encoding) -> Packed:
    if cue is None:
        return pack(PackedDepthCue)
    return pack(
        PackedDepthCue,
        enabled=True,
        color=linear(cue.color, encoding),
        smooth=cue.curve == "smooth",
        near=cue.near,
        far=cue.far,
        near_scale=cue.near_scale,
        far_scale=cue.far_scale,
    )

"""Measures the camera: the image's shift, its zoom on each axis, and where the eye is."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.packing.world import PackedWorld
from raytracer.tools.diagnose.evidence import Match
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import Guess, HypothesisRenderer
from raytracer.tools.diagnose.measurements.naming import (
    USUAL_FACTORS,
    listed,
    measured,
    rounded_within,
    times,
    triple,
)
from raytracer.tools.diagnose.measurements.outline import Outline
from raytracer.tools.diagnose.measurements.view_fit import (
    EYE,
    MOVED_EYE,
    SHIFT,
    STILL,
    ZOOM,
    ViewFit,
)
from raytracer.tools.diagnose.mistakes import Change, MistakeVariant, change

_SHIFTED = measured(
    "shifted",
    "camera",
    "Rows run from 0 to height − 1, so the row opposite y is height − 1 − y. Check that, where "
    "you make a ray and where you store its pixel, and the same for columns.",
    "view",
)
FEWEST_POINTS = 30  # of an outline, from which the camera is measured
_SNAP, _PRECISION = 0.2, 0.1  # pixels
_LEAST_ZOOM = 1.0  # pixels, at the image's border
_POINTS, _EYE_RENDERS = 800, 2


def camera_variants(
    renderer: HypothesisRenderer, guess: Guess, match: Match
) -> list[MistakeVariant]:
    """The variants of the camera that should take the place of those in `guess`, if any."""
    theirs = match.evidence.theirs
    own = [
        x for x in renderer.in_order(guess) if x.area == "camera" and not x.mistake.is_convention
    ]
    variants = fitted_camera(renderer, renderer.hypothesis(guess), match.ours, theirs)
    if not variants or not own:
        return variants
    if all(map(_is_shift, variants)) and not any(map(_is_shift, own)):
        return own + variants
    rest = guess.difference(own)
    return fitted_camera(renderer, renderer.hypothesis(rest), renderer.levels(rest), theirs)


def _is_shift(variant: MistakeVariant) -> bool:
    return variant.mistake.id in (_SHIFTED.id, "pixel-corner")


def fitted_camera(
    renderer: HypothesisRenderer, hypothesis: Hypothesis, ours: Floats, theirs: Floats
) -> list[MistakeVariant]:
    """The variants that move the outlines of a hypothesis's render onto theirs."""
    if len((outline := Outline.of(ours, _POINTS)).points) < FEWEST_POINTS:
        return []
    if np.mean(np.abs(outline.offsets(theirs)) < _SNAP) > 0.9:
        return []
    outline = _of_objects(renderer, hypothesis, outline)
    nearness, depth = _nearness(renderer, hypothesis, outline)
    if (motion := ViewFit(outline, theirs, nearness).best()) is None:
        return []
    if motion[EYE].any():
        return [
            _moved_eye(renderer, hypothesis, theirs, _eye_move(renderer, hypothesis, motion, depth))
        ]
    return [*_zoom(motion[ZOOM], theirs.shape[1::-1]), *_shift(motion[SHIFT])]


def _shift(pixels: Floats) -> Iterator[MistakeVariant]:
    halves = np.round(2 * pixels) / 2
    across, down = np.where(np.abs(pixels - halves) <= _SNAP, halves, pixels.round(1)).tolist()

    def patch(world: PackedWorld) -> None:
        camera = world.struct["camera"]
        camera["center_x"] += across
        camera["center_y"] += down

    if (largest := max(abs(across), abs(down))) >= 0.5:
        vertical = _count(abs(down), "row") + (" low" if down > 0 else " high")
        sideways = _count(abs(across), "column") + f" to the {'right' if across > 0 else 'left'}"
        says = " and ".join([vertical] * bool(down) + [sideways] * bool(across))
        mistake = listed("pixel-corner") if largest == 0.5 else _SHIFTED
        yield MistakeVariant(
            mistake, f"The picture is {says}.", change(Hypothesis.with_patch, patch)
        )


def _count(number: float, unit: str) -> str:
    return {0.5: f"half a {unit}", 1.0: f"one {unit}"}.get(number, f"{number:g} {unit}s")


def _zoom(logarithms: Floats, size: tuple[int, ...]) -> Iterator[MistakeVariant]:
    if (np.abs(logarithms) * size).max() / 2 < _LEAST_ZOOM:
        return
    slack = _PRECISION / (max(size) / 2)
    wide, tall = (rounded_within(x, slack * x, USUAL_FACTORS) for x in np.exp(logarithms).tolist())

    def patch(world: PackedWorld) -> None:
        camera = world.struct["camera"]
        camera["right"] /= wide
        camera["up"] /= tall

    sides = {"large": wide} if wide == tall else {"wide": wide, "tall": tall}
    how = " and ".join(f"{times(zoom)} as {side}" for side, zoom in sides.items() if zoom != 1)
    mistake = listed("field-of-view" if wide == tall else "aspect-ratio")
    says = f"Everything appears {how} as it should."
    yield MistakeVariant(mistake, says, change(Hypothesis.with_patch, patch))


def beside(
    renderer: HypothesisRenderer, hypothesis: Hypothesis, outline: Outline, layer: str
) -> Floats:
    """A data layer's values on the two sides of each point of an outline."""
    _, _, width, height = renderer.prepared.whole
    sides = outline.points + np.multiply.outer((-1.5, 1.5), outline.normals)
    places: NDArray[np.intp] = sides.clip(0, (width - 1, height - 1)).astype(np.intp)
    wanted = np.zeros((height, width), bool)
    wanted[pixels := (places[..., 1], places[..., 0])] = True
    return np.nan_to_num(renderer.light(hypothesis.but(samples=1), wanted, layer)[pixels][..., 0])


def _of_objects(renderer: HypothesisRenderer, hypothesis: Hypothesis, outline: Outline) -> Outline:
    """Keep only the edges between objects, if there are enough. Other bugs move shadows' edges."""
    between = np.not_equal(*beside(renderer, hypothesis, outline, "object"))
    return Outline(*(x[between] for x in outline)) if between.sum() > 2 * FEWEST_POINTS else outline


def _nearness(
    renderer: HypothesisRenderer, hypothesis: Hypothesis, outline: Outline
) -> tuple[Floats, float]:
    """The typical depth over each point's own, and that typical depth.

    They are 0 for a lone object, since moving it or scaling it looks just like moving the eye.
    """
    objects = beside(renderer, hypothesis, outline, "object")
    if hypothesis.scene.camera.projection != "perspective" or len(set(objects[objects > 0])) < 2:
        return np.zeros(len(outline.points)), 0
    depths = np.where(objects > 0, beside(renderer, hypothesis, outline, "depth"), np.inf).min(0)
    typical = float(np.median(depths[np.isfinite(depths)]))
    return typical / np.maximum(depths, 1e-9), typical


def _eye_move(
    renderer: HypothesisRenderer, hypothesis: Hypothesis, motion: Floats, depth: float
) -> Floats:
    """The eye's part of a motion, in the scene's coordinates."""
    camera = renderer.prepare(hypothesis).world.struct["camera"]
    right, up = (camera[axis][0] * camera["pixel_size"][0] for axis in ("right", "up"))
    return np.asarray(depth * motion[EYE] @ [right, -up, camera["forward"][0]])


def _moved_eye(
    renderer: HypothesisRenderer, hypothesis: Hypothesis, theirs: Floats, move: Floats
) -> MistakeVariant:
    """Curved objects have other outlines from another place, so render from there and fit again."""
    for _ in range(_EYE_RENDERS):
        moved = _moving(move)(hypothesis)
        outline = _of_objects(
            renderer, moved, Outline.of(moved.levels(renderer.light(moved)), _POINTS)
        )
        nearness, depth = _nearness(renderer, moved, outline)
        motion = ViewFit(outline, theirs, nearness).refined(MOVED_EYE, STILL, (2, 1, 1))
        move = move + _eye_move(renderer, moved, motion, depth)
    camera = renderer.prepare(hypothesis).world.struct["camera"]
    slack, right = depth * camera["pixel_size"][0] / 2, camera["position"][0]
    eye = [rounded_within(x, slack, (0,)) for x in (right + move).tolist()]
    says = f"The eye is at {triple(eye)}, and this scene puts it at {triple(right.tolist())}."
    return MistakeVariant(listed("eye-position"), says, _moving(eye - right))


def _moving(move: Floats) -> Change:
    def patch(world: PackedWorld) -> None:
        world.struct["camera"]["position"] += move

    return change(Hypothesis.with_patch, patch)

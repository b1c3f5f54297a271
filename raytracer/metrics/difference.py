"""Measures how two images differ, in display levels from 0 to 255."""

import functools
import importlib
import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.errors import Place, SceneError, brief
from raytracer.formats.images.displayed import Coding, DisplayValues
from raytracer.metrics import light
from raytracer.metrics.noisy.findings import FEWEST_PIXELS, Findings, find
from raytracer.metrics.noisy.regions import Region, error_map, largest_regions, percent

FULL = 255
LEGEND = "difference in the worst channel, of 255"
_SLACK = 1e-3  # so that float32 rounding cannot tip an error of exactly the tolerance
_LONE_PERCENT = 0.01  # more lone pixels than this are noise or acne, not another machine's rounding


class Tolerance(NamedTuple):
    """How much two images may differ. With no `percent`, only a few isolated pixels may."""

    per_channel: float = 1  # a pixel differs when a channel is off by more than this
    percent: float | None = None  # this fraction of the pixels may differ, wherever they lie
    noisy: bool = False  # the images may differ by their sampling noise

    def but(
        self, per_channel: float | None, percent: float | None, noisy: bool | None = None
    ) -> "Tolerance":
        if any(math.isnan(value or 0) for value in (per_channel, percent)):
            raise SceneError("a tolerance of NaN would pass any image; give a number")
        return Tolerance(
            self.per_channel if per_channel is None else per_channel,
            self.percent if percent is None else percent,
            self.noisy if noisy is None else noisy,
        )


def checked_limit(name: str, value: Any, most: float) -> float | None:
    """Validate a tolerance that was given in Python as the argument `name`."""
    if value is None:
        return None
    if not isinstance(value, Real) or float(value) < 0 or float(value) > most:
        raise SceneError(f"expected a number from 0 to {most}, not {brief(value)}", Place(name))
    return float(value)


@dataclass(frozen=True, eq=False)
class Difference:
    pair: tuple[DisplayValues, DisplayValues]  # expected and actual
    coding: Coding
    tolerance: Tolerance
    errors: NDArray[np.float32] | None  # each pixel's worst channel; None if the sizes differ
    rmse: float = math.nan
    hidden: int = 0  # pixels whose colours differ under an alpha of 0 in both images
    non_finite: int = 0  # pixels that are NaN or infinite in either image, or in both

    # Set if noise is forgiven. `errors` is then a local mean, and 0 where noise explains it.
    findings: Findings | None = None

    @property
    def sizes(self) -> tuple[tuple[int, int], tuple[int, int]]:
        expected, actual = self.pair
        return (expected.shape[1], expected.shape[0]), (actual.shape[1], actual.shape[0])

    def _changed(self, errors: NDArray[np.float32]) -> NDArray[np.bool_]:
        return errors > (0 if self.findings else self.tolerance.per_channel + _SLACK)

    @functools.cached_property
    def mask(self) -> NDArray[np.bool_] | None:
        """The pixels that differ: by more than the tolerance, and than any noise forgiven."""
        return None if self.errors is None else self._changed(self.errors)

    @property
    def legend(self) -> str:
        """What a heat map of `errors` shows."""
        if self.findings:
            return "mean difference where it is not noise, of 255"
        if self.coding.is_light:
            return "worst channel, of 255; magnified in deep shadow"
        return LEGEND

    @functools.cached_property
    def mean_ratio(self) -> float:
        """The actual image's mean light over the expected one's."""
        return light.mean_ratio(*self.pair, self.coding.encoding)

    @functools.cached_property
    def regions(self) -> list[Region]:
        """The largest parts that differ."""
        if self.mask is None or not self.differs:
            return []
        if self.findings:
            signs = self.findings.signs
        else:
            gap = sum(light.level_gap(*self.pair, channel) for channel in range(3))
            signs = (np.where(gap < 0, -1, 1) * (self.mask & ~_non_finite(*self.pair))).astype(
                np.int8
            )
        return largest_regions(*self.pair, signs, self.coding.encoding)

    @functools.cached_property
    def count(self) -> int:
        if self.errors is None:
            return max(map(math.prod, self.sizes))
        return int(np.count_nonzero(self._changed(self.errors)))

    @functools.cached_property
    def touching(self) -> int:
        """How many of the pixels that differ have another beside them, or at a corner."""
        if self.errors is None:
            return self.count
        changed = self._changed(self.errors)
        padded = np.pad(changed, 1).view(np.uint8)
        across = padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]
        return int(np.count_nonzero(changed & (across[:-2] + across[1:-1] + across[2:] > 1)))

    @property
    def percent(self) -> float:
        return 100 * self.count / max(map(math.prod, self.sizes))

    @property
    def differs(self) -> bool:
        if self.errors is None:
            return True
        if self.tolerance.percent is None and self.findings:
            return self.count > 0
        if self.tolerance.percent is None:
            return self.percent > _LONE_PERCENT or self.touching > 0
        return self.percent > self.tolerance.percent

    @property
    def largest(self) -> float:
        error = math.nan if self.errors is None else float(self.errors.max())
        return round(error, 2) or round(error, 4)  # a step of 16 bits is 0.0039

    @property
    def worst_pixel(self) -> tuple[int, int] | None:
        if self.errors is None or not self.errors.any():
            return None
        y, x = divmod(int(self.errors.argmax()), self.errors.shape[1])
        return x, y

    @property
    def psnr(self) -> float:
        return 20 * math.log10(FULL / self.rmse) if self.rmse else math.inf

    def figures(self) -> dict[str, Any]:
        figures = {
            "differs": self.differs,
            "sizes": self.sizes,
            "pixels_changed": self.count,
            "pixels_touching": self.touching,
            "percent_changed": self.percent,
            "max_error": self.largest,
            "max_error_at": self.worst_pixel,
            "rmse": self.rmse,
            "psnr": self.psnr,
            "mean_ratio": self.mean_ratio,
        }
        if self.tolerance.noisy:
            seen = self.findings if not self.count else None
            figures["noise"] = {
                "found": self.findings is not None,
                "regions": [region._asdict() | {"text": str(region)} for region in self.regions],
                "least_seen_overall": seen and seen.overall,
                "least_seen_locally": seen and seen.local,
            }
        return figures

    def __str__(self) -> str:
        (width, height), other = self.sizes
        if self.errors is None:
            return f"the sizes differ: expected {width}x{height}, but got {other[0]}x{other[1]}"
        if self.findings:
            return f"{self._beyond_noise(self.findings)}; {self._ratio_text()}"
        if self.tolerance.noisy:
            is_tiny = width * height < FEWEST_PIXELS
            why = "there are too few pixels to measure noise" if is_tiny else "no noise shows"
            rule = f"{why}, so any change over {self.tolerance.per_channel:g} of 255 counts"
            return "; ".join([*map(str, self.regions), rule, self._by_pixels()])
        return self._by_pixels()

    def _ratio_text(self) -> str:
        return f"ratio of the means {self.mean_ratio:.3f}"

    def _beyond_noise(self, findings: Findings) -> str:
        if not self.count:
            return f"only noise differs; {_sensitivity(findings)}"
        parts = [str(region) for region in self.regions]
        if findings.moved and self.regions:
            parts = [f"edges have moved or changed, most of all at {self.regions[0].where}"]
        if self.non_finite:
            parts.append(f"NaN or infinity is in {self.non_finite:,} of the pixels")
        may = "" if self.tolerance.percent is None else f", where {self.tolerance.percent:g}% may"
        return "; ".join(
            [*parts, f"{self.percent:.3g}% of the pixels differ beyond the noise{may}"]
        )

    def _by_pixels(self) -> str:
        width, height = self.sizes[0]
        if self.worst_pixel is None and self.hidden:
            unseen = f"the colours of {self.hidden:,} of the pixels differ where alpha is 0"
            return f"nothing visible differs, but {unseen}"
        if self.worst_pixel is None:
            return "identical: 0 pixels differ; largest error 0; RMSE 0; PSNR infinite"
        if self.tolerance.percent is not None:
            rule = f", where {self.tolerance.percent:g}% may"
        elif self.touching:
            rule = f"; {self.touching:,} of them touch, where only lone pixels may differ"
        else:
            rule = f", where {_LONE_PERCENT:g}% may if none touch"
        return (
            f"{self.count:,} of {width * height:,} pixels differ by more than "
            f"{self.tolerance.per_channel:g} ({self.percent:.3g}%{rule}); "
            f"largest error {self.largest:g} at {self.worst_pixel}; "
            f"RMSE {self.rmse:.3g}; PSNR {self.psnr:.1f} dB; {self._ratio_text()}"
        )


def _sensitivity(findings: Findings) -> str:
    if findings.overall >= 1:
        return "but there is too much of it, for so few pixels, to show even twice the light"
    seen = f"a change of about {percent(max(findings.overall, 0.001))} in all the light would show"
    patch = f"in a typical patch of {findings.patch}x{findings.patch} pixels"
    if findings.local >= 1:
        return f"{seen}, but not even one of 100% {patch}"
    return f"{seen}, or of {percent(max(findings.local, 0.001))} {patch}"


def difference(
    expected: DisplayValues,
    actual: DisplayValues,
    tolerance: Tolerance = Tolerance(),  # noqa: B008
    coding: Coding = Coding(),  # noqa: B008
) -> Difference:
    if expected.shape[:2] != actual.shape[:2]:
        return Difference((expected, actual), coding, tolerance, None)
    found = _pixel_by_pixel(expected, actual, tolerance, coding)
    if not tolerance.noisy or not found.count:
        return found
    if (findings := find(expected, actual, tolerance.per_channel + _SLACK, coding)) is None:
        return found
    errors = error_map(expected, actual, findings.signs)
    if found.non_finite and found.mask is not None:  # noise is never NaN
        errors[_non_finite(expected, actual) & found.mask] = FULL
    return replace(found, errors=errors, findings=findings)


def _pixel_by_pixel(
    expected: DisplayValues, actual: DisplayValues, tolerance: Tolerance, coding: Coding
) -> Difference:
    errors, squares, hidden = np.zeros(expected.shape[:2], np.float32), 0.0, 0
    step = max(2**16 // expected.shape[1], 1)
    for rows in (slice(top, top + step) for top in range(0, len(errors), step)):
        if np.array_equal(expected[rows], actual[rows]):
            continue
        gaps = _channel_errors(expected[rows], actual[rows])
        errors[rows] = worst(gaps)
        if coding.is_light:
            magnified = errors[rows] * light.shadow_gain(expected[rows], actual[rows])
            errors[rows] = np.maximum(errors[rows], np.minimum(magnified, FULL))
        squares += float(np.square(gaps, dtype=float).sum())
        hidden += _count_hidden(expected[rows], actual[rows])
    rmse = math.sqrt(squares / (3 * errors.size))
    is_finite = all(x.dtype.kind != "f" or np.isfinite(x).all() for x in (expected, actual))
    non_finite = 0 if is_finite else int(np.count_nonzero(_non_finite(expected, actual)))
    return Difference((expected, actual), coding, tolerance, errors, rmse, hidden, non_finite)


def _non_finite(a: DisplayValues, b: DisplayValues) -> NDArray[np.bool_]:
    return np.asarray(~(np.isfinite(a).all(axis=2) & np.isfinite(b).all(axis=2)))


def _count_hidden(a: DisplayValues, b: DisplayValues) -> int:
    if 3 in (a.shape[2], b.shape[2]):
        return 0
    return int(np.count_nonzero((a[..., 3] == 0) & (b[..., 3] == 0) & (a != b).any(axis=2)))


def worst(channels: Floats) -> Floats:
    """The largest of each pixel's red, green and blue."""
    return np.maximum(np.maximum(channels[..., 0], channels[..., 1]), channels[..., 2])


def _channel_errors(a: DisplayValues, b: DisplayValues) -> NDArray[Any]:
    """The absolute error of each channel; with alpha, the worse over black and over white."""
    with np.errstate(all="ignore"):
        backgrounds = (0, FULL) if 4 in (a.shape[2], b.shape[2]) else (0,)
        pairs = [(over(a, background), over(b, background)) for background in backgrounds]
        gaps = np.max([np.abs(x - y) for x, y in pairs], axis=0)
    if np.isfinite(gaps).all():
        return np.asarray(gaps)
    x, y = pairs[0]
    alike = (x == y) | (np.isnan(x) & np.isnan(y))
    return np.where(alike, 0, np.nan_to_num(gaps, nan=FULL, posinf=FULL))


def over(image: DisplayValues, background: Any) -> NDArray[np.float32]:
    """Composite `image` over `background`, if it has alpha."""
    values = image.astype(np.float32)
    if values.shape[2] == 3:
        return values
    alpha = values[..., 3:] / FULL
    return np.asarray(values[..., :3] * alpha + background * (1 - alpha), np.float32)


def flip(expected: DisplayValues, actual: DisplayValues) -> float | None:
    """The mean of NVIDIA's FLIP perceptual error, or None without that extra."""
    try:
        evaluator = importlib.import_module("flip_evaluator")
    except ImportError:
        return None
    if expected.shape[:2] != actual.shape[:2]:
        return math.nan
    pair = (np.ascontiguousarray(over(image, 0) / FULL) for image in (expected, actual))
    return float(evaluator.evaluate(*pair, "LDR", applyMagma=False)[1])

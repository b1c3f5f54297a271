"""The checks of a model. Each reports the simplest failing material, at its worst directions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from raytracer.geometry.affine import Array
from raytracer.lighting.model import Model
from raytracer.rendering.lobes import evaluate
from raytracer.rendering.python_shader import ROUNDING
from raytracer.tools.model_check import directions
from raytracer.tools.model_check.albedo import albedo, albedo_all_round
from raytracer.tools.model_check.directions import NORMAL, Direction, Pairs, below, joined
from raytracer.tools.model_check.materials import Keys, material_of, sample_materials

MOST_ALBEDO = 1.005  # leaves room for the quadrature's error
_UNEQUAL, _FAINT = 1e-3, 1e-6  # a fraction of the larger value; and a difference that never counts
_ANGLES = np.array([*range(0, 90, 5), 87, 88, 89, 89, 89])
_AZIMUTHS = np.resize([0, 90, 225], len(_ANGLES))  # in turn, for a model that is anisotropic
_CHANNELS = ("red", "green", "blue")

Status = Literal["passed", "failed", "skipped", "note"]
Span = tuple[float, float]


@dataclass(frozen=True)
class Fault:
    material: Keys
    quantity: str
    value: float
    channels: list[str]  # all that fail there; the value is the worst one's
    light: Direction | None = None
    view: Direction | None = None
    swapped: float | None = None  # the value when the light and the eye change places
    light_angles: Span | None = None  # the least and the most at which this material fails
    view_angles: Span | None = None


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    fault: Fault | None = None


@dataclass(frozen=True)
class Verdict:
    model: Model
    checks: list[Check]

    @property
    def passed(self) -> bool:
        return all(check.status != "failed" for check in self.checks)

    def figures(self) -> dict[str, Any]:
        def plain(value: Any) -> Any:
            return value._asdict() if isinstance(value, Direction) else value

        checks = {
            check.name: {
                "status": check.status,
                "fault": check.fault and {k: plain(x) for k, x in vars(check.fault).items()},
            }
            for check in self.checks
        }
        return {"model": self.model.name, "passed": self.passed, "checks": checks}


def check_model(model: Model, progress: Callable[[float], None] = lambda done: None) -> Verdict:
    faults: dict[str, Fault | None] = dict.fromkeys(_TESTS)
    skipped = set() if model.reciprocal else {"reciprocal"}
    for done, keys in enumerate(materials := sample_materials(model)):
        progress(done / len(materials))
        for name, test in _TESTS.items():
            if name not in skipped and faults[name] is None:
                with np.errstate(all="ignore"):
                    faults[name] = test(model, keys)

    def status(name: str) -> Status:
        if faults[name]:
            return "note" if name == "silhouette" else "failed"
        return "skipped" if name in skipped else "passed"

    return Verdict(model, [Check(name, status(name), fault) for name, fault in faults.items()])


def _finite(model: Model, keys: Keys, pairs: Pairs | None = None) -> Fault | None:
    terms = _terms(model, keys, pairs := pairs or _all_directions(model))
    return _in_terms(keys, pairs, terms, 1.0 * ~np.isfinite(terms))


def _non_negative(model: Model, keys: Keys, pairs: Pairs | None = None) -> Fault | None:
    terms = _terms(model, keys, pairs := pairs or _all_directions(model))
    return _in_terms(keys, pairs, terms, np.where(terms < -ROUNDING, -terms, 0))


def _silhouette(model: Model, keys: Keys) -> Fault | None:
    pairs = directions.silhouette()
    return _finite(model, keys, pairs) or _non_negative(model, keys, pairs)


def _reciprocal(model: Model, keys: Keys) -> Fault | None:
    """Check reciprocity at random angles: at round ones, rounding could straddle a step."""
    l, v = pairs = directions.scattered()
    there, back = (
        _terms(model, keys, way).sum(axis=0) / way.l[:, 1:2] for way in (pairs, Pairs(v, l))
    )
    gap = abs(there - back)
    unequal = gap > _UNEQUAL * np.maximum(abs(there), abs(back)) + _FAINT
    # Weighted by the cosines, or the example would always be at the very horizon.
    severity = np.where(unequal, gap * l[:, 1:2] * v[:, 1:2], 0)
    return _worst(keys, "(D + S)/(N·L)", there, severity, l, v, swapped=back)


def _energy(model: Model, keys: Keys) -> Fault | None:
    """Check that the albedo is at most 1; for a model that wraps, summed over all incidences."""
    if model.wraps:
        albedos, l = albedo_all_round(model, material_of(keys))[None], None
    else:
        albedos = albedo(model, material_of(keys), _ANGLES, _AZIMUTHS)
        l = directions.towards(_ANGLES, _AZIMUTHS)
    return _worst(keys, "albedo", albedos, np.where(albedos > MOST_ALBEDO, albedos.round(4), 0), l)


_TESTS: dict[str, Callable[[Model, Keys], Fault | None]] = {
    "finite": _finite,
    "non-negative": _non_negative,
    "reciprocal": _reciprocal,
    "energy": _energy,
    "silhouette": _silhouette,
}


def _all_directions(model: Model) -> Pairs:
    l, v = scattered = directions.scattered()
    return joined(directions.regular(), scattered, *[Pairs(below(l), v)] * model.wraps)


def _terms(model: Model, keys: Keys, pairs: Pairs) -> Array:
    return np.array(evaluate(model, material_of(keys), NORMAL, *pairs))


def _in_terms(keys: Keys, pairs: Pairs, terms: Array, severity: Array) -> Fault | None:
    found = (_worst(keys, *term, *pairs) for term in zip("DS", terms, severity, strict=True))
    return next(filter(None, found), None)


def _worst(
    keys: Keys,
    quantity: str,
    values: Array,
    severity: Array,
    l: Array | None,
    v: Array | None = None,
    *,
    swapped: Array | None = None,
) -> Fault | None:
    """The worst fault, if any. `severity` is directions × channels, and 0 for a pass."""
    if not severity.any():
        return None
    row, channel = divmod(int(severity.argmax()), 3)
    failing = severity.max(axis=1) > 0
    return Fault(
        keys,
        quantity,
        float(values[row, channel]),
        [name for name, bad in zip(_CHANNELS, severity[row], strict=True) if bad],
        light=None if l is None else Direction.of(l[row]),
        view=None if v is None else Direction.of(v[row]),
        swapped=None if swapped is None else float(swapped[row, channel]),
        light_angles=_span(l, failing),
        view_angles=_span(v, failing),
    )


def _span(vectors: Array | None, chosen: NDArray[Any]) -> Span | None:
    if vectors is None:
        return None
    angles = np.degrees(np.arccos(vectors[chosen, 1].clip(-1, 1))).round(1)
    return float(angles.min()), float(angles.max())

"""A check's result in words: what is wrong, where, and the usual fix."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any

from raytracer.tools.model_check.checks import Check, Fault, Span

_PASSED = {
    "finite": "D and S are never infinite or NaN",
    "non-negative": "D and S are never below 0",
    "reciprocal": "the light and the eye may change places",
    "energy": "it reflects no more light than arrives",
    "silhouette": "D and S are finite and not negative where N·V is 0 or less",
}
_FIXES = {
    "finite": "Look for a division by 0, or a root, power or acos of a number out of its range. "
    "Keep it in range, as in max(x, 1e-6).",
    "non-negative": "Negative light darkens what other lights have lit. Clamp the cosine or the "
    "difference that falls below 0, as in max(x, 0).",
    "reciprocal": "D and S must each be N·L times something that treats L and V alike. "
    "Make them so, or remove reciprocal=True.",
    "energy": "A real surface has an albedo of at most 1. ",
    "silhouette": "Only the outline of a smooth mesh or a bumpy surface is seen from there. "
    "To be safe, use max(dot(n, v), 1e-6).",
}
_AS_PUBLISHED = "That is how its published formula behaves; docs/plugins.md says why."
_GAIN_HEAD_ON = "Scale the term down, or take from D what S reflects."
_GAIN_OBLIQUE = (
    "Less light arrives at grazing angles: check that D and S have the factor N·L, and that "
    "D gives up what a Fresnel term adds to S."
)


def headline(check: Check) -> str:
    if (fault := check.fault) is None:
        return "the model does not claim it" if check.status == "skipped" else _PASSED[check.name]
    text = f"{fault.quantity} is {_number(fault.value)}"
    if len(fault.channels) < 3:
        text += f" in {' and '.join(fault.channels)}"
    if fault.swapped is not None:
        text += f", but {_number(fault.swapped)} when the light and the eye change places"
    return text + ": it reflects more light than arrives" * (check.name == "energy")


def details(check: Check, built_in: bool) -> Iterator[str]:
    if (fault := check.fault) is None:
        return
    yield f"material  {_yaml(fault.material)}"
    yield f"light     {fault.light or 'evenly from every side, since the model wraps'}"
    if fault.view:
        yield f"eye       {fault.view}"
    if fault.light_angles:
        eye = f", and the eye {_between(fault.view_angles)}" if fault.view_angles else ""
        yield f"found     with the light {_between(fault.light_angles)}{eye}"
    advice = _AS_PUBLISHED if built_in else _FIXES[check.name] + _cause(check, fault)
    yield from textwrap.wrap(advice, 76)


def _cause(check: Check, fault: Fault) -> str:
    if check.name != "energy":
        return ""
    return _GAIN_OBLIQUE if fault.light_angles and fault.light_angles[0] else _GAIN_HEAD_ON


def _between(span: Span) -> str:
    least, most = span
    return f"at {least:g}°" if least == most else f"from {least:g}° to {most:g}°"


def _number(value: float) -> str:
    return "NaN" if math.isnan(value) else "infinite" if math.isinf(value) else f"{value:.4g}"


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(x)}" for key, x in value.items()) + "}"
    return f"[{', '.join(map(_yaml, value))}]" if isinstance(value, tuple) else f"{value:g}"

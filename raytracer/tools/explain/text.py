"""An explanation, laid out for reading beside a hand calculation."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from raytracer.tools.explain.records import Record

_NEGLIGIBLE = 1e-9
INDENT, NAME_WIDTH = "│  ", 11
_FACTORS = {"reflected": "kr", "refracted": "kt", "passing": "share", "scattered": "(D + S)/(N·ω)"}
_OUTCOMES = {
    "arrived": "arrived",
    "blocked": "blocked",
    "dark": "found no light",
    "behind": "behind the surface",
}
_MEDIUM, _MOST_BLOCKERS = "the medium's absorption", 4


def as_text(explanation: Record) -> str:
    lines = [
        title_of(explanation),
        "",
        *_ray(explanation["ray"]),
        "",
    ]
    if cue := explanation["depth_cue"]:
        lines.append(
            _row(
                "depth cue", _pairs(z=cue["depth"], s=cue["scale"]) + "   I' = s·I + (1 − s)·color"
            )
        )
    lines += [_row(term, _number(value)) for term, value in explanation["terms"].items()]
    stored = explanation["bytes"]
    code = "".join(f"{byte:02x}" for byte in stored)
    lines.append(_row("sum", _number(explanation["color"])))
    lines.append(_row("bytes", f"{tuple(stored)}   #{code}   {explanation['encoding']}"))
    return "\n".join(lines)


def title_of(explanation: Record) -> str:
    if "point" not in explanation:
        x, y = explanation["pixel"]
        return f"Pixel ({x}, {y}), with one ray through {_through(explanation)}"
    point, moved = ", ".join(f"{x:.12g}" for x in explanation["point"]), explanation["moved"]
    return f"Point ({point})" + (f", moved by {moved:.2g} onto the surface" if moved else "")


def _number(value: Any) -> str:
    if isinstance(value, list):
        # Rounding noise beside a vector's other components is not worth reading.
        noise = 1e-9 * max(map(abs, value))
        return f"({', '.join(_number(0.0 if abs(x) < noise < math.inf else x) for x in value)})"
    if abs(value) < _NEGLIGIBLE:
        return "0.0000"
    return f"{value:.4f}" if 0.001 <= abs(value) < 1e6 else f"{value:.3e}"


def _distance(value: float) -> str:
    return "infinite" if math.isinf(value) else _number(value)


def _row(name: str, text: str) -> str:
    return f"{name:<{NAME_WIDTH}}{text}"


def _pairs(**values: Any) -> str:
    return "   ".join(
        f"{name.replace('_', '·')} {_number(value)}" for name, value in values.items()
    )


def _ray(ray: Record) -> Iterator[str]:
    yield _heading(ray)
    if ray["traced"]:
        yield from (INDENT + line for line in _body(ray))
        if medium := ray.get("absorption"):
            given = f"σ {_number(medium['sigma'])}   d {_distance(medium['distance'])}"
            factor = f"exp(−σ·d) {_number(medium['transmittance'])}   of all the above"
            yield from (INDENT + _row("absorption", given), INDENT + _row("", factor))
        if "unclamped" in ray:
            yield INDENT + _row("clamped", f"from {_number(ray['unclamped'])}")
        yield f"└─ {_row('I', _number(ray['color']))}"


def _heading(ray: Record) -> str:
    if ray["kind"] == "eye":
        return "eye ray"
    k = "(D + S)/(π·density)" if "highlight_share" in ray else _FACTORS[ray["kind"]]
    name, k = (f"blurred {ray['kind']}", f"{k}·G1") if "blur" in ray else (ray["kind"], k)
    notes = [f"{name} ray", _pairs(**{k: ray["k"]}, weight=ray["weight"])]
    if ray["media"] and ray["kind"] == "refracted":
        notes.append("ior {:g} to {:g}".format(*ray["media"]))
    if ray["fresnel"] is not None:
        notes.append(_pairs(F=ray["fresnel"]))
    if ray["total_reflection"]:
        notes.append("total internal reflection")
    if ray.get("probability", 1) < 1:
        outcome = "picked, so its factor is divided by" if ray["traced"] else "not picked; it had"
        notes.append(f"{outcome} a chance of {_number(ray['probability'])}")
    elif not ray["traced"]:
        notes.append(f"not traced: it is past {ray['cut_by']}")
    return "   ".join(notes)


def _through(explanation: Record) -> str:
    if explanation["sample"] is not None:
        return f"sample {explanation['sample']}"
    if explanation.get("shift") == [0.5, 0.5]:
        return "its top left corner"
    return "its centre" + ", less the camera's shift" * ("shift" in explanation)


def _body(ray: Record) -> Iterator[str]:
    yield _row("from", f"{_number(ray['origin'])} along {_number(ray['direction'])}")
    if (hit := ray["hit"]) is None:
        outside = "nothing, as it is outside the fisheye's circle"
        is_outside = ray["kind"] == "eye" and not any(ray["weight"])
        yield _row("hits", outside if is_outside else "nothing, and returns the background")
        yield from _unsampled(ray, f"the background {_number(ray['ambient'])}", "sky")
        return
    m = hit["coefficients"]
    yield _row(
        "hits", f"{hit['object']} from the {hit['side']}, at distance {_number(hit['distance'])}"
    )
    vectors = ("point", "N", "V", "uv", "tangent", "bitangent")
    yield from (_row(name, _number(hit[name])) for name in vectors if name in hit)
    yield _row("material", f"{hit['material']}, under {hit['model']}")
    yield _row("", _pairs(ka=m["ka"], kd=m["kd"]))
    others = [f"{name} {_number(value)}" for name, value in m.items() if name not in ("ka", "kd")]
    yield from (_row("", "   ".join(others[i : i + 4])) for i in range(0, len(others), 4))
    if hit["opacity"] < 1:
        yield _row("opacity", f"{_number(hit['opacity'])}   of all but the passing ray")
    if "blur" in hit:
        yield _row("blur", f"{_number(hit['blur'])}   rays bounce off one random microfacet")
    if "open" in ray:
        yield _row("open", f"{_number(ray['open'])}   along this sample's direction ω")
    yield _row("ambient", f"{_number(ray['ambient'])}   with any emission")
    yield from _unsampled(ray, "the emission is in that", "emission")
    for _, cells in itertools.groupby(
        ray["lights"], lambda light: (light["light"], light["corner"])
    ):
        yield from _light(list(cells))
    for light in ray.get("blur_lights", ()):
        yield from _blur_light(light)
    for child in ray["children"]:
        yield from _ray(child)


def _unsampled(ray: Record, what: str, light: str) -> Iterator[str]:
    if "unsampled" in ray:
        rest = f"the {light} light has counted the rest"
        yield _row("share", f"{_number(ray['unsampled'])} of {what}; {rest}")


def _blur_light(light: Record) -> Iterator[str]:
    """One line. A direction that the bounce cannot take adds nothing, and is left out."""
    if light["outcome"] != "behind":
        added = f"adds {_number(light['color'])}" if light["shaded"] else "adds nothing"
        yield f"{light['label']}, blurred and {light['kind']}: {added}{_shadowed_by([light])}"


def _blocker(light: Record) -> str | None:
    return _MEDIUM if "absorbed" in light else light["shadowed_by"]


def _shadowed_by(cells: list[Record]) -> str:
    blockers = dict.fromkeys(filter(None, map(_blocker, cells)))
    return "".join(f"; shadowed by {name}" for name in blockers)


def _directions(cells: list[Record]) -> Iterator[str]:
    """A summary of the directions of a sky light or an emission light."""
    drawn, outcomes = (Counter(cell[key] for cell in cells) for key in ("drawn_from", "outcome"))
    yield _row(
        "directions", f"{drawn['light']} from the light, {drawn['surface']} from the surface"
    )
    counts = (f"{outcomes[key]} {words}" for key, words in _OUTCOMES.items() if outcomes[key])
    yield _row("of those", ", ".join(counts))
    shadows = Counter(_shadow(cell) for cell in cells if _blocker(cell))
    for shadow, count in shadows.most_common(_MOST_BLOCKERS):
        yield _row("shadow", f"{count} {shadow}")
    if others := shadows.most_common()[_MOST_BLOCKERS:]:
        yield _row("shadow", f"{sum(count for _, count in others)} by other objects")


def _shadow(light: Record) -> str:
    return f"{'dimmed' if any(light['visibility']) else 'blocked'} by {_blocker(light)}"


def _light(cells: list[Record]) -> Iterator[str]:
    light = cells[0]
    yield light["label"]
    if corner := light["corner"]:
        yield f"  {_row('corner', _pairs(**corner))}"
    is_single = len(cells) == 1 and "drawn_from" not in light
    if "drawn_from" in light:
        yield from (f"  {line}" for line in _directions(cells))
    elif is_single:
        yield from (f"  {line}" for line in _light_sample(light))
    else:
        reached = f"{sum(cell['shaded'] for cell in cells)} of {len(cells)} reach the point"
        yield f"  {_row('cells', reached)}{_shadowed_by(cells)}"
    if any(cell["shaded"] for cell in cells):
        for term, symbol in (("diffuse", "D"), ("specular", "S")):
            added = np.sum([cell[term] for cell in cells], axis=0).tolist()
            source = f"   from {symbol} {_number(light[symbol])}" if is_single else ""
            yield f"  {_row(term, _number(added))}{source}"


def _light_sample(light: Record) -> Iterator[str]:
    yield _row("L", f"{_number(light['L'])}   distance {_distance(light['distance'])}")
    yield _row("cosines", _pairs(N_L=light["n_dot_l"], R_V=light["r_dot_v"], N_H=light["n_dot_h"]))
    yield _row(
        "factors",
        _pairs(radial=light["radial"], angular=light["angular"], visibility=light["visibility"]),
    )
    if _blocker(light):
        yield _row("shadow", _shadow(light))
    elif not light["shaded"]:
        behind = light["n_dot_l"] <= 0
        yield _row(
            "no light", "it is behind the surface" if behind else "it has faded to nothing here"
        )

"""An explanation, laid out for reading beside a hand calculation."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from raytracer.tools.explain.records import Record

_NEGLIGIBLE = 1e-9
INDENT, NAME_WIDTH = "│  ", 11
_FACTORS = {"reflected": "kr", "refracted": "kt", "passing": "share", "scattered": "(D + S)/(N·ω)"}


def as_text(explanation: Record) -> str:
    x, y = explanation["pixel"]
    lines = [
        f"Pixel ({x}, {y}), with one ray through {_through(explanation)}",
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


def _number(value: Any) -> str:
    if isinstance(value, list):
        # Rounding noise beside a vector's other components is not worth reading.
        noise = 1e-9 * max(map(abs, value))
        return f"({', '.join(_number(0.0 if abs(x) < noise < math.inf else x) for x in value)})"
    if abs(value) < _NEGLIGIBLE:
        return "0.0000"
    return f"{value:.4f}" if 0.001 <= abs(value) < 1e6 else f"{value:.3e}"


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
        if "unclamped" in ray:
            yield INDENT + _row("clamped", f"from {_number(ray['unclamped'])}")
        yield f"└─ {_row('I', _number(ray['color']))}"


def _heading(ray: Record) -> str:
    if ray["kind"] == "eye":
        return "eye ray"
    k = _FACTORS[ray["kind"]]
    notes = [f"{ray['kind']} ray", _pairs(**{k: ray["k"]}, weight=ray["weight"])]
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
        yield _row("hits", "nothing, and returns the background" if any(ray["weight"]) else outside)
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
    if "open" in ray:
        yield _row("open", f"{_number(ray['open'])}   along this sample's direction ω")
    yield _row("ambient", f"{_number(ray['ambient'])}   with any emission")
    for _, cells in itertools.groupby(
        ray["lights"], lambda light: (light["light"], light["corner"])
    ):
        yield from _light(list(cells))
    for child in ray["children"]:
        yield from _ray(child)


def _light(cells: list[Record]) -> Iterator[str]:
    light = cells[0]
    yield light["label"]
    if corner := light["corner"]:
        yield f"  {_row('corner', _pairs(**corner))}"
    if len(cells) == 1:
        yield from (f"  {line}" for line in _light_sample(light))
    else:
        blockers = dict.fromkeys(filter(None, (cell["shadowed_by"] for cell in cells)))
        reached = f"{sum(cell['shaded'] for cell in cells)} of {len(cells)} reach the point"
        yield f"  {_row('cells', reached)}{''.join(f'; shadowed by {name}' for name in blockers)}"
    if any(cell["shaded"] for cell in cells):
        for term, symbol in (("diffuse", "D"), ("specular", "S")):
            added = np.sum([cell[term] for cell in cells], axis=0).tolist()
            source = f"   from {symbol} {_number(light[symbol])}" if len(cells) == 1 else ""
            yield f"  {_row(term, _number(added))}{source}"


def _light_sample(light: Record) -> Iterator[str]:
    far = "infinite" if math.isinf(light["distance"]) else _number(light["distance"])
    yield _row("L", f"{_number(light['L'])}   distance {far}")
    yield _row("cosines", _pairs(N_L=light["n_dot_l"], R_V=light["r_dot_v"], N_H=light["n_dot_h"]))
    yield _row(
        "factors",
        _pairs(radial=light["radial"], angular=light["angular"], visibility=light["visibility"]),
    )
    if light["shadowed_by"]:
        yield _row(
            "shadow",
            f"{'dimmed' if any(light['visibility']) else 'blocked'} by {light['shadowed_by']}",
        )
    elif not light["shaded"]:
        behind = light["n_dot_l"] <= 0
        yield _row(
            "no light", "it is behind the surface" if behind else "it has faded to nothing here"
        )

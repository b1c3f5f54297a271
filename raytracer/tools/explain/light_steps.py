"""The worked calculation of what one light adds at a hit."""

from collections.abc import Sequence

import numpy as np

from raytracer.core.vector import Vec3
from raytracer.scene.lights import Polynomial, Range
from raytracer.tools.explain.formulas import number, symbol
from raytracer.tools.explain.model_steps import work_model
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.worksheet import Worksheet, code

_MOST_ROWS = 16
_TERMS = {"diffuse": "I_d", "specular": "I_s"}


def work_light(
    sheet: Worksheet, hit: Record, model: Record, light: Record, cells: list[Record]
) -> list[list[float]]:
    """Work out one light, from its cells or directions. Return its diffuse and specular light."""
    cell = max(cells, key=lambda each: (each["shaded"], _strength(each)))
    kind = "direction" if "drawn_from" in cell else "cell"
    if corner := cell["corner"]:
        sheet.say("Gouraud shading lights each corner of the triangle. This corner has:")
        vectors = {"P": corner["point"], "N": corner["N"], "V": cell["V"]}
        sheet.give("Corner", **{name: Vec3(*value) for name, value in vectors.items()})
        sheet.give("Its barycentric weight", share=corner["share"])
    if len(cells) > 1:
        sheet.say(
            f"This light is a sum over {len(cells)} {kind}s. {kind.title()} "
            f"{cells.index(cell) + 1} adds the most, and is worked out here."
        )
    _direction(sheet, light, cell)
    factors = _factors(sheet, light, cell) + " * share" * bool(corner)
    if cell["shaded"]:
        _terms(sheet, hit, model, light, cell, factors)
    else:
        sheet.give(
            f"It adds nothing, as {_why_unlit(cell)}", I_d=cell["diffuse"], I_s=cell["specular"]
        )
    totals = [_total(cells, term) for term in _TERMS]
    if len(cells) > 1 and cell["shaded"]:
        _table(sheet, kind, cells)
    return totals


def _strength(cell: Record) -> float:
    return float(np.abs([cell[term] for term in _TERMS]).sum())


def _total(cells: Sequence[Record], term: str) -> list[float]:
    return list(np.sum([cell[term] for cell in cells], axis=0).tolist())


def _direction(sheet: Worksheet, light: Record, cell: Record) -> None:
    l = Vec3(*cell["L"])
    if "drawn_from" in cell:
        sheet.give(f"To the light, drawn at random from the {cell['drawn_from']}", L=l)
    elif light["type"] == "directional":
        sheet.give("The way that the light travels", a=Vec3(*light["direction"]))
        sheet.work("To the light", "L", "-a / norm(a)", l)
    else:
        if light["type"] == "area":
            sheet.give("Point in the cell", Q=sheet.values["P"] + l * cell["distance"])
        else:
            sheet.give("Position of the light", Q=Vec3(*light["position"]))
        sheet.work("Distance", "d", "norm(Q - P)", cell["distance"])
        sheet.work("To the light", "L", "(Q - P) / d", l)
    sheet.work("Cosine to the light", "N·L", "N @ L", _cosine(cell["n_dot_l"]))
    sheet.work("Mirror direction", "R", "2 * N·L * N - L", Vec3(*cell["R"]))
    sheet.work("Cosine from R to the eye", "R·V", "R @ V", _cosine(cell["r_dot_v"]))
    sheet.work("Half vector", "H", "(L + V) / norm(L + V)", Vec3(*cell["H"]))
    sheet.work("Cosine from N to H", "N·H", "N @ H", _cosine(cell["n_dot_h"]))


def _cosine(value: float) -> float:
    return 0.0 if abs(value) < 1e-12 else value


def _factors(sheet: Worksheet, light: Record, cell: Record) -> str:
    """Work out the factors that scale this light. Return their product, as a formula."""
    if "drawn_from" in cell:
        sheet.give("Light along L", radiance=cell["radiance"])
        sheet.give("Weight of this direction in the integral", weight=cell["radial"])
        return " * weight * radiance"
    if (law := light.get("attenuation", "none")) == "none":
        sheet.give("No attenuation", radial=cell["radial"])
    else:
        sheet.work("Attenuation", "radial", _attenuation(sheet, law), cell["radial"])
    if light["type"] != "spot":
        return " * radial"
    _cone(sheet, light, cell["angular"])
    return " * radial * angular"


def _attenuation(sheet: Worksheet, law: object) -> str:
    if isinstance(law, Polynomial):
        sheet.give("Attenuation coefficients", a_0=law.constant, a_1=law.linear, a_2=law.quadratic)
        formula = "1 / (a_0 + a_1 * d + a_2 * d**2)"
        return f"min({formula}, 1)" if law.clamp else formula
    if isinstance(law, Range):
        sheet.give("Range and its exponent", range=law.range, p=law.exponent)
        return "max(1 - (d / range) ** p, 0)" + " / d**2" * law.inverse_square
    return "1 / d**2"


def _cone(sheet: Worksheet, light: Record, angular: float) -> None:
    sheet.give("Axis of the spot", a=Vec3(*light["axis"]))
    soft = {"penumbra": light["penumbra"]} if light["penumbra"] else {}
    sheet.give("Cone and exponent", cutoff=light["cutoff"], **soft, q=light["exponent"])
    sheet.work("Cosine from the axis", "cos_φ", "(-L) @ a")
    sheet.work("Angle from the axis", "φ", "arccos(cos_φ)")
    if not angular and sheet.values["φ"] >= light["cutoff"] - 1e-9:
        sheet.give("Spot factor, outside the cone", angular=angular)
        return
    formula = "max(cos_φ, 0) ** q"
    if light["penumbra_curve"] == "gltf":
        inner = "cos(max(cutoff - penumbra, 0))" if soft else "cos(cutoff)"
        edge = f"min((cos_φ - cos(cutoff)) / max({inner} - cos(cutoff), 0.001), 1)"
        sheet.work("Place in the soft edge", "t", edge)
        formula += " * t**2"
    elif soft:
        sheet.work("Place in the soft edge", "t", "min((cutoff - φ) / penumbra, 1)")
        formula += " * (3 * t**2 - 2 * t**3)"
    sheet.work("Spot factor, inside the cone", "angular", formula, angular)


def _why_unlit(cell: Record) -> str:
    if cell["n_dot_l"] <= 0 or cell.get("outcome") == "behind":
        return "it is behind the surface"
    if cell["shadowed_by"]:
        return f"{code(cell['shadowed_by'])} blocks it"
    return "the medium absorbs it" if "absorbed" in cell else "none of it reaches this point"


def _terms(
    sheet: Worksheet, hit: Record, model: Record, light: Record, cell: Record, factors: str
) -> None:
    blocker = cell["shadowed_by"] and f", past {code(cell['shadowed_by'])}"
    cause = ", after absorption" if "absorbed" in cell else blocker or ""
    if light.get("shared_shadow"):
        cause = ", the mean over the cells"
    sheet.give(f"Share that shadows let through{cause}", visibility=cell["visibility"])
    colors = _colors(sheet, light)
    work_model(sheet, hit, model, cell)
    for (term, name), color, shade in zip(_TERMS.items(), colors, "DS", strict=True):
        formula = f"visibility{factors} * {color} * {shade}"
        if model["wraps"] and term == "diffuse":  # shadows leave it alone
            formula = formula.removeprefix("visibility * ")
        sheet.work(f"**{term.title()} term**", name, formula, cell[term])


def _colors(sheet: Worksheet, light: Record) -> tuple[str, str]:
    """Work out the light's colour for its diffuse and specular terms, and return their symbols."""
    sheet.values |= {key: light[key] for key in ("color", "intensity", "cells", *_TERMS)}
    formula = "color * intensity" + " / cells" * (light["cells"] > 1)
    if light["diffuse"] == light["specular"] == [1, 1, 1]:
        sheet.work("Colour of the light", "C", formula, light["C_d"])
        return "C", "C"
    for term, name in zip(_TERMS, ("C_d", "C_s"), strict=True):
        sheet.work(f"Colour of the {term} light", name, f"{term} * {formula}", light[name])
    return "C_d", "C_s"


def _table(sheet: Worksheet, kind: str, cells: list[Record]) -> None:
    """Each cell's terms, and their sums."""

    def row(name: str, some: Sequence[Record]) -> str:
        l = f"${number(some[0]['L'])}$" if len(some) == 1 else ""
        return " | ".join(
            ["", name, l, *(f"${number(_total(some, x))}$" for x in _TERMS), ""]
        ).strip()

    lit = [(place, cell) for place, cell in enumerate(cells, 1) if cell["shaded"]]
    rows = [row(str(place), [cell]) for place, cell in lit[:_MOST_ROWS]]
    if others := [cell for _, cell in lit[_MOST_ROWS:]]:
        rows.append(row(f"{len(others)} more", others))
    heading = f"| {kind} | $L$ | ${symbol('I_d')}$ | ${symbol('I_s')}$ |"
    sheet.say(f"{len(lit)} of the {len(cells)} {kind}s light the point:")
    sheet.say(heading, "|---|---|---|---|", *rows, row("**sum**", cells))

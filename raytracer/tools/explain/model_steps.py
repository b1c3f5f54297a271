"""The steps from a material's coefficients to D and S, under each lighting model."""

import re

from raytracer.core.vector import Vec3
from raytracer.errors import printable
from raytracer.lighting.model import SMOOTHEST
from raytracer.tools.explain.formulas import number
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.worksheet import Worksheet, code

Step = tuple[str, str, str]  # a label, a symbol and its formula
_SYMBOLS = {"ks": "k_s", "shininess": "n"}

_D, _S = "Diffuse reflection", "Specular reflection"
_LAMBERT = (_D, "D", "k_d * N·L")
_LOBE = "max(R·V, 0) ** n"
_PHONG = (_S, "S", f"k_s * {_LOBE}")
_N_V = ("Cosine to the eye", "N·V", "N @ V")
_V_H = ("Cosine from the eye to H", "V·H", "V @ H")
_FRESNEL = ("Fresnel factor", "F", "k_s + (1 - k_s) * (1 - V·H) ** 5")
_ALPHA = ("Slope", "α", f"max(roughness, {SMOOTHEST})")
_LEAN = (("H along the tangent", "H·T", "H @ T"), ("H along the bitangent", "H·B", "H @ B"))
_SMITH = "2 * N·{0} / (N·{0} + sqrt(α**2 + (1 - α**2) * N·{0}**2))"
_ASPECT = "1 - 0.9 * abs(anisotropy)"

_STEPS: dict[str, tuple[Step, ...]] = {
    "lambert": (_LAMBERT,),
    "phong": (_LAMBERT, _PHONG),
    "blinn-phong": (_LAMBERT, (_S, "S", "k_s * max(N·H, 0) ** n")),
    "phong-conserving": (_LAMBERT, (_S, "S", f"N·L * k_s * ((n + 2) / 2) * {_LOBE}")),
    "blinn-phong-conserving": (
        _LAMBERT,
        ("Normalization", "m", "(n + 2) * (n + 4) / (8 * (2 ** (-n / 2) + n))"),
        (_S, "S", "N·L * k_s * m * max(N·H, 0) ** n"),
    ),
    "phong-fresnel": (
        _LAMBERT,
        ("Fresnel factor", "W", "k_s + (1 - k_s) * (1 - N·L) ** 5"),
        (_S, "S", f"W * {_LOBE}"),
    ),
    "cook-torrance": (
        *(_LAMBERT, _N_V, _V_H, _ALPHA, _FRESNEL),
        ("Distribution of facets", "GGX", "α**2 / (π * (N·H**2 * (α**2 - 1) + 1) ** 2)"),
        ("Facets that the light reaches", "G_L", _SMITH.format("L")),
        ("Facets that the eye sees", "G_V", _SMITH.format("V")),
        (_S, "S", "π * N·L * (F * GGX * G_L * G_V / (4 * N·L * N·V))"),
    ),
    "oren-nayar": (
        _N_V,
        ("Cosine from the light to the eye", "L·V", "L @ V"),
        ("Slope, in radians", "σ", "roughness"),
        ("First coefficient", "A", "1 - 0.5 * σ**2 / (σ**2 + 0.33)"),
        ("Second coefficient", "B", "0.45 * σ**2 / (σ**2 + 0.09)"),
        ("Backscatter", "b", "max(L·V - N·L * N·V, 0) / max(N·L, N·V)"),
        (_D, "D", "k_d * N·L * (A + B * b)"),
    ),
    "ward": (
        *(_LAMBERT, _N_V, _ALPHA),
        ("Exponent", "e", "(1 - N·H**2) / (α**2 * N·H**2)"),
        (_S, "S", "π * N·L * (k_s * exp(-e) / (4 * π * α**2 * sqrt(N·L * N·V)))"),
    ),
    "ward-anisotropic": (
        *(_LAMBERT, _N_V, *_LEAN, _ALPHA),
        ("Aspect", "s", f"sqrt({_ASPECT})"),
        ("Slope along the tangent", "α_t", "α {stretched} s"),
        ("Slope along the bitangent", "α_b", "α {squeezed} s"),
        ("Exponent", "e", "((H·T / α_t) ** 2 + (H·B / α_b) ** 2) / N·H**2"),
        (_S, "S", "π * N·L * (k_s * exp(-e) / (4 * π * α_t * α_b * sqrt(N·L * N·V)))"),
    ),
    "ashikhmin-shirley": (
        *(_N_V, _V_H, *_LEAN, _FRESNEL),
        ("Light through the polish", "w", "(1 - (1 - N·L / 2) ** 5) * (1 - (1 - N·V / 2) ** 5)"),
        (_D, "D", "28 / 23 * N·L * k_d * max(1 - k_s, 0) * w"),
        ("Aspect", "s", _ASPECT),
        ("Exponent along the tangent", "n_t", "n {squeezed} s"),
        ("Exponent along the bitangent", "n_b", "n {stretched} s"),
        ("Exponent", "e", "(n_t * H·T**2 + n_b * H·B**2) / (1 - N·H**2)"),
        ("Lobe", "m", "sqrt((n_t + 1) * (n_b + 1)) / (8 * π) * N·H**e"),
        (_S, "S", "π * N·L * (F * m / (V·H * max(N·L, N·V)))"),
    ),
    "gooch": (
        ("Warmth", "w", "(1 + N·L) / 2"),
        (_D, "D", "(1 - w) * (cool + cool_blend * k_d) + w * (warm + warm_blend * k_d)"),
        _PHONG,
    ),
    "toon": (
        _N_V,
        (_D, "D", "k_d * min(ceil(bands * N·L) / bands, 1)"),
        ("Highlight", "h", _LOBE),
        (f"{_S}, as $h > 0.5$", "S", "k_s"),
    ),
}


def describe_model(sheet: Worksheet, hit: Record, model: Record) -> None:
    """Give the coefficients that the model reads, and its formula if that is not worked out."""
    m, steps = hit["coefficients"], _steps_of(hit, model)
    own = {key: value for key, value in m.items() if key not in ("ka", "kd")}
    if steps or not model["uses_lights"]:
        used = {"outline", *re.findall(r"\w+", " ".join(formula for *_, formula in steps))}
        own = {key: value for key, value in own.items() if _SYMBOLS.get(key, key) in used}
    if own and model["built_in"]:
        sheet.give("Coefficients", **{_SYMBOLS.get(key, key): x for key, x in own.items()})
    elif own:
        sheet.note("Coefficients", ", ".join(f"{code(k)} ${number(x)}$" for k, x in own.items()))
    if "tangent" in hit:
        sheet.give("Tangent and bitangent", T=Vec3(*hit["tangent"]), B=Vec3(*hit["bitangent"]))
    if model["uses_lights"] and not steps:
        text = (
            f"The model {code(hit['model'])} has no worked form: $D$ and $S$ are what it returns."
        )
        sheet.say(text + " It states this formula:" * bool(model["formula"]))
        if model["formula"]:
            sheet.say(*(f"    {line}" for line in printable(model["formula"]).splitlines()))


def work_model(sheet: Worksheet, hit: Record, model: Record, light: Record) -> None:
    """Work out D and S for one direction of a light."""
    # A negative anisotropy swaps the tangent and the bitangent.
    swapped = model["built_in"] and hit["coefficients"].get("anisotropy", 0) < 0
    signs = dict(zip(("stretched", "squeezed"), "*/" if swapped else "/*", strict=True))
    if not (steps := _steps_of(hit, model)):
        sheet.give("What the model returns", D=light["D"], S=light["S"])
    for label, name, formula in steps:
        if reason := name in ("D", "S") and _why_none(hit["model"], name, sheet.values):
            sheet.give(f"{_D if name == 'D' else _S}, as {reason}", **{name: light[name]})
        else:
            result = light[name] if name in ("D", "S") else None
            sheet.work(label, name, formula.format(**signs), result)
    if steps and steps[-1][1] != "S":
        sheet.give(f"{_S}, which this model lacks", S=light["S"])


def _steps_of(hit: Record, model: Record) -> tuple[Step, ...]:
    return _STEPS.get(hit["model"], ()) if model["built_in"] else ()


def _why_none(model: str, term: str, values: Record) -> str | None:
    """The condition under which a model leaves a term out, if it holds."""
    if model == "toon" and max(values["N·V"], 0) < values["outline"]:
        return r"$N \cdot V < \text{outline}$"
    if model == "toon" and term == "S" and values["h"] <= 0.5:
        return r"$h \le 0.5$"
    return r"$N \cdot L \le 0$" if model == "gooch" and term == "S" and values["N·L"] <= 0 else None

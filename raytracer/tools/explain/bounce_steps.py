"""The worked calculation of a bounce's direction, and of the factor on its light."""

from raytracer.core.vector import Vec3
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.worksheet import Worksheet

FACTORS = {"reflected": "k_r", "refracted": "k_t", "passing": "k_p", "scattered": "k_b"}


def work_interface(sheet: Worksheet, ray: Record) -> None:
    """Work out what the reflected and the refracted ray share: the angles, and Fresnel's F."""
    children = [child for child in ray["children"] if child["kind"] in ("reflected", "refracted")]
    if not children:
        return
    child, surface = children[0], ray["hit"]["surface"]
    sheet.values |= {key: surface[key] for key in ("reflectivity", "transparency")}
    if "blur" in child:
        sheet.give("Blur, which bounces each ray off one random microfacet", α=child["blur"])
    else:
        sheet.work("Cosine of incidence", "cos_θ_i", "N @ V")
    if not child["media"]:
        return
    n1, n2 = child["media"]
    sheet.give("Indices of refraction, on this side and beyond", n_1=n1, n_2=n2)
    sheet.work("Their ratio", "η", "n_1 / n_2")
    if "blur" in child:
        if child["fresnel"] is not None:
            sheet.give("Fresnel factor at that microfacet", F=child["fresnel"])
        return
    if child["total_reflection"]:
        label = "Total internal reflection, as the refracted ray's sine would pass 1"
        sheet.work(label, "sine", "η * sqrt(1 - cos_θ_i**2)")
    else:
        sheet.work("Snell's law", "cos_θ_t", "sqrt(1 - η**2 * (1 - cos_θ_i**2))")
    if child["fresnel"] is not None and child["total_reflection"]:
        sheet.give("Fresnel factor", F=child["fresnel"])
    elif child["fresnel"] is not None:
        sheet.work("Reflectance head-on", "F_0", "((n_1 - n_2) / (n_1 + n_2)) ** 2")
        formula = f"F_0 + (1 - F_0) * (1 - cos_θ_{'t' if n1 > n2 else 'i'}) ** 5"
        sheet.work("Fresnel factor", "F", formula, child["fresnel"])


def work_bounce(sheet: Worksheet, child: Record, number: int | None) -> None:
    """Work out one child ray. `number` is that of its section, if it is traced."""
    kind, name = child["kind"], FACTORS[child["kind"]]
    label, chance = f"Factor on the {kind} ray", child.get("probability", 1)
    if chance < 1:
        sheet.give(f"Chance that the {kind} ray is picked", chance=chance)
    divisor = " / chance" * (chance < 1 and child["traced"])
    if kind == "scattered":
        what = "the model's $D + S$ along it, over $\\pi$ times the density of its direction"
        sheet.give(f"{label}: {what}" + ", over the chance" * bool(divisor), **{name: child["k"]})
    elif "blur" in child:
        what = f"{label}, with the share $G_1$ that no other microfacet stops"
        sheet.give(what + ", over the chance" * bool(divisor), **{name: child["k"]})
    else:
        sheet.work(label, name, f"({_factor(sheet, child)}){divisor}", child["k"])
    if number is None:
        why = "was not picked" if child["cut_by"] == "chance" else f"is past `{child['cut_by']}`"
        sheet.note(f"The {kind} ray", f"not traced, as it {why}")
        return
    label, direction = f"Direction of the {kind} ray, ray {number}", Vec3(*child["direction"])
    if kind in ("reflected", "refracted") and "blur" not in child:
        bent = "(η * cos_θ_i - cos_θ_t) * N - η * V"
        formula = "2 * cos_θ_i * N - V" if kind == "reflected" else bent
        sheet.work(label, f"u_{number}", formula, direction)
    else:
        sheet.give(label, **{f"u_{number}": direction})


def _factor(sheet: Worksheet, child: Record) -> str:
    has_fresnel = child["fresnel"] is not None
    if child["kind"] == "passing":
        return "1 - opacity"
    if child["kind"] == "refracted":
        return "(1 - F) * " * has_fresnel + "transparency"
    if has_fresnel:
        return "F * reflectivity"
    takes_all = child["total_reflection"] and child["k"] != sheet.values["reflectivity"]
    return "reflectivity + transparency" if takes_all else "reflectivity"

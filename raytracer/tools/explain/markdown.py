"""An explanation as a worked exercise in Markdown, with a section for each ray."""

import itertools
from collections.abc import Iterator

from raytracer.core.vector import Vec3, dot
from raytracer.tools.explain.bounce_steps import FACTORS, work_bounce, work_interface
from raytracer.tools.explain.light_steps import work_light
from raytracer.tools.explain.model_steps import describe_model
from raytracer.tools.explain.pixel_steps import work_pixel
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.text import title_of
from raytracer.tools.explain.worksheet import Worksheet, code


def as_markdown(explanation: Record, givens: Record) -> str:
    sheet, rays = Worksheet(), list(_traced(explanation["ray"], None))
    numbers = {id(ray): number for number, (ray, _) in enumerate(rays, 1)}
    sheet.say(f"# {title_of(explanation)}")
    sheet.say(
        "Each line has a formula, the same with its numbers, and the result. Colours are linear "
        "(red, green, blue), and multiply channel by channel. One number stands for a grey."
    )
    for ray, parent in rays:
        source = f"{ray['kind']}, from ray {numbers[id(parent)]}" if parent else "from the eye"
        sheet.say(f"## Ray {numbers[id(ray)]}: {source}")
        _RaySection(sheet, ray, givens, numbers).write(
            is_asked=not parent and "point" in explanation
        )
        if not parent:
            sheet.say("## The result")
            work_pixel(sheet, explanation, givens)
    return str(sheet)


def _traced(ray: Record, parent: Record | None) -> Iterator[tuple[Record, Record | None]]:
    yield ray, parent
    for child in ray["children"]:
        if child["traced"]:
            yield from _traced(child, ray)


class _RaySection:
    def __init__(
        self, sheet: Worksheet, ray: Record, givens: Record, numbers: dict[int, int]
    ) -> None:
        self.sheet, self.ray, self.givens, self.numbers = sheet, ray, givens, numbers
        self.hit = ray["hit"]
        self.addends: dict[str, list[float]] = {}  # the light that the hit itself gives, by symbol
        sheet.values.clear()

    def write(self, is_asked: bool) -> None:
        if self.hit is None:
            self.sheet.say("The ray hits nothing.")
            self._give_ray()
            self.sheet.give("Light from that direction", background=self.ray["ambient"])
            self._total(self._unsampled() + "background")
            return
        model = self.givens["models"][self.hit["model"]]
        self._geometry(is_asked)
        self._material(model)
        self._ambient(model)
        self._lights(model)
        self._bounces()
        self.sheet.say(f"### The light along ray {self.numbers[id(self.ray)]}")
        self._total(self._sum())

    def _give_ray(self) -> None:
        origin, direction = (Vec3(*self.ray[key]) for key in ("origin", "direction"))
        self.sheet.give("Origin and direction", O=origin, u=direction)

    def _geometry(self, is_asked: bool) -> None:
        sheet, hit = self.sheet, self.hit
        point, n, v = (Vec3(*hit[key]) for key in ("point", "N", "V"))
        turned = ", so $N$ is turned to that side" * (hit["side"] == "back")
        sheet.say(f"The ray hits {code(hit['object'])} from the {hit['side']}{turned}.")
        if is_asked:
            sheet.give("Point and eye", P=point, O=Vec3(*self.ray["origin"]))
            against = "To the eye, against the camera's axis"
            sheet.work("To the eye", "V", "(O - P) / norm(O - P)", v, otherwise=against)
        else:
            self._give_ray()
            sheet.give("Distance along the ray", t=hit["distance"])
            sheet.work("Point", "P", "O + t * u", point)
            sheet.work("Back along the ray", "V", "-u", v)
        if sphere := hit.get("sphere"):
            sheet.give("Centre and radius", M=Vec3(*sphere["center"]), r=sphere["radius"])
            formula = "(M - P) / r" if dot(point - sheet.values["M"], n) < 0 else "(P - M) / r"
            sheet.work("Normal", "N", formula, n, otherwise="Normal, as the material tilts it")
        else:
            sheet.give("Unit normal of the surface", N=n)

    def _material(self, model: Record) -> None:
        sheet, hit, surface = self.sheet, self.hit, self.hit["surface"]
        sheet.say(f"### Material {code(hit['material'])}, under {code(hit['model'])}")
        textured = ", with the textures at this point" * surface["textured"]
        sheet.give(f"Surface{textured}", **{x: surface[x] for x in ("color", "ambient", "diffuse")})
        sheet.work("Ambient coefficient", "k_a", "color * ambient", hit["coefficients"]["ka"])
        sheet.work("Diffuse coefficient", "k_d", "color * diffuse", hit["coefficients"]["kd"])
        if hit["opacity"] < 1:
            sheet.give("Opacity", opacity=hit["opacity"])
        describe_model(sheet, hit, model)

    def _ambient(self, model: Record) -> None:
        sheet, parts = self.sheet, []
        sheet.say("### Ambient light and emission")
        if any(emission := self.hit["surface"]["emission"]):
            sheet.give("Emission", emission=emission)
            parts.append(self._unsampled() + "emission")
        if model["self_lit"]:
            parts.append("color")
        elif self.givens["ambient_light"] == "bounced":
            sheet.note("Ambient light", "a scattered ray takes its place")
        else:
            self._ambient_light()
            if "open" in self.ray:
                sheet.give("Share that is open, along one random direction", open=self.ray["open"])
            parts.append("open * " * ("open" in self.ray) + "k_a * I_a")
        if parts:
            sheet.work("**Ambient term**", "I_amb", " + ".join(parts), self.ray["ambient"])
        self.addends["I_amb"] = self.ray["ambient"]

    def _ambient_light(self) -> None:
        sheet, total, parts = self.sheet, self.givens["all_ambient"], ["scene"]
        sheet.values["scene"] = self.givens["ambient"]
        for index, light in enumerate(self.givens["lights"]):
            if any(light["ambient"]):
                sheet.values |= {key: light[key] for key in ("color", "intensity", "ambient")}
                parts.append(f"I_a_{index}")
                sheet.work(f"From `lights.{index}`", parts[-1], "color * intensity * ambient")
        if len(parts) > 1:
            sheet.work("Ambient light", "I_a", " + ".join(parts), total)
        else:
            sheet.give("Ambient light", I_a=total)

    def _unsampled(self) -> str:
        if "unsampled" not in self.ray:
            return ""
        self.sheet.give("Share that no light has counted", uncounted=self.ray["unsampled"])
        return "uncounted * "

    def _lights(self, model: Record) -> None:
        at_hit, corners = dict(self.sheet.values), []
        groups = itertools.groupby(self.ray["lights"], lambda x: (x["light"], x["corner"]))
        for (index, corner), group in groups:
            cells = list(group)
            corners += [corner] * bool(corner and corner not in corners)
            place = f", at corner {len(corners)}" * bool(corner)
            self.sheet.say(f"### Light {code(cells[0]['label'])}{place}")
            totals = work_light(self.sheet, self.hit, model, self.givens["lights"][index], cells)
            below = f"{index}_{len(corners)}" if corner else str(index)
            self.addends |= dict(zip((f"I_d_{below}", f"I_s_{below}"), totals, strict=True))
            self.sheet.values = dict(at_hit)

    def _bounces(self) -> None:
        lights = [light for light in self.ray.get("blur_lights", ()) if light["shaded"]]
        if self.ray["children"] or lights:
            self.sheet.say("### Bounces")
        work_interface(self.sheet, self.ray)
        for child in self.ray["children"]:
            work_bounce(self.sheet, child, self.numbers.get(id(child)))
        for index, light in enumerate(lights, 1):
            label = f"Light of {code(light['label'])}, blurred and {light['kind']}"
            self.sheet.give(label, **(added := {f"I_blur_{index}": light["color"]}))
            self.addends |= added

    def _sum(self) -> str:
        """The formula for all the light that leaves the hit."""
        self.sheet.values |= self.addends
        parts, behind = [name for name, value in self.addends.items() if any(value)], ""
        for child in self.ray["children"]:
            if child["traced"]:
                name = f"I_{self.numbers[id(child)]}"
                label = f"Light that ray {self.numbers[id(child)]} returns, worked out below"
                self.sheet.give(label, **{name: child["color"]})
                if child["kind"] == "passing":
                    behind = f" + k_p * {name}"
                else:
                    parts.append(f"{FACTORS[child['kind']]} * {name}")
        formula = " + ".join(parts) or "I_amb"
        return f"opacity * ({formula}){behind}" if self.hit["opacity"] < 1 else formula

    def _total(self, formula: str) -> None:
        sheet = self.sheet
        if medium := self.ray.get("absorption"):
            sheet.give("Absorption, and the path in it", σ=medium["sigma"], d=medium["distance"])
            label = "Transmittance"
            sheet.work(label, "T", "exp(-(σ * d))", medium["transmittance"], otherwise=label)
            formula = f"T * ({formula})"
        if "unclamped" in self.ray:
            formula = f"min({formula}, 1)"
        sheet.work("**Sum**", f"I_{self.numbers[id(self.ray)]}", formula, self.ray["color"])

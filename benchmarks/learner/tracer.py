"""The light along rays. `bugs` holds the names of the forms in `catalogue`."""

import numpy as np

from benchmarks.learner.scenes import Keys
from benchmarks.learner.shapes import Array, Shape, dot, unit


class Tracer:
    def __init__(self, scene: Keys, bugs: frozenset[str], habit: int) -> None:
        """`habit` picks among harmless ways to leave a surface and to turn a normal."""
        self.scene, self.bugs, self.habit = scene, bugs, habit
        self.shapes = [Shape(keys, bugs) for keys in scene["objects"]]
        self.epsilon = self.either(1e-4 if habit % 2 else 1e-3, {"huge offset": 0.3})
        if "an object missing" in bugs:
            del self.shapes[2]
        kept = {"first light": [0], "last light": [2], "no spot": [0, 2], "no sun": [0, 1]}
        self.lights = [scene["lights"][i] for i in self.either([0, 1, 2], kept)]
        depth = scene["render"]["max_depth"]
        wrong = {"a bounce fewer": depth - 1, "a bounce more": depth + 1, "one bounce": 1}
        wrong["depth counted twice"] = depth // 2
        self.depth = self.either(depth, wrong | {"no bounces": 0, "six bounces": 6})

    def either(self, right: Array, wrong: Keys) -> Array:
        return next((value for bug, value in wrong.items() if bug in self.bugs), right)

    def trace(self, origin: Array, direction: Array, depth: int = 0) -> Array:
        nearest, which = self._nearest(origin, direction, depth)
        sky = self.either(1.0, {"no sky in mirrors": float(depth == 0)})
        light = np.tile(np.multiply(self.scene["background"], sky), (len(origin), 1))
        for number in np.unique(which[which >= 0]):
            hit = which == number
            d, t = direction[hit], nearest[hit, None]
            t = self.either(t, {"banded acne": np.round(t * 8) / 8 * 1e-4 + t * (1 - 1e-4)})
            light[hit] = self._shade(self.shapes[number], origin[hit] + t * d, d, t, depth)
        return light

    def _nearest(self, origin: Array, direction: Array, depth: int) -> tuple[Array, Array]:
        """Each ray's t, and the number of the shape that it hits, or -1."""
        nearest, which = np.full(len(origin), np.inf), np.full(len(origin), -1)
        least = self.either(0, {"hits behind the eye": 0 if depth else -np.inf})
        for number, shape in enumerate(self.shapes):
            t = np.full(len(origin), np.inf)
            for crossing in shape.crossings(origin, direction):
                t = np.where((crossing > least) & (crossing < t), crossing, t)
            wrong = {"last hit": t < np.inf, "first hit": (t < np.inf) & (which < 0)}
            closer = self.either(t < nearest, wrong)
            nearest[closer], which[closer] = t[closer], number
        return nearest, which

    def _shade(self, shape: Shape, p: Array, d: Array, t: Array, depth: int) -> Array:
        true, n = shape.normals(p)
        if "normals as colours" in self.bugs:
            return (n + 1) / 2
        leaving = dot(true, d) > 0
        true = np.where(leaving, -true, true)
        n = np.where(dot(n, d) > 0 if self.habit // 2 % 2 else leaving, -n, n)
        m = {key: np.array(value, float) for key, value in shape.material.items()}
        v = self.either(-d, {"V reversed": d})
        if "V to the camera" in self.bugs:
            v = unit(self.scene["camera"]["position"] - p)
        light = self._local(m, p, true, n, v, t)
        if "dark outlines" in self.bugs:
            light = light * (dot(n, -d) > 0.3)
        if depth < self.depth:
            light = light * self.either(1, {"blended by 1 - kr": 1 - m["reflectivity"]})
            light = light + self._bounced(m, p, d, true, n, leaving, depth)
        return light

    def _local(self, m: Keys, p: Array, true: Array, n: Array, v: Array, t: Array) -> Array:
        """The ambient light, and the loop over the lamps."""
        direct, all_seen = 0, np.ones((len(p), 1), bool)
        for lamp in self.lights:
            l, distance, strength = self._arrival(lamp, p)
            end = self.either(distance, {"shadows end at the ray's t": t})
            seen = self._visibility(lamp, p, true, l, end)
            all_seen &= seen.any(axis=1, keepdims=True)
            if "break for continue" in self.bugs:
                seen = seen * all_seen
            direct = direct + strength * self._direct(lamp, m, n, l, v, distance, seen)
        light = self._ambient(m) + direct * self.either(1, {"terms doubled": 2})
        return light * self.either(1, {"black shadows": all_seen})

    def _ambient(self, m: Keys) -> Array:
        ka, room, count = (
            m["color"] * m["ambient"],
            np.array(self.scene["ambient"]),
            len(self.lights),
        )
        lamps = sum(_color(x) * x.get("ambient", 0) for x in self.lights)
        wrong = {
            "no ambient": 0,
            "all ambient per light": ka * (room + lamps) * count,
            "room's ambient per light": ka * (room * count + lamps),
            "ambient without colour": m["ambient"] * (room + lamps),
        }
        return m["emission"] + self.either(ka * (room + lamps), wrong)

    def _peak(self, n: Array, l: Array, v: Array) -> Array:
        """The cosine that the highlight is a power of."""
        if (self.scene["render"]["model"] == "phong") != ("other highlight" in self.bugs):
            along = dot(n, l) * n
            wrong = {"R reversed": l - 2 * along, "R without the 2": unit(along - l)}
            return dot(self.either(2 * along - l, wrong), v)
        halves = {"H not normalised": (l + v) / 2, "H is L + V": l + v}
        halves["H from the eye's place"] = unit(l + self.scene["camera"]["position"])
        return dot(n, self.either(unit(l + v), halves))

    def _direct(
        self, lamp: Keys, m: Keys, n: Array, l: Array, v: Array, distance: Array, seen: Array
    ) -> Array:
        if "L is the whole way" in self.bugs and lamp["type"] != "directional":
            l = l * distance
        if "sun's L as given" in self.bugs and lamp["type"] == "directional":
            l = l * np.linalg.norm(lamp["direction"])
        cosine, kd, peak = dot(n, l), m["color"] * m["diffuse"], self._peak(n, l, v)
        power = m["shininess"] * self.either(1, {"exponent doubled": 2, "exponent a third": 1 / 3})
        tints = {"tinted by colour": m["color"], "tinted by kd": kd, "no specular": 0}
        peak = self.either(np.maximum(peak, 0), {"negative R.V": peak})
        specular = m["specular"] * self.either(1, tints) * peak**power
        specular = specular * lamp.get("specular", 1)
        scales = {"no diffuse": 0, "diffuse over pi": 1 / np.pi, "cosine squared": cosine}
        diffuse = (
            kd * cosine * self.either(1, scales | {"L not normalised": np.minimum(distance, 3)})
        )
        behind = {
            "negative diffuse": diffuse * seen,
            "negative, with highlight": (diffuse + specular) * seen,
            "negative, unshadowed": diffuse,
            "abs(N.L)": (specular - diffuse) * seen,
            "highlight not gated": specular * seen,
        }
        return np.where(cosine > 0, (diffuse + specular) * seen, self.either(0, behind))

    def _arrival(self, lamp: Keys, p: Array) -> tuple[Array, Array, Array]:
        color = _color(lamp) * self.either(1, {"half-strength light": 0.5, "light too strong": 1.2})
        color = self.either(color, {"intensity ignored": np.array(lamp["color"])})
        if lamp["type"] == "directional":
            l = unit(np.array(lamp["direction"])) * self.either(-1, {"sun reversed": 1})
            return np.broadcast_to(l, p.shape), np.inf, color
        to = np.add(lamp["position"], self.either(0, {"lamps moved": [0.7, 0, -0.4]})) - p
        l, distance = unit(to), np.sqrt(dot(to, to))
        share = _fading(lamp["attenuation"], self.either(distance, {"d squared": distance**2}))
        inverse = np.where(share > 0, np.divide(1, share), 0)
        share = self.either(share, {"no fading": 1, "fading inverted": inverse})
        if lamp["type"] == "spot":
            cosine = dot(-l, unit(np.subtract(lamp["look_at"], lamp["position"])))
            cutoff = lamp["cutoff"] * self.either(1, {"cone halved": 0.5, "cone doubled": 2})
            beam = np.abs(cosine) ** self.either(lamp["exponent"], {"even spot": 0})
            share = share * beam * (cosine >= np.cos(np.radians(cutoff)))
        return l, distance, color * share

    def _visibility(self, lamp: Keys, p: Array, true: Array, l: Array, distance: Array) -> Array:
        seen = np.ones_like(p)
        if not self.scene["render"]["shadows"] or "no shadow rays" in self.bugs:
            return seen
        if "no shadows from the sun" in self.bugs and lamp["type"] == "directional":
            return seen
        single = p.astype(np.float32).astype(float)
        starts = {"no offset": p, "banded acne": p, "float32 acne": single}
        starts["light acne"] = p + true * _grain(p) * 1e-7
        if lamp is self.lights[0]:
            starts["acne from one light"] = p
        start = self.either(p + self.epsilon * (l if self.habit // 4 % 2 else true), starts)
        end = np.ravel(self.either(distance, {"no end to shadow rays": np.inf}))
        for shape in self.shapes:
            passed = self.either(shape.material["transparency"], {"opaque glass shadows": 0})
            for t in shape.crossings(start, l):
                seen[(t > 0) & (t < end)] *= passed
        return self.either(seen, {"pale shadows": 0.4 + 0.6 * seen})

    def _bounced(
        self, m: Keys, p: Array, d: Array, true: Array, n: Array, leaving: Array, depth: int
    ) -> Array:
        cosine, ior = -dot(n, d), m["ior"] * self.either(1, {"ior too high": 1.15})
        ratio = np.where(leaving, ior, 1 / ior)
        ratio = self.either(ratio, {"ratio inverted": 1 / ratio})
        square = 1 - ratio**2 * (1 - cosine**2)
        inner, trapped = np.sqrt(np.maximum(square, 0)), square < 0
        kr, kt = m["reflectivity"] * np.ones_like(p), m["transparency"] * np.ones_like(p)
        if m["fresnel"]:
            head_on = ((ior - 1) / (ior + 1)) ** 2
            share = head_on + (1 - head_on) * (1 - np.where(ratio > 1, inner, cosine)) ** 5
            kr, kt = kr * share, kt * (1 - share)
        kr, kt = kr + kt * trapped, kt * ~trapped
        kr *= self.either(
            1, {"no reflection": 0, "weak mirrors": 0.5, "tinted mirrors": m["color"]}
        )
        kr *= self.either(1, {"mirror ray per light": len(self.lights)})
        kt *= self.either(1, {"no refraction": 0})
        light = np.zeros_like(p)
        mirrored, bent = d + 2 * cosine * n, ratio * d + (ratio * cosine - inner) * n
        mirrored = self.either(mirrored, {"mirror ray reversed": -mirrored})
        mirrored = self.either(mirrored, {"mirror ray without the 2": d + cosine * n})
        for weight, way, side in ((kr, mirrored, true), (kt, bent, -true)):
            if (on := weight.any(axis=1)).any():
                start = p + min(self.epsilon, 1e-3) * side
                if "mirror ray starts far" in self.bugs and way is mirrored:
                    start = p + 0.1 * unit(way)
                light[on] += weight[on] * self.trace(start[on], unit(way[on]), depth + 1)
        return light


def _color(lamp: Keys) -> Array:
    return np.multiply(lamp["color"], lamp["intensity"])


def _grain(p: Array) -> Array:
    """From -0.1 to 0.9, as rounding errors scatter: so one point in ten ends under its surface."""
    return np.sin(p @ [[12345.6], [23456.7], [34567.8]]) * 1e4 % 1 - 0.1


def _fading(keys: Array, d: Array) -> Array:
    if keys == "none":
        return 1.0
    if "range" in keys:
        return np.maximum(1 - (d / keys["range"]) ** keys["exponent"], 0)
    share = 1 / (keys["constant"] + keys["linear"] * d + keys["quadratic"] * d * d)
    return np.minimum(share, 1) if keys["clamp"] else share

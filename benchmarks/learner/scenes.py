"""Seeded scenes: a floor, three ellipsoids, an octahedron, three lamps, and a ball behind one."""

from typing import Any

import numpy as np

Keys = dict[str, Any]
CORNERS = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]
FACES = [[0, 2, 4], [2, 1, 4], [1, 3, 4], [3, 0, 4], [2, 0, 5], [1, 2, 5], [3, 1, 5], [0, 3, 5]]


class Dice:
    def __init__(self, *seed: int) -> None:
        self.random = np.random.default_rng(seed)

    def __call__(self, low: Any, high: Any, count: int | None = None) -> Any:
        return np.round(self.random.uniform(low, high, count), 3).tolist()

    def pick(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]


def scene(dice: Dice, width: int = 160, height: int = 120) -> Keys:
    lights = _lights(dice)
    places = dice.random.permutation([(x, z) for x in (-2.2, 0, 2.2) for z in (-1.2, 1.2)])
    shapes: list[Keys] = [{"type": "mesh", "shading": "flat", "vertices": CORNERS, "faces": FACES}]
    shapes += [{"type": "sphere"} for _ in range(3)]
    for shape, (x, z) in zip(shapes, places.tolist(), strict=False):
        shape["material"] = _material(dice, dice.pick("matte", "matte", "mirror", "glass"))
        shape["transform"] = [
            {"scale": dice(0.5, 1, 3)},
            {f"rotate_{dice.pick(*'xyz')}": dice(-70, 70)},
            {"translate": [x, dice(1.05, 1.5), z]},
        ]
    floor = {"type": "plane", "material": _material(dice, dice.pick("matte", "mirror"))}
    behind = [{"scale": [1.5] * 3}, {"translate": [2.5 * x for x in lights[0]["position"]]}]
    blocker = {"type": "sphere", "material": _material(dice, "matte"), "transform": behind}
    encoding = dice.pick("linear", "linear", "srgb")
    return {
        "image": {"width": width, "height": height, "samples": 1, "encoding": encoding},
        "render": {
            "model": dice.pick("phong", "blinn-phong"),
            "max_depth": dice.pick(1, 1, 2, 2, 3, 5),
            "min_weight": 0,
            "shadows": dice(0, 1) < 0.85,
        },
        "camera": {
            "position": dice([-4, 2.5, 6], [4, 5.5, 8]),
            "look_at": [0, 1, 0],
            "up": [dice(-0.15, 0.15), 1, 0],
            "fov": dice(30, 55),
        },
        "background": dice(0, 0.4, 3),
        "ambient": dice(0.1, 1, 3),
        "lights": lights,
        "objects": [floor, *shapes, blocker],
    }


def richer_scene(dice: Dice) -> Keys:
    """`scene`, with what more mistakes need: centres, fractions, and a ball behind the eye."""
    keys = scene(dice)
    eye, (_, mesh, *_) = np.array(keys["camera"]["position"]), keys["objects"]
    mesh["vertices"] = np.multiply(CORNERS, dice(1.2, 1.6)).tolist()
    for center in (dice([-2, 0.6, 2.6], [2, 0.9, 3]), (1.5 * eye + dice(-1, 1, 3)).tolist()):
        ball = {"type": "sphere", "center": center, "radius": dice(0.4, 0.6)}
        keys["objects"].append(ball | {"material": _material(dice, dice.pick("matte", "mirror"))})
    for shape in keys["objects"]:
        shape["material"]["shininess"] = round(shape["material"]["shininess"] / 2)
    return keys


def _lights(dice: Dice) -> list[Keys]:
    def lamp() -> Keys:
        terms = {"constant": dice(0.5, 1), "linear": dice(0, 0.2), "quadratic": dice(0, 0.03)}
        reach = {"range": dice(8, 14), "exponent": dice(1, 3)}
        fading = dice.pick("none", terms | {"clamp": dice.pick(True, False)}, reach)
        return {"color": dice(0.1, 1, 3), "intensity": dice(1, 2), "attenuation": fading}

    point = {"type": "point", "position": dice([-5, 3, 0], [5, 6, 4]), "ambient": dice(0, 0.3)}
    spot = {"type": "spot", "position": dice([-2, 4, 1], [2, 6, 4]), "look_at": [dice(-1, 1), 0, 0]}
    sun = {"type": "directional", "direction": dice([-0.8, -1, -0.8], [0.8, -1, 0.8])}
    return [
        point | lamp() | {"specular": dice(0.1, 1, 3)},
        spot | lamp() | {"cutoff": dice(15, 45), "exponent": dice(1, 16)},
        sun | {"color": 1, "intensity": dice(0.05, 0.5)},
    ]


def _material(dice: Dice, kind: str) -> Keys:
    is_glass = kind == "glass"
    return {
        "color": dice(0.1, 1, 3),
        "ambient": dice(0.01, 0.2),
        "diffuse": 0.1 if is_glass else dice(0.3, 0.9, 3),
        "specular": dice(0, 0.8, 3),
        "shininess": dice(5, 120),
        "emission": dice(0, 0.1, 3) if kind == "matte" else 0,
        "reflectivity": {"matte": 0, "mirror": dice(0, 0.6, 3), "glass": dice(0, 0.25)}[kind],
        "transparency": dice(0.5, 0.9, 3) if is_glass else 0,
        "ior": dice(1.2, 2),
        "fresnel": is_glass and dice.pick(True, False),
    }

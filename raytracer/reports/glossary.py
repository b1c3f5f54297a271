"""Definitions of the figures and the symbols, to be printed where they appear."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from raytracer.lighting.model import Model

FIGURES = {
    "largest error": "the largest difference in any pixel's red, green or blue, of 255",
    "RMSE": "root-mean-square error: the typical difference in a channel, of 255; 0 is identical",
    "PSNR": "peak signal-to-noise ratio, 20 log10(255 / RMSE), in decibels; higher is closer",
    "changed": "the share of the pixels in which a channel differs by more than 1 of 255",
    "FLIP": "NVIDIA's measure of the difference that a viewer sees, from 0 (none) to 1",
    "trace": "the time spent tracing rays",
}
SYMBOLS = {
    "D": "the diffuse light that a white light of intensity 1 gives",
    "S": "the specular light, or highlight, that it gives",
    "I": "the light that leaves the surface towards the eye",
    "N": "the surface's unit normal",
    "L": "the unit vector towards the light",
    "V": "the unit vector towards the eye",
    "R": "the mirror direction of L, 2 (N·L) N − L",
    "H": "the unit vector halfway between L and V",
    "T": "the surface's unit tangent",
    "B": "the bitangent, at right angles to N and T",
    "·": "the dot product: for unit vectors, the cosine of the angle between them",
    "Ia": "the scene's ambient light",
    "color": "the material's colour",
    "ka": "the material's color times its ambient",
    "kd": "the material's color times its diffuse",
    "ks": "the material's specular",
    "n": "the material's shininess",
    "roughness": "the material's roughness, which is sqrt(2 / (n + 2)) if it gives none",
    "F": "the Fresnel factor: the share of the light that a microfacet reflects",
    "GGX": "the density of the microfacets that face along H",
    "GTR1": "that density for the clear coat, with a longer tail",
    "G1": "the share of the microfacets that no other hides from a direction",
    "Fc": "F for the clear coat",
    "Gc": "G for the clear coat",
    "mix": "a blend: mix(a, b, t) = (1 − t) a + t b",
    "ceil": "rounds up to a whole number",
}


def as_lines(meanings: Mapping[str, str]) -> str:
    return "\n".join(f"{name}: {meaning}" for name, meaning in meanings.items())


def symbols_in(models: Iterable[Model], also: str = "") -> dict[str, str]:
    """Define the symbols and the parameters in the models' formulas, and those in `also`."""
    words, parameters = _words(also), dict[str, str]()
    for model in models:
        # A formula may give a letter a meaning of its own, as Oren and Nayar's does with B.
        own = set(re.findall(r"(\w+) =", model.formula)) - {"D", "S", "I", "F", "GGX"}
        words |= (used := _words(model.formula) - own)
        parameters |= {name: x.doc for name, x in model.all_parameters.items() if name in used}
    if "roughness" in words:
        words.add("n")
    known = {symbol: meaning for symbol, meaning in SYMBOLS.items() if symbol in words}
    return known | {name: doc or "a parameter of the model" for name, doc in parameters.items()}


def _words(text: str) -> set[str]:
    return set(re.findall(r"[A-Za-z]\w*|·", text, re.ASCII))

"""The plug-in interface: a lighting model is a function of N, L, V and the material."""

from __future__ import annotations

import functools
import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Protocol

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, color_pair
from raytracer.errors import SceneError, over_limit
from raytracer.jit.kernel import Kernel
from raytracer.jit.references import used_by, with_helpers
from raytracer.jit.structs import fields_of
from raytracer.lighting.model_kernels import kernel_for
from raytracer.lighting.shading import MAX_PARAMETERS, STORED_NUMBERS, Coefficients, Hit, plain_hit
from raytracer.util.output_files import display_path

if TYPE_CHECKING:
    from raytracer.lighting.plugins.building import Build

SMOOTHEST = 1e-4  # at a roughness of 0, a microfacet highlight is infinitely small and bright
Terms = tuple[Vec3, Vec3]  # D and S


class HasCoefficients(Protocol):
    def coefficients(self, model: Model) -> Any: ...


@dataclass(frozen=True)
class Parameter:
    """A value that materials may set for a model: a number, or a colour if the default is one."""

    default: float | tuple[float, float, float]
    min: float = -math.inf
    max: float = math.inf
    doc: str = ""

    def __post_init__(self) -> None:
        if isinstance(self.default, Iterable):
            r, g, b = map(float, self.default)
            object.__setattr__(self, "default", (r, g, b))
        elif not self.min <= self.default <= self.max:
            raise ValueError(f"the default, {self.default}, is outside the parameter's range")

    @property
    def is_color(self) -> bool:
        return isinstance(self.default, tuple)


@dataclass(frozen=True, eq=False)
class Model:
    """A lighting model, made by `@model`. Call it to evaluate the function in plain Python."""

    function: Callable[..., Any]
    name: str
    formula: str = ""
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    reciprocal: bool = False
    wraps: bool = False
    uses_lights: bool = True
    self_lit: bool = False

    def __post_init__(self) -> None:
        arity = inspect.isfunction(self.function) and self.function.__code__.co_argcount
        if arity not in (4, 5):
            raise TypeError("a model takes four arguments, n, l, v and m, or those and hit")
        if not re.fullmatch(r"[^\W_]+(-[^\W_]+)*", self.name):
            raise ValueError(f"name the model with letters, digits and hyphens, not {self.name!r}")
        if len(self.parameters) > MAX_PARAMETERS:
            raise ValueError(f"a model's parameters are over the limit of {MAX_PARAMETERS}")
        taken = fields_of(Coefficients).keys() - {"ior"}  # a model may have its own
        for name in self.parameters:
            if name in taken or not name.isidentifier() or name[0] == "_":
                raise ValueError(f"a parameter cannot be called {name!r}; choose another name")

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    @property
    def built_in(self) -> bool:
        return (self.function.__module__ or "").startswith("raytracer.lighting.models.")

    @property
    def takes_hit(self) -> bool:
        return self.function.__code__.co_argcount == 5

    @functools.cached_property
    def callees(self) -> list[Model]:
        """The models that this model calls, directly or through others."""
        found = [self]
        for caller in (model for model in found if not model.built_in):
            for function in with_helpers(caller.function):
                used = (value for value in used_by(function) if isinstance(value, Model))
                found += [model for model in dict.fromkeys(used) if model not in found]
        return found[1:]

    @functools.cached_property
    def all_parameters(self) -> dict[str, Parameter]:
        """This model's parameters and those of the models it calls, which read the same `m`."""
        merged = dict(self.parameters)
        for callee in self.callees:
            for name, theirs in callee.parameters.items():
                ours = merged.setdefault(name, theirs)
                clash = f"the models that '{self.name}' is made of disagree on '{name}'"
                if ours.is_color != theirs.is_color:
                    raise SceneError(f"{clash}, as a colour or a number; rename one")
                if ours.default != theirs.default and name not in self.parameters:
                    raise SceneError(f"{clash}; give it a default among that model's parameters")
        if sum(3 if each.is_color else 1 for each in merged.values()) > STORED_NUMBERS:
            what = f"the count of numbers in the parameters of '{self.name}' and those it calls"
            raise SceneError(over_limit(what, STORED_NUMBERS, "use fewer"))
        return merged

    def reads(self, name: str) -> bool:
        """Whether the model, or any function that it calls, may read `m.<name>`."""
        functions = with_helpers(*(model.function for model in (self, *self.callees)))
        return any(name in function.__code__.co_names for function in functions)

    @property
    def choice(self) -> str:
        """The value of `--model` that chooses this model."""
        file = Path(self.function.__code__.co_filename)
        return self.name if self.built_in else f"{display_path(file)}:{self.name}"

    def __call__(
        self,
        n: Iterable[float],
        l: Iterable[float],
        v: Iterable[float],
        material: HasCoefficients | SimpleNamespace,
        hit: Hit | None = None,
        **of_hit: Any,
    ) -> Terms:
        """Return D and S for unit vectors, under a white light of intensity 1.

        Another model passes on its `m` and `hit`. Other callers give a `Material`, and may
        name any of the hit's `point`, `uv`, `tangent`, `bitangent` and `distance`.
        """
        m = material if isinstance(material, SimpleNamespace) else material.coefficients(self)
        # What another model passes on keeps its type of float, which decides on division by zero.
        vectors = [
            each if m is material and isinstance(each, Vec3) else Vec3(*map(float, each))
            for each in (n, l, v)
        ]
        fifth = [hit or plain_hit(vectors[0], **of_hit)] if self.takes_hit else []
        return color_pair(self.function(*vectors, m, *fifth))

    @functools.cached_property
    def build(self) -> Build:
        """How a user's model runs: compiled, or as plain Python."""
        from raytracer.lighting.plugins.building import Build

        return Build(self)

    def refresh(self) -> None:
        """Take up any change in the helpers, constants and tables that the model reads."""
        if not self.built_in and ("build" not in vars(self) or self.build.refresh()):
            for name in ("callees", "all_parameters"):
                vars(self).pop(name, None)

    @property
    def runs_in_python(self) -> bool:
        """Whether the model's kernel calls it as plain Python for every ray."""
        return not self.built_in and bool(self.kernel and self.build.slowness)

    @property
    def kernel(self) -> Kernel:
        """The kernel `(m, shading, lanes)`."""
        return self._kernel(varies=False)

    @property
    def varied_kernel(self) -> Kernel:
        """The kernel for a material whose coefficients vary with texture maps."""
        return self._kernel(varies=True)

    def _kernel(self, varies: bool) -> Kernel:
        return _built_in_kernel(self, varies) if self.built_in else self.build.kernel(varies)


_built_in_kernel = functools.cache(kernel_for)


def roughness_from(shininess: float) -> float:
    """The microfacet slope whose highlight is as wide as Blinn's (Walter et al. 2007)."""
    return math.sqrt(2 / (shininess + 2))


@compiled
def shininess_from(roughness: float) -> float:
    """Invert `roughness_from`. An exponent under 1 would whiten the whole surface."""
    slope = max(roughness, SMOOTHEST)
    return max(2.0 / (slope * slope) - 2.0, 1.0)

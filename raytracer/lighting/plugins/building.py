"""Decides whether a user's model runs compiled or as plain Python, and caches that with its code.

A model runs compiled if it compiles and then agrees with its own Python.
"""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

from raytracer.errors import Place, SceneError
from raytracer.jit import cache
from raytracer.jit.fingerprint import Fingerprint
from raytracer.jit.kernel import Kernel, compiling
from raytracer.jit.symbols import outside_symbols
from raytracer.lighting.model_kernels import ModelSource, kernel_for, python_kernel
from raytracer.lighting.plugins.plain_call import LoopLimit, ModelFailed
from raytracer.util.output_files import display_path

_REFUSAL = "the model cannot be compiled: "
_IN_PYTHON = b"python:"  # starts a cached verdict, which stands in place of object code


class Slowness(NamedTuple):
    """Why a model runs as plain Python: the line to change, and how."""

    file: str
    line: int
    reason: str


class Build:
    """A user's model, as it was when the build was made or last refreshed."""

    def __init__(self, model: ModelSource) -> None:
        self.model = model
        self._reset(self._take_fingerprint())

    def _take_fingerprint(self) -> Fingerprint:
        model = self.model
        return Fingerprint(model.function, dict(model.parameters), model.wraps)

    def _reset(self, fingerprint: Fingerprint) -> None:
        self.fingerprint = fingerprint
        self.loops = LoopLimit(fingerprint.code)
        self.slowness: Slowness | None = None  # is known once a kernel has been asked for
        self.notice = ""  # that the model is slow, once the user has been told
        self._kernels: dict[bool, Kernel] = {}

    def refresh(self) -> bool:
        """Return whether anything that the model reads has changed, and drop what is stale."""
        now = self._take_fingerprint()
        if now.digest == self.fingerprint.digest:
            return False
        if self.slowness and now.outline == self.fingerprint.outline:
            self.fingerprint = now  # plain Python reads the new values by itself
        else:
            self._reset(now)
        return True

    def kernel(self, varies: bool) -> Kernel:
        if not self.slowness and varies not in self._kernels:
            with compiling():
                built = self._cached(varies) or self._compile(varies)
            if isinstance(built, Slowness):
                self.slowness = built
            else:
                self._kernels[varies] = built
        return python_kernel(varies) if self.slowness else self._kernels[varies]

    def _cache_name(self, varies: bool) -> str:
        files = [each.co_filename for each in self.fingerprint.code]  # which a verdict names
        key = ascii((self.fingerprint.digest, files, varies))
        return cache.USER_PREFIX + hashlib.sha256(key.encode()).hexdigest()[:40]

    def _cached(self, varies: bool) -> Kernel | Slowness | None:
        if not (self.fingerprint.is_complete and (data := cache.read(self._cache_name(varies)))):
            return None
        if data.startswith(_IN_PYTHON):
            return Slowness(*json.loads(data.removeprefix(_IN_PYTHON)))
        return kernel_for(self.model, varies, code=data)

    def _compile(self, varies: bool) -> Kernel | Slowness:
        self.model.refresh()  # the code is stored under the fingerprint of what is compiled
        _ = self.model.all_parameters  # a clash among them is an error in plain Python too
        try:
            kernel = kernel_for(self.model, varies)
            kernel.load()
        except SceneError as error:
            if str(error).startswith("Numba "):  # the installation is at fault, not the model
                raise
            built: Kernel | Slowness = self._refused(error)
        except Exception:  # Numba raises many kinds
            built = self.at_top("it cannot be compiled; keep to numbers, Vec3 and the math module")
        else:
            built = self._fault_in(kernel, varies) or kernel
        self._store(built, varies)
        return built

    def _store(self, built: Kernel | Slowness, varies: bool) -> None:
        if not self.fingerprint.is_complete:
            return
        if isinstance(built, Slowness):
            cache.write(self._cache_name(varies), _IN_PYTHON + json.dumps(built).encode())
        elif not any(name.startswith("numba_") for name in outside_symbols(built.code)):
            cache.write(self._cache_name(varies), built.code)

    def _refused(self, error: SceneError) -> Slowness:
        problem = error.problems[0]
        reason = problem.message.removeprefix(_REFUSAL).replace("a model m", "a compiled model m")
        return self._at(problem.place, reason) if problem.place else self.at_top(reason)

    def _fault_in(self, kernel: Kernel, varies: bool) -> Slowness | None:
        from raytracer.lighting.plugins.errors import model_error
        from raytracer.lighting.plugins.verification import find_difference

        if any("random" in name for name in outside_symbols(kernel.code)):
            return self.at_top("it draws random numbers; compute noise from hit.point instead")
        if not (difference := find_difference(self.model, kernel, varies, self.loops)):
            return None
        expected, (d, s) = difference
        if isinstance(expected, ModelFailed):
            name = type(expected.__cause__).__name__
            reason = f"for some inputs this line raises {name}, and compiled code would not"
            place = model_error(expected, "").problems[0].place
            assert place is not None
            return self._at(place, f"{reason}; check the values first")
        values = zip((*d, *s), (*expected[0], *expected[1]), strict=True)
        ours, theirs = max(values, key=lambda pair: abs(pair[0] - pair[1]))
        return self.at_top(
            f"compiled, it gives {ours:.6g} where Python gives {theirs:.6g}; "
            "compute with floats, not whole numbers or NumPy's types"
        )

    def _at(self, place: Place, reason: str) -> Slowness:
        """A place names its file from the working folder, which the next run may not share."""
        files = {
            display_path(Path(each.co_filename)): each.co_filename for each in self.fingerprint.code
        }
        return Slowness(files.get(place.source, place.source), place.line, reason)

    def at_top(self, reason: str) -> Slowness:
        code = self.model.function.__code__
        return Slowness(code.co_filename, code.co_firstlineno, reason)

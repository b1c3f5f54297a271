"""Shades, in plain Python, the lanes that a model's kernel cannot, and says that this is slow."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from raytracer.errors import Place, Problem, warn
from raytracer.jit.kernel import Callback, KernelError
from raytracer.jit.lanes import Mask
from raytracer.jit.packing import Packed, first_of
from raytracer.lighting.model import Model
from raytracer.util.output_files import display_path

if TYPE_CHECKING:
    from raytracer.lighting.plugins.plain_call import Inputs

ROUNDING = 1e-9  # light that is less far below 0 counts as 0


@dataclass
class Findings:
    """What the threads learn of the models that they call in Python."""

    notices: dict[Model, str] = field(default_factory=dict)  # that a model is slow
    negative: dict[Model, None] = field(default_factory=dict)  # the models that gave negative light

    def announce(self) -> None:
        """Give each notice once for its model. Call this on the thread that asked for the work."""
        for model, notice in list(self.notices.items()):
            if not model.build.notice:
                model.build.notice = notice
                warn(notice)


@dataclass
class PythonShader:
    """One thread's `Shading.in_python`.

    model_in: returns a lane's model.
    where: returns the words that name a lane in an error, such as its pixel.
    """

    shading: Packed
    model_in: Callable[[int], Model]
    where: Callable[[int], str]
    is_stopped: Callable[[], object]
    findings: Findings

    @contextlib.contextmanager
    def attached(self) -> Iterator[None]:
        """Let kernels call this shader, and raise its error in place of their `KernelError`."""
        with Callback(self._shade, 3) as callback:
            self.shading["in_python"][:] = callback.address
            try:
                yield
            except KernelError:
                if callback.raised:
                    raise callback.raised from None
                raise

    def _shade(self, m_address: int, lanes: Mask, varies: int) -> None:
        from raytracer.lighting.plugins.errors import model_error
        from raytracer.lighting.plugins.lane_inputs import inputs_of
        from raytracer.lighting.plugins.plain_call import ModelFailed, plain_terms

        model, terms = self.model_in(first_of(lanes)), self.shading.lanes("terms")
        rays = inputs_of(model, m_address, self.shading, lanes, bool(varies))
        with model.build.loops.enforced() as restart:
            for lane, inputs in rays.items():
                if self.is_stopped():
                    return
                restart()
                try:
                    d, s = plain_terms(model, inputs)
                except ModelFailed as failure:
                    raise model_error(failure, self.where(lane)) from None
                terms["diffuse"][lane], terms["specular"][lane] = (d.x, d.y, d.z), (s.x, s.y, s.z)
                if min(d.x, d.y, d.z, s.x, s.y, s.z) < -ROUNDING:
                    self.findings.negative[model] = None
        if not model.built_in and model not in self.findings.notices:
            self.findings.notices[model] = model.build.notice or _notice(model, inputs)


def _notice(model: Model, inputs: "Inputs") -> str:
    from raytracer.lighting.plugins.slow_line import find_slow_line

    file, line, reason = model.build.slowness or find_slow_line(model.build, inputs)
    rays = "" if model.build.slowness else " for some rays"
    message = f"the model '{model.name}' runs as plain Python{rays}, which is slow: {reason}"
    return str(Problem(message, Place(display_path(Path(file)), line)))

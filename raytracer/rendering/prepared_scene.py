"""A scene made ready to trace, and the running of its tiles on threads."""

from __future__ import annotations

import contextlib
import copy
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import SceneError, over_limit
from raytracer.jit.deferred import deferred_kernels
from raytracer.jit.kernel import Callback, KernelError, available_cores, run_together, working_time
from raytracer.jit.lanes import Mask
from raytracer.jit.packing import Packed, allocate, pack
from raytracer.jit.structs import fields_of
from raytracer.lighting.model import Model
from raytracer.lighting.registry import find_model
from raytracer.packing.auto_camera import default_lights, framed
from raytracer.packing.geometry import PackedGeometry
from raytracer.packing.materials import model_for
from raytracer.packing.samples import pack_samples
from raytracer.packing.world import PackedWorld
from raytracer.rendering.python_shader import Findings, PythonShader
from raytracer.scene.material import Material
from raytracer.scene.scene import Scene
from raytracer.tracing import tiles
from raytracer.tracing.state import NEXT_TILE, OVERRUN, SIGNAL_COUNT, STOP, Counts
from raytracer.util import limits

Progress = Callable[[float], None]  # is given the fraction that is done, and may raise to cancel
Follower = Callable[[Packed, int, int, Mask], None]
_WORTH_A_THREAD = 30_000  # samples
_FEW_SHAPES = 50


class Region(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    def pixel(self, number: int) -> tuple[int, int]:
        """Return the x and y of one of the region's pixels, which are counted row by row."""
        return self.left + number % self.width, self.top + number // self.width


class SampleId(NamedTuple):
    """One of a pixel's samples. Ids sort in reading order."""

    y: int
    x: int
    sample: int
    samples: int


@dataclass
class RenderBuffer:
    """The pixels and statistics from tracing a region."""

    pixels: NDArray[np.float32]
    alpha: NDArray[np.float32] | None
    counts: Counter[str]
    triangles: int
    build_seconds: float
    seconds: float = 0.0
    non_finite: list[SampleId] = field(default_factory=list)  # each thread's first such sample
    negative: list[str] = field(default_factory=list)  # the models that can give negative light
    notices: list[str] = field(default_factory=list)  # that a model runs slowly, as plain Python


class Patches:
    """Small regions of one size, anywhere in an image, each with a film of its own.

    `corners` has the left and top of each. `pixels` is indexed by patch, row, column and channel.
    """

    def __init__(self, corners: NDArray[np.intp], width: int, height: int) -> None:
        self.pixels = np.zeros((len(corners), height, width, 3), np.float32)
        self.alpha = np.zeros(height * width, np.float32)  # written by all, and never read
        self.films = Packed(tiles.Film, len(corners))
        self.films.set(left=corners[:, 0], top=corners[:, 1], width=width, height=height)
        for number, patch in enumerate(self.pixels):
            self.films.set(number, pixels=patch.reshape(-1, 3))


class PreparedScene:
    """A scene packed into structs, with its BVH built, ready to trace.

    `earlier` is a prepared scene whose geometry and materials are reused, if they are the same.
    `edit` changes each material, wherever it came from.
    """

    def __init__(
        self,
        scene: Scene,
        model: Model | None = None,
        threads: int | None = None,
        earlier: PreparedScene | None = None,
        edit: Callable[[Material], Material] = lambda material: material,
    ) -> None:
        started = working_time()
        self.scene = scene
        self.model = model or find_model(scene.render.model)
        self.threads = threads or available_cores()
        with deferred_kernels(tiles.render_tiles, may_share=self.threads > 1):
            self._pack(earlier, edit)
        if any(each.runs_in_python for each in set(self._models)):
            # More would only wait for the GIL, and call a model that keeps state in another order.
            self.threads = 1
        # One pixel's rays stay together where those of 64 pixels would part, but are slower to sum.
        shapes = len(self.geometry.primitives) + self.geometry.triangles
        self._by_pixel = shapes > _FEW_SHAPES or bool(self.world.materials["bounces"].any())
        self.build_seconds = working_time() - started

    def _pack(self, earlier: PreparedScene | None, edit: Callable[[Material], Material]) -> None:
        scene = self.scene
        if earlier and earlier.scene.has_objects_of(scene):
            self.geometry: PackedGeometry = earlier.geometry
        else:
            self.geometry = PackedGeometry(scene, self.threads)
        self.whole = Region(0, 0, scene.image.width, scene.image.height)
        self.camera = framed(scene.camera, [self.geometry], self.whole.width / self.whole.height)
        self.lights = default_lights(self.camera) if scene.lights is None else scene.lights
        self.materials = [edit(scene.resolve(material)) for material in self.geometry.materials]
        self._models = [model_for(material, self.model) for material in self.materials]
        for each in set(self._models):
            each.refresh()
        unchanging = all(each.built_in for each in self._models)  # a user's may have been edited
        similar = earlier.world if earlier and unchanging else None
        self.world: PackedWorld = PackedWorld(
            scene, self.geometry, self.camera, self.lights, self.materials, self.model, similar
        )
        if self.world.has_surroundings:
            from raytracer.rendering.highlights import fit_highlights

            fitted = fit_highlights(self.materials, self._models, scene.image.encoding)
            self.world.set_highlights(*fitted)

    @cached_property
    def negative(self) -> list[str]:
        """The users' models that give negative light with this scene's materials."""
        if all(model.built_in for model in self._models):
            return []
        from raytracer.rendering.negative_light import negative_models

        return negative_models(self.materials, self.model, self.scene.image.encoding)

    def altered(self, **fields: Any) -> PreparedScene:
        """Return a copy with other `fields` in its packed world. Nothing is packed again."""
        clone = copy.copy(self)
        clone.world = copy.copy(self.world)
        clone.world.struct = self.world.struct.copy().set(**fields)
        return clone

    def new_buffer(self, region: Region) -> RenderBuffer:
        shape = (region.height, region.width)
        pixels = np.zeros((*shape, 3), np.float32)
        alpha = np.zeros(shape, np.float32) if self.scene.image.transparent else None
        built = self.geometry.triangles, self.build_seconds
        return RenderBuffer(pixels, alpha, Counter(), *built, negative=self.negative)

    def trace(
        self,
        region: Region,
        onto: RenderBuffer,
        samples: int,
        *,
        layer: str = "image",
        wanted: NDArray[np.bool_] | None = None,
        progress: Progress | None = None,
        only: int | None = None,
        follow: Follower | None = None,
    ) -> None:
        """Trace the `wanted` pixels of a region into the buffer `onto`.

        only: the number of the one sample to trace, in place of all.
        follow: is given the `TraceState` at each `ExplainHook` step, and may raise to cancel.
        """
        signals = allocate(int, SIGNAL_COUNT)
        count = math.prod(tiles.tile_grid(region.width, region.height))
        film = {
            **region._asdict(),
            "camera_samples": pack_samples(samples, only, self._by_pixel),
            "pixels": onto.pixels.reshape(-1, 3),
            "alpha": None if onto.alpha is None else onto.alpha.reshape(-1),
            "wanted": None if wanted is None else wanted.reshape(-1).view(np.uint8),
        }
        threads = [
            (self.world.new_state(signals, layer), pack(tiles.Film, **film))
            for _ in range(min(self.threads, count))
        ]
        tiles.render_tiles.load()
        started, findings = time.perf_counter(), Findings()

        def tick() -> None:
            findings.announce()
            if progress:
                progress(min(int(signals[NEXT_TILE]) / count, 1))

        run_together(
            [partial(self._run_thread, *thread, follow, signals, findings) for thread in threads],
            tick=tick,
            stop=partial(signals.put, STOP, 1),
        )
        onto.seconds += time.perf_counter() - started
        findings.announce()
        onto.notices = sorted({*onto.notices, *findings.notices.values()})
        onto.negative = [*dict.fromkeys(onto.negative + [m.choice for m in findings.negative])]
        _check_overrun(signals)
        for state, thread_film in threads:
            onto.counts.update({name: int(state["counts"][name][0]) for name in fields_of(Counts)})
            if state["counts"]["non_finite"][0]:
                x, y = region.pixel(int(thread_film["non_finite_pixel"][0]))
                onto.non_finite.append(
                    SampleId(y, x, int(thread_film["non_finite_sample"][0]), samples)
                )

    def trace_patches(self, patches: Patches, samples: int) -> None:
        """Trace a few pixels, in a time that does not grow with the image. Nothing is counted."""
        alpha = patches.alpha if self.scene.image.transparent else None
        films = patches.films.set(
            camera_samples=pack_samples(samples, None, self._by_pixel), alpha=alpha
        ).addresses
        work = samples * patches.pixels[..., 0].size
        count = min(self.threads, len(films), 1 + work // _WORTH_A_THREAD)
        each_signals = [allocate(int, SIGNAL_COUNT) for _ in range(count)]

        def run(thread: int) -> None:
            state = self.world.new_state(signals := each_signals[thread], "image")
            address = state.address
            with self._calling_python(state, None, signals, Findings()):
                for film in films[thread::count].tolist():
                    signals[NEXT_TILE] = 0
                    tiles.render_tiles(address, film)
            _check_overrun(signals)

        def stop() -> None:
            for signals in each_signals:
                signals[STOP] = 1

        if work < _WORTH_A_THREAD:
            run(0)
        else:
            run_together([partial(run, thread) for thread in range(count)], stop=stop)

    def _run_thread(
        self,
        state: Packed,
        film: Packed,
        follow: Follower | None,
        signals: NDArray[np.int64],
        findings: Findings,
    ) -> None:
        with self._calling_python(state, follow, signals, findings):
            tiles.render_tiles(state, film)

    @contextlib.contextmanager
    def _calling_python(
        self, state: Packed, follow: Follower | None, signals: NDArray[np.int64], findings: Findings
    ) -> Iterator[None]:
        """Let kernels call `follow` and the models that run in Python, and raise their errors."""
        emit = Callback(partial(follow, state), 3) if follow else None
        state.inside("hook").set(emit=emit)
        shading = state.inside("shading")

        def model_in(lane: int) -> Model:
            return self._models[int(shading["hits"]["each"]["material"][0, lane])]

        def where(lane: int) -> str:
            path = state.lane("paths", lane)
            return f"at pixel ({path.x}, {path.y})"

        shader = PythonShader(shading, model_in, where, lambda: signals[STOP], findings)
        try:
            with shader.attached():
                yield
        except KernelError:
            if emit and emit.raised:
                raise emit.raised from None
            raise


def _check_overrun(signals: NDArray[np.int64]) -> None:
    if signals[OVERRUN]:
        remedy = "lower render.max_depth or raise render.min_weight"
        raise SceneError(
            over_limit("the number of rays for one sample", limits.RAYS_PER_SAMPLE, remedy)
        )

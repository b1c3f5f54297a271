"""Fits the highlights of one job to the image of another, for a fair comparison."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from raytracer.errors import Place, SceneError, over_limit
from raytracer.formats.images.displayed import load
from raytracer.loading.scene_file import SceneFile
from raytracer.rendering.prepared_scene import Progress
from raytracer.rendering.renderer import Job, Renderer, share_of
from raytracer.scene.base import spelling
from raytracer.scene.settings import size_at
from raytracer.tools.fit.candidate_renderer import CandidateRenderer
from raytracer.tools.fit.parameters import FreeParameter, Value, parameter_at, to_value
from raytracer.tools.fit.paths import find
from raytracer.tools.fit.search import Search
from raytracer.tools.fit.target import Target
from raytracer.tools.fit.used_materials import material_paths, with_files_materials
from raytracer.util import limits

_SIDE = 320  # pixels: enough to measure a highlight, whatever size is then compared
_HIGHLIGHT = (("specular",), ("roughness", "shininess"))  # of each, the first that a model reads
_AT_ONCE = limits.FIT_VALUES // 4  # materials, each with a colour and a width


def match(
    job: Job,
    reference: Job,
    held: Collection[str],
    with_own_models: bool,
    renderer: Renderer,
    progress: Progress,
) -> tuple[Job, dict[str, Value]]:
    """Return `job` with fitted highlights, and their values by path. `held` paths are kept.

    with_own_models: also fit the materials that name a model of their own.
    """
    image = reference.scene.image
    width, height = size_at(image, min(_SIDE, max(image.width, image.height)))

    def small(whole: Job) -> Job:
        settings = whole.scene.image.changed(width=width, height=height, samples=1, bit_depth=16)
        return replace(whole, scene=whole.scene.changed(image=settings))

    scene = with_files_materials(job.scene)
    if len(materials := material_paths(scene, with_own_models)) > limits.MATCHED_MATERIALS:
        what, fix = "the number of materials to match", "use fit, and name the values"
        raise SceneError(over_limit(what, limits.MATCHED_MATERIALS, fix))
    of_files = tuple(f"materials.{name}." for name in scene.materials.keys() - job.scene.materials)
    target = Target(load(renderer.render(small(reference))), image, Place("--match"))
    values: dict[str, Value] = {}
    for index, first in enumerate(batches := range(0, len(materials), _AT_ONCE)):
        candidates = CandidateRenderer(small(replace(job, scene=scene)), renderer)
        if parameters := list(_highlights(candidates, materials[first : first + _AT_ONCE], held)):
            found = _fitted(parameters, candidates, target, share_of(progress, index, len(batches)))
            values |= found
            scene = CandidateRenderer(replace(job, scene=scene), renderer).scene(found)
    sets = (f"{path}={value}" for path, value in values.items() if not path.startswith(of_files))
    typed = (*job.typed, *(word for text in sets for word in ("--set", text)))
    return replace(job, scene=scene, typed=typed), values


def _fitted(
    parameters: list[FreeParameter],
    candidates: CandidateRenderer,
    target: Target,
    progress: Progress,
) -> dict[str, Value]:
    """Fit the specular strengths first: a far too bright highlight would be blurred away."""
    found: dict[str, Value] = {}
    strengths = [x for x in parameters if x.paths[0].endswith(".specular")]
    for index, subset in enumerate(filter(None, (strengths, parameters))):
        free = [replace(x, start=np.atleast_1d(found.get(x.paths[0], x.start))) for x in subset]
        search = Search(free, candidates, target, share_of(progress, index, 2))
        search.run(thorough=False)
        found = search.rounded_values()
    return found


def _highlights(
    candidates: CandidateRenderer, materials: list[list[str]], held: Collection[str]
) -> Iterator[FreeParameter]:
    """The highlight parameters that change a test render, in mirrors and through glass too."""
    scene = candidates.job.scene
    root, unchanged = SceneFile(scene).root, candidates.light(scene)

    def canonical_paths(paths: Iterable[str]) -> set[tuple[str, ...]]:
        return {find(path, scene, root).canonical_path for path in paths}

    kept = canonical_paths(x for x in held if spelling(x).endswith(sum(_HIGHLIGHT, ())))

    def shows(x: FreeParameter, value: Value) -> bool:
        light = candidates.light(candidates.scene(dict.fromkeys(x.paths, value)))
        return not np.allclose(light, unchanged, rtol=1e-4, atol=1e-5, equal_nan=True)

    for holders in materials:
        if not parameter_at(f"{holders[0]}.specular", scene, root, view=1).start.any():
            continue  # it is matte
        for keys in _HIGHLIGHT:
            if kept & canonical_paths(f"{holder}.{key}" for holder in holders for key in keys):
                continue
            for key in keys:
                x = parameter_at(f"{holders[0]}.{key}", scene, root, view=1)
                x = replace(x, paths=tuple(f"{holder}.{key}" for holder in holders))
                if shows(x, to_value(np.where(x.start > 0.1, x.start / 2, 0.5))):
                    yield x
                    break
            else:
                break  # it is out of view, or the model has no highlight

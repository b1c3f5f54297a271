"""A handler for each request that the page sends. Each returns plain data for JSON."""

import json
from typing import Any

from raytracer.errors import SceneError
from raytracer.formats.scenes.yaml.writer import scene_text
from raytracer.metrics.difference import difference
from raytracer.rendering.prepared_scene import PreparedScene, Region
from raytracer.rendering.renderer import Job
from raytracer.reports.glossary import FIGURES
from raytracer.reports.pages import data_url
from raytracer.tools.compare.variants import Variant, why_identical
from raytracer.tools.explain.api import explain
from raytracer.workbench import caveats, export, handles, messages, panels, rays
from raytracer.workbench.frames import frames
from raytracer.workbench.misfits import split
from raytracer.workbench.moves import moved
from raytracer.workbench.names import renamed
from raytracer.workbench.open_scene import LoadedScene, SceneWatcher, collect_warnings
from raytracer.workbench.picking import picked
from raytracer.workbench.request_queue import PendingRequest, RequestHandler
from raytracer.workbench.requests import Changes, Pin, Request
from raytracer.workbench.scene_values import replaced_values
from raytracer.workbench.view import View
from raytracer.workbench.wipe_labels import wipe_labels

Data = dict[str, Any]


def frame(watcher: SceneWatcher, request: Request, pending: PendingRequest) -> Data:
    """Apply the request's camera and light moves, and render the result."""
    loaded, changed = watcher.loaded, Changes()
    with collect_warnings() as notes:
        for move in request.moves:
            changed |= (latest := moved(loaded.prepare(request.edited), move))
            request.take(latest)
        overlay = _overlay(loaded, request)
        images = [image.stored() for image in frames(loaded, request, pending)]
        sides = [loaded.prepare(side) for side in request.sides]
        unreached = None if request.quality == "coarse" else handles.unreached(sides)
    image = loaded.prepare(request.edited).scene.image
    figures = _difference(*images) if len(images) == 2 else None
    return {
        "moved": changed,
        "size": [image.width, image.height],
        "samples": image.samples,
        "pictures": [data_url(image) for image in images],
        "difference": figures,
        "meanings": [f"{name}: {FIGURES[name]}" for name, _ in figures or ()],
        "overlay": overlay,
        "unreached": unreached,
        "notes": [
            *(messages.reworded_warning(loaded, request.edited, x, watcher.notes) for x in notes),
            *(_why_identical(sides) if figures and (images[0] == images[1]).all() else ()),
        ],
    }


def _why_identical(sides: list[PreparedScene]) -> list[str]:
    left, right = (Variant((), Job(side.scene, side.model)) for side in sides)
    reason = why_identical(right, left)
    return [f"The two sides are identical, {reason}."] if reason else []


def _difference(left: Any, right: Any) -> list[list[str]]:
    found = difference(left, right)
    return [
        ["largest error", f"{found.largest:g}"],
        ["RMSE", f"{found.rmse:.2f}"],
        ["PSNR", f"{found.psnr:.1f} dB" if found.rmse else "identical"],
        ["changed", f"{found.percent:.2f}%"],
    ]


def _overlay(loaded: LoadedScene, request: Request) -> Data:
    """Return the light handles, and the pinned pixel's rays if they are already explained."""
    prepared = loaded.prepare(request.edited)
    view = View(prepared)
    known = loaded.explained and loaded.explained[0] == _key(request) and loaded.explained[1]
    # The rays belong to one side, and the sides may have different cameras.
    seen = View(loaded.prepare(request.side(request.pin.right))) if request.pin else view
    tree = rays.drawn(known, seen, request.light) if known else None
    return handles.drawn(prepared, view, request.light) | {"tree": tree}


def _pinned(request: Request, pin: Pin) -> Changes:
    changes = request.side(pin.right).items()
    return {path: x for path, x in changes if not path.startswith("camera.")} | pin.camera


def _key(request: Request) -> str | None:
    if (pin := request.pin) is None:
        return None
    return json.dumps([pin.x, pin.y, _pinned(request, pin)], sort_keys=True)


def pick(watcher: SceneWatcher, request: Request, pending: PendingRequest) -> Data:
    """Select the shape under the pinned pixel, or else under the image's centre."""
    request, _ = split(watcher.loaded, request)
    prepared = watcher.loaded.prepare(
        _pinned(request, request.pin) if request.pin else request.edited
    )
    pin = request.pin or Pin(x=prepared.whole.width // 2, y=prepared.whole.height // 2)
    selection = picked(prepared, Job(prepared.scene, crop=Region(pin.x, pin.y, 1, 1)).region)
    return {"selection": selection and selection.model_dump()}


def explanation(watcher: SceneWatcher, request: Request, pending: PendingRequest) -> Data:
    if (pin := request.pin) is None:
        raise SceneError("choose a pixel first")
    loaded = watcher.loaded
    found = explain(loaded.session(_pinned(request, pin)), pin.x, pin.y)
    loaded.explained = _key(request) or "", (record := found.to_dict())
    return {
        "explanation": record,
        "outline": renamed(rays.outline(str(found)), loaded.prepare(request.side(pin.right))),
        "caveat": caveats.of_pixel(loaded, request, _pinned(request, pin), record, pending),
        "overlay": _overlay(loaded, request),
    }


def panel(watcher: SceneWatcher, request: Request, pending: PendingRequest) -> Data:
    """Describe the panels. They leave out a refused change, so that they work during its error."""
    loaded, asked = watcher.loaded, request.edited
    request, _ = split(loaded, request)
    return {
        "refused": {path: x for path, x in asked.items() if request.edited.get(path) != x},
        "replaced": replaced_values(loaded, request),
        "labels": wipe_labels(loaded, request),
        "name": watcher.scene.name,
        "overlay": _overlay(loaded, request),
        "material": panels.material_panel(loaded, request),
        "light": panels.light_panel(loaded, request),
        "scene": panels.scene_panel(loaded, request),
        "models": [loaded.prepare(side).model.name for side in request.sides],
        "options": export.set_options(loaded, request.edited),
        "command": export.render_command(loaded, request.edited),
        "caveat": caveats.of_export(request),
    }


def misfits(watcher: SceneWatcher, request: Request, pending: PendingRequest) -> Data:
    return split(watcher.loaded, request)[1]


def scene(watcher: SceneWatcher, request: Request, pending: PendingRequest) -> Data:
    loaded = watcher.loaded
    model = loaded.prepare(request.edited).model  # raises if the scene is invalid
    text = scene_text(loaded.file.document(loaded.all_overrides(request.edited)))
    caveat = caveats.of_export(request)
    if not model.built_in:
        caveat = f"{caveat} Render it with --model {model.choice}".lstrip()
    comment = "".join(f"# {line}\n" for line in caveat.splitlines())
    return {"name": f"{watcher.scene.stem}-changed.yaml", "text": comment + text, "caveat": caveat}


def _without_warnings(handler: RequestHandler) -> RequestHandler:
    """Wrap a handler to drop its warnings, which the frame's response has already reported."""

    def quiet(watcher: SceneWatcher, request: Request, pending: PendingRequest) -> Data:
        with collect_warnings():
            return handler(watcher, request, pending)

    return quiet


def _quoting_the_page(handler: RequestHandler) -> RequestHandler:
    """Wrap a handler, so that its errors have the page's values and not the file's."""

    def quoting(watcher: SceneWatcher, request: Request, pending: PendingRequest) -> Data:
        try:
            return handler(watcher, request, pending)
        except SceneError as error:
            with collect_warnings():
                raise messages.reworded_error(watcher.loaded, request.sides, error) from None

    return quoting


_QUIET = {
    each.__name__: _without_warnings(each) for each in (pick, explanation, panel, misfits, scene)
}
HANDLERS = {name: _quoting_the_page(each) for name, each in ({"frame": frame} | _QUIET).items()}

"""An answer for each thing that the page asks. All is plain data."""

import json
from typing import Any

from raytracer.errors import SceneError
from raytracer.formats.scenes.yaml.writer import scene_text
from raytracer.metrics.difference import difference
from raytracer.rendering.prepared_scene import Region
from raytracer.rendering.renderer import Job
from raytracer.reports.pages import data_url
from raytracer.tools.explain.api import explain
from raytracer.workbench import export, panels, rays
from raytracer.workbench.controls import hex_of
from raytracer.workbench.frames import frames
from raytracer.workbench.moves import moved
from raytracer.workbench.open_scene import LoadedScene, SceneWatcher, noting
from raytracer.workbench.picking import picked
from raytracer.workbench.request_queue import Answer, PendingRequest
from raytracer.workbench.requests import Changes, Pin, Request
from raytracer.workbench.view import View

Data = dict[str, Any]


def frame(bench: SceneWatcher, question: Request, ticket: PendingRequest) -> Data:
    """Makes the moves, and renders what they lead to."""
    opened, changed = bench.opened, Changes()
    with noting() as notes:
        for move in question.moves:
            changed |= (latest := moved(opened.prepare(question.edited), move))
            question.take(latest)
        overlay = _overlay(opened, question)
        pictures = [image.stored() for image in frames(opened, question, ticket)]
    image = opened.prepare(question.edited).scene.image
    return {
        "moved": changed,
        "size": [image.width, image.height],
        "samples": image.samples,
        "pictures": [data_url(picture) for picture in pictures],
        "difference": _difference(*pictures) if len(pictures) == 2 else None,
        "overlay": overlay,
        "notes": notes,
    }


def _difference(left: Any, right: Any) -> list[list[str]]:
    found = difference(left, right)
    return [
        ["largest error", f"{found.largest:g}"],
        ["RMSE", f"{found.rmse:.2f}"],
        ["PSNR", f"{found.psnr:.1f} dB" if found.rmse else "identical"],
        ["changed", f"{found.percent:.2f}%"],
    ]


def _overlay(opened: LoadedScene, question: Request) -> Data:
    """A frame never waits for an explanation: it has the rays only if they are known."""
    prepared = opened.prepare(question.edited)
    view, handles = View(prepared), []
    for index, light in enumerate(prepared.lights[: panels.LISTED]):
        name, color = light.name or f"{light.type} {index}", hex_of(light.color, "srgb")
        handles.append(view.handle(light)._asdict() | {"name": name, "color": color})
    known = opened.explained and opened.explained[0] == _key(question) and opened.explained[1]
    return {"lights": handles, "tree": rays.drawn(known, view, question.light) if known else None}


def _pinned(question: Request, pin: Pin) -> Changes:
    changes = question.side(pin.right).items()
    return {path: x for path, x in changes if not path.startswith("camera.")} | pin.camera


def _key(question: Request) -> str | None:
    if (pin := question.pin) is None:
        return None
    return json.dumps([pin.x, pin.y, _pinned(question, pin)], sort_keys=True)


def pick(bench: SceneWatcher, question: Request, ticket: PendingRequest) -> Data:
    """With no pin, what is in the middle of the picture."""
    prepared = bench.opened.prepare(question.edited)
    pin = question.pin or Pin(x=prepared.whole.width // 2, y=prepared.whole.height // 2)
    selection = picked(prepared, Job(prepared.scene, crop=Region(pin.x, pin.y, 1, 1)).region)
    return {"selection": selection and selection.model_dump()}


def explanation(bench: SceneWatcher, question: Request, ticket: PendingRequest) -> Data:
    if (pin := question.pin) is None:
        raise SceneError("choose a pixel first")
    opened = bench.opened
    found = explain(opened.session(_pinned(question, pin)), pin.x, pin.y)
    opened.explained = _key(question) or "", (record := found.to_dict())
    return {
        "explanation": record,
        "outline": rays.outline(str(found)),
        "overlay": _overlay(opened, question),
    }


def panel(bench: SceneWatcher, question: Request, ticket: PendingRequest) -> Data:
    opened = bench.opened
    return {
        "name": bench.scene.name,
        "overlay": _overlay(opened, question),
        "material": panels.material_panel(opened, question),
        "light": panels.light_panel(opened, question),
        "scene": panels.scene_panel(opened, question),
        "models": [opened.prepare(side).model.name for side in question.sides],
        "options": export.set_options(opened, question.edited),
        "command": export.render_command(opened, question.edited),
    }


def scene(bench: SceneWatcher, question: Request, ticket: PendingRequest) -> Data:
    opened = bench.opened
    opened.prepare(question.edited)  # only a sound scene is given out
    text = scene_text(opened.file.document(opened.all_overrides(question.edited)))
    return {"name": f"{bench.scene.stem}-changed.yaml", "text": text}


def _quietly(answer: Answer) -> Answer:
    """The frame has brought the same warnings already."""

    def quiet(bench: SceneWatcher, question: Request, ticket: PendingRequest) -> Data:
        with noting():
            return answer(bench, question, ticket)

    return quiet


ANSWERS: dict[str, Answer] = {
    "frame": frame,
    **{each.__name__: _quietly(each) for each in (pick, explanation, panel, scene)},
}

"""Finds the changes that the scene refuses, so that the others can still be used."""

from raytracer.errors import SceneError
from raytracer.workbench.names import in_plain_words
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.requests import Changes, Request

Reasons = dict[str, str]  # by path


def split(loaded: LoadedScene, request: Request) -> tuple[Request, dict[str, Reasons]]:
    """Return the request without its misfits, and each side's misfits with their reasons."""
    misfits = {}
    for side in ("changes", "right"):
        changes = getattr(request, side)
        misfits[side] = found = _misfits(loaded, request, side) if changes else {}
        if found:
            fitting = {path: value for path, value in changes.items() if path not in found}
            request = request.model_copy(update={side: fitting})
    return request, misfits


def _misfits(loaded: LoadedScene, request: Request, side: str) -> Reasons:
    """Take the changes in the order in which they were made, so that the latest is blamed."""

    def refusal(changes: Changes) -> str:
        try:
            loaded.prepare(request.model_copy(update={side: changes}).side(side == "right"))
        except SceneError as error:
            return in_plain_words(error.problems[0].message)
        return ""

    changes: Changes = getattr(request, side)
    if not refusal(changes):
        return {}
    fitting, reasons = Changes(), Reasons()
    for path in [*changes, *changes]:  # twice, since a change may fit only with a later one
        if path not in fitting:
            reasons[path] = refusal(fitting | {path: changes[path]})
            fitting |= {} if reasons[path] else {path: changes[path]}
    return {path: reason for path, reason in reasons.items() if reason}

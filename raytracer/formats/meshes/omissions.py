"""The warning about features of a mesh file that are not drawn."""

from raytracer.errors import Place, printable, warn

_MAX_NAMED = 20


class Omissions:
    """Collects the features that are not drawn into one warning, at the first one's line."""

    def __init__(self) -> None:
        self.places: dict[str, Place] = {}

    def add(self, what: str, place: Place) -> None:
        self.places.setdefault(printable(what[:60]), place)

    def warn(self) -> None:
        if names := sorted(self.places, key=lambda name: self.places[name].line):
            listed = ", ".join(names[:_MAX_NAMED]) + ", ..." * (len(names) > _MAX_NAMED)
            warn(f"this is left out of the image: {listed}", self.places[names[0]])

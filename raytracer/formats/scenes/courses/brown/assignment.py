"""The render features that each CS1230 assignment turns on. A scene file does not say."""

import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Assignment:
    """The features to render. The defaults are those of the `illuminate` assignment."""

    shadows: bool = True
    reflect: bool = True
    texture: bool = True
    refract: bool = False
    depth_of_field: bool = False
    positional_lights: bool = True  # point and spot lights
    filter: str = "nearest"


INTERSECT = Assignment(shadows=False, reflect=False, texture=False, positional_lights=False)


def is_for_intersect(scene: Path) -> bool:
    """Whether the nearest folder that is named after an assignment is `intersect`."""
    folders = (folder.name.lower() for folder in Path(os.path.normpath(scene.absolute())).parents)
    return (
        next((name for name in folders if name in ("intersect", "illuminate")), "") == "intersect"
    )

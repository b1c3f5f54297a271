"""What a CS1230 scene leaves to the program that renders it."""

import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Assignment:
    """By default, `illuminate`."""

    shadows: bool = True
    reflect: bool = True
    texture: bool = True
    refract: bool = False
    depth_of_field: bool = False
    placed_lights: bool = True  # point and spot lights
    filter: str = "nearest"


INTERSECT = Assignment(shadows=False, reflect=False, texture=False, placed_lights=False)


def is_for_intersect(scene: Path) -> bool:
    """The nearest folder that is named after an assignment decides."""
    folders = (folder.name.lower() for folder in Path(os.path.normpath(scene.absolute())).parents)
    return (
        next((name for name in folders if name in ("intersect", "illuminate")), "") == "intersect"
    )

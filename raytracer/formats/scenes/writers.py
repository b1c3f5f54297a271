"""The formats in which a scene can be written, by the suffix of the file's name."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from raytracer.errors import Place, SceneError
from raytracer.formats.scenes.yaml.writer import write_scene
from raytracer.util.output_files import display_path

Writer = Callable[[dict[str, Any], Path], None]
WRITERS: dict[str, Writer] = {".yaml": write_scene, ".yml": write_scene}


def writer_for(path: Path) -> Writer:
    """The writer that the name asks for. A name without a suffix gets YAML."""
    if (suffix := path.suffix.lower() or ".yaml") not in WRITERS:
        message = f"a scene cannot be written as {suffix}; end the name in {' or '.join(WRITERS)}"
        raise SceneError(message, Place(display_path(path)))
    return WRITERS[suffix]

"""The formats in which a scene can be written, by the suffix of the file's name."""

from collections.abc import Callable
from pathlib import Path

from raytracer.errors import Place, SceneError
from raytracer.formats.scenes.courses.whitted.writer import convert
from raytracer.formats.scenes.document import Map
from raytracer.formats.scenes.yaml.writer import write_scene
from raytracer.scene.scene import Scene
from raytracer.util.output_files import display_path

Writer = Callable[[Scene, Map, Path], None]  # takes a scene, and the document that it came from


def _write_yaml(scene: Scene, document: Map, path: Path) -> None:
    write_scene(document, path)


WRITERS: dict[str, Writer] = {".yaml": _write_yaml, ".yml": _write_yaml, ".json": convert}


def writer_for(path: Path) -> Writer:
    """The writer that the name asks for. A name without a suffix gets YAML."""
    if (suffix := path.suffix.lower() or ".yaml") not in WRITERS:
        message = f"a scene cannot be written as {suffix}; end the name in {' or '.join(WRITERS)}"
        raise SceneError(message, Place(display_path(path)))
    return WRITERS[suffix]

"""A stage's scene, which is written as the files of a course: a built-in one, or a teacher's."""

import random
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from raytracer.errors import Place, SceneError
from raytracer.formats.scenes.courses.writers import Course
from raytracer.formats.scenes.courses.writing.adapting import Document
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.formats.scenes.document import Source
from raytracer.loading.assets import attach
from raytracer.loading.scene_file import SceneFile
from raytracer.loading.validation import validate
from raytracer.scene.scene import Scene
from raytracer.tools.grade.stages.library import base_scene
from raytracer.tools.grade.stages.ranges import varied
from raytracer.tools.grade.stages.stand_ins import with_stand_ins
from raytracer.util import limits
from raytracer.util.input_files import read_bytes

Size = tuple[int, int]
USUAL_SIZE = 96, 72
# For each format of lines: those that give the image's size and name, and their replacement.
_HEADERS = {
    ".test": (r"^[ \t]*(size|output)[ \t].*\n?", "size {} {}\noutput {}\n"),
    ".txt": (r"^[ \t]*png[ \t].*\n?", "png {} {} {}\n"),
}


class StageScene(Protocol):
    def written(
        self, course: Course, chance: random.Random, name: str, output: str, scale: int
    ) -> WrittenScene: ...


@dataclass(frozen=True)
class BuiltInScene:
    own: Document
    base: Document
    has_shadows: bool  # whether any can be seen

    def written(
        self, course: Course, chance: random.Random, name: str, output: str, scale: int
    ) -> WrittenScene:
        document = with_stand_ins(varied(self._whole(), chance), course.name)
        if course.name == "brown-cs1230":  # its switch keeps shadow rays out of the other stages
            document["render"]["shadows"] = self.has_shadows
        size = document["image"]["width"] * scale, document["image"]["height"] * scale
        return course.write(_adapted(document, course, size), name, output)

    def _whole(self) -> Document:
        """The stage's scene over the base, with each object's material spelt out."""
        document = {"objects": [], **self.base, **self.own}
        for section in ("image", "render", "materials"):
            document[section] = {**self.base[section], **self.own.get(section, {})}
        materials = document.pop("materials")

        def spelt_out(obj: Document) -> Document:
            if "objects" in obj:
                return {**obj, "objects": list(map(spelt_out, obj["objects"]))}
            given = obj["material"]
            own = materials[given] if isinstance(given, str) else given
            return {**obj, "material": {**materials["default"], **own}}

        return document | {"objects": list(map(spelt_out, document["objects"]))}


def closed_room() -> BuiltInScene:
    """Six spheres that overlap, and so enclose an eye that is outside them all."""
    centers = [[far * (i == axis) for i in range(3)] for axis in range(3) for far in (30, -30)]
    walls = [{"type": "sphere", "center": x, "radius": 27, "material": "blue"} for x in centers]
    camera = {"position": [0, 0, 1], "look_at": [0, 0, 0], "fov": 45}
    return BuiltInScene({"camera": camera, "objects": walls}, base_scene(), has_shadows=False)


class TeachersScene:
    """A scene file in any format that we read. One in the course's own is given as it was typed."""

    def __init__(self, path: Path, size: Size | None) -> None:
        self._path, self._size, self._file = path, size, SceneFile(path)

    def written(
        self, course: Course, chance: random.Random, name: str, output: str, scale: int
    ) -> WrittenScene:
        document = varied(self._file.root, chance)
        scene = validate(document, self._file.reading.problems)
        is_sized = {"width", "height"} & scene.image.model_fields_set
        own_size = (scene.image.width, scene.image.height) if is_sized else USUAL_SIZE
        width, height = (side * scale for side in self._size or own_size)
        suffix = self._path.suffix.lower()
        if suffix == course.suffix and suffix in _HEADERS:
            pattern, header = _HEADERS[suffix]
            rest = re.sub(pattern, "", self._text(), flags=re.MULTILINE | re.IGNORECASE)
            text = header.format(width, height, output) + rest
            files = {name + suffix: text.encode(), **self._named_files()}
            return WrittenScene(name + suffix, files, output)
        written = course.write(_adapted(document, course, (width, height)), name, output)
        typed = f"scenefiles/{name}.json"  # Brown's, whose size and output are in the .ini
        if typed in written.files and len(written.files) == 2 and self._is_browns_json():
            written.files[typed] = self._text().encode()
        return written

    def _is_browns_json(self) -> bool:
        return self._path.suffix.lower() == ".json" and '"cameraData"' in self._text()

    def _text(self) -> str:
        return Source.read(self._path).text.replace("\r\n", "\n")

    def _named_files(self) -> dict[str, bytes]:
        """The textures that the scene names, by their paths from its folder."""
        own, files = self._path.absolute(), {}
        for file in sorted(self._file.reading.files - {own}):
            if not file.is_relative_to(own.parent) or ".." in file.relative_to(own.parent).parts:
                message = f"{file.name} is outside the scene's folder; move it beside the scene"
                raise SceneError(message, Place(str(self._path)))
            data = read_bytes(file, limits.SCENE_FILE_BYTES)
            files[file.relative_to(own.parent).as_posix()] = data
        return files


def _adapted(document: Document, course: Course, size: Size) -> Scene:
    adapted: dict[str, Any] = course.adapt(document)
    adapted["image"] |= {"width": size[0], "height": size[1]}
    return attach(Scene.model_validate(adapted))

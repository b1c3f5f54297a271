"""The files of `raytrace init --assignment`, from which a teacher starts."""

import os
import secrets
from collections.abc import Iterator, Sequence
from pathlib import Path

from raytracer.errors import Place, SceneError
from raytracer.reports.pages import as_png
from raytracer.tools.grade.assignment import Assignment, Stage, load_assignment
from raytracer.tools.grade.expected import Expected
from raytracer.util.output_files import display_path, writing

ASSIGNMENT, REFERENCE = "assignment.yaml", "reference"
_TEMPLATES = Path(__file__).with_name("starter_files")
_PLACES = {"grade.yml": ".github/workflows/grade.yml"}  # of those that do not go at the top
_RUN_COMMANDS = {"brown-cs1230": "./raytracer {scene}", "uiuc-cs418": "make run file={scene}"}
_USUAL_RUN_COMMAND = "./raytracer {scene} {output}"


def write_starter(name: str, folder: Path) -> None:
    """Write all the files for a built-in assignment."""
    assignment = load_assignment(name)
    _refuse_taken(folder, [*map(_place, _templates()), REFERENCE])
    _write(folder, dict(_filled_templates(assignment)) | _reference(assignment))


def write_reference(file: Path, folder: Path) -> None:
    """Write only the scenes and pictures, for an assignment that a teacher has edited."""
    assignment = load_assignment(file)
    _refuse_taken(folder, [REFERENCE])
    _write(folder, _reference(assignment))


def _templates() -> list[Path]:
    return sorted(_TEMPLATES.iterdir(), key=lambda file: file.name.lower())


def _place(template: Path) -> str:
    return _PLACES.get(template.name, template.name)


def _refuse_taken(folder: Path, names: list[str]) -> None:
    for path in (folder / name for name in names):
        if os.path.lexists(path):
            message = "this exists, and is left alone; move it away, or give another folder"
            raise SceneError(message, Place(display_path(path)))


def _write(folder: Path, files: dict[str, bytes]) -> None:
    for name, data in files.items():
        with writing(path := folder / name) as stream:
            stream.write(data)
        if data.startswith(b"#!"):
            path.chmod(0o755)


def _stage_lines(stages: Sequence[Stage]) -> Iterator[str]:
    entries = [f"  - {{name: {stage.name}, points: {stage.points:g}}}" for stage in stages]
    width = max(map(len, entries))
    return (f"{entry:{width}}  # {x.title}" for entry, x in zip(entries, stages, strict=True))


def _filled_templates(assignment: Assignment) -> Iterator[tuple[str, bytes]]:
    width, height = Expected.of(assignment.stages[0].written(assignment.course, 0, "a.png")).size
    values = {
        "@COURSE@": assignment.course,
        "@TIME_LIMIT@": f"{assignment.time_limit:g}",
        "@STAGES@": "\n".join(_stage_lines(assignment.stages)),
        "@BUILD@": "make",
        "@RUN@": _RUN_COMMANDS.get(assignment.course, _USUAL_RUN_COMMAND),
        "@SEED@": 1 + secrets.randbelow(999_999),
        "@WIDTH@": width,
        "@HEIGHT@": height,
    }
    for template in _templates():
        text = template.read_text("utf-8")
        for key, value in values.items():
            text = text.replace(key, str(value))
        yield _place(template), text.encode()


def _reference(assignment: Assignment) -> dict[str, bytes]:
    """A folder for each stage that is not hidden, as `grade --keep` writes it."""
    files: dict[str, bytes] = {}
    for stage in assignment.stages:
        if not stage.hidden:
            expected = Expected.of(stage.written(assignment.course, 0, f"{stage.name}.png"))
            own = expected.written.files | {
                "expected.png": as_png(expected.stored(expected.levels))
            }
            files |= {f"{REFERENCE}/{stage.name}/{name}": data for name, data in own.items()}
    return files

"""Finds scenes, and says where each one's golden is kept.

A golden's name is its scene's path from the deepest folder that holds both the scene and the
goldens. So it depends neither on the working folder nor on which paths a run was given.
"""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from raytracer.errors import Place, SceneError
from raytracer.formats.scenes.courses import course_reader
from raytracer.formats.scenes.own_json import is_json_scene
from raytracer.tools.goldens.config import is_excluded
from raytracer.util.input_files import missing_file_remedy
from raytracer.util.output_files import display_path

SCENE_SUFFIXES = (".yaml", ".yml", ".nff")
_PRIVATE = (".", "_")  # names of included parts, and of tools' folders
_OUTPUT_SUFFIXES = (".actual", ".diff", ".replaced")


def find_scenes(paths: Sequence[Path], exclude: Sequence[str]) -> list[Path]:
    """The scene files at `paths`. `exclude` applies inside folders, never to a named file."""
    found: list[Path] = []
    for path in map(_full, paths):
        if not path.exists():
            raise SceneError(
                f"no such file or folder; {missing_file_remedy(path)}", Place(display_path(path))
            )
        found += sorted(_search(path, exclude)) if path.is_dir() else [path]
    if not found:
        where = ", ".join(map(display_path, paths))
        kinds = f"scenes end in {', '.join(SCENE_SUFFIXES)} or .json, or are a course's"
        raise SceneError(f"found no scene in {where}; {kinds}")
    return list(dict.fromkeys(found))


def _full(path: Path) -> Path:
    """Make `path` absolute, resolving links to folders. A link to a scene keeps its own name."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


def _search(top: Path, exclude: Sequence[str]) -> Iterator[Path]:
    def wanted(path: Path) -> bool:
        excluded = is_excluded(path, exclude)
        return not (excluded or path.name.startswith(_PRIVATE) or (path / "pyvenv.cfg").exists())

    for folder, folders, names in os.walk(top):
        folders[:] = [name for name in folders if wanted(Path(folder, name))]
        files = (Path(folder, name) for name in names)
        yield from (path for path in files if wanted(path) and _is_scene(path))


def _is_scene(path: Path) -> bool:
    return path.suffix.lower() in SCENE_SUFFIXES or bool(course_reader(path)) or is_json_scene(path)


def golden_name(scene: Path, goldens: Path, model: str | None = None) -> Path:
    """The golden's path in `goldens`, less ".png". Of suffixes, only ".yaml" is dropped."""
    goldens = goldens.resolve()
    base = next(
        (f for f in (goldens, *goldens.parents) if scene.is_relative_to(f)), Path(scene.anchor)
    )
    name = scene.name.removesuffix(".yaml") + (f"@{model}" if model else "")
    return scene.relative_to(base).with_name(name)


def scene_of(golden: Path, goldens: Path) -> Path:
    """The scene that `golden_name` would most likely give this golden."""
    name = golden.relative_to(goldens.resolve()).with_suffix("")
    name = name.with_name(name.name.rpartition("@")[0] or name.name)
    return name if name.suffix[1:].isalpha() else name.with_name(f"{name.name}.yaml")


def orphans(goldens: Path, report: Path, in_use: Sequence[Path]) -> list[Path]:
    """The goldens whose scene exists nowhere, whether or not this run was given it."""
    goldens, report, used = goldens.resolve(), report.resolve(), {path.resolve() for path in in_use}

    def has_scene(golden: Path) -> bool:
        name = golden.relative_to(goldens).with_suffix("")
        stems = {name.name, name.name.rpartition("@")[0] or name.name}
        files = [name.with_name(stem + suffix) for stem in stems for suffix in ("", ".yaml")]
        return any(
            (folder / file).is_file() for folder in (goldens, *goldens.parents) for file in files
        )

    def is_run_output(image: Path) -> bool:
        return image.is_relative_to(report) and image.stem.endswith(_OUTPUT_SUFFIXES)

    images = sorted(goldens.rglob("*.png"))
    return [p for p in images if p not in used and not is_run_output(p) and not has_scene(p)]

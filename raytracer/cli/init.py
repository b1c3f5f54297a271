import json
from pathlib import Path

import click

from raytracer.cli.options import PATH, example
from raytracer.cli.terminal import say, show
from raytracer.errors import Place, SceneError, suggest
from raytracer.util.output_files import display_path, write_text, writing
from raytracer.util.shell import command_line

SCHEMA = "scene.schema.json"
_PACKAGE = Path(__file__).parents[1]


@click.command(
    "init", epilog=example("init", "init --example showcase", "init --assignment whitted homework")
)
@click.argument("path", required=False, type=PATH)
@click.option("--example", "name", metavar="NAME", help="Start from one of the example scenes.")
@click.option("--list", "list_them", is_flag=True, help="List the example scenes.")
@click.option("--assignment", metavar="NAME", help="Write an assignment for `grade` instead.")
def command(path: Path | None, name: str | None, list_them: bool, assignment: str | None) -> None:
    """Write a starter scene, and a schema for editors beside it. Nothing is overwritten.

    PATH is a .yaml file or a folder; by default, scene.yaml here.

    With --assignment, PATH is a folder, which gets an assignment to edit, its reference pictures,
    a CI workflow and Gradescope's scripts. NAME is ucsd-cse167, brown-cs1230, uiuc-cs418 or
    whitted. If NAME is an assignment's file, only its reference pictures are written.
    """
    if assignment is not None:
        if name is not None or list_them:
            raise SceneError("give it without --example and --list", Place("--assignment"))
        _write_assignment(assignment, path)
        return
    known = examples()
    if list_them:
        for key, file in known.items():
            show(f"{key:<22}{file.read_text('utf-8').partition(chr(10))[0].lstrip('# ')}")
        return
    if name is not None and name not in known:
        raise SceneError(f"there is no example '{name}'; {suggest(name, known)}")
    if path is None or path.suffix.lower() not in (".yaml", ".yml"):
        path = (path or Path()) / f"{name or 'scene'}.yaml"
    _copy_with_its_files(known[name or "starter"], path)
    render = command_line(["raytrace", "render", display_path(path), "--open"])
    say(f"Wrote {display_path(path)}. Render it with: {render}")


def _write_assignment(name: str, folder: Path | None) -> None:
    from raytracer.tools.grade import starter

    if folder and folder.suffix.lower() in (".yaml", ".yml"):
        message = "an assignment is several files; name a folder for them"
        raise SceneError(message, Place(display_path(folder)))
    if (file := Path(name)).suffix.lower() in (".yaml", ".yml"):
        starter.write_reference(file, folder := folder or file.parent)
        say(f"Wrote the scenes and pictures in {display_path(folder / starter.REFERENCE)}.")
    else:
        starter.write_starter(name, folder := folder or Path())
        written, steps = (display_path(folder / x) for x in (starter.ASSIGNMENT, "README.md"))
        say(f"Wrote {written}, and the files that go with it. {steps} has the next steps.")


def examples() -> dict[str, Path]:
    """Return the example scenes by name: from scenes/ in a checkout, or from inside a wheel."""
    folder = (
        _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "scenes"
    )
    files = sorted(folder.rglob("[!_]*.yaml"), key=lambda file: (len(file.parts), file))
    return {file.stem: file for file in files}


def _copy_with_its_files(source: Path, target: Path) -> None:
    from raytracer.loading.scene_file import SceneFile
    from raytracer.scene.schema import json_schema

    (file := SceneFile(source)).scene()
    text, others = source.read_text("utf-8"), {}
    for used in file.reading.files - {source}:
        # A file from above the example's folder moves down, so that no copy leaves the target's.
        name = used.relative_to(source.parent).as_posix()
        inside = name.replace("../", "")
        text, others[target.parent / inside] = text.replace(name, inside), used
    clashes = [
        copy
        for copy, used in others.items()
        if copy.exists() and copy.read_bytes() != used.read_bytes()
    ]
    for taken in [target] if target.exists() or target.is_symlink() else clashes:
        raise SceneError(
            "this file exists, and is left alone; give another path", Place(display_path(taken))
        )
    for copy, used in others.items():
        if not copy.exists():
            with writing(copy) as stream:
                stream.write(used.read_bytes())
    if not (schema := target.with_name(SCHEMA)).exists():
        write_text(schema, json.dumps(json_schema(), indent=1) + "\n")
    write_text(target, f"# yaml-language-server: $schema={SCHEMA}\n{text}")

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from raytracer.cli.arguments import check_outputs, expand_wildcards
from raytracer.cli.options import PATH, example, json_option
from raytracer.cli.terminal import (
    DIFFERENT,
    STANDARD_OUTPUT,
    complain,
    progress_bar,
    progress_lines,
    say,
    show_notation,
    write_json,
)
from raytracer.errors import Place, SceneError
from raytracer.util.output_files import display_path

if TYPE_CHECKING:
    from raytracer.tools.grade.api import Grade, Request


class _Outputs(NamedTuple):
    report: Path | None
    json_file: Path | None
    junit: Path | None
    csv_file: Path | None
    gradescope: Path | None


@click.command(
    "grade",
    epilog=example(
        'grade ucsd-cse167 --run "./raytracer {scene} {output}"',
        'grade assignment.yaml class/* --build make --run "./raytracer {scene}" -o class.html',
    ),
)
@click.argument("assignment")
@click.argument("folders", metavar="[FOLDER]...", nargs=-1, type=PATH)
@click.option(
    "--run",
    required=True,
    metavar="COMMAND",
    help="Starts the program, without a shell. {scene} and {output} become paths.",
)
@click.option("--build", metavar="COMMAND", help="Run this first, in each folder.")
@click.option("-o", "--output", "report", type=PATH, metavar="REPORT.html", help="Write a report.")
@json_option
@click.option("--junit", type=PATH, metavar="FILE", help="Write JUnit XML.")
@click.option("--csv", "csv_file", type=PATH, metavar="FILE", help="Write a row for each folder.")
@click.option("--gradescope", type=PATH, metavar="FILE", help="Write Gradescope's results.json.")
@click.option("--stage", "stages", multiple=True, metavar="NAME", help="Run only this stage.")
@click.option("--keep", type=PATH, metavar="FOLDER", help="Keep the scenes and pictures here.")
@click.option("--seed", type=int, default=0, metavar="N", help="Vary the stages' numbers.")
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="For each stage.  [default: the assignment's]",
)
@click.option("--suffix", default=".png", metavar=".EXT", help="Of {output}.  [default: .png]")
@click.option(
    "--jobs", type=int, metavar="N", help="Grade so many folders at once.  [default: one a core]"
)
@click.option("--watch", is_flag=True, help="Grade again whenever the program changes.")
def command(folders: tuple[Path, ...], jobs: int | None, watch: bool, **options: Any) -> None:
    """Run another tracer on tiny scenes, and say what to fix first.

    ASSIGNMENT is a YAML file, or one of ucsd-cse167, brown-cs1230, uiuc-cs418 and whitted. With
    FOLDERs, the command runs in each. It runs with your rights: this is no sandbox.

    The exit status is 0 if every stage passes, and 1 if not.
    """
    from raytracer.reports.result import check_format
    from raytracer.tools.grade.api import Request

    outputs = _Outputs(*map(options.pop, _Outputs._fields))
    request, chosen = Request(**options), expand_wildcards(folders)
    if outputs.report:
        check_format(outputs.report, (".html", ".htm"))
    for option, is_given in (("--gradescope", outputs.gradescope), ("--watch", watch)):
        if is_given and len(chosen) > 1:
            raise SceneError("this is for one program; give at most one folder", Place(option))
    if STANDARD_OUTPUT in outputs._replace(json_file=None):
        raise SceneError("only --json can go to standard output; name a file")
    check_outputs(outputs, [Path(request.assignment)])

    def grade_once() -> bool:
        bar = progress_bar("Grading") if sys.stderr.isatty() else None
        with bar or nullcontext(progress_lines("Grading")) as progress:
            grade = request.grade(chosen, jobs, progress)
        _report(grade, outputs, request.keep)
        return grade.right

    if watch:
        _keep_grading(grade_once, request, chosen[0] if chosen else Path())
    elif not grade_once():
        raise SystemExit(DIFFERENT)


def _report(grade: Grade, outputs: _Outputs, keep: Path | None) -> None:
    from raytracer.tools.grade import exports, text

    writers: dict[Path | None, Callable[[Path, Any], None]] = {
        outputs.report: lambda path, _: grade.save(path),
        outputs.json_file: lambda path, _: write_json(path, grade.to_dict()),
        outputs.junit: exports.write_junit,
        outputs.csv_file: exports.write_csv,
        outputs.gradescope: exports.write_gradescope,
    }
    if grade._is_class and outputs.json_file != STANDARD_OUTPUT:
        writers[outputs.json_file] = exports.write_class_json
    for path in filter(None, writers):  # first, so that a closed pipe loses no long run
        writers[path](path, grade._submissions)
    for line in str(grade).split("\n"):
        show_notation(line, text.color_of(line), err=outputs.json_file == STANDARD_OUTPUT)
    for path in filter(None, outputs._replace(json_file=None)):
        say(f"Wrote {display_path(path)}")
    if keep and keep.is_dir():
        say(f"Kept the scenes and pictures in {display_path(keep)}")


def _keep_grading(grade_once: Callable[[], bool], request: Request, folder: Path) -> None:
    from raytracer.loading.watching import Watched
    from raytracer.tools.grade.command import CannotStart
    from raytracer.tools.grade.sources import named_files, source_files

    def watched(*files: Path) -> Watched:
        return Watched([*files, *source_files(folder), Path(request.assignment)], time.time_ns())

    named = named_files(filter(None, (request.run, request.build)), folder)
    is_first, was_edited = True, False
    try:
        while True:
            before = watched(*(() if request.build else named))  # a build rewrites the program
            try:
                grade_once()
            except SceneError as error:
                if is_first and not isinstance(error, CannotStart):
                    raise
                complain(error)
            # Go again at once after an edit, but not for ever if the build writes source code.
            is_first, was_edited = False, before.changed() and not was_edited
            if not was_edited:
                after = watched(*named)
                say("Watching the program and its source code. Ctrl-C stops.")
                after.wait(lambda: None)
    except KeyboardInterrupt:
        say("Stopped watching.")

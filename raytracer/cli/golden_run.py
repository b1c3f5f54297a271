"""What `test` and `diff` share as they run golden tests: printing, reports and the exit status."""

from __future__ import annotations

import contextlib
import textwrap
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from raytracer.cli.terminal import BAD_INPUT, DIFFERENT, say
from raytracer.errors import SceneError
from raytracer.util.output_files import display_path
from raytracer.util.shell import command_line

if TYPE_CHECKING:
    from raytracer.tools.goldens.verdict import Result

_COLORS = {"passed": "green", "updated": "blue", "missing": "yellow", "orphan": "yellow"}


class GoldenCommand(click.Command):
    """A command that, however it stops, does not leave an earlier run's reports as its own.

    `project` gives, for the parameters, the paths from which the project's defaults are sought,
    or None if this use of the command takes no such defaults.
    """

    def __init__(
        self,
        *arguments: Any,
        project: Callable[[dict[str, Any]], Sequence[Path] | None],
        **more: Any,
    ) -> None:
        super().__init__(*arguments, **more)
        self.project = project

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        typed = list(args)  # parsing consumes the list
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            lenient = click.Context(self, resilient_parsing=True, ignore_unknown_options=True)
            super().parse_args(lenient, typed)
            self._withdraw(lenient.params, error.format_message())
            raise

    def invoke(self, ctx: click.Context) -> Any:
        self._withdraw(ctx.params, "the run was stopped before it finished; run it again")
        try:
            return super().invoke(ctx)
        except (SceneError, click.UsageError) as error:
            self._withdraw(ctx.params, str(error))
            raise

    def _withdraw(self, params: dict[str, Any], reason: str) -> None:
        # Lenient parsing marks a missing value with an object of click's own.
        given: dict[str, Any] = {k: v for k, v in params.items() if isinstance(v, Path | tuple)}
        report, junit, starts = given.get("report"), given.get("junit"), self.project(given)
        if starts is None and not (report or junit):
            return
        from raytracer.tools.goldens.config import find_outputs
        from raytracer.tools.goldens.report import withdraw_reports

        usual = (None, None) if starts is None else find_outputs(Path.cwd(), *starts)
        with contextlib.suppress(SceneError):  # this must not hide why the run stopped
            withdraw_reports(report or usual[0], junit or usual[1], reason)


def update_command(arguments: Iterable[Path], **changes: Any) -> list[str]:
    """The running command with `--update`, other arguments, and `changes` to its options."""
    context = click.get_current_context()
    values = context.params | {"update": False, "force": False} | changes
    words = ["raytrace", str(context.command.name), *map(display_path, arguments)]
    for option in context.command.params:
        if isinstance(option, click.Option):
            words += _option_words(option, values.get(str(option.name)))
    return [*words, "--update"]


def _option_words(option: click.Option, value: Any) -> list[str]:
    name = option.opts[-1]
    if value is None:
        return []
    if option.is_flag:
        return [name] if value else option.secondary_opts[:1]
    return [
        word for each in (value if option.multiple else [value]) for word in (name, _text(each))
    ]


def _text(value: Any) -> str:
    if isinstance(value, Path):
        return display_path(value)
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def print_results(results: Iterable[Result], err: bool = False) -> list[Result]:
    """Print each result as it comes, and leave a failure's images in the report's folder."""
    from raytracer.tools.goldens.report import write_failure_images

    printed = []
    for result in results:
        say(f"{result.status:<8} {result.name}", _COLORS.get(result.status, "red"), err=err)
        if result.text:
            say(textwrap.indent(result.text, " " * 9), err=err)
        write_failure_images(result)
        printed.append(result)
    return printed


def finish(
    results: Sequence[Result],
    update_all: Sequence[str],
    report: Path | None,
    always_report: bool,
    junit: Path | None,
    err: bool = False,
) -> None:
    """Print the summary, write the reports, and exit with the run's status."""
    from raytracer.tools.goldens.report import PAGE, summary, update_all_step, write_reports

    say(summary(results), err=err)
    if step := update_all_step(results, command_line(update_all)):
        say(f"{step.text}:\n  {step.command}", err=err)
    write_reports(results, step, report, always_report, junit)
    if report and any(result.needs_attention for result in results):
        say(f"See {display_path(report / PAGE)}")
    if not all(result.ok for result in results):
        raise SystemExit(BAD_INPUT if any(r.status == "error" for r in results) else DIFFERENT)

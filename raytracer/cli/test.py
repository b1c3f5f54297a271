from __future__ import annotations

import dataclasses
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import click

from raytracer.cli.arguments import check_outputs, listed, models_named
from raytracer.cli.options import PATH, Options, example, render_options, tolerance_options
from raytracer.cli.terminal import BAD_INPUT, DIFFERENT, progress_bar, say, show
from raytracer.errors import warn
from raytracer.util.output_files import display_path

if TYPE_CHECKING:
    from raytracer.tools.goldens.suite import Suite
    from raytracer.tools.goldens.verdict import Result

_COLORS = {"passed": "green", "updated": "blue", "missing": "yellow", "orphan": "yellow"}


@click.command("test", epilog=example("test scenes --update", "test scenes --junit junit.xml"))
@click.argument("paths", metavar="PATH...", nargs=-1, type=PATH)
@click.option("--goldens", type=PATH, metavar="DIR", help="[default: renders/goldens]")
@click.option("--update", is_flag=True, help="Write the goldens that are missing or have changed.")
@click.option(
    "--force", is_flag=True, help="With --update, also replace goldens made with other options."
)
@click.option(
    "--fail-on-orphans/--allow-orphans", default=None, help="Fail if a golden's scene is gone."
)
@click.option("--models", metavar="A,B,...", help="Check each scene under each of these models.")
@click.option(
    "--report",
    type=PATH,
    metavar="DIR",
    help="The folder for the failure report.  [default: renders/report]",
)
@click.option("--junit", type=PATH, metavar="FILE", help="Write JUnit XML here, pass or fail.")
@tolerance_options
@render_options
def command(
    paths: tuple[Path, ...],
    goldens: Path | None,
    update: bool,
    force: bool,
    fail_on_orphans: bool | None,
    models: str | None,
    report: Path | None,
    junit: Path | None,
    tolerance: float | None,
    max_percent: float | None,
    options: Options,
) -> None:
    """Check the scenes under each PATH against their golden images.

    Defaults come from [tool.raytracer] in pyproject.toml.
    """
    from raytracer.metrics.difference import Tolerance
    from raytracer.tools.goldens.config import find_config
    from raytracer.tools.goldens.layout import find_scenes
    from raytracer.tools.goldens.suite import Suite

    config = find_config(Path.cwd(), *paths[:1])
    if not (paths or config.paths):
        raise click.UsageError("name the scenes, or their folder")
    if force and not update:
        raise click.UsageError("--force works only with --update; give both")
    recorded = options.overrides()
    samples = config.samples if options.samples is None else options.samples
    options = dataclasses.replace(options, size=options.size or config.size, samples=samples)
    chosen = config.models if models is None else listed(models, "--models")
    suite = Suite(
        scenes=find_scenes(paths or config.paths, config.exclude),
        goldens=goldens or config.goldens,
        report=report or config.report,
        overrides=options.overrides(),
        models=list(dict(models_named(chosen))),
        recorded=recorded,
        tolerance=Tolerance().but(config.tolerance, config.max_percent),
        forced=(tolerance, max_percent),
        update=update,
        force=force,
    )
    check_outputs([junit or config.junit], [*suite.scenes, *suite.golden_files])
    for name in {change.value for change in recorded if change.origin == "--model"}:
        if suite.models and name not in (model.name for model in suite.models):
            warn(f"'{name}' is not tested, as a list of models wins over --model; use --models")
    results = _run(suite, options)
    results += _orphans(
        suite, config.fail_on_orphans if fail_on_orphans is None else fail_on_orphans
    )
    _summarize(results, suite.report, bool(report), junit or config.junit)
    if not all(result.ok for result in results):
        raise SystemExit(BAD_INPUT if any(r.status == "error" for r in results) else DIFFERENT)


def _print_result(result: Result) -> Result:
    show(f"{result.status:<8} {result.name}", _COLORS.get(result.status, "red"))
    for text in filter(None, (result.message, result.explain)):
        show(textwrap.indent(text, " " * 9))
    return result


def _run(suite: Suite, options: Options) -> list[Result]:
    from raytracer.tools.goldens.report import write_failure_images

    results = []
    with options.renderer() as renderer, progress_bar("Testing") as progress:
        for entry, result in suite.run(renderer, progress):
            results.append(_print_result(result))
            write_failure_images(result, suite.report / entry.stem)
    return results


def _orphans(suite: Suite, fail: bool) -> list[Result]:
    from raytracer.tools.goldens.layout import orphans
    from raytracer.tools.goldens.verdict import Result

    message = "this orphan golden has no scene; delete it if the scene is gone for good"
    return [
        _print_result(Result(display_path(path), "failed" if fail else "orphan", message))
        for path in orphans(suite.goldens, suite.report, suite.golden_files)
    ]


def _summarize(results: list[Result], report: Path, asked: bool, junit: Path | None) -> None:
    from raytracer.tools.goldens.report import summary, write_html, write_junit

    show(summary(results))
    if junit:
        write_junit(junit, results)
    failed, page = not all(result.ok for result in results), report / "index.html"
    if failed or asked or page.exists():  # an old report must not outlive its failure
        write_html(page, results)
        write_junit(report / "junit.xml", results)
    if failed:
        say(f"See {display_path(page)}")

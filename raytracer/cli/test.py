import dataclasses
from pathlib import Path

import click

from raytracer.cli.arguments import check_outputs, listed, models_named
from raytracer.cli.golden_run import GoldenCommand, finish, print_results, update_command
from raytracer.cli.options import PATH, Options, example, golden_options, render_options
from raytracer.cli.terminal import progress_bar
from raytracer.errors import warn


@click.command(
    "test",
    cls=GoldenCommand,
    project=lambda params: params.get("paths", ())[:1],
    epilog=example("test scenes --update", "test scenes --junit junit.xml"),
)
@click.argument("paths", metavar="PATH...", nargs=-1, type=PATH)
@click.option("--goldens", type=PATH, metavar="DIR", help="[default: renders/goldens]")
@click.option(
    "--force", is_flag=True, help="With --update, also replace goldens made with other options."
)
@click.option(
    "--fail-on-orphans/--allow-orphans", default=None, help="Fail if a golden's scene is gone."
)
@click.option("--models", metavar="A,B,...", help="Check each scene under each of these models.")
@golden_options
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
    noisy: bool | None,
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

    def updating(scene: Path, model: str | None) -> list[str]:
        # From the scene alone, the command might find another pyproject.toml.
        alone = find_config(Path.cwd(), scene) == config
        return update_command([scene] if alone else paths, models=model)

    suite = Suite(
        scenes=find_scenes(paths or config.paths, config.exclude),
        goldens=goldens or config.goldens,
        report=report or config.report,
        overrides=options.overrides(),
        models=list(dict(models_named(chosen))),
        recorded=recorded,
        tolerance=Tolerance().but(config.tolerance, config.max_percent, config.noisy),
        forced=(tolerance, max_percent, noisy),
        update=update,
        force=force,
        update_command=updating,
    )
    check_outputs([junit or config.junit], [*suite.scenes, *suite.golden_files])
    for name in {change.value for change in recorded if change.origin == "--model"}:
        if suite.models and name not in (model.name for model in suite.models):
            warn(f"'{name}' is not tested, as a list of models wins over --model; use --models")
    with options.renderer() as renderer, progress_bar("Testing") as progress:
        results = print_results(suite.run(renderer, progress))
    results += print_results(
        suite.orphans(config.fail_on_orphans if fail_on_orphans is None else fail_on_orphans)
    )
    finish(results, update_command(paths), suite.report, bool(report), junit or config.junit)

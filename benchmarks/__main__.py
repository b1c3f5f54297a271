import importlib.util
import shutil
import tempfile
from pathlib import Path

import click

from benchmarks import meshes, ourselves, renderers
from benchmarks.harness import Bench

# Each measure, with what it needs: a program, a Python module, or the SPD folder.
MEASURES = {
    renderers.knot: ("povray",),
    renderers.povray: ("povray", "--spd"),
    renderers.tachyon: ("tachyon-nox", "--spd"),
    meshes.embree: ("embreex",),
    meshes.mitsuba: ("mitsuba",),
    meshes.growth: (),
    meshes.pixels: (),
    ourselves.threads: (),
    ourselves.plugin: (),
    ourselves.startup: (),
    ourselves.adaptive: (),
    ourselves.cluster: ("distributed",),
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([measure.__name__ for measure in MEASURES]))
@click.option(
    "--spd",
    type=click.Path(exists=True, resolve_path=True, path_type=Path),
    help="The SPD scenes' folder.",
)
@click.option(
    "--repeats", type=click.IntRange(1), default=5, show_default=True, help="Runs for each median."
)
@click.option(
    "--side", default=1024, show_default=True, help="Of the pictures that peers render too."
)
def main(names: tuple[str, ...], spd: Path | None, repeats: int, side: int) -> None:
    """Print a Markdown table of ratios, for all measures or those named. Run nothing beside it."""

    def present(need: str) -> bool:
        return bool(
            spd if need == "--spd" else shutil.which(need) or importlib.util.find_spec(need)
        )

    click.echo("| measure | medians | result | target |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), spd, repeats, side)
        for scene in (ourselves.SHOWCASE, ourselves.SCENES / "first.yaml"):  # fills the cache
            bench.ours(scene, "--size", "8x8")
        for measure, needs in MEASURES.items():
            if names and measure.__name__ not in names:
                continue
            if missing := [need for need in needs if not present(need)]:
                click.echo(f"| {measure.__name__} | skipped: needs {', '.join(missing)} | | |")
                continue
            for row in measure(bench):
                click.echo(row)


main()

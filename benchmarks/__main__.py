import importlib.util
import os
import shutil
import tempfile
import time
from pathlib import Path

import click

from benchmarks import (
    against_mitsuba,
    diagnosing,
    earlier,
    grading,
    growth,
    noisy,
    ourselves,
    page,
    renderers,
    results,
    workbench,
    yardstick,
)
from benchmarks.harness import Bench, script

# Each measure, with its table on the page, and what it needs: a program, a module or a folder.
MEASURES = {
    yardstick.yardstick: ("peers", ("gcc", "--yardstick")),
    renderers.povray: ("peers", ("povray", "--spd")),
    renderers.knot: ("peers", ("povray",)),
    renderers.tachyon: ("peers", ("tachyon-nox", "--spd")),
    against_mitsuba.mitsuba: ("peers", ("mitsuba",)),
    against_mitsuba.bounced: ("peers", ("mitsuba",)),
    against_mitsuba.surroundings: ("peers", ("mitsuba",)),
    growth.objects: ("growth", ()),
    growth.pixels: ("growth", ()),
    ourselves.plugin: ("choices", ()),
    ourselves.threads: ("choices", ()),
    ourselves.adaptive: ("choices", ()),
    ourselves.cluster: ("choices", ("distributed",)),
    workbench.workbench: ("choices", ()),
    diagnosing.learners: ("diagnosing", ("--learners",)),
    diagnosing.diagnoses: ("diagnosing", ()),
    diagnosing.diagnosis_time: ("diagnosing", ()),
    diagnosing.large_diagnosis: ("diagnosing", ("git",)),
    grading.right_program: ("grading", ("cc",)),
    grading.single_bugs: ("grading", ("cc",)),
    grading.three_bugs: ("grading", ("cc",)),
    grading.grading_time: ("grading", ("cc",)),
    grading.cold_grading: ("grading", ("cc", "psutil")),
    grading.class_memory: ("grading", ("cc", "psutil")),
    noisy.noisy_verdicts: ("noisy", ("mitsuba",)),
    noisy.noisy_time: ("noisy", ()),
    earlier.pictures: ("earlier", ("git",)),
    earlier.startup: ("earlier", ("git",)),
    earlier.loading: ("earlier", ("git",)),
    earlier.memory: ("earlier", ("git",)),
}
NAMES = [measure.__name__ for measure in MEASURES]
FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)


@click.command(context_settings={"show_default": True})
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--spd", type=FOLDER, help="The SPD scenes' folder.")
@click.option("--yardstick", type=FOLDER, help="The folder of yardstick.py and packets.c.")
@click.option("--learners", type=FOLDER, help="The folder of learners' pictures and cases.tsv.")
@click.option("--against", default="7606c6b", metavar="REV", help="The earlier commit to run.")
@click.option("--repeats", type=click.IntRange(1), default=3, help="Runs for each median.")
@click.option("--avx2", is_flag=True, help="Hold ourselves and the yardstick to AVX2.")
@click.option("--smoke", is_flag=True, help="Only try the measures, at a tiny size: keep nothing.")
def main(
    names: tuple[str, ...],
    spd: Path | None,
    yardstick: Path | None,
    learners: Path | None,
    against: str,
    repeats: int,
    avx2: bool,
    smoke: bool,
) -> None:
    """Take all measures, or those named, and update docs/performance.md. Run nothing beside it."""
    folders = {"--spd": spd, "--yardstick": yardstick, "--learners": learners}

    def present(need: str) -> bool:
        if need in folders:
            return folders[need] is not None
        return bool(shutil.which(need) or importlib.util.find_spec(need))

    with tempfile.TemporaryDirectory() as folder:
        turns = 1 if smoke else repeats
        bench = Bench(Path(folder), spd, yardstick, learners, against, turns, avx2, smoke)
        # Every process that we start inherits these.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ.update(bench.current.env)
        if avx2:
            os.environ["NUMBA_CPU_NAME"] = "haswell"
            os.environ.pop("NUMBA_CPU_FEATURES", None)
        setup = script("setup")
        click.echo(f"{setup}\n\n| measure | medians | result | target |\n|---|---|---|---|")
        for measure, (table, needs) in MEASURES.items():
            name, started = measure.__name__, time.perf_counter()
            if names and name not in names:
                continue
            if missing := [need for need in needs if not present(need)]:
                click.echo(f"| {name} | skipped: needs {', '.join(missing)} | | |")
                continue
            rows = []
            for row in measure(bench):
                click.echo(row)
                rows.append(row)
            click.echo(f"{name} took {time.perf_counter() - started:.0f} s", err=True)
            if not smoke:  # at once, so that a later measure's failure loses nothing
                taken = results.Taken(name, table, repeats=repeats, rows=rows, **setup)
                results.merge(taken, NAMES)
                page.redraw()


main()

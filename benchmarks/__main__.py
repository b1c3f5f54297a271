import importlib.util
import os
import shutil
import tempfile
import time
from datetime import UTC, datetime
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
from benchmarks.harness import Bench

# Each measure, with its table on the page if any, and what it needs: programs, modules or folders.
MEASURES = {
    yardstick.yardstick: ("peers", ("gcc", "--yardstick")),
    renderers.povray: ("peers", ("povray", "--spd")),
    renderers.knot: ("peers", ("povray",)),
    renderers.tachyon: ("peers", ("tachyon-nox", "--spd")),
    against_mitsuba.mitsuba: ("mitsuba", ("mitsuba",)),
    against_mitsuba.bounced: ("mitsuba", ("mitsuba",)),
    against_mitsuba.surroundings: ("mitsuba", ("mitsuba",)),
    growth.spheres: ("growth", ()),
    growth.triangles: ("growth", ()),
    growth.pixels: ("growth", ()),
    ourselves.plugin: ("choices", ()),
    ourselves.threads: ("choices", ()),
    ourselves.adaptive: ("choices", ()),
    ourselves.cluster: ("choices", ("distributed",)),
    workbench.workbench: ("choices", ()),
    diagnosing.learners: (None, ("--learners",)),
    diagnosing.diagnoses: (None, ()),
    diagnosing.diagnosis_time: (None, ()),
    diagnosing.large_diagnosis: (None, ("git",)),
    grading.right_program: (None, ("cc",)),
    grading.single_bugs: (None, ("cc",)),
    grading.three_bugs: (None, ("cc",)),
    grading.grading_time: (None, ("cc",)),
    grading.cold_grading: (None, ("cc", "psutil")),
    grading.class_memory: (None, ("cc", "psutil")),
    noisy.noisy_verdicts: (None, ("mitsuba",)),
    noisy.noisy_time: (None, ()),
    earlier.pictures: (None, ("git",)),
    earlier.startup: ("startup", ("git",)),
    earlier.loading: (None, ("git",)),
    earlier.memory: (None, ("git",)),
}
NAMES = [measure.__name__ for measure in MEASURES]
FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)


@click.command(context_settings={"show_default": True})
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--spd", type=FOLDER, help="The SPD scenes' folder.")
@click.option("--yardstick", type=FOLDER, help="The folder of yardstick.py and packets.c.")
@click.option("--learners", type=FOLDER, help="The folder of learners' pictures and cases.tsv.")
@click.option(
    "--against",
    default=earlier.RELEASE,
    metavar="REV",
    help="The earlier commit to run. The targets are set against the default.",
)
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
    """Take all measures, or those named, and update docs/performance.md. Run nothing beside it.

    Only the output has the targets, and the comparisons with an earlier commit. `surroundings`
    takes about 90 s, mostly for Mitsuba's references. `triangles` and `memory` need 2 GB.
    """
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
        click.echo(f"{bench.setup}\n\n| measure | medians | result | target |\n|---|---|---|---|")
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
            if table and not smoke:  # at once, so that a later measure's failure loses nothing
                now = datetime.now(UTC).isoformat(timespec="seconds")
                kept = results.for_page(rows)
                taken = results.Taken(name, table, now, repeats, rows=kept, **bench.setup)
                for stale in results.merge(taken, NAMES):
                    click.echo(f"dropped {name} ({stale.vectors}) of {stale.date}", err=True)
                page.redraw()


main()

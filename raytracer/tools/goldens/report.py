"""Writes the output of golden tests: failure images, an HTML page and JUnit XML."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from raytracer.reports.contact_sheet import difference_sheet, save_sheet
from raytracer.reports.junit import Case, write_suites
from raytracer.reports.pages import as_png, write_page
from raytracer.tools.goldens.verdict import Result, Step
from raytracer.util.output_files import remove_file, writing

PAGE = "index.html"
_OWN_MARKS = (b"<title>Golden images", b'<testsuites name="raytrace"')
_JUNIT_TAGS = {"failed": "failure", "missing": "failure", "error": "error", "orphan": "skipped"}


def summary(results: Sequence[Result]) -> str:
    counts = Counter(result.status for result in sorted(results, key=lambda result: result.ok))
    return ", ".join(
        f"{n} {status}{'s' * (status in ('error', 'orphan') and n > 1)}"
        for status, n in counts.items()
    )


def update_all_step(results: Sequence[Result], command: str) -> Step | None:
    """The step that accepts every change at once, unless a failure gives that very command."""
    given = [step.command for result in results if result.updatable for step in result.steps]
    if given and command and command not in given:
        return Step("If every change is intended, update all the goldens", command)
    return None


def as_data(results: Sequence[Result]) -> dict[str, Any]:
    """The JSON of a run. A failure that was compared with its golden has `diff`'s figures."""
    return {
        "differs": not all(result.ok for result in results),
        "results": [
            {"name": result.name, "status": result.status, "message": result.message}
            | (result.difference.figures() if result.difference else {})
            for result in results
        ],
    }


def write_failure_images(result: Result) -> None:
    """Write the actual and difference images, and remove those of an earlier failure."""
    if result.stem is None:
        return
    actual, diff = Path(f"{result.stem}.actual.png"), Path(f"{result.stem}.diff.png")
    for stale in filter(Path.is_file, (actual, diff)):
        remove_file(stale)
    if result.actual is not None:
        with writing(actual) as stream:
            stream.write(as_png(result.actual))
        if result.expected is not None and result.difference:
            save_sheet(difference_sheet(result.expected, result.actual, result.difference), diff)


def write_reports(
    results: Sequence[Result],
    update_all: Step | None,
    folder: Path | None,
    always: bool,
    junit: Path | None,
) -> None:
    if junit:
        write_junit(junit, results)
    wanted = always or any(result.needs_attention for result in results)
    if folder and (wanted or (folder / PAGE).exists()):  # an old one must not outlive its failure
        write_html(folder / PAGE, results, update_all)
        write_junit(folder / "junit.xml", results)


def withdraw_reports(folder: Path | None, junit: Path | None, reason: str) -> None:
    """Replace an earlier run's reports with an error. Any other file is left alone."""
    results = [Result("the whole run", "error", reason)]
    for path in filter(_is_own, filter(None, [junit, folder and folder / "junit.xml"])):
        write_junit(path, results)
    if folder and _is_own(folder / PAGE):
        write_html(folder / PAGE, results)


def _is_own(path: Path) -> bool:
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as stream:
                start = stream.read(512)
            return any(mark in start for mark in _OWN_MARKS)
    return False


def write_html(path: Path, results: Sequence[Result], update_all: Step | None = None) -> None:
    write_page("goldens.html", path, results=results, summary=summary(results), update=update_all)


def write_junit(path: Path, results: Sequence[Result]) -> None:
    cases = [Case(x.name, _JUNIT_TAGS.get(x.status), x.text, x.seconds) for x in results]
    write_suites(path, [("raytrace", cases)])

"""Writes the output of golden tests: failure images, an HTML page and JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from raytracer.errors import printable
from raytracer.formats.images.encoding import to_pillow
from raytracer.reports.contact_sheet import difference_sheet, save_sheet
from raytracer.reports.pages import write_page
from raytracer.tools.goldens.verdict import Result
from raytracer.util.output_files import remove_file, writing

_JUNIT_TAGS = {"failed": "failure", "missing": "failure", "error": "error", "orphan": "skipped"}


def summary(results: Sequence[Result]) -> str:
    counts = Counter(result.status for result in sorted(results, key=lambda result: result.ok))
    return ", ".join(
        f"{n} {status}{'s' * (status in ('error', 'orphan') and n > 1)}"
        for status, n in counts.items()
    )


def write_failure_images(result: Result, stem: Path) -> None:
    """Write the actual and difference images, and remove those of an earlier failure."""
    actual, diff = Path(f"{stem}.actual.png"), Path(f"{stem}.diff.png")
    for stale in filter(Path.is_file, (actual, diff)):
        remove_file(stale)
    if result.actual is not None:
        save_sheet(to_pillow(result.actual), actual)
        if result.expected is not None and result.difference:
            save_sheet(difference_sheet(result.expected, result.actual, result.difference), diff)


def write_html(path: Path, results: Sequence[Result]) -> None:
    write_page("goldens.html", path, results=results, summary=summary(results))


def write_junit(path: Path, results: Sequence[Result]) -> None:
    errors = sum(result.status == "error" for result in results)
    totals = {
        "name": "raytrace",
        "tests": str(len(results)),
        "failures": str(sum(not result.ok for result in results) - errors),
        "errors": str(errors),
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    # Jenkins's schema, junit-10.xsd, allows `skipped` on a suite, but not on the root.
    skipped = sum(result.status == "orphan" for result in results)
    suite = ElementTree.SubElement(root, "testsuite", totals, skipped=str(skipped))
    for result in results:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname="raytrace",
            name=printable(result.name),
            time=f"{result.seconds:.3f}",
        )
        if kind := _JUNIT_TAGS.get(result.status):
            text = printable(f"{result.message}\n{result.explain}".strip())
            ElementTree.SubElement(case, kind, message=text.partition("\n")[0]).text = text
    ElementTree.indent(root)
    with writing(path) as stream:
        ElementTree.ElementTree(root).write(stream, "utf-8", xml_declaration=True)

"""JUnit XML, which CI services read."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from raytracer.errors import printable
from raytracer.util.output_files import writing


class Case(NamedTuple):
    name: str
    tag: str | None  # "failure", "error" or "skipped"; None if it passed
    text: str = ""
    seconds: float = 0


def write_suites(path: Path, suites: Iterable[tuple[str, Sequence[Case]]]) -> None:
    """Write named suites, of which only one is in memory at a time."""
    tags: Counter[str | None] = Counter()
    seconds = 0.0
    with writing(path) as stream, tempfile.TemporaryFile() as body:  # the totals come first
        for name, cases in suites:
            tags.update(case.tag for case in cases)
            seconds += sum(case.seconds for case in cases)
            body.write(
                b"  " + ElementTree.tostring(_suite(printable(name), cases), "utf-8") + b"\n"
            )
        totals = " ".join(f'{key}="{value}"' for key, value in _totals(tags, seconds).items())
        stream.write(b"<?xml version='1.0' encoding='utf-8'?>\n")
        stream.write(f'<testsuites name="raytrace" {totals}>\n'.encode())
        body.seek(0)
        shutil.copyfileobj(body, stream)
        stream.write(b"</testsuites>\n")


def _totals(tags: Counter[str | None], seconds: float) -> dict[str, str]:
    counts = {"tests": tags.total(), "failures": tags["failure"], "errors": tags["error"]}
    return {key: str(count) for key, count in counts.items()} | {"time": f"{seconds:.3f}"}


def _suite(name: str, cases: Sequence[Case]) -> ElementTree.Element:
    tags = Counter(case.tag for case in cases)
    totals = _totals(tags, sum(case.seconds for case in cases))
    # Jenkins's schema, junit-10.xsd, allows `skipped` on a suite, but not on the root.
    suite = ElementTree.Element("testsuite", {"name": name} | totals, skipped=str(tags["skipped"]))
    for case in cases:
        element = ElementTree.SubElement(
            suite, "testcase", classname=name, name=printable(case.name), time=f"{case.seconds:.3f}"
        )
        if case.tag:
            text = printable(case.text)
            ElementTree.SubElement(element, case.tag, message=text.partition("\n")[0]).text = text
    ElementTree.indent(suite, level=1)
    return suite

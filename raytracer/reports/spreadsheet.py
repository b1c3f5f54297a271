"""CSV files whose text stays text in a spreadsheet."""

import codecs
import csv
import re
from collections.abc import Iterable
from pathlib import Path

from raytracer.errors import printable
from raytracer.util.output_files import writing

# Where a spreadsheet would start a formula, or see a number. Some split cells at semicolons.
_NOT_TEXT = re.compile(r"(?:^|(?<=[;\n]))(?=[\s\"]*[-=+@＝＋－＠])|^(?=\d[\d\s.,:/eE%+-]*$)")


def write_rows(path: Path, rows: Iterable[Iterable[object]]) -> None:
    with writing(path) as stream:
        text = codecs.getwriter("utf-8-sig")(stream)  # Excel needs the mark to read UTF-8
        csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    return _NOT_TEXT.sub("'", printable(value)) if isinstance(value, str) else value

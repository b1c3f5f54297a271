"""Says why a file that a program wrote is not recognised as an image."""

import re

from raytracer.errors import Place, SceneError, brief
from raytracer.util.input_files import decode, wide_encoding

SEARCHED_BYTES = 2**20
_HEADER = re.compile(
    r"P[1-6Ff](?:\s|#[^\n]*+)++\d+\s+\d|.PNG\n+\x1a\n|BM.{4}\0{4}|#\?RADIANCE", re.DOTALL
)
_BINARY = re.compile(r"[\0-\6]")


def why_unrecognised(start: bytes, place: Place) -> SceneError | None:
    """The error for a file that begins with `start`, if its writer has a known bug."""
    if not start:
        return SceneError("the file is empty; write the image, and close or flush the file", place)
    if start.startswith(b"\x89PNG\r\r\n"):
        remedy = 'open the file in binary mode ("wb") to write it'
        return SceneError(f"the file was written in text mode; {remedy}", place)
    text = decode(start)
    if misspelt := re.match(r"p[1-6]\s|P[1-6]\d+", text):
        remedy = "write a capital P and one digit, then a line break"
        return SceneError(f"a PPM cannot start with {brief(misspelt[0].strip())}; {remedy}", place)
    if not (header := _HEADER.search(text)) or _BINARY.search(above := text[: header.start()]):
        return None
    if above.strip():
        line = above.strip().partition("\n")[0]
        return SceneError(
            f"text is printed before the image's header, starting with {brief(line)}; "
            "print messages to standard error (stderr), not to the image's stream",
            Place(place.source, 1, 1, line),
        )
    if wide_encoding(start):
        remedy = "write the file from your program in binary mode"
        return SceneError(f"the image was saved as text, as by PowerShell's >; {remedy}", place)
    return None

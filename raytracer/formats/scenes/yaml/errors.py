"""Says what is wrong with text that the YAML parser refuses."""

import re
from typing import Any

from raytracer.errors import Place, SceneError
from raytracer.formats.scenes.document import TOO_DEEP, Mark, Source, place_of


def syntax_error(source: Source, error: Any) -> SceneError:
    """Explain a syntax error. The parser often fails lines later, so try common typos first."""
    end = error.problem_mark or error.context_mark
    start = error.context_mark or end
    if "nesting" in str(error.problem):  # the parser reads ahead, and meets its own limit first
        return SceneError(TOO_DEEP, place_of(end))
    typos = {
        r"^(```)": "this line is Markdown, not YAML; remove it",
        r"^ *(?:- +)*-?(\t)\s*[^\s#]": "a tab is used as indentation; YAML needs spaces",
        r"^[^#]*[:,\[]\s+(#)(?:[0-9a-fA-F]{3}){1,2}\b": (
            'an unquoted # starts a comment; write the colour in quotes, as in "#ff0000"'
        ),
        r"^[^#]*?(?:^|\s)(//|/\*)": "a comment starts with #",
        r"^[ -]*[A-Za-z_]+(:)\S": "put a space after the colon",
        r"^[^#]*[A-Za-z](:)[\[{]": "put a space after the colon",
        r"^[ -]*[A-Za-z_]+ *(=)": "write a colon in place of '=', as in key: value",
        r"^ *[A-Za-z_]+( +[-\d\[{<(][^:]*| *)$": "a colon is missing; write key: value",
        r"^ *(-)[A-Za-z{]": "put a space after the dash",
        r"^ *([*•–—]) ": "an entry starts with a plain hyphen, '- '",
        r"^[ -]*\w+: *(\[)[^][]*[^][,\s] *$": "this bracket is not closed; add the ']'",
    }
    if "block" in str(error.context):
        typos[r"^[^#]*[]}\"]([,;]) *$"] = "a line ends with no comma or semicolon; remove it"
    # A line without its colon runs on into the next, and the parser fails only there.
    first = max(start.line - (not error.context), 0)
    for pattern, message in typos.items():
        for line in range(min(end.line, len(source.lines) - 1), first - 1, -1):
            if found := re.search(pattern, source.lines[line][:2000]):
                return SceneError(message, place_of(Mark(source, line, found.start(1))))
    opened = f", {error.context} from line {start.line + 1}" if error.context else ""
    remedy = "check the indentation, brackets, commas and quotes"
    at_end = end.line >= len(source.lines) - 1 and not place_of(end).text.strip()
    return SceneError(
        f"not valid YAML: {error.problem}{opened}; {remedy}", place_of(start if at_end else end)
    )


def not_text(source: Source) -> SceneError:
    found = re.search("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", source.text)
    line = source.text.count("\n", 0, found.start() if found else 0) + 1
    message = "this holds a control character; a scene is a text file, so save it as plain text"
    return SceneError(message, Place(source.name, line if source.is_file else 0))

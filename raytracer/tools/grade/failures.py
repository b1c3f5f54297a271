"""Says in plain words why a run gave no picture. Each reason follows the words "the program"."""

import re
import signal
import sys

from raytracer.tools.grade.execution import Ending

_BAD_MEMORY = "a bad pointer or index, or endless recursion"
_ABORTED = "a failed assertion, an uncaught exception or damaged memory"
_SIGNALS = {
    "SIGSEGV": f"a segmentation fault: {_BAD_MEMORY}",
    "SIGBUS": _BAD_MEMORY,
    "SIGABRT": f"an abort: {_ABORTED}",
    "SIGFPE": "an integer divided by zero",
    "SIGILL": "an illegal instruction, as from a function that lacks its return",
    "SIGKILL": "killed, perhaps for using too much memory",
}
_WINDOWS_ERRORS = {
    0xC0000005: f"an access violation: {_BAD_MEMORY}",
    0xC00000FD: "a stack overflow, as from endless recursion",
    0xC0000094: _SIGNALS["SIGFPE"],
    0xC0000135: "a DLL is missing",
    0xC0000374: "damaged memory",
    0xC0000409: _ABORTED,
}
# What Python and Java say at the end of input, or a last line that asks for something.
_PROMPT = re.compile(
    r"EOF when reading a line|NoSuchElementException: No line|Scanner\.throwFor"
    r"|\b(enter|press (any|enter|return)|type (a|the|in))\b.{0,80}\Z|\? ?\Z",
    re.IGNORECASE,
)
_SHELL_WORD = re.compile(r"[12]?>.*|<|\|\|?|&&|;")


def crash(status: int) -> str:
    """The reason, if the system ended the program."""
    if sys.platform == "win32":
        if status >> 28 != 0xC:
            return ""
        name, meaning = f"0x{status:X}", _WINDOWS_ERRORS.get(status)
    else:
        if status >= 0:
            return ""
        name = {s.value: s.name for s in signal.Signals}.get(-status, f"signal {-status}")
        meaning = _SIGNALS.get(name)
    return f"crashed with {name}" + f" ({meaning})" * bool(meaning)


def bad_exit(ending: Ending) -> str:
    """The reason, if the program did not end by itself with status 0."""
    if ending.stopped or not ending.status:
        return ending.stopped
    # A shell reports its child's signal as 128 more than the signal's number.
    status = 128 - ending.status if 128 < ending.status < 160 else ending.status
    return crash(status) or f"exited with status {ending.status}"


def prompt(ending: Ending) -> str:
    """Words to add to a reason, if the program seems to have waited for the keyboard."""
    if not _PROMPT.search(ending.output):
        return ""
    return ". It seems to ask for input, but nobody types any: take the scene from the arguments"


def no_picture(ending: Ending, words: list[str]) -> str:
    reason = f"{how} and wrote no picture" if (how := bad_exit(ending)) else "wrote no picture"
    if re.match(rb"P[36]\s|\x89PNG", ending.first_bytes):
        wrapped = "sh -c 'PROGRAM {scene} > {output}'"
        return f"printed its picture; write it to a file, or use a shell, as in {wrapped}"
    if operator := next(filter(_SHELL_WORD.fullmatch, words), None):
        return f"{reason}. The command runs without a shell, so {operator} needs sh -c '...'"
    if asks := prompt(ending):
        return reason + asks
    if ending.left_child:
        return f"{reason}. It left a child process running, which was stopped: wait for the child"
    if not how and not any("{scene}" in word for word in words):
        return f"{reason}. The command has no {{scene}}, so the program is not given the scene"
    return reason

"""Runs a learner's program on a scene, and finds the picture that it writes."""

import contextlib
import os
import re
import stat
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from raytracer.errors import Place, SceneError, brief
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.tools.grade import failures
from raytracer.tools.grade.command import CannotStart, filled, split
from raytracer.tools.grade.execution import Ending, execute
from raytracer.tools.grade.outcomes import Run
from raytracer.tools.grade.scratch import Scratch, Stamp, has_picture_suffix, stamp
from raytracer.util.input_files import missing_file_remedy
from raytracer.util.output_files import display_path, writing

BUILD_SECONDS = 300
PICTURE_BYTES = 64 * 2**20
WRITTEN_BYTES = 512 * 2**20  # in all files, which `make run` may compile
_SIGNATURE = re.compile(rb"\x89PNG|P[2356Ff]\s+[\d#]|BM.{4}\0{4}|\xff\xd8\xff", re.DOTALL)


class _NoPicture(Exception):
    """Holds the reason, which follows the words "the program"."""


class Program:
    """A command, and the folder that it belongs to.

    The program runs in a scratch copy of the folder, made at the first `run` and deleted by
    `close`. A run after `close` makes a new copy, and so sees the learner's edits. Programs may
    run on several threads at once, and never use the engine, so judging may hold a lock.
    """

    def __init__(self, command: str, folder: Path, time_limit: float, suffix: str = ".png") -> None:
        if not folder.is_dir():
            message = f"no such folder; {missing_file_remedy(folder)}"
            raise SceneError(message, Place(display_path(folder)))
        self.command, self.folder = command, folder
        self.time_limit, self.suffix = time_limit, suffix
        self._words = [self._anchored(word) for word in split(command)]
        self._scratch: Scratch | None = None
        self._runs, self._has_started = 0, False
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def close(self) -> None:
        if self._scratch:
            self._scratch.close()
        self._scratch = None

    def build(self, command: str) -> Run:
        """Run a build, or raise CannotStart. `Run.failure` is empty if the build succeeds.

        It runs in the folder itself, since tools such as CMake record the folder's path.
        """
        self.close()
        limit = max(BUILD_SECONDS, self.time_limit)
        ending = execute(split(command), self.folder.resolve(), limit)
        reason = failures.bad_exit(ending)
        return Run(None, reason and f"the build {reason}", ending.output, ending.seconds)

    def run(self, written: WrittenScene, keep: Path | None = None) -> Run:
        """Run the program on a scene, whose `output` should be a bare file name.

        The first run raises CannotStart if the command names no program: before a build, nobody
        can tell. The picture's bytes are not decoded here, so they may be cut off.
        `keep` is a folder that receives the scene's files, and the picture as `got.*`.
        """
        with self._lock:
            try:
                self._scratch = self._scratch or Scratch(self.folder.resolve())
                for name, data in written.files.items():
                    self._scratch.put(name, data)
            except OSError as error:
                remedy = "make room there, or set TMPDIR to another folder"
                message = f"cannot write in the temporary folder: {error.strerror}; {remedy}"
                raise SceneError(message) from None
            try:
                run, suffix = self._run(self._scratch, written)
            except CannotStart as error:
                if not self._has_started:
                    raise
                run, suffix = Run(None, str(error)), ""
            for name in written.files:
                self._scratch.remove(self._scratch.folder / name)
        if keep is not None:
            picture = {} if run.image is None else {f"got{suffix}": run.image}
            for name, data in (written.files | picture).items():
                with writing(keep / name) as stream:
                    stream.write(data)
        return run

    def _anchored(self, word: str) -> str:
        """Make a path that leaves the folder absolute, so that it holds in the copy too."""
        path = self.folder.resolve() / word
        leaves = Path(word).parts[:1] == ("..",) and not has_picture_suffix(word)
        return os.path.normpath(path) if leaves and os.path.lexists(path) else word

    def _run(self, scratch: Scratch, written: WrittenScene) -> tuple[Run, str]:
        self._runs += 1
        output = scratch.root / f"output-{self._runs}{self.suffix}"
        scene = scratch.folder / written.main
        words = [filled(word, scene=scene, output=output) for word in self._words]
        # An argument may name a picture that is outside the copy.
        arguments = [Path(word.rpartition("=")[2]) for word in words if has_picture_suffix(word)]
        named = {path: stamp(path) for path in map(scratch.folder.joinpath, arguments)}

        ending = execute(words, scratch.folder, self.time_limit, lambda: _too_much(scratch))
        self._has_started = True
        scratch.accept(changes := scratch.changes())
        pictures = {path: new for path, new in changes.items() if _is_picture(path, new)}
        for path, old in named.items():
            if ".." not in path.parts and (new := stamp(path)) and new != old:
                pictures[path] = new

        image, failure, suffix = None, "", ""
        try:
            path = self._choose(list(pictures), output, written, ending)
            image, suffix = _read(path, pictures[path]), path.suffix
        except _NoPicture as reason:
            failure = f"the program {reason}"
        for path in (*pictures, *(p for p, new in changes.items() if new.size > PICTURE_BYTES)):
            scratch.remove(path)
        # The temporary folder's name means nothing to the learner, and differs on every run.
        text = ending.output.replace(f"{scratch.folder}{os.sep}", "")
        return Run(
            image, failure, text.replace(f"{scratch.root}{os.sep}", ""), ending.seconds
        ), suffix

    def _choose(
        self, pictures: list[Path], output: Path, written: WrittenScene, ending: Ending
    ) -> Path:
        """Pick the picture of this run from all that it wrote."""
        if ending.stopped:
            raise _NoPicture(ending.stopped + failures.prompt(ending))
        if crash := failures.crash(ending.status):
            raise _NoPicture(crash + failures.prompt(ending))
        if not pictures:
            raise _NoPicture(failures.no_picture(ending, self._words))
        if output in pictures:
            return output
        asked = Path(written.output or output.name)
        if exact := [path for path in pictures if path.name == asked.name]:
            return exact[0]
        stems = (asked.stem, Path(written.main).stem, Path(written.main).name)
        likely = [path for path in pictures if path.stem in stems]
        if not likely and "{output}" in self.command:
            remedy = "write to that path, or leave {output} out of the command"
            raise _NoPicture(f"wrote {_names(pictures)}, but no picture at {{output}}; {remedy}")
        likely = likely or pictures
        if len({path.stem for path in likely}) > 1:  # one stem is one picture, in several formats
            raise _NoPicture(f"wrote several pictures ({_names(likely)}); write only one")
        return likely[0]


def _names(paths: Iterable[Path]) -> str:
    names = sorted(brief(path.name) for path in paths)
    return ", ".join(names[:3] + ["..."] * (len(names) > 3))


def _too_much(scratch: Scratch) -> str:
    if sum(new.size for new in scratch.changes().values()) <= WRITTEN_BYTES:
        return ""
    return f"wrote a huge file, of over {WRITTEN_BYTES >> 20} MB, and was stopped"


def _is_picture(path: Path, found: Stamp) -> bool:
    if has_picture_suffix(path.name):
        return True
    if stat.S_ISREG(found.mode):
        with contextlib.suppress(OSError), path.open("rb") as stream:
            return bool(_SIGNATURE.match(stream.read(32)))
    return False


def _read(path: Path, found: Stamp) -> bytes:
    if not stat.S_ISREG(found.mode):
        kinds = {stat.S_IFLNK: "a link", stat.S_IFIFO: "a named pipe", stat.S_IFDIR: "a folder"}
        kind = kinds.get(stat.S_IFMT(found.mode), "a device")
        raise _NoPicture(f"left {kind} in place of the picture; write an ordinary file")
    if found.size > PICTURE_BYTES:
        size = f"over {PICTURE_BYTES >> 20} MB"
        raise _NoPicture(f"wrote a huge file, of {size}, as its picture; check the size and loops")
    try:
        with path.open("rb") as stream:
            return stream.read(found.size)
    except OSError as error:
        raise _NoPicture(f"wrote a picture that cannot be read: {error.strerror}") from None

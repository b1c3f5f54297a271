"""Grades many folders in parallel, with the results on disk, so that a run can resume."""

import contextlib
import gc
import hashlib
import logging
import os
import shutil
import stat
import tempfile
import threading
import time
import weakref
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from raytracer import __version__
from raytracer.jit.kernel import available_cores
from raytracer.jit.references import PACKAGE
from raytracer.tools.grade import stored
from raytracer.tools.grade.command import split
from raytracer.tools.grade.execution import interruption
from raytracer.tools.grade.outcomes import Submission
from raytracer.util.cache_files import preferred_root
from raytracer.util.output_files import replace_file, writing

KEPT_SECONDS = 14 * 24 * 3600  # for the results of a run that is never resumed
_FINGERPRINTED_FILES = 50_000
_HASHED_BYTES = 2**20  # a larger file is known by its size and times alone
log = logging.getLogger("raytracer")


class Results(Sequence[Submission]):
    """Submissions that are read from disk each time that one is asked for."""

    def __init__(self, count: int, parent: Path | None) -> None:
        self._count, self._folder = count, Path(tempfile.mkdtemp(prefix="results-", dir=parent))
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)

    def file(self, index: int) -> Path:
        return self._folder / f"{index}.npz"

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int | slice) -> Any:
        chosen = range(self._count)[index]
        if isinstance(chosen, range):
            return [self[each] for each in chosen]
        gc.collect(0)  # reading and reporting a folder leave cycles, and the CLI collects seldom
        return stored.load(self.file(chosen))


def grade_folders(
    folders: Sequence[Path],
    grade_one: Callable[[Path], Submission],
    *,
    command: str,
    build: str | None,
    settings: str,
    jobs: int | None = None,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> Results:
    """Call `grade_one` for each folder, on `jobs` threads, and return the results in order.

    `grade_one` should hold a lock while it judges, but not while a program runs. It should turn
    CannotStart into a failed submission: any exception ends the whole run.

    `settings` is text that changes with all else that a result depends on: the assignment's
    contents, the seed, the stages chosen and the limits. An interrupted run leaves its results in
    the user's cache, and the next run takes those for which nothing has changed. A run that
    finishes leaves none, so that running it again does grade again.
    """
    state, stop = _state_folder(), threading.Event()
    results = Results(len(folders), state)
    words = [*split(command), *(split(build) if build else ())]
    shared = (__version__, fingerprint([PACKAGE]), command, build, settings)
    records: list[Path] = []

    def record_for(folder: Path) -> Path:
        # A command may name files outside the folder, such as the teacher's script.
        named = filter(os.path.isfile, (folder / word for word in words))
        key = repr((shared, str(folder), str(folder.resolve()), fingerprint([folder, *named])))
        return (state or results.file(0).parent) / hashlib.sha256(key.encode()).hexdigest()

    def grade(index: int) -> bool:
        """Store one folder's result, and return whether an earlier run had found it."""
        interruption.set(stop)
        record = record_for(folder := folders[index])
        if not (data := (earlier := _read_record(record))):
            data = stored.to_bytes(grade_one(folder))
            record = record_for(folder) if build else record  # a build changes the folder
            with contextlib.suppress(OSError):
                replace_file(record, hashlib.sha256(data).digest() + data)
        records.append(record)
        with writing(results.file(index)) as stream:
            stream.write(data)
        gc.collect(0)  # grading a folder leaves cycles, and the CLI collects seldom
        return bool(earlier)

    pool, resumed = ThreadPoolExecutor(jobs or available_cores()), 0
    try:
        waiting = {pool.submit(grade, index) for index in range(len(folders))}
        while waiting:
            # Without a timeout, Windows would not deliver Ctrl-C.
            done, waiting = wait(waiting, 0.2, FIRST_COMPLETED)
            resumed += sum(future.result() for future in done)
            if done:
                progress(len(folders) - len(waiting), len(folders))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    if resumed:
        log.info(f"Resumed: {resumed} of {len(folders)} folders had been graded already.")
    for record in records:
        _delete(record)
    return results


def fingerprint(paths: Iterable[Path]) -> str:
    """Text that changes whenever one of these files does, or any file in these folders."""
    digest, pending, seen = hashlib.sha256(), list(paths), set()
    for count, path in enumerate(pending):
        if count > _FINGERPRINTED_FILES:
            return os.urandom(16).hex()  # too large to examine, so it counts as changed
        digest.update(os.fsencode(path) + b"\0")
        with contextlib.suppress(OSError):
            status = path.stat()
            if stat.S_ISDIR(status.st_mode) and (real := path.resolve()) not in seen:
                seen.add(real)
                pending += sorted(
                    p for p in path.iterdir() if p.name not in ("__pycache__", ".git")
                )
            elif stat.S_ISREG(status.st_mode):
                digest.update(repr((status.st_size, status.st_mtime, status.st_ctime)).encode())
                digest.update(path.read_bytes() if status.st_size <= _HASHED_BYTES else b"")
    return digest.hexdigest()


def _state_folder() -> Path | None:
    """The folder for results, cleared of old ones, or None if the cache cannot be written."""
    folder = preferred_root() / "grading"
    with contextlib.suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for path in folder.iterdir():
            with contextlib.suppress(OSError):  # another run may have deleted it
                if path.stat().st_mtime < time.time() - KEPT_SECONDS:
                    _delete(path)
        if os.access(folder, os.W_OK):
            return folder
    log.warning(f"Cannot write in {folder}, so this run cannot be resumed if it is interrupted.")
    return None


def _read_record(record: Path) -> bytes:
    """A stored submission, or nothing if the record is absent or damaged."""
    with contextlib.suppress(OSError), record.open("rb") as stream:
        digest, data = stream.read(hashlib.sha256().digest_size), stream.read()
        if hashlib.sha256(data).digest() == digest:
            return data
    return b""


def _delete(path: Path) -> None:
    with contextlib.suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()

"""A process and all that it starts, which end together, even if this process is killed."""

import contextlib
import itertools
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _CREATE_SUSPENDED = 0x4
    _DIE_ON_UNHANDLED_EXCEPTION, _KILL_ON_JOB_CLOSE = 0x400, 0x2000  # the first shows no dialog
    _BASIC_ACCOUNTING, _EXTENDED_LIMITS = 1, 9
    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel.CreateJobObjectW.restype = wintypes.HANDLE

    class _Limits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of 64-bit Windows."""

        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", wintypes.DWORD),
            ("others", ctypes.c_int64 * 15),
        )

    class _Accounting(ctypes.Structure):
        """JOBOBJECT_BASIC_ACCOUNTING_INFORMATION."""

        _fields_ = (
            ("times", ctypes.c_int64 * 4),
            ("page_faults", wintypes.DWORD),
            ("total", wintypes.DWORD),
            ("active", wintypes.DWORD),
            ("terminated", wintypes.DWORD),
        )

    class ProcessTree:
        """The processes of a job object."""

        def __init__(self, words: list[str], **options: Any) -> None:
            # The process is suspended until it is in the job, so that no child is born outside.
            flags = _CREATE_SUSPENDED | subprocess.CREATE_NO_WINDOW
            self.root = subprocess.Popen(words, creationflags=flags, **options)
            self._job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
            limits = _Limits(flags=_KILL_ON_JOB_CLOSE | _DIE_ON_UNHANDLED_EXCEPTION)
            process = wintypes.HANDLE(vars(self.root)["_handle"])
            if not (
                _kernel.SetInformationJobObject(
                    self._job, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits)
                )
                and _kernel.AssignProcessToJobObject(self._job, process)
            ):
                error = ctypes.WinError(ctypes.get_last_error())
                self.root.kill()
                self.end()
                raise error
            ctypes.WinDLL("ntdll").NtResumeProcess(process)

        def end(self) -> bool:
            """Kill every process, and return whether there was any."""
            counts = _Accounting()
            _kernel.QueryInformationJobObject(
                self._job, _BASIC_ACCOUNTING, ctypes.byref(counts), ctypes.sizeof(counts), None
            )
            _kernel.TerminateJobObject(self._job, 1)
            _kernel.CloseHandle(self._job)
            return bool(counts.active)

        def end_writers(self, pipe: int) -> bool:
            """No process can leave a job, so none is left to hold the pipe."""
            return False

else:

    class ProcessTree:
        """The processes of a group, and on Linux those that have left it and can be traced."""

        def __init__(self, words: list[str], **options: Any) -> None:
            # A new session has no terminal either, from which the program could read.
            self.root = subprocess.Popen(words, start_new_session=True, **options)
            try:
                # `read` returns when this process dies, since that closes the pipe.
                self._guard = subprocess.Popen(
                    ["/bin/sh", "-c", f"read line; kill -s KILL -- -{self.root.pid}"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                )
            except BaseException:
                _kill(-self.root.pid)
                raise

        def end(self) -> bool:
            """Kill every process, and return whether there was any."""
            descendants = _descendants(self.root.pid) if self.root.returncode is None else []
            killed = [_kill(pid) for pid in (-self.root.pid, *descendants)]
            with self._guard:
                self._guard.kill()
            return any(killed)

        def end_writers(self, pipe: int) -> bool:
            """Kill the orphans that left the group, but still print to the pipe of this inode."""
            killed = False
            for process, stream in itertools.product(Path("/proc").glob("[0-9]*"), "12"):
                with contextlib.suppress(OSError):
                    if str((process / "fd" / stream).readlink()) == f"pipe:[{pipe}]":
                        killed |= _kill(int(process.name))
            return killed

    def _kill(pid: int) -> bool:
        with contextlib.suppress(OSError):
            os.kill(pid, signal.SIGKILL)
            return True
        return False

    def _descendants(root: int) -> list[int]:
        found = [root]
        for pid in found:
            with contextlib.suppress(OSError):
                for children in Path(f"/proc/{pid}/task").glob("*/children"):
                    found += map(int, children.read_text().split())
        return found[1:]

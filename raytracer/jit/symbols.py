"""Binds the functions that object code calls but does not hold, such as `exp` and `memmove`.

Left alone, LLVM takes each from whichever library was loaded last. On Windows that can be an old C
runtime with other results, so a warm run would differ from the run that compiled.
"""

import contextlib
import ctypes
import functools
import struct
import sys
from collections.abc import Iterator
from typing import Any

from raytracer.errors import SceneError

# None stands for the libraries of Python itself. ntdll has the probe for large stack frames.
_C_LIBRARIES: dict[str, list[str | None]] = {
    "win32": ["ucrtbase", "ntdll"],
    "linux": ["libm.so.6", None],
}
_MADE_BY_THE_LOADER = "_GLOBAL_OFFSET_TABLE_"
_ELF_SYMBOL_TABLE = _MACH_O_SYMBOL_TABLE = 2


def bind_all(code: bytes, llvm: Any) -> None:
    for name in outside_symbols(code):
        # Such a symbol exists only in the process that compiled, so its code is never cached.
        address = llvm.address_of_symbol(name) if name.startswith("numba_") else _from_c(name)
        if not address:
            raise SceneError(
                f"the compiled code calls '{name}', which this system's C library lacks; "
                "if a model of yours uses it, write that step another way"
            )
        llvm.add_symbol(name, address)


def outside_symbols(code: bytes) -> set[str]:
    """Return the undefined symbols' C names. LLVM emits Mach-O for macOS, and otherwise ELF."""
    names = _undefined_in_elf(code) if code.startswith(b"\x7fELF") else _undefined_in_mach_o(code)
    return set(names) - {"", _MADE_BY_THE_LOADER}


def _undefined_in_elf(code: bytes) -> Iterator[str]:
    start, size, count = struct.unpack_from("<40xQ10xHH", code)
    sections = [struct.unpack_from("<4xI16xQQI", code, start + i * size) for i in range(count)]
    for kind, offset, length, names in sections:
        if kind == _ELF_SYMBOL_TABLE:
            _, strings, _, _ = sections[names]
            for name, section in struct.iter_unpack("<I2xH16x", code[offset : offset + length]):
                if not section:
                    yield _string_at(code, strings + name)


def _undefined_in_mach_o(code: bytes) -> Iterator[str]:
    (commands,), at = struct.unpack_from("<16xI", code), 32
    for _ in range(commands):
        kind, size = struct.unpack_from("<II", code, at)
        if kind == _MACH_O_SYMBOL_TABLE:
            offset, count, strings = struct.unpack_from("<8xIII", code, at)
            for name, section in struct.iter_unpack("<IxB10x", code[offset:][: 16 * count]):
                if not section:
                    yield _string_at(code, strings + name).removeprefix("_")
        at += size


def _string_at(code: bytes, start: int) -> str:
    return code[start : code.index(b"\0", start)].decode()


def _from_c(name: str) -> int | None:
    for library in _c_libraries():
        with contextlib.suppress(AttributeError):
            return ctypes.cast(library[name], ctypes.c_void_p).value
    return None


@functools.cache
def _c_libraries() -> list[ctypes.CDLL]:
    found = []
    for name in _C_LIBRARIES.get(sys.platform, [None]):
        with contextlib.suppress(OSError):
            found.append(ctypes.CDLL(name))
    return found

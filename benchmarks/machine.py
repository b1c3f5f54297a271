"""What the figures were measured on: the processor, our source and the versions of the peers."""

import ctypes.util
import hashlib
import importlib.metadata
import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

from benchmarks.harness import ROOT
from raytracer.jit.machine import llvm, target


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    features = llvm().get_host_cpu_features()
    kind = llvm().get_host_cpu_name() + (", AVX-512" if features.get("avx512f") else "")
    return f"{os.cpu_count()} cores of {name[1] if name else platform.machine()} ({kind})"


def _vectors() -> str:
    if "+avx512f" in target().features:
        return "AVX-512"
    return "AVX2" if target().cpu == "haswell" or "+avx2" in target().features else target().cpu


def _source() -> str:
    """A commit would not do: it misses uncommitted edits, and changes with the manual."""
    files = sorted((ROOT / "raytracer").rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def _reported(pattern: str, *words: str) -> str | None:
    if not shutil.which(words[0]):
        return None
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    found = re.search(pattern, done.stdout + done.stderr)
    return found[1] if found else None


def _embree() -> str | None:
    if not (name := ctypes.util.find_library("embree3")):
        return None
    library = ctypes.CDLL(name)
    library.rtcNewDevice.restype = ctypes.c_void_p
    device = ctypes.c_void_p(library.rtcNewDevice(None))
    return ".".join(str(library.rtcGetDeviceProperty(device, part)) for part in (1, 2, 3))


def _installed(package: str) -> str | None:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return None


def setup() -> dict[str, str]:
    peers = {
        "Embree": _embree(),
        "gcc": _reported(r"(\S+)", "gcc", "-dumpfullversion"),
        "POV-Ray": _reported(r"POV-Ray (\d[\d.]*\d)", "povray", "--version"),
        "Tachyon": _reported(r"(\d\S*)", "tachyon-nox", "-version"),
        "Mitsuba": _installed("mitsuba"),
    }
    software = f"Python {platform.python_version()} and Numba {_installed('numba')}"
    return {
        "vectors": _vectors(),
        "processor": llvm().get_host_cpu_name(),
        "source": _source(),
        "machine": f"{_processor()}, {platform.system()}, {software}",
        "peers": ", ".join(f"{name} {version}" for name, version in peers.items() if version),
    }

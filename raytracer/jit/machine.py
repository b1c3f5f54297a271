"""The processor that code is compiled for, and loading that code into this process."""

import functools
import os
from typing import Any, NamedTuple

from raytracer.jit.symbols import bind_all


class Target(NamedTuple):
    """Everything outside the sources that changes the machine code."""

    triple: str
    cpu: str
    features: str
    bounds_checks: bool
    llvm: str

    @property
    def has_avx512(self) -> bool:
        return "+avx512f" in self.features

    @property
    def width(self) -> int:
        """The number of float64 in a packet: one register's, or two if each holds only two."""
        return 8 if self.has_avx512 else 4


@functools.cache
def llvm() -> Any:
    import llvmlite.binding as binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


@functools.cache
def target() -> Target:
    """Return this machine's target, unless Numba's usual environment variables ask for another."""
    cpu = os.environ.get("NUMBA_CPU_NAME")
    features = "" if cpu else llvm().get_host_cpu_features().flatten()
    return target_for(
        llvm().get_process_triple(),
        cpu or llvm().get_host_cpu_name(),
        os.environ.get("NUMBA_CPU_FEATURES", features),
    )


def target_for(triple: str, cpu: str, features: str = "") -> Target:
    if triple.startswith("x86_64"):
        # Without these, LLVM aborts on a name that it does not know.
        features = features or "+64bit,+cx8,+sse2"
    else:
        # LLVM aborts on ARM processors that it describes only in part, such as oryon-1. They all
        # have the vector instructions that we use.
        cpu, features = "generic", ""
    return Target(
        triple,
        cpu,
        features,
        bounds_checks=os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0"),
        llvm=str(llvm().llvm_version_info),
    )


def target_machine(wanted: Target) -> Any:
    return (
        llvm()
        .Target.from_triple(wanted.triple)
        .create_target_machine(cpu=wanted.cpu, features=wanted.features, opt=3, jit=True)
    )


class Loaded:
    """Object code in memory. Its address is valid while this object lives."""

    def __init__(self, code: bytes, symbol: str) -> None:
        bind_all(code, llvm())
        # An engine is made with a module, and would run its whole code generator on an empty one.
        empty = llvm().parse_assembly("")
        # ARM needs llvmlite's memory manager. To find that out itself, llvmlite would ask
        # `platform`, which on Windows may start a process.
        is_arm = target().triple.startswith(("arm64", "aarch64"))
        self._engine = llvm().create_mcjit_compiler(empty, target_machine(target()), use_lmm=is_arm)
        self._engine.remove_module(empty)
        self._engine.add_object_file(llvm().ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self.address: int = self._engine.get_function_address(symbol)

"""Code for other processors is emitted here, and what it calls outside itself is checked."""

import ctypes
import math
import sys

import numpy as np
import pytest
from helpers import process

from raytracer import SceneError, find_model
from raytracer.jit import symbols
from raytracer.jit.backend.compiler import compile_kernel
from raytracer.jit.machine import Loaded, llvm, target, target_for, target_machine
from raytracer.textures import patterns
from raytracer.tracing import direct_light, tiles

# In ISO C, so in libm, libSystem and ucrtbase alike.
STANDARD = {"acos", "atan2", "cos", "exp", "floor", "fmod", "pow", "sin"}
STANDARD |= {"memcpy", "memmove", "memset"}
SYSTEMS = [
    ("arm64-apple-darwin", "apple-m1", {"__sincos_stret", "bzero", "memset_pattern16"}),
    ("aarch64-unknown-linux-gnu", "oryon-1", {"sincos"}),
    ("x86_64-pc-windows-msvc-elf", "haswell", {"__chkstk"}),
]


@pytest.fixture(autouse=True)
def _all_targets():
    llvm().initialize_all_targets()
    llvm().initialize_all_asmprinters()


def calling(name, machine):
    module = llvm().parse_assembly(
        f"declare double @{name}(double)\n"
        f"define double @kernel(double %x) {{ %y = call double @{name}(double %x) ret double %y }}"
    )
    return target_machine(machine).emit_object(module)


@pytest.mark.parametrize(("triple", "cpu", "own"), SYSTEMS)
@pytest.mark.slow
def test_the_engine_calls_only_what_each_system_has(triple, cpu, own):
    engine = tiles.render_tiles, direct_light.add_direct_light
    kernels = *engine, patterns.evaluate, find_model("ward").kernel
    codes = [compile_kernel(k.function, "kernel", target_for(triple, cpu)) for k in kernels]
    needed = set().union(*map(symbols.outside_symbols, codes))
    assert {"acos"} <= needed <= STANDARD | own


@pytest.mark.parametrize(("triple", "cpu", "_"), SYSTEMS)
def test_an_outside_symbol_is_found_in_each_kind_of_object(triple, cpu, _):
    assert symbols.outside_symbols(calling("cbrt", target_for(triple, cpu))) == {"cbrt"}


def test_a_symbol_is_bound_whatever_was_loaded_before():
    impostor = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(lambda x: -1.0)
    llvm().add_symbol("exp", ctypes.cast(impostor, ctypes.c_void_p).value)
    loaded = Loaded(calling("exp", target()), "kernel")
    assert type(impostor)(loaded.address)(1.0) == pytest.approx(math.e)


def test_an_unbound_symbol_is_a_clear_error():
    with pytest.raises(SceneError, match="calls 'no_such_function'"):
        Loaded(calling("no_such_function", target()), "kernel")


@pytest.mark.skipif(sys.platform == "win32", reason="compiles the engine again, which is slow")
@pytest.mark.slow
def test_a_snapdragon_s_name_does_not_abort(write):
    scene = write("s.yaml", "image: {width: 2, height: 2}\nbackground: 0.25")
    process("render", scene, "-o", "a.npy", env={"NUMBA_CPU_NAME": "oryon-1"})
    assert (np.load("a.npy") == 0.25).all()

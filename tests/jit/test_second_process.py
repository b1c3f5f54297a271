"""Kernels are deferred while structs are packed, and shared with a second process."""

import subprocess
import sys
import time
from collections.abc import Callable

import pytest

from raytracer.geometry.bvh.build import _enclose_all
from raytracer.jit import cache, second_process
from raytracer.jit.deferred import deferred_kernels
from raytracer.jit.kernel import Kernel
from raytracer.jit.packing import Packed, pack
from raytracer.jit.second_process import SecondProcess
from raytracer.jit.structs import Struct


class Inner(Struct):
    step: Callable[..., None]


class Outer(Struct):
    inner: Inner
    count: int


def add_seven(outer: Outer) -> None:
    outer.count += 7


class Count(Struct):
    count: int


def add_one(plain: Count) -> None:
    plain.count += 1


def run_step(outer: Outer) -> None:
    outer.inner.step(outer)


run_step.__module__ = "raytracer.example"  # only the engine's code may call a kernel


def small_kernel():
    return Kernel(_enclose_all.function, _enclose_all.cache_name)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def started(monkeypatch):
    """The processes that are started, on two cores, with a cache that holds and takes nothing."""
    processes, start = [], second_process._start
    monkeypatch.setattr(cache, "_folders", tuple)
    monkeypatch.setattr(second_process, "available_cores", lambda: 2)
    monkeypatch.setattr(second_process, "_QUOTA_FILES", ())
    monkeypatch.setattr(
        second_process, "_start", lambda: processes.append(start()) or processes[-1]
    )
    yield processes
    assert all(process.poll() is not None for process in processes)


def test_placeholders_are_replaced_in_copies_too_before_a_kernel_runs(started):
    step, last = Kernel(add_seven, "test.add_seven"), Kernel(run_step, "test.run_step")
    earlier = Packed(Inner)
    with deferred_kernels(last, may_share=False):
        outer = pack(Outer, inner=pack(Inner, step=step))
        Kernel(add_one)(pack(Count))  # it can call no kernel
        assert outer["inner"]["step"][0] and not step.code
        Kernel(run_step)(outer)
        assert outer["count"][0] == 7 and not last.code
        unwatched = Kernel(add_seven, "test.add_seven")
        assert earlier.set(step=unwatched)["step"][0] == unwatched.address
    assert last.code and not started


def test_the_second_process_makes_the_same_code_and_leaves_what_it_cannot_find(started):
    unknown, known = Kernel(add_seven, "test.add_seven"), small_kernel()
    second = SecondProcess([unknown])
    second.offer(known)
    wait_until(lambda: known.code)
    assert not unknown.code
    second.share([unknown, known])
    second.close()
    assert unknown.code and known.code == small_kernel().compile()


@pytest.mark.parametrize(
    "answer",
    [
        "pass",
        "print('a banner')",
        "say(b'other-sources'); input(); say(b'wrong code')",
        "say(KEY); input()",
        "say(KEY); input(); out.write(b'900\\ncut short')",
    ],
)
def test_a_second_process_that_fails_leaves_the_work_to_the_first(answer, started, monkeypatch):
    preamble = (
        f"import sys; out = sys.stdout.buffer; KEY = {cache.key().encode()!r}\n"
        "def say(text): out.write(b'%d\\n%b' % (len(text), text)); out.flush()\n"
    )
    monkeypatch.setattr(second_process, "_PROGRAM", preamble + answer)
    second = SecondProcess([kernel := small_kernel()])
    wait_until(lambda: not second._thread.is_alive())
    second.share([kernel])
    second.close()
    assert kernel.code == small_kernel().compile()


def test_ctrl_c_ends_the_second_process(started):
    with pytest.raises(KeyboardInterrupt), deferred_kernels(small_kernel(), may_share=True):
        pack(Inner, step=Kernel(add_seven, "test.add_seven"))
        assert started[0].poll() is None
        raise KeyboardInterrupt
    assert started[0].poll() is not None


def test_the_second_process_ends_when_the_first_is_gone():
    with second_process._start() as process:
        process.stdin.close()
        assert process.wait(60) == 0


@pytest.mark.parametrize(
    ("cores", "quota", "program", "count"),
    [
        (1, "max 100000", sys.executable, 0),
        (8, "50000 100000", sys.executable, 0),
        (8, "max 100000", "blender", 0),
        (8, "max 100000", "missing/python", 0),
        (8, "200000 100000", sys.executable, 1),
    ],
    ids=["one core", "half a core", "embedded", "no such program", "two cores"],
)
def test_a_process_starts_only_where_it_can_help(
    cores, quota, program, count, started, write, monkeypatch
):
    monkeypatch.setattr(second_process, "_CGROUP", write("cpu.max", quota).parent)
    monkeypatch.setattr(second_process, "_QUOTA_FILES", [["cpu.max"]])
    monkeypatch.setattr(second_process, "available_cores", lambda: cores)
    monkeypatch.setattr(sys, "executable", program)
    SecondProcess([]).close()
    assert len(started) == count


@pytest.mark.slow
def test_a_first_render_needs_no_main_guard_nor_numbas_full_tables(write, monkeypatch):
    script = """import sys, raytracer
scene = raytracer.Scene(
    objects=[raytracer.Sphere(center=(0, 0, 0), radius=1)], image={"width": 4, "height": 4}
)
print("once", raytracer.render(scene).width)
print("numba" in sys.modules, "numba.np.linalg" in sys.modules)
"""
    monkeypatch.setenv("RAYTRACER_CACHE_DIR", "cache")
    monkeypatch.setenv("PYTHONPATH", str(cache.PACKAGE.parent))
    said = subprocess.check_output([sys.executable, write("a.py", script)], text=True)
    assert said.split() == ["once", "4", "True", "False"]

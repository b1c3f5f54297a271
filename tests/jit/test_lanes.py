"""What is computed a packet at a time: its accuracy, its width, and that models are widened."""

import math
import re

import numpy as np
import pytest
from helpers import KNOT, SCENES, process
from pytest import approx

from raytracer import Material, Model, Vec3, dot, model, reflect, render
from raytracer.jit.backend.compiler import optimised
from raytracer.jit.machine import target
from raytracer.lighting.model_kernels import kernel_for
from raytracer.lighting.registry import all_models
from raytracer.rendering.lobes import evaluate

RAMP = np.linspace(0, 1, 16)
LIT = [name for name, known in all_models().items() if known.built_in and known.uses_lights]
ODD = [0, 1, -1, 0.5, 2, -2, 3, -3, 2.5, 9, 1025, 1026, 5e-324, 1e-310, 1e300, math.inf, math.nan]


def computed(function, x, y):
    """`function(n, l, v, m)` gets x as n.x and y as l.x."""
    n, l = np.zeros((2, len(x), 3))
    n[:, 0], l[:, 0] = x, y
    function.__module__ = "raytracer.lighting.models.trial"  # a user's would raise as Python does
    trial = Model(function, "trial")
    trial.kernel.cache_name = None
    return evaluate(trial, Material(), n, l, n)[0][:, 0]


def powers(n, l, v, m):
    return n.x**l.x


def test_powers_agree_with_the_c_library():
    rng = np.random.default_rng(1)
    x = np.concatenate([rng.random(3000), 10 ** rng.uniform(-20, 20, 3000)])
    y = np.concatenate(
        [rng.uniform(0, 300, 2000), rng.integers(0, 1024, 1000), rng.normal(0, 3, 3000)]
    )
    assert computed(powers, x, y) == approx(x**y, rel=3e-13, abs=1e-300)


def test_powers_of_odd_values():
    x, y = (grid.ravel() for grid in np.meshgrid(ODD, [*ODD, -0.5, -math.inf]))
    with np.errstate(all="ignore"):
        assert computed(powers, x, y) == approx(x**y, rel=3e-13, abs=1e-300, nan_ok=True)
    assert computed(powers, [2, 9, 10], [10, 0.5, -2]).tolist() == [1024, 3, 0.01]


def test_exponentials_agree_with_the_c_library():
    def exponential(n, l, v, m):
        return math.exp(n.x)

    x = np.concatenate([np.linspace(-760, 760, 9001), ODD, [-math.inf]])
    with np.errstate(all="ignore"):
        assert computed(exponential, x, x) == approx(np.exp(x), rel=1e-15, abs=1e-320, nan_ok=True)


def kernel_code(chosen):
    code = str(optimised(kernel_for(chosen, varies=False).function, "kernel", target()))
    return code[code.index("@kernel(") :].partition("\n}")[0]


def is_widened(chosen):
    code = kernel_code(chosen)
    return len(re.findall(rf"fmul <{target().width} x double>", code)) > code.count("fmul double")


@pytest.mark.skipif(target().bounds_checks, reason="the checks keep loops as they are")
@pytest.mark.parametrize("name", LIT)
def test_a_built_in_model_runs_on_whole_packets(name):
    assert is_widened(all_models()[name])


@pytest.mark.skipif(target().bounds_checks, reason="the checks keep loops as they are")
def test_so_does_a_user_s_with_a_branch_a_table_and_a_helper():
    def lobe(cosine, exponent=1):
        return max(cosine, 0) ** exponent

    @model
    def ramp(n, l, v, m):
        if dot(n, v) < 0.2:
            return 0, 0
        return m.kd * RAMP[int(dot(n, l) * 15)], lobe(dot(reflect(l, n), v), exponent=m.shininess)

    assert is_widened(ramp)


def test_a_model_that_cannot_be_widened_runs_on_the_lit_lanes_alone():
    @model
    def doubled(n, l, v, m):
        x = dot(n, l)
        while x < 0.5:  # endless wherever the light is behind the surface
            x *= 2
        return x

    assert not is_widened(doubled)
    assert render(SCENES / "first.yaml", model=doubled, size=(40, 30)).pixels.max() > 0.5


@pytest.mark.skipif(not target().triple.startswith("x86_64"), reason="names an x86 processor")
@pytest.mark.slow
def test_no_bit_depends_on_the_width_the_threads_or_a_crop(here):
    """Haswell has four lanes, and a machine with AVX-512 eight."""
    scene = "render", KNOT, "--size", "90x50", "--samples", 2
    narrow = {"NUMBA_CPU_NAME": "haswell" if target().width == 8 else "generic"}
    process(*scene, "-o", "a.npy", "--threads", 3)
    process(*scene, "-o", "b.npy", "--threads", 1, "--crop", "3,5,87,45", env=narrow)
    assert np.array_equal(np.load("a.npy")[5:, 3:], np.load("b.npy"))


@pytest.mark.skipif(target().bounds_checks, reason="the checks keep loops as they are")
def test_so_does_a_user_s_whose_steps_may_fail():
    @model
    def checked(n, l, v, m):
        total = 0
        for i in range(12):
            total += m.kd * math.sqrt(dot(n, l) + i) ** m.shininess
        if dot(n, v) > 0:
            band = int(dot(n, v) * 4) * 3 + 1
        return total * band, math.exp(total.x**2)

    assert is_widened(checked)


@pytest.mark.skipif(target().bounds_checks, reason="the checks keep loops as they are")
@pytest.mark.parametrize(("powers", "calls"), [(1, 0), (6, 6)])
def test_powers_in_a_branch_get_its_mask_and_a_few_are_inlined(powers, calls):
    @model
    def guarded(n, l, v, m):
        total = 0.0
        if n.x > 0:
            for i in range(powers):
                total += (n.x + i) ** l.x
        return total

    assert re.findall(r"@our_pow\.(\w+)\(", kernel_code(guarded)) == ["masked"] * calls
    n = np.outer(np.tile([4, -4, 9, 0, -1], 7), [1, 0, 0])
    expected = [sum(math.sqrt(x + i) for i in range(powers)) if x > 0 else 0 for x in n[:, 0]]
    assert evaluate(guarded, Material(), n, np.full(n.shape, 0.5), n)[0][:, 0] == approx(expected)


def test_llvm_prints_nothing_about_a_loop_that_it_cannot_vectorise(capfd):
    ramp = ((0.2, Vec3(1, 0, 0)), (0.5, Vec3(0, 1, 0)), (1.1, Vec3(0, 0, 1)))

    @model
    def stepped(n, l, v, m):
        for edge, color in ramp:
            if dot(n, l) < edge:
                return color, 0
        return Vec3(0, 0, 0), 0

    kernel_code(stepped)
    assert capfd.readouterr().err == ""

"""A model is blamed only if Numba can compile one that is known to be correct."""

import numba
import pytest

from raytracer import SceneError, dot
from raytracer.jit.backend import functions, pipelines
from raytracer.lighting.model import Model


def correct(n, l, v, m):
    return m.kd * dot(n, l), 0


def faulty(n, l, v, m):
    return m.kd * n.w, 0


def test_a_change_in_numba_is_not_blamed_on_the_model(monkeypatch):
    def changed(self):
        raise AttributeError("no attribute 'define_nopython_pipeline'")

    monkeypatch.setattr(pipelines.FaithfulCompiler, "define_pipelines", changed)
    # Another test may have compiled the known good model already.
    functions.forget_user_code()
    with pytest.raises(SceneError, match=f"Numba {numba.__version__} cannot compile") as raised:
        _ = Model(correct, "correct").kernel
    assert "define_nopython_pipeline" in str(raised.value) and "test_blame" not in str(raised.value)


def test_a_faulty_model_is_still_blamed():
    assert (blamed := Model(faulty, "faulty")).runs_in_python
    assert blamed.build.slowness.file == __file__ and "a Vec3" in blamed.build.slowness.reason

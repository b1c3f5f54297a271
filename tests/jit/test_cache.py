import shutil
import sys

import numpy as np
import pytest
from helpers import PHONG, ROOT, process

from raytracer.jit import cache


@pytest.mark.slow
def test_compiled_code_is_reused_until_a_helper_is_edited(here, write):
    shutil.copytree(ROOT / "raytracer", "raytracer")  # `python -m` takes this copy
    # The eye is inside the ball, since no ray is traced where the picture is plain background.
    ball = "{type: sphere, radius: 100, material: {color: 0, specular: 0, emission: 0.25}}"
    view = "image: {width: 2, height: 2}\ncamera: {position: [0, 0, 5], look_at: [0, 0, 0]}"
    scene = write("s.yaml", f"{view}\nobjects: [{ball}]")

    def run():
        done = process("render", scene, "-o", "a.npy", env={"RAYTRACER_CACHE_DIR": "cache"})
        return "Compiling" in done.stderr, float(np.load("a.npy").mean())

    assert run() == (True, 0.25)
    assert run() == (False, 0.25)
    helper = here / "raytracer" / "tracing" / "state.py"
    helper.write_text(
        helper.read_text("utf-8").replace("throughput * light", "throughput * light * 2.0"), "utf-8"
    )
    assert run() == (True, 0.5)


def test_a_damaged_entry_is_ignored_and_old_folders_are_pruned(here, monkeypatch):
    monkeypatch.setenv("RAYTRACER_CACHE_DIR", str(here))
    for number in range(12):
        (here / f"kernels-{number:016x}").mkdir()
    (here / "not-ours").mkdir()
    cache.write("entry", b"code")
    assert cache.read("entry") == b"code"
    assert len(list(here.iterdir())) == cache.FOLDERS_KEPT + 1
    (stored,) = here.glob("*/entry.o")
    stored.write_bytes(stored.read_bytes()[:-1])
    assert cache.read("entry") is None


def test_an_unwritable_cache_folder_falls_back(write, here, monkeypatch):
    monkeypatch.setenv("RAYTRACER_CACHE_DIR", str(write("file", "") / "below"))
    monkeypatch.setattr("tempfile.tempdir", str(here))
    cache.write("entry", b"code")
    assert cache.read("entry") == b"code"


@pytest.mark.parametrize(
    "words",
    [
        ["--help"],
        ["check", PHONG],
        ["diff", *[PHONG.with_suffix(".png")] * 2],
        ["models"],
        ["schema"],
    ],
)
def test_light_commands_never_import_numba(words, here):
    imports = process(
        "-X",
        "importtime",
        "-m",
        "raytracer",
        *words,
        program=[sys.executable],
        env={"RAYTRACER_CACHE_DIR": str(here)},
    ).stderr
    assert "click" in imports and "numba" not in imports and "llvmlite" not in imports

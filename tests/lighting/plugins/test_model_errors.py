"""A faulty model never gives a wrong picture, a crash or a hang."""

import json
import multiprocessing
import pickle
import re
import shlex
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from helpers import PHONG, RAYTRACE, bytes_of

from raytracer import Parameter, SceneWarning, dot, find_model, model, render
from raytracer.jit.kernel import run_together

HEAD = "import math\nimport numpy as np\nfrom raytracer import *\nTABLE = np.arange(4.0)\n"
# The light is far overhead, so V alone tells the pixels apart: V.x < 0 in the right half.
FLOOR = (
    "image: {width: 4, height: 1}\ncamera: {position: [0, 1, 0], up: [0, 0, -1], fov: 10}\n"
    "lights: [{type: directional, direction: [0, -1, 0]}]\n"
    "objects: [{type: plane, material: {ambient: 0}}]\n"
)


@pytest.fixture
def mine(write):
    def write_both(value, helper="pass"):
        text = f"def helper(i):\n    {helper}\n@model\ndef mine(n, l, v, m):\n    return {value}\n"
        return write("s.yaml", FLOOR), "--model", write("my.py", HEAD + text)

    return write_both


@pytest.mark.parametrize(
    ("value", "helper", "line", "words"),
    [
        ("TABLE[4 if v.x < -0.2 else 0]", "pass", 9, "IndexError: index 4"),
        ("TABLE[-5 if v.x < -0.2 else -4]", "pass", 9, "IndexError: index -5"),
        ("n[3 if v.x < -0.2 else -3]", "pass", 9, "IndexError"),
        ("helper(10**9 if v.x < -0.2 else 0)", "return TABLE[i]", 6, "IndexError"),
        ("helper(v.x)", "while i < -0.2: i -= 1e-30\n    return 0", 6, "turns of a loop"),
    ],
)
def test_the_model_line_and_pixel_are_named(cli, mine, value, helper, line, words):
    message = cli("render", *mine(value, helper), "--samples", 1, status=2).stderr
    assert f"my.py:{line}: the model 'mine' failed at pixel (3, 0)" in message and words in message


def test_a_table_read_within_its_range(cli, mine):
    cli("render", *mine("TABLE[-1 if v.x < 0 else 1] * n[-2]"), "-o", "a.npy")
    assert np.load("a.npy")[0, :, 0].tolist() == [1, 1, 3, 3]


def test_a_nan_sample_is_dropped_counted_and_can_be_explained(cli, mine):
    """Pixels are 0.2 wide. Only the last sample of the last pixel, at x = 0.375, is past 0.35."""
    words = (
        *mine("math.nan if v.x / v.y < -0.35 else 0.5"),
        "--size",
        "4x2",
        "--set",
        "camera.fov=22.62",
    )
    result = cli("render", *words, "-o", "a.npy", "--stats", "-")
    stats = json.loads(result.stdout)
    assert (np.load("a.npy") == 0.5).all()
    assert (stats["non_finite_samples"], stats["non_finite_pixels"]) == (2, 0)
    hint = shlex.split(re.search("raytrace (explain s.yaml 3 0 .*)", result.stderr)[1])
    assert json.loads(cli(*hint, "--json", "-").stdout)["color"] == [None] * 3
    assert "from 0 to 3" in cli(*hint, "--sample", 4, status=2).stderr


def test_the_hint_from_python_has_the_model_and_the_size():
    @model
    def spoilt(n, l, v, m):
        return 1 / (dot(n, l) * 0)

    with pytest.warns(SceneWarning, match=r"--size 8x6 --model .*test_model_errors.py:spoilt"):
        render(PHONG, model=spoilt, size=(8, 6))


def test_a_thread_that_does_not_stop_is_left_behind():
    release, ended = threading.Event(), threading.Event()

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_together([lambda: (release.wait(60), ended.set())], tick=interrupt)
    assert not ended.is_set()
    release.set()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_a_model_that_would_take_days(cli, mine):
    spin = "for _ in range(9_000_000): i = {}(i)\n    return i"
    helpers = f"{spin.format('inner')}\ndef inner(i):\n    {spin.format('math.sin')}"
    words = mine("helper(v.x)", helpers)
    cli("render", words[0])
    running = subprocess.Popen([*RAYTRACE, "render", *words], stderr=subprocess.PIPE, text=True)
    try:
        time.sleep(5)
        running.send_signal(signal.SIGINT)
        assert running.wait(30) == 130 and "Interrupted" in running.stderr.read()
    finally:
        running.kill()
        running.stderr.close()


def test_a_model_can_be_pickled_and_rendered_in_another_process():
    @model(parameters={"gain": Parameter(0.5)})
    def dimmed(n, l, v, m):
        return m.kd * m.gain * dot(n, l)

    options = {"model": dimmed, "size": (12, 8)}
    here = render(PHONG, **options)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert np.array_equal(pool.apply(render, [PHONG], options).pixels, here.pixels)
    assert pickle.loads(pickle.dumps(find_model("ward"))) is find_model("ward")


def test_adaptive_sampling_finds_the_edges_that_exposure_brings_out(cli, write):
    dim = write("s.yaml", "objects: [{type: sphere, material: {model: unlit, color: 0.001}}]")
    words = "render", dim, "--size", "24x24", "--samples", 16, "--exposure", 10
    cli(*words, "-o", "all.png")
    cli(*words, "-o", "adaptive.png", "--adaptive")
    assert len(np.unique(bytes_of("adaptive.png"))) > 5
    assert np.abs(bytes_of("adaptive.png") - bytes_of("all.png")).mean() < 0.5


def test_explain_stops_at_its_limit(cli, write):
    """Traced to its end, this pixel would be over the limit of rays for a sample as well."""
    glass = "{reflectivity: 1, transparency: 1, ior: 1}"
    scene = write(
        "s.yaml",
        "camera: {position: [0, 0, 0.1]}\nrender: {max_depth: 200, min_weight: 0}\n"
        "lights: [{type: area, position: [0, 0, 0], u: [1, 0, 0], v: [0, 0, 1], "
        "u_steps: 64, v_steps: 64}]\nobjects:\n"
        + "".join(f"- {{type: sphere, radius: {r}, material: {glass}}}\n" for r in (2, 3, 4)),
    )
    assert "rays to explain" in cli("explain", scene, 400, 300, status=2).stderr

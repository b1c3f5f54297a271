"""Real scheduler and worker processes, on loopback."""

import contextlib
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import KNOT, PHONG, SCENES, wait_until

from raytracer import Scene, load_scene, render
from raytracer.cluster import client
from raytracer.cluster.client import ClusterRenderer
from raytracer.loading.assets import attach
from raytracer.rendering.renderer import Job

distributed = pytest.importorskip("distributed", reason="needs the 'cluster' extra")
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextlib.contextmanager
def dask(folder, *words):
    child = subprocess.Popen(
        [sys.executable, "-m", "dask", *words, *LOCAL], cwd=folder, stderr=subprocess.DEVNULL
    )
    try:
        yield child
    finally:
        child.kill()
        child.wait()


class Cluster:
    def __init__(self, stack, folder):
        self.folder, self.address = folder, free_address()
        stack.enter_context(dask(folder, "scheduler", "--port", self.address.rpartition(":")[2]))
        self.watcher = stack.enter_context(
            distributed.Client(self.address, timeout=90, set_as_default=False)
        )

    @contextlib.contextmanager
    def worker(self, *words):
        count = len(self.watcher.nthreads())
        with dask(
            self.folder, "worker", self.address, "--nthreads", "1", "--no-nanny", *words
        ) as child:
            wait_until(lambda: len(self.watcher.nthreads()) > count)
            yield child
        wait_until(lambda: len(self.watcher.nthreads()) == count)


@pytest.fixture(scope="module")
def empty_cluster(tmp_path_factory):
    with contextlib.ExitStack() as stack:
        yield Cluster(stack, tmp_path_factory.mktemp("elsewhere"))


def test_no_scheduler_and_no_worker(cli, empty_cluster, monkeypatch):
    monkeypatch.setattr(client, "CONNECT_SECONDS", 1)
    monkeypatch.setattr(client, "WORKER_SECONDS", 0.2)
    assert "cannot reach" in cli("render", PHONG, "--scheduler", free_address(), status=2).stderr
    assert (
        "no worker" in cli("render", PHONG, "--scheduler", empty_cluster.address, status=2).stderr
    )


def test_another_version_on_a_worker(cli, empty_cluster):
    with empty_cluster.worker("--preload", "import raytracer; raytracer.__version__ = '0.0.1'"):
        assert (
            "another version: raytracer 0.0.1"
            in cli("render", PHONG, "--scheduler", empty_cluster.address, status=2).stderr
        )


@pytest.mark.parametrize("fate", ["SIGTERM", "SIGKILL", "SIGSTOP"])
@pytest.mark.slow
def test_a_lost_scheduler(here, fate):
    if not hasattr(signal, fate):
        pytest.skip(f"this system has no {fate}")
    address = free_address()
    brisk = (
        "import raytracer.cluster.client as c, raytracer.cli as cli\n"
        "c.ANSWER_SECONDS, c.WORKER_SECONDS = 5, 90\ncli.main()"
    )
    words = ["animate", PHONG, "--frames", "2000", "-o", "f/", "--scheduler", address]
    with (
        dask(here, "scheduler", "--port", address.rpartition(":")[2]) as scheduler,
        dask(here, "worker", address, "--nthreads", "1", "--no-nanny"),
    ):
        distributed.Client(address, timeout=90, set_as_default=False).close()
        with subprocess.Popen(
            [sys.executable, "-c", brisk, *words], stderr=subprocess.PIPE, text=True
        ) as child:
            try:
                wait_until(lambda: Path("f/frame-0001.png").exists() or child.poll() is not None)
                scheduler.send_signal(getattr(signal, fate))
                said = child.communicate(timeout=120)[1]
            finally:
                child.kill()
    assert child.returncode == 2 and Path("f/frame-0001.png").exists(), said
    assert said.startswith("--scheduler") and said.count("\n") == 1, said


@pytest.fixture(scope="class")
def cluster(empty_cluster):
    with empty_cluster.worker():
        yield empty_cluster


class TestWithWorkers:
    def test_workers_need_no_files_and_get_each_blob_once(self, cluster, here, monkeypatch):
        shutil.copytree(SCENES / "features", "copy")
        scenes = [
            load_scene(
                "copy/textures.yaml",
                {"ambient": level, "image.adaptive": True, "image.transparent": True},
            )
            for level in (0, 1)
        ]
        shutil.rmtree("copy")
        with ClusterRenderer(cluster.address) as renderer:
            sent, send = [], renderer._serializer._send
            monkeypatch.setattr(
                renderer._serializer, "_send", lambda *blob: sent.append(1) or send(*blob)
            )
            for scene, image in zip(scenes, renderer.render_all(map(Job, scenes), 2), strict=True):
                local = render(scene)
                assert np.array_equal(image.pixels, local.pixels) and np.array_equal(
                    image.alpha, local.alpha
                )
        assert len(sent) == 2 + 4  # the scenes; and a texture, two meshes and a model

    def test_sampled_lights_blur_and_absorption_give_the_same_bits(self, cluster):
        ice = {"transparency": 1, "blur": 0.2, "absorption": (1, 0.5, 0), "emission": 0.2}
        scene = Scene(
            image={"width": 24, "height": 80, "samples": 2},
            background={"type": "image", "file": SCENES / "skies" / "afternoon.hdr"},
            lights=[{"type": "sky"}, {"type": "emission"}],
            objects=[{"type": "sphere", "material": ice}, {"type": "plane", "point": (0, -1, 0)}],
        )
        with ClusterRenderer(cluster.address) as renderer:
            [image] = renderer.render_all([Job(attach(scene))], 1)
        assert np.array_equal(image.pixels, render(scene).pixels)

    def test_a_model_in_plain_python_and_its_edited_module(self, cluster, cli, write):
        source = "from raytracer import model\nfrom lib.levels import K\nimport lib.levels as own\n"
        write("my.py", source + "@model\ndef mine(n, l, v, m): return [own.level(), K]")
        words = "render", PHONG, "--model", "my.py", "--size", "8x6"
        for level in (0.25, 0.5):
            write("lib/levels.py", f"K = {level}\ndef level(): return K")
            said = cli(*words, "--scheduler", cluster.address, "-o", "far.npy").stderr
            cli(*words, "-o", "near.npy")
            assert np.array_equal(np.load("far.npy"), np.load("near.npy"))
            assert said.count("my.py:5: the model 'mine' runs as plain Python") == 1

    def test_a_worker_ends_in_the_middle(self, cluster):
        scene = load_scene(KNOT, {"image.samples": 2})
        with cluster.worker() as doomed, ClusterRenderer(cluster.address) as renderer:
            ended = []
            image = renderer.render(
                Job(scene),
                lambda done: 0 < done < 0.7 and not ended and ended.append(doomed.kill()),
            )
        local = render(scene)
        assert (
            ended
            and np.array_equal(image.pixels, local.pixels)
            and image.stats["rays"] == local.stats["rays"]
        )

    def test_every_command_with_a_users_model(self, cli, cluster, write):
        write("my_helpers.py", "def half(x):\n    return x / 2\n")
        write(
            "my.py",
            (
                "import my_helpers\nfrom raytracer import *\n@model(parameters={'k': 1})\n"
                "def mine(n, l, v, m):\n    return m.kd * my_helpers.half(m.k * dot(n, l))\n"
            ),
        )
        remote, mine = (
            ("--scheduler", cluster.address),
            ("--model", "my.py", "--set", "materials.red.k=3"),
        )
        for name, where in (("local", ()), ("remote", remote)):
            cli("render", PHONG, *mine, *where, "-o", f"{name}/a.npy")
            cli("animate", PHONG, *mine, *where, "--frames", 7, "-o", f"{name}/a.webp")
            cli(
                "compare", PHONG, "--models", "toon,my.py", "--terms", *where, "-o", f"{name}/a.png"
            )
        for file in Path("local").iterdir():
            assert file.read_bytes() == Path("remote", file.name).read_bytes(), file
        for name in "abcdefg":
            write(
                f"s/{name}.yaml",
                "ambient: x" if name == "c" else f"{PHONG.read_text()}ambient: {ord(name) % 9}",
            )
        cli("test", "s", "--update", status=2)
        assert "1 error, 6 passed" in cli("test", "s", *remote, "--tolerance", 0, status=2).stdout

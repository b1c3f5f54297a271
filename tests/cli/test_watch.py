import os
import queue
import subprocess
import threading
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from helpers import RAYTRACE

from raytracer import Material, SceneError, load_scene
from raytracer.cli import watch
from raytracer.geometry import mesh
from raytracer.lighting.plugins.loader import load_file
from raytracer.rendering.renderer import Job, Renderer
from raytracer.util import output_files

SCENE = """
include: parts/view.yaml
lights: [{type: directional, direction: [0, 0, -1]}]
objects: [{type: mesh, file: m.obj}]
"""
VIEW = (
    "image: {width: 64, height: 64, samples: %d}\ncamera: {position: [0, 0, 1]}\n"
    "ambient: 0\nbackground: %s"
)
MESH = "mtllib m.mtl\nv -9 -9 %d\nv 9 -9 %d\nv 0 9 %d\nvt 0 0\nusemtl a\nf 1/1 2/1 3/1\n"
MODEL = "from raytracer import model\n@model\ndef mine(n, l, v, m):\n    return m.kd * %s, 0\n"


@pytest.fixture
def project(write):
    (
        write("parts/view.yaml", VIEW % (1, 0.125)),
        write("m.obj", MESH % (0, 0, 0)),
        write("my.py", MODEL % 1),
    )
    write("m.mtl", "newmtl a\nKd 1 1 1\nmap_Kd t.png")
    PIL.Image.new("RGB", (1, 1), "red").save("t.png")
    return write("s.yaml", SCENE)


def test_watching_follows_every_file(project):
    words = ["render", project, "--watch", "--model", "my.py", "-o", "out.npy"]
    child, lines = (
        subprocess.Popen([*RAYTRACE, *words], stderr=subprocess.PIPE, text=True),
        queue.Queue(),
    )
    threading.Thread(target=lambda: list(map(lines.put, child.stderr)), daemon=True).start()

    def after(*wanted):
        for words in wanted:
            while words not in lines.get(timeout=120):
                pass
        return np.load("out.npy")[32, 32].tolist()

    def save(name, text):  # as an editor does: by renaming, and again if a reader is in the way
        output_files.write_text(Path(name), text)

    try:
        assert after("Previewed", "Wrote") == [1, 0, 0]
        PIL.Image.new("RGB", (1, 1), "yellow").save("t.png")
        assert after("Wrote") == [1, 1, 0]
        save("m.mtl", "newmtl a\nKd 1 0.5 1\nmap_Kd t.png")
        assert after("Wrote") == [1, 0.5, 0]
        save("my.py", MODEL % 0.5)
        assert after("Wrote") == [0.5, 0.25, 0]
        save("my.py", "import dimmer\n" + MODEL % "dimmer.K")
        after("No module named")
        save("dimmer.py", "K = 0.25")
        assert after("Wrote") == [0.25, 0.125, 0]
        save("dimmer.py", "K = (")
        after("dimmer.py:1")
        save("dimmer.py", "K = 0.50")
        assert after("Wrote") == [0.5, 0.25, 0]
        save("s.yaml", SCENE + "ambeint: 1")
        assert after("did you mean") == [0.5, 0.25, 0]
        save("s.yaml", SCENE.replace("m.obj", "new.obj"))
        after("no such file")
        save("new.obj", MESH % (5, 5, 5))
        assert after("Wrote") == [0.125] * 3
        sky = "{type: gradient, zenith: 0.25, horizon: 0.25}"  # one colour would need no rays
        save("parts/view.yaml", (VIEW % (4096, sky)).replace("64", "4000"))
        assert after("Previewed") == [0.25] * 3
        save("parts/view.yaml", VIEW % (1, 0.75))
        assert after("starting over", "Wrote") == [0.75] * 3
    finally:
        child.kill()
        child.wait()


def test_an_unchanged_mesh_is_neither_read_nor_built_again(project, write, monkeypatch):
    built, build, renderer = [], mesh.build_mesh_bvh, Renderer()
    monkeypatch.setattr(mesh, "build_mesh_bvh", lambda *given: built.append(1) or build(*given))
    for change in ("", "transform: {scale: 2}, ", "material: gold, "):
        renderer.render(Job(load_scene(write(project, SCENE.replace("file:", f"{change}file:")))))
    assert len(built) == 1
    dates = os.stat("m.obj")  # noqa: PTH116
    write("m.obj", MESH % (1, 1, 1))
    if os.name == "posix":  # Windows keeps no time of change but this one
        os.utime("m.obj", ns=(dates.st_atime_ns, dates.st_mtime_ns))
    renderer.render(Job(load_scene(project)))
    assert len(built) == 2


@pytest.mark.parametrize("package", ["bare", "regular"])
def test_modules_that_a_model_imports_are_read_again(write, package):
    if package == "regular":
        write("regular/__init__.py", "")
    write(f"via_{package}.py", f"import numpy\nfrom {package} import inner\nK = inner.K")
    path = write("my.py", f"from via_{package} import K\n" + MODEL % "K")
    for level in (1, 2):
        os.utime(write(f"{package}/inner.py", f"K = {level}"), (0, 0))  # as bytecode sees no edit
        (model,) = load_file(path)
        assert model(*[(0, 0, 1)] * 3, Material(diffuse=1))[0].x == level
    write(f"{package}/inner.py", "\nK = 1 / 0")
    with pytest.raises(SceneError, match=r"inner.py:2: ZeroDivisionError"):
        load_file(path)


def test_the_picture_catches_up_when_a_viewer_lets_go(cli, write, here, monkeypatch):
    scene, viewer = write("s.yaml", VIEW % (1, 0.25)), write("out.npy", "old").open("rb")
    replace = os.replace

    def as_on_windows(source, target):
        if not viewer.closed and Path(target).name == "out.npy":
            raise PermissionError
        replace(source, target)

    def user(text):
        if text.startswith("Wrote"):
            raise KeyboardInterrupt

    steps = [lambda: write(scene, VIEW % (1, 0.5)), viewer.close]
    monkeypatch.setattr(os, "replace", as_on_windows)
    monkeypatch.setattr(output_files, "RETRY_SECONDS", 0)
    monkeypatch.setattr(watch, "complain", lambda error: steps.pop(0)())
    monkeypatch.setattr(watch, "say", user)
    cli("render", scene, "--watch", "-o", "out.npy")
    assert (np.load("out.npy") == 0.5).all() and len(list(here.iterdir())) == 2

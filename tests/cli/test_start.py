"""What a short run leaves undone, and what it must still do as it ends."""

import json
import pickle
import signal
import subprocess
import sys

import pytest
from helpers import RAYTRACE, SCENES, process

from raytracer import Scene
from raytracer.__main__ import SELDOM_USED

_REPORT = """
import json, sys
from raytracer.__main__ import run

def below(part):
    return [part, *(found for child in part.__subclasses__() for found in below(child))]

try:
    run()
finally:
    parts = below(sys.modules["raytracer.scene.base"].SceneModel)
    built = [part.__name__ for part in parts if part.__pydantic_complete__]
    loaded = [name for name, module in sys.modules.items() if type(module) is type(sys)]
    print(json.dumps({"modules": loaded, "built": built}))
"""


def test_a_warm_render_imports_and_builds_only_what_it_uses(here):
    words = ("render", SCENES / "first.yaml", "--size", "4x3")
    process(*words)
    found = json.loads(process(*words, program=[sys.executable, "-c", _REPORT]).stdout)
    assert set(found["built"]) == {
        "Scene",
        "ImageSettings",
        "Camera",
        "Material",
        "PointLight",
        "Sphere",
        "Plane",
    }
    modules = set(found["modules"])
    libraries = {"numba", "PIL", "rich", "jinja2", "scipy", "aiohttp", "cloudpickle", "matplotlib"}
    parts = {"numpy.ma", "numpy.random", "importlib.metadata", "asyncio", "subprocess", "email"}
    assert not modules & {*libraries, *parts, *SELDOM_USED}
    assert "raytracer.cli.render" in modules
    unused = ("cli.compare", "formats.meshes.obj", "lighting.plugins", "lighting.models.ward")
    assert not modules & {f"raytracer.{name}" for name in unused}


def test_what_a_users_code_leaves_for_the_exit_is_done(write):
    model = write(
        "own.py",
        "import atexit\n"
        "from raytracer import model\n"
        "atexit.register(print, 'farewell', end='')\n"
        "own = model(lambda n, l, v, m: (0, 0), name='own')\n",
    )
    done = process("render", "missing.yaml", "--model", model, status=2)
    assert done.stdout == "farewell"


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_does_not_wait_for_a_long_call(write):
    model = write(
        "own.py",
        "import hashlib, threading\n"
        "threading.Timer(0.2, print, ['begun'], {'flush': True}).start()\n"
        "hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1)  # a quarter of an hour\n",
    )
    words = [*RAYTRACE, "render", "missing.yaml", "--model", model]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        try:
            running.stdout.readline()
            running.send_signal(signal.SIGINT)
            assert running.wait(30) == 130 and running.stderr.read() == b"Interrupted.\n"
        finally:
            running.kill()


def test_a_scene_from_another_process_can_be_dumped(here):
    scene = Scene(objects=[{"type": "box", "material": {"pattern": {"type": "ring"}}}])
    (here / "scene.pickle").write_bytes(pickle.dumps(scene))
    code = "import pickle; print(pickle.load(open('scene.pickle', 'rb')).model_dump_json())"
    (box,) = json.loads(process("-c", code, program=[sys.executable]).stdout)["objects"]
    assert box["material"]["pattern"]["type"] == "ring"

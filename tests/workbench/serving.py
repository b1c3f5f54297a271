"""A small scene, and ways to send requests to a workbench."""

import base64
import contextlib
import io
import subprocess

from helpers import RAYTRACE, bytes_of

from raytracer.cli.options import Options
from raytracer.workbench.handlers import HANDLERS
from raytracer.workbench.open_scene import SceneWatcher
from raytracer.workbench.request_queue import RequestQueue
from raytracer.workbench.requests import Request

SCENE = """\
image: {width: 96, height: 64, samples: 4}
camera: {position: [0, 1, 6], look_at: [0, 1, 0]}
materials:
  red: {color: [0.8, 0.1, 0.1], specular: 0.6, shininess: 40, reflectivity: 0.2}
lights:
  - {type: point, name: <b>lamp</b>, position: [-2, 2.5, 2], attenuation: {linear: 0.1}}
  - {type: spot, position: [3, 8, 3], look_at: [0, 0, 0], cutoff: 30, exponent: 2}
objects:
  - {type: plane, material: matte}
  - {type: sphere, name: <img src=x onerror=alert(1)>, center: [0, 1, 0], material: red}
  - {type: sphere, center: [2, 1, 0], radius: 0.6, material: {extends: glass, ior: 1.3}}
"""
SQUARES = """\
mtllib two.mtl
v -1 -1 0\nv 0 -1 0\nv 0 1 0\nv -1 1 0\nv 1 -1 0\nv 1 1 0
usemtl red\nf 1 2 3 4
usemtl blue\nf 2 5 6 3
"""
MODEL = """\
from raytracer import Parameter, dot, model


@model(parameters={"glow": Parameter(0.25, min=0, max=2)})
def glowing(n, l, v, m):
    return m.kd * dot(n, l), m.glow
"""


class Asking:
    """A workbench in this process, with no server."""

    def __init__(self, scene, **options):
        given = Options(**options)
        self.watcher = SceneWatcher(scene, given.overrides, given.model or "", given.threads)
        self.requests = RequestQueue(self.watcher)

    def __call__(self, name, **request):
        pending = self.requests.submit(HANDLERS[name], Request(**request))
        self.requests.work()
        return pending.future.result(0)

    def picture(self, side=0, **request):
        return decoded(self("frame", **request)["pictures"][side])


def decoded(url):
    return bytes_of(io.BytesIO(base64.b64decode(url.partition(",")[2])))


def controls_in(panel):
    return {each["path"]: each for group in panel["groups"] for each in group["controls"]}


@contextlib.contextmanager
def served(*words, **options):
    """`raytrace serve` in a process of its own, with the `address` that it printed."""
    command = [*RAYTRACE, "serve", *map(str, words), "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options) as server:
        try:
            server.address = next(line for line in server.stderr if "http://" in line).strip()
            yield server
        finally:
            server.kill()

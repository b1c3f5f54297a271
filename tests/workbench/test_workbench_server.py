import http.client
import json
import signal
import socket
import sys
from urllib.parse import urlsplit

import pytest
from serving import served

from raytracer.util import limits


@pytest.fixture(scope="module")
def server():
    """With no scene."""
    with served("--size", "32x24") as running:
        yield running


def send(server, name="", body=None, folder=None, **headers):
    address = urlsplit(server.address)
    connection = http.client.HTTPConnection(address.hostname, address.port, timeout=120)
    path = (folder or address.path) + name
    connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
    with connection.getresponse() as response:
        answer = response.status, response.read().decode()
    connection.close()
    return answer


def test_it_opens_an_example_on_loopback(server):
    assert server.address.startswith("http://127.0.0.1:")
    assert json.loads(send(server, "panel", {"light": 0})[1])["name"] == "starter.yaml"


@pytest.mark.parametrize(("name", "body"), [("", None), ("news", None), ("panel", {"light": 0})])
def test_only_its_own_page_is_answered(server, name, body):
    own = urlsplit(server.address).netloc
    assert send(server, name, body, Origin=f"http://{own}")[0] == 200
    assert send(server, name, body, Host=own.replace("127.0.0.1", "localhost"))[0] == 200
    for wrong in (
        {"folder": "/"},
        {"folder": "/%C3%A9/"},
        {"Host": "a.invalid"},
        {"Origin": "null"},
    ):
        assert send(server, name, body, **wrong)[0] == 403


@pytest.mark.parametrize("name", ["server.py", "..%2Fserver.py", "page.html"])
def test_only_the_pages_files_are_served(server, name):
    assert send(server, name)[0] == 404


@pytest.mark.parametrize(
    "changes",
    [
        {"include": "other"},
        {"objects.0.file": "mesh"},
        {"objects.0.type": "mesh"},
        {"objects": [{"type": "mesh", "file": "a.obj"}]},
        {"materials.red.pattern.file": "picture"},
        {"materials.red.FILE": "picture"},
        {"materials.red.pattern": {"type": "image", "file": "a.png"}},
        {"materials.red.color": [{"file": "a.png"}, 0, 0]},
        {"background": {"type": "image", "file": "a.png"}},
        {"background.file": "sky"},
        {"render.model": "model.py"},
        {"materials.red.model": "model.py:name"},
        {"image.width": 30_000},
    ],
    ids=str,
)
def test_a_request_names_no_file_and_loads_no_code(server, changes):
    pin = {"x": 0, "y": 0, "camera": changes}
    for body in ({"changes": changes}, {"right": changes}, {"pin": pin}):
        status, text = send(server, "frame", body)
        assert status == 400 and next(iter(changes)) in text


def test_sizes_are_limited(server):
    many = {f"lights.{index}.intensity": 1 for index in range(limits.WORKBENCH_CHANGES + 1)}
    assert send(server, "frame", {"changes": many})[0] == 400
    assert send(server, "frame", {"x": "x" * limits.WORKBENCH_REQUEST_BYTES})[0] == 413
    status, text = send(server, "frame", {"changes": {"image.samples": limits.SAMPLES + 1}})
    assert status == 422 and "limit" in text


def test_a_busy_port_and_a_faulty_scene_are_refused(cli, write):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "another program is using it" in cli("serve", "--port", port, status=2).stderr
    assert "bad.yaml:1" in cli("serve", write("bad.yaml", "camera: {fov: wide}"), status=2).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C would reach the tests too")
def test_a_frame_ends_when_its_page_leaves_or_at_ctrl_c():
    with served("--size", "3000x2000", "--samples", 4096, "--threads", 1) as server:
        address = urlsplit(server.address)
        waiting = http.client.HTTPConnection(address.hostname, address.port)
        waiting.request("POST", f"{address.path}frame", "{}")  # it would take most of an hour
        assert send(server, "news")[0] == 200
        waiting.close()
        assert send(server, "panel", {"light": 0})[0] == 200
        waiting.request("POST", f"{address.path}frame", "{}")
        assert send(server, "news")[0] == 200
        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0 and "Traceback" not in server.stderr.read()
        waiting.close()

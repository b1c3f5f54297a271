"""The web server, on a thread of its own. Only its own page, on this machine, is answered."""

import asyncio
import errno
import hmac
import json
import os
import secrets
import socket
import threading
from collections import Counter
from collections.abc import Awaitable, Callable
from pathlib import Path

from aiohttp import web
from pydantic import ValidationError

from raytracer import reports
from raytracer.errors import Place, SceneError
from raytracer.util import limits
from raytracer.workbench.handlers import HANDLERS
from raytracer.workbench.names import LABELS
from raytracer.workbench.request_queue import POLL_SECONDS, Cancelled, RequestQueue
from raytracer.workbench.requests import Request
from raytracer.workbench.store import Draft

_LOOPBACK = "127.0.0.1"
_REPORTS = Path(reports.__file__).with_name("templates")
_SHARED = [_REPORTS / name for name in ("theme.css", "wipe.js", "plots.js")]
_FILES = [*Path(__file__).with_name("page").iterdir(), *_SHARED]
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_DRAFT = "/{token}/drafts/{tab:[0-9a-f-]{36}}"
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


def listen(port: int) -> socket.socket:
    """Open a listening socket on the loopback address. Port 0 chooses a free port."""
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        busy = error.errno == errno.EADDRINUSE
        why = "another program is using it" if busy else os.strerror(error.errno or 0).lower()
        remedy = "choose another, or leave --port out to get a free one"
        message = f"cannot listen on this port: {why}; {remedy}"
        raise SceneError(message, Place(f"--port {port}")) from None


class Server:
    """Serves from the start of a `with` block to its end."""

    def __init__(self, requests: RequestQueue, listener: socket.socket) -> None:
        self._requests, self._listener, self._token = requests, listener, secrets.token_urlsafe(18)
        port = listener.getsockname()[1]
        self.address = f"http://{_LOOPBACK}:{port}/{self._token}/"
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (_LOOPBACK, "localhost")}
        self._files = {file.name: file for file in _FILES if file.suffix in _TYPES}
        self._ended = threading.Event()
        self._listening = Counter[str]()  # each open tab waits for news

    def __enter__(self) -> "Server":
        threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True).start()
        return self

    def __exit__(self, *details: object) -> None:
        self._ended.set()

    async def _serve(self) -> None:
        @web.middleware
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._check_access(request)
            (response := await handler(request)).headers.update(_HEADERS)
            return response

        app = web.Application(middlewares=[guard], client_max_size=limits.WORKBENCH_REQUEST_BYTES)
        app.router.add_get("/{token}/news", self._news)
        app.router.add_get("/{token}/{name:[^/]*}", self._file)
        app.router.add_post(f"{_DRAFT}/adopt", self._adopt)
        app.router.add_post(f"{_DRAFT}/save", self._save)
        app.router.add_post("/{token}/{name}", self._handle)
        runner = web.AppRunner(app, handler_cancellation=True, shutdown_timeout=POLL_SECONDS)
        await runner.setup()
        await web.SockSite(runner, self._listener).start()
        while not self._ended.is_set():
            await asyncio.sleep(POLL_SECONDS)
        await runner.cleanup()

    def _check_access(self, request: web.Request) -> None:
        """Check Host (against DNS rebinding), Origin (against other sites) and the token."""
        host, token = request.headers.get("Host"), request.match_info.get("token", "")
        own = f"http://{host}"
        if host not in self._hosts or request.headers.get("Origin", own) != own:
            raise web.HTTPForbidden(text="The workbench answers only its own page.")
        if not hmac.compare_digest(token.encode(errors="replace"), self._token.encode()):
            raise web.HTTPForbidden(text="Open the whole address that `raytrace serve` printed.")

    async def _file(self, request: web.Request) -> web.Response:
        if not (file := self._files.get(request.match_info["name"] or "index.html")):
            raise web.HTTPNotFound
        kind = _TYPES[file.suffix]
        return web.Response(body=file.read_bytes(), content_type=kind, charset="utf-8")

    async def _news(self, request: web.Request) -> web.Response:
        """Waits until the files are no longer at the version that the page has `seen`."""
        watcher, tab = self._requests.watcher, request.query.get("tab", "")
        self._listening[tab] += 1
        try:
            while request.query.get("seen") == str(watcher.version):
                await asyncio.sleep(POLL_SECONDS)
        finally:
            self._listening[tab] -= 1
        news = {"version": watcher.version, "error": watcher.error, "notes": watcher.notes}
        news |= {"scene": watcher.store.key, "edition": watcher.edition}
        things = [
            thing.model_dump(exclude={"traits", "position", "serial"}) for thing in watcher.things
        ]
        return web.json_response(news | {"things": things, "labels": LABELS})

    async def _adopt(self, request: web.Request) -> web.Response:
        store = self._requests.watcher.store
        return web.json_response(store.adopt(request.match_info["tab"], +self._listening))

    async def _save(self, request: web.Request) -> web.Response:
        """Saves on this thread, so that a draft never waits behind a render."""
        store = self._requests.watcher.store
        try:
            store.save(request.match_info["tab"], Draft.model_validate_json(await request.read()))
        except ValidationError:
            return web.json_response({"error": "This is not a draft."}, status=400)
        except OSError as error:
            remedy = "set RAYTRACER_STATE_DIR to a folder that can be written"
            message = f"Cannot write in {store.folder}: {error.strerror}; {remedy}."
            return web.json_response({"error": message}, status=507)
        return web.json_response({})

    async def _handle(self, request: web.Request) -> web.Response:
        if not (handler := HANDLERS.get(request.match_info["name"])):
            raise web.HTTPNotFound
        try:
            pending = self._requests.submit(
                handler, Request.model_validate_json(await request.read())
            )
        except ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, fault["loc"]))
            return web.json_response({"error": f"{where}: {fault['msg']}"}, status=400)
        try:
            return web.json_response(await asyncio.wrap_future(pending.future), dumps=_as_json)
        except SceneError as error:
            return web.json_response({"error": str(error)}, status=422)
        except Cancelled:
            return web.json_response({"stale": True}, status=409)
        finally:  # the page closes the connection when it wants something newer
            pending.cancel()


def _as_json(data: object) -> str:
    """Serialize `data`, with null for infinity and NaN, which JSON lacks."""
    try:
        return json.dumps(data, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(data), parse_constant=lambda _: None))

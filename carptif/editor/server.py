"""The page's server. It is for one user on one machine, and trusts nothing else that can reach its port."""

import asyncio
import hmac
import logging
import mimetypes
import secrets
import socket
import threading
from collections.abc import Callable
from typing import Any

from pydantic import ValidationError
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, HTTPError, RequestHandler, stream_request_body

from carptif.editor.page import editor_page
from carptif.editor.requests import Asked, Edit, Upload
from carptif.editor.session import Session
from carptif.model.errors import InputError

LOOPBACK = "127.0.0.1"
MOST_BYTES = 400_000_000
PATIENCE = 1.5  # seconds; an answer waits so long for its edit, and after that the page asks again
# Bokeh writes styles into the page.
OWN_POLICY = (
    "default-src 'none'; connect-src 'self'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)


class Server:
    """Listens from the moment that it is made. `address` has the token."""

    def __init__(self, session: Session, port: int = 0) -> None:
        try:
            self.sockets = bind_sockets(port, LOOPBACK, socket.AF_INET)
        except (OSError, OverflowError) as error:
            raise InputError(
                f"Port {port} cannot be used: {error}. Choose another, or leave out --port."
            ) from None
        port, self.session, self.token = self.sockets[0].getsockname()[1], session, secrets.token_urlsafe(24)
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
        self.address = f"http://{LOOPBACK}:{port}/?token={self.token}"
        self.stop: Callable[[], Any] = lambda: None

    async def serve(self) -> None:
        """Until `stop` is called, from any thread."""
        routes: Any = [(path, handler, {"server": self}) for path, handler in ROUTES.items()]
        application = Application(routes, log_function=lambda _: None)  # a log would show the token
        listener = HTTPServer(application, max_body_size=MOST_BYTES)
        stopped, loop = asyncio.Event(), asyncio.get_running_loop()
        self.stop = lambda: loop.call_soon_threadsafe(stopped.set)
        listener.add_sockets(self.sockets)
        try:
            await stopped.wait()
        finally:
            self.session.is_stopping = True
            listener.stop()
            await listener.close_all_connections()


@stream_request_body
class Guarded(RequestHandler):
    """Refuses a request before its body is read."""

    def initialize(self, server: Server) -> None:
        self.server, self.session, self.chunks = server, server.session, list[bytes]()

    def set_default_headers(self) -> None:
        self.set_header("Referrer-Policy", "same-origin")  # the address has the token
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Cache-Control", "no-store")
        self.set_header("Content-Security-Policy", OWN_POLICY)

    def prepare(self) -> None:
        host, origin = self.request.headers.get("Host", ""), self.request.headers.get("Origin")
        if host not in self.server.hosts or origin not in (None, f"http://{host}"):
            raise HTTPError(403, reason="This editor answers only its own page")
        if not hmac.compare_digest(self.token().encode(), self.server.token.encode()):
            raise HTTPError(403, reason="Open the whole address that carptif edit printed")

    def token(self) -> str:
        return self.get_query_argument("token", "")

    def data_received(self, chunk: bytes) -> None:
        self.chunks.append(chunk)

    def log_exception(self, kind: Any, error: Any, traceback: Any) -> None:
        """Tornado's own would show the token."""
        if not isinstance(error, HTTPError):
            logging.getLogger("carptif").error("The editor failed on a request: %r", error)

    def write_error(self, status_code: int, **_: Any) -> None:
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(f"{self._reason}.")

    def send_state(self) -> None:
        """`doing` is read first: once it is empty, all else is as the edit left it."""
        session = self.session
        progress = {"doing": session.doing, "done": session.done, "version": session.version}
        words = {"said": session.said, "error": session.error, "hasReport": "report.html" in session.written}
        words["needsCrs"] = session.needs_crs
        is_brief = progress["doing"] and self.get_query_argument("brief", "")
        self.write(progress if is_brief else progress | words | session.view.state)

    async def carry_out(self, asked: Edit | Upload) -> None:
        """On a thread that does not keep Ctrl-C waiting. Picks are numbers, so a page that is behind is refused."""
        session = self.session
        if session.doing or self.get_query_argument("version", "") != str(session.version):
            raise HTTPError(
                409, reason="The plan was changed in another tab, and this one has caught up. Try again"
            )
        session.doing = "Working"
        worker = threading.Thread(target=session.take, args=[asked], daemon=True)
        worker.start()
        await asyncio.to_thread(worker.join, PATIENCE)
        self.send_state()


class Page(Guarded):
    """The editor itself, in one piece."""

    def get(self) -> None:
        nonce = secrets.token_urlsafe()
        self.set_header("Content-Security-Policy", f"{OWN_POLICY}; script-src 'nonce-{nonce}'")
        self.write(editor_page(nonce, MOST_BYTES))


class State(Guarded):
    """The draft in hand, and how any edit is going."""

    def get(self) -> None:
        self.send_state()


class Scene(Guarded):
    """Its lines."""

    def get(self) -> None:
        self.set_header("Content-Type", "application/json")
        self.write(self.session.view.scene)


class Editing(Guarded):
    """One edit, as JSON."""

    async def post(self) -> None:
        try:
            asked = Asked.model_validate_json(b"".join(self.chunks)).root
        except ValidationError:
            raise HTTPError(400, reason="The editor has no such edit") from None
        await self.carry_out(asked)


class Uploading(Guarded):
    """One file, as it is."""

    async def post(self) -> None:
        about = {name: self.get_query_argument(name, "") for name in ("key", "name")}
        try:
            asked = Upload.model_validate(about | {"content": b"".join(self.chunks)})
        except ValidationError:
            raise HTTPError(400, reason="The editor takes no such file") from None
        await self.carry_out(asked)


class Stop(Guarded):
    """Ends a search with the best so far."""

    def post(self) -> None:
        self.session.is_stopping = bool(self.session.doing)


class Saved(Guarded):
    """Just the files that Save wrote. The token is in the path, so that the report's own links have it."""

    def token(self) -> str:
        return self.path_args[0]

    def get(self, _: str, name: str) -> None:
        written, folder = self.session.written, self.session.history.folder
        path = written.get(name) or next((one for one in written.values() if one == folder / name), None)
        if path is None or name.startswith("/") or path.is_symlink() or not path.is_file():
            raise HTTPError(404, reason="Save wrote no such file")
        self.set_header(
            "Content-Security-Policy", "sandbox allow-scripts allow-popups allow-downloads allow-modals"
        )
        self.set_header("Content-Type", mimetypes.guess_type(name)[0] or "application/octet-stream")
        self.write(path.read_bytes())


ROUTES = {
    "/": Page,
    "/state": State,
    "/scene": Scene,
    "/edit": Editing,
    "/upload": Uploading,
    "/stop": Stop,
    "/saved/([^/]*)/(.*)": Saved,
    ".*": Guarded,
}

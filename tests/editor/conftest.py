import asyncio
import threading
from contextlib import ExitStack

import pytest

from carptif.editor.opening import opened
from carptif.editor.server import Server
from tests.planner import Planner


@pytest.fixture
def serve(tmp_path):
    """Starts an editor in this process, which saves in tmp_path/out."""
    with ExitStack() as held:

        def start(source, **changes):
            server = Server(held.enter_context(opened(source, changes, tmp_path / "out")))
            thread = threading.Thread(target=asyncio.run, args=[server.serve()], daemon=True)
            thread.start()
            held.callback(thread.join, 10)
            held.callback(lambda: server.stop())
            return server

        yield start


@pytest.fixture
def visit(browser):
    """Opens an address on a laptop's screen. The test fails on any script error, dialog, or request to elsewhere."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 680}), []

    def open_address(address):
        page, own = context.new_page(), address.partition("?")[0]
        page.on(
            "console",
            lambda one: one.type == "error" and "Failed to load" not in one.text and faults.append(one.text),
        )
        for event in "pageerror", "dialog":
            page.on(event, lambda fault: faults.append(fault))
        page.route(
            lambda url: not url.startswith(own),
            lambda route: (faults.append(route.request.url), route.abort()),
        )
        return Planner(page, address)

    yield open_address
    context.close()
    assert faults == []

import logging
import os
from typing import NamedTuple

import pytest
from hypothesis import settings

import carptif
from carptif.cli.main import main
from tests.browser import find_chromium
from tests.places import ROOT

os.environ["CARPTIF_CACHE"] = ""  # a test that wants it names a folder of its own
settings.register_profile("quick", deadline=None, derandomize=True, max_examples=150, database=None)
settings.load_profile("quick")


def pytest_collection_finish(session):
    """Each of two workers compiles one of the two searches, and later finds the other in the cache."""
    example = {"gw0": "town.toml", "gw1": "fleet.toml"}.get(os.environ.get("PYTEST_XDIST_WORKER"))
    if example and len(session.items) > 1000:
        carptif.solve(carptif.read(ROOT / "examples" / example), iterations=10, workers=1)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as leaving:
            main(list(map(str, arguments)))
        return Outcome(leaving.value.code or 0, *capsys.readouterr())

    yield run
    logging.getLogger("carptif").handlers.clear()


@pytest.fixture(scope="session")
def town():
    return carptif.read(ROOT / "examples/town.toml")


@pytest.fixture(scope="session")
def town_plan(town):
    return carptif.solve(town, iterations=3000, workers=1)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    if not (chromium := find_chromium()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium; run python tests/browser.py")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])


@pytest.fixture
def open_page(browser):
    """Opens a file with the network blocked. The test fails on any console error, dialog or request."""
    context, faults = browser.new_context(offline=True), []

    def open_file(path, *, wait=True):
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        for event in "pageerror", "dialog":
            page.on(event, lambda fault: faults.append(fault))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url),
        )
        page.goto(path.as_uri())
        if wait:
            page.wait_for_selector("body[data-ready]", state="attached")
        return page

    yield open_file
    context.close()
    assert faults == []

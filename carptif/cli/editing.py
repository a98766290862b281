"""edit."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from carptif.cli import options
from carptif.cli.planning import parse_assignments
from carptif.cli.terminal import progress_bar, say


def edit(
    source: Annotated[Path | None, Argument(help="An OpenStreetMap extract, a scenario or a plan.")] = None,
    assignments: options.Assignments = None,
    out: Annotated[Path | None, Option(help="The folder to save in.", metavar="DIR")] = None,
    port: Annotated[int, Option(help="By default any that is free.", metavar="N", show_default=False)] = 0,
    browser: Annotated[bool, Option(help="Open the page.")] = True,
) -> None:
    """Plan and adjust rounds on a map, in a page on this machine."""
    import asyncio
    import webbrowser
    from contextlib import ExitStack, suppress

    from carptif.editor.opening import opened
    from carptif.editor.server import Server

    with ExitStack() as held:
        with progress_bar("Reading", quiet=False):
            session = held.enter_context(opened(source, parse_assignments(assignments or []), out))
        server = Server(session, port)
        say(f"Edit at {server.address}")
        say(f"Edits are kept in {session.history.folder}. Ctrl-C ends the editor.")
        if browser and sys.stdout.isatty():
            webbrowser.open(server.address)
        with suppress(KeyboardInterrupt):
            asyncio.run(server.serve())

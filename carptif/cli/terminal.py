"""Results go to stdout; progress, warnings and errors to stderr. Users' text is never markup or control codes."""

import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.table import Table
from rich.text import Text

CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")

results = Console(markup=False, highlight=False, emoji=False)
messages = Console(markup=False, highlight=False, emoji=False, stderr=True)


def plain(text: str) -> str:
    """Control characters are shown as escapes, so that a name cannot move the cursor or retitle the window."""
    return CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


class Messages(logging.Handler):
    """Prints the library's log."""

    def emit(self, record: logging.LogRecord) -> None:
        label = ("Warning: ", "yellow") if record.levelno >= logging.WARNING else ""
        messages.print(Text.assemble(label, plain(record.getMessage())), soft_wrap=True)


def complain(message: str) -> None:
    messages.print(Text.assemble(("Error: ", "bold red"), plain(message)), soft_wrap=True)


def say(line: str) -> None:
    results.print(plain(line), soft_wrap=True)


def print_table(rows: Sequence[Mapping[str, str]]) -> None:
    if rows:
        table = Table(box=None, pad_edge=False)
        for position, name in enumerate(rows[0]):
            table.add_column(plain(name), justify="right" if position else "left", overflow="fold")
        for row in rows:
            table.add_row(*map(plain, row.values()))
        results.print(table)


@contextmanager
def progress_bar(doing: str, *, quiet: bool) -> Iterator[Callable[[str, float | None], None]]:
    """A function that sets the bar's text and its share done. Without a terminal, it prints each tenth."""
    from rich.progress import BarColumn, Progress, TextColumn

    logging.getLogger("carptif").setLevel(logging.WARNING if quiet else logging.INFO)
    columns = BarColumn(24), TextColumn("{task.description}", markup=False)
    hidden = quiet or not messages.is_terminal
    bar = Progress(*columns, console=messages, transient=True, disable=hidden, redirect_stdout=False)
    task, printed = bar.add_task(doing, total=None), set()

    def show(text: str, done: float | None) -> None:
        bar.update(task, description=plain(text), completed=done, total=None if done is None else 1)
        if hidden and not quiet and (stage := text if done is None else int(10 * done)) not in printed:
            printed.add(stage)
            messages.print(plain(text), soft_wrap=True)

    if not hidden:
        bar.start()
    try:
        yield show
    finally:
        if not hidden:
            bar.stop()

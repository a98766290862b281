"""The commands, and what errors mean for the exit status."""

import atexit
import gc
import io
import logging
import sys
from typing import Annotated

import typer

import carptif
from carptif.cli import editing, planning, studies
from carptif.cli.interrupts import heard_while_compiling
from carptif.cli.terminal import Messages, complain
from carptif.model.errors import CarptifError, InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (
    planning.plan,
    editing.edit,
    planning.solve,
    planning.check,
    planning.report,
    planning.init,
    studies.simulate,
    studies.compare,
    studies.batch,
    studies.calibrate,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"carptif {carptif.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan refuse collection routes that service every street with the fewest trucks and hours."""


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 for a plan, 1 for no feasible plan or a failed check, and 2 for bad input or usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    gc.set_threshold(1_000_000)  # see `many_objects`
    atexit.register(gc.freeze)  # nor need they be gone through at the end
    logger = logging.getLogger("carptif")
    logger.handlers, logger.level = [Messages()], logging.INFO
    try:
        with heard_while_compiling():
            app(arguments, prog_name="carptif")
    except CarptifError as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        complain("Out of memory. Plan a smaller area, or lower --district-size.")
        sys.exit(1)

"""The errors that carptif raises on purpose. Each message is written for the user."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from carptif.model.violation import Violation

LARGEST = 1e30  # of any amount; sums of these still fit a float


class CarptifError(Exception):
    """Base of every error below."""


class InputError(CarptifError, ValueError):
    """A file, a setting or an argument is wrong. The command line exits with status 2."""


class InfeasibleError(CarptifError):
    """No plan that keeps every rule was found. The command line exits with status 1."""


class CheckError(CarptifError):
    """A plan breaks a rule of its problem. The command line exits with status 1."""


class ViolationError(CheckError):
    """The checker's error, which holds the `violation` that its message puts into words."""

    def __init__(self, message: str, violation: Violation) -> None:
        super().__init__(message)
        self.violation = violation

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (*self.args, self.violation)


class InstanceFileError(InputError):
    """A benchmark file is wrong, and the message says which and where."""


class ProblemError(InputError):
    """A `Problem` is wrong, and the message begins with its name."""


class MissingCrsError(InputError):
    """A file's coordinates are projected, and nothing says how."""


def with_originals(error: CarptifError, originals: Mapping[str, str]) -> CarptifError:
    """Make an error from reading copies of the user's files name those files, given by their copies' paths."""
    message = str(error)
    for copy, original in originals.items():
        message = message.replace(copy, original)
    error.args = (message,)
    return error


def check_amount(what: str, amount: float) -> None:
    if not 0 <= amount < LARGEST:
        raise InputError(f"{what} is {amount}; give a number of 0 or more, of a usual size.")


def check_limit(what: str, limit: float | None, most: float = LARGEST) -> None:
    if limit is not None and not 1 / LARGEST < limit < most:
        raise InputError(f"{what} is {limit}; give a number above 0, of a usual size.")


def nearest_word(word: str, known: Iterable[str]) -> str:
    """Find the known word that `word` may be a slip for. Empty if none is near."""
    return next(iter(get_close_matches(word.lower(), sorted(known), n=1)), "")


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """Write a remedy for a word that is not among the `known` ones. With none near, it lists them by default."""
    choices = sorted(known)
    if near := nearest_word(word, choices):
        return f"did you mean '{near}'?"
    return otherwise or f"choose from {', '.join(choices)}"

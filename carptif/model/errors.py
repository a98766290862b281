"""The errors that carptif raises on purpose. Each message is written for the user."""

from collections.abc import Iterable
from difflib import get_close_matches

LARGEST = 1e30  # of any amount; sums of these still fit a float


class CarptifError(Exception):
    """Base of every error below."""


class InputError(CarptifError, ValueError):
    """A file, a setting or an argument is wrong. The command line exits with status 2."""


class InfeasibleError(CarptifError):
    """No plan that keeps every rule was found. The command line exits with status 1."""


class CheckError(CarptifError):
    """A plan breaks a rule of its problem. The command line exits with status 1."""


class LimitError(CheckError):
    """A plan goes beyond a limit. `needs` says in words what it would take to allow that."""

    def __init__(self, fault: str, needs: str = "") -> None:
        super().__init__(fault)
        self.needs = needs


def check_amount(what: str, amount: float) -> None:
    if not 0 <= amount < LARGEST:
        raise InputError(f"{what} is {amount}; give a number of 0 or more, of a usual size.")


def check_limit(what: str, limit: float | None, most: float = LARGEST) -> None:
    if limit is not None and not 1 / LARGEST < limit < most:
        raise InputError(f"{what} is {limit}; give a number above 0, of a usual size.")


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for a word that is not among the `known` ones."""
    choices = sorted(known)
    near = get_close_matches(word.lower(), choices, n=1)
    return f"did you mean '{near[0]}'?" if near else f"choose from {', '.join(choices)}"

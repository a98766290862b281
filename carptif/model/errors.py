"""The errors that carptif raises on purpose. Each message is written for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class CarptifError(Exception):
    """Base of every error below."""


class InputError(CarptifError, ValueError):
    """A file, a setting or an argument is wrong. The command line exits with status 2."""


class InfeasibleError(CarptifError):
    """No plan that keeps every rule was found. The command line exits with status 1."""


class CheckError(CarptifError):
    """A plan breaks a rule of its problem. The command line exits with status 1."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for a word that is not among the `known` ones."""
    choices = sorted(known)
    near = get_close_matches(word.lower(), choices, n=1)
    return f"did you mean '{near[0]}'?" if near else f"choose from {', '.join(choices)}"

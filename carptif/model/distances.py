"""A point problem's matrix of distances, and its check."""

import math
from contextlib import suppress
from typing import Any

from carptif.model import arguments as args


class Distances(tuple[tuple[float, ...], ...]):
    """A matrix that has been checked, so that a problem's copies need not read its millions of values again."""

    __slots__ = ()


def checked_distances(what: str, distances: Any) -> tuple[tuple[float, ...], ...]:
    """A square matrix of numbers of 0 or more. Infinity stands for no way."""
    if type(distances) is Distances:
        return distances
    rows = args.listed(what, distances, "a list of rows, or a square array")
    return Distances(_checked_row(f"{what}[{at}]", row, len(rows)) for at, row in enumerate(rows)) or ()


def _checked_row(what: str, given: Any, size: int) -> tuple[float, ...]:
    wanted = f"a row of {size} numbers, one for each node"
    row = args.listed(what, given.tolist() if hasattr(given, "tolist") else given, wanted)
    if len(row) != size:
        raise args.refusal(what, given, wanted)
    with suppress(TypeError, OverflowError):
        if type(total := sum(row)) in args.NUMBERS and not math.isnan(total) and min(row) >= 0:
            return row
    return args.each(_distance)(what, row)


def _distance(what: str, value: Any) -> float:
    if not (found := args.number(what, value)) >= 0:
        raise args.refusal(what, value, "a number of 0 or more")
    return found

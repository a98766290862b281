"""Checks of what a caller passes to the public classes and functions.

Each takes the argument's name, as a message should begin, and its value. It returns the value in plain Python
types, so NumPy's numbers and arrays will do, or raises an `InputError` that says what to give.
"""

import math
import os
import reprlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeVar

from carptif.model.errors import InputError, check_amount, check_limit

Item = TypeVar("Item")
Check = Callable[[str, Any], Any]

NUMBERS = (float, int)  # as exact types, for the quick tests of classes that a city has 100,000 of

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60


def refusal(what: str, value: Any, wanted: str) -> InputError:
    """The error for a wrong argument. A long value is cut short."""
    return InputError(f"{what} is {_BRIEF.repr(_plain(value))}; give {wanted}.")


def check_fields(item: Any, owner: str, **checks: Check) -> None:
    """Check these fields of a frozen dataclass, and store what each check returns."""
    for name, check in checks.items():
        object.__setattr__(item, name, check(f"{owner}: {name}", getattr(item, name)))


def _plain(value: Any) -> Any:
    """A NumPy scalar as Python's own."""
    return value.item() if getattr(value, "shape", None) == () else value


def number(what: str, value: Any) -> float:
    """Any real number, NaN included. Its range is for the caller to check."""
    if type(value) in NUMBERS:
        return value
    value = _plain(value)
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise refusal(what, value, "a number")
    return int(value) if isinstance(value, Integral) else float(value)


def finite(what: str, value: Any) -> float:
    if not -math.inf < (found := number(what, value)) < math.inf:
        raise refusal(what, value, "a finite number")
    return found


def amount(what: str, value: Any) -> float:
    """A number of 0 or more."""
    check_amount(what, found := number(what, value))
    return found


def limit(what: str, value: Any) -> float:
    """A number above 0."""
    check_limit(what, found := number(what, value))
    return found


def whole(what: str, value: Any, least: int | None = None) -> int:
    """A whole number. One like 2.0 will do, since a table's row often holds only floats."""
    with suppress(InputError):
        if (found := number(what, value)) % 1 == 0 and (least is None or found >= least):
            return int(found)
    raise refusal(what, value, "a whole number" if least is None else f"a whole number of {least} or more")


def natural(what: str, value: Any) -> int:
    """A whole number of 0 or more."""
    return whole(what, value, 0)


def positive(what: str, value: Any) -> int:
    """A whole number of 1 or more."""
    return whole(what, value, 1)


def node_id(what: str, value: Any) -> Any:
    """A whole number; or a name or a tuple, as networkx has them, for a plan that will not be stored."""
    if isinstance(value, str | tuple):
        with suppress(TypeError):
            hash(value)
            return str(value) if isinstance(value, str) else tuple(value)
    return whole(what, value)


def flag(what: str, value: Any) -> bool:
    if not (isinstance(found := _plain(value), Real) and found in (0, 1)):
        raise refusal(what, value, "True or False")
    return bool(found)


def text(what: str, value: Any) -> str:
    """A string. None is the empty one."""
    if not isinstance(value, str | None):
        raise refusal(what, value, "a string")
    return value or ""


def file_path(what: str, value: Any) -> Path:
    name = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(name, str) or "\0" in name:
        raise refusal(what, value, "a path, as a string or a pathlib.Path")
    return Path(name)


def check_callback(callback: Any) -> None:
    if not (callback is None or callable(callback)):
        raise refusal("callback", callback, "a function, or None")


def instance(what: str, value: Any, kind: type[Item]) -> Item:
    if not isinstance(value, kind):
        raise refusal(what, value, f"a {kind.__name__}")
    return value


def listed(what: str, value: Any, wanted: str = "a list") -> tuple[Any, ...]:
    """The items of anything that has some, but not the letters of a string or the keys of a dictionary."""
    if not isinstance(value, str | bytes | Mapping):
        try:
            items = iter(value)
        except TypeError:
            pass
        else:
            return value if type(value) is tuple else tuple(items)
    raise refusal(what, value, wanted)


def point(what: str, value: Any) -> tuple[float, float]:
    with suppress(ValueError):
        x, y = listed(what, value)
        return finite(what, x), finite(what, y)
    raise refusal(what, value, "a pair of numbers, like (4.99, 52.01)")


def optional(check: Check) -> Check:
    """A check that also lets None pass."""
    return lambda what, value: None if value is None else check(what, value)


def one_of(*choices: str) -> Check:
    def check(what: str, value: Any) -> str:
        if not (isinstance(value, str) and value in choices):
            raise refusal(what, value, f"one of {', '.join(map(repr, choices))}")
        return value

    return check


def of_type(kind: type) -> Check:
    return lambda what, value: instance(what, value, kind)


def each(check: Check) -> Check:
    """A check of a list, item by item. It returns a tuple."""
    return lambda what, value: tuple(
        check(f"{what}[{position}]", item) for position, item in enumerate(listed(what, value))
    )


def all_of_type(kind: type) -> Check:
    """As ``each(of_type(kind))``, but quick on a long list."""

    def check(what: str, value: Any) -> tuple[Any, ...]:
        items = listed(what, value, f"a list of {kind.__name__} objects")
        return items if set(map(type, items)) <= {kind} else each(of_type(kind))(what, items)

    return check

"""Functions that kernels call. From Python they run as the plain functions that they are."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

import numba
from numba.extending import overload

from carptif.jit.kernels import Function

# The versions of Numba with which `shortcut.py` has been tested. Any other takes the public way, which
# gives the same results and compiles more slowly.
TESTED = ("0.61", "0.62", "0.63", "0.64", "0.65", "0.66", "0.67", "0.68")


def inner(function: Function) -> Function:
    """A helper. It may not allocate; in return no references to the arrays it is handed are counted."""
    return _register(function, lambda _: function, forceinline=False)


def inline(function: Function) -> Function:
    """A helper so small that calling it would cost more than its work."""
    return _register(function, lambda _: function, forceinline=True)


def inline_or(other: Callable[..., Any], field: str) -> Callable[[Function], Function]:
    """An `inline` helper that gives way to `other` if its first argument is a record with that field.

    The choice is made while compiling, so the one that is not chosen costs nothing, not even a wait.
    """

    def decorate(usual: Function) -> Function:
        @wraps(usual)
        def either(record: Any, *arguments: Any) -> Any:
            return (other if field in record.dtype.names else usual)(record, *arguments)

        def body_for(types: Any) -> Any:
            return other if field in types[0].fields else usual

        return _register(cast(Function, either), body_for, forceinline=True)

    return decorate


def _register(function: Function, body_for: Callable[[Any], Any], *, forceinline: bool) -> Function:
    if numba.__version__.rpartition(".")[0] in TESTED:
        from carptif.jit.shortcut import register

        return register(function, body_for, forceinline=forceinline)
    options: Any = {"error_model": "numpy", "forceinline": forceinline}
    overload(function, jit_options=options, strict=False)(lambda *types: body_for(types))
    return function

"""Functions that kernels call. From Python they run as the plain functions that they are."""

import numba
from numba.extending import register_jitable

from carptif.jit.kernels import Function

# The versions of Numba with which `shortcut.py` has been tested. Any other takes the public way, which
# gives the same results and compiles more slowly.
TESTED = ("0.61", "0.62", "0.63", "0.64", "0.65", "0.66", "0.67", "0.68")


def inner(function: Function) -> Function:
    """A helper. It may not allocate; in return no references to the arrays it is handed are counted."""
    return _register(function, forceinline=False)


def inline(function: Function) -> Function:
    """A helper so small that calling it would cost more than its work."""
    return _register(function, forceinline=True)


def _register(function: Function, *, forceinline: bool) -> Function:
    if numba.__version__.rpartition(".")[0] in TESTED:
        from carptif.jit.shortcut import register

        return register(function, forceinline=forceinline)
    register_jitable(error_model="numpy", forceinline=forceinline)(function)
    return function

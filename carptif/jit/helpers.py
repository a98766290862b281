"""Functions that kernels call. From Python they run as the plain functions that they are.

Under `njit`, each helper is optimised and turned into machine code together with all that it calls,
again at every level above it, and again for each constant argument. A search written as small functions
then takes minutes to compile. Here a helper is only translated, once, and the kernel optimises the
whole. This is the one file that leans on Numba's internals, and why its version has an upper bound.
"""

import ctypes
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, type_callable

from carptif.jit.kernels import Function


def inner(function: Function) -> Function:
    """A helper. It may not allocate; in return no references to the arrays it is handed are counted."""
    return _register(function, forceinline=False)


def inline(function: Function) -> Function:
    """A helper so small that calling it would cost more than its work."""
    return _register(function, forceinline=True)


class _Unoptimised(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _register(function: Function, *, forceinline: bool) -> Function:
    @cache
    def translated(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model, flags.forceinline = False, "numpy", forceinline
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _Unoptimised(target.codegen(), function.__qualname__)
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library=library)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return translated(tuple(map(types.unliteral, arguments))).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = translated(tuple(signature.args))
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)

    return function


def int32_at(address: int, index: int) -> int:
    """An element of the 32-bit array that starts at `address`. Nothing checks the bounds."""
    return ctypes.c_int32.from_address(int(address + 4 * index)).value


@type_callable(int32_at)
def _type_int32_at(context: Any) -> Any:
    return lambda address, index: types.int64


@lower_builtin(int32_at, types.int64, types.int64)
def _load_int32_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    start = builder.inttoptr(values[0], context.get_value_type(types.CPointer(types.int32)))
    return builder.sext(builder.load(builder.gep(start, [values[1]])), context.get_value_type(types.int64))

"""Reading an array by its address, which is how a record can refer to one."""

import ctypes
from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable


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

"""How hot loops are compiled: `kernel` for what Python calls, `inner` and `inline` for their helpers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from carptif.jit.helpers import inline, inline_or, inner
from carptif.jit.kernels import kernel
from carptif.jit.memory import int32_at

__all__ = ["Floats", "Ints", "inline", "inline_or", "inner", "int32_at", "kernel", "widen"]

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# Each helper is compiled again for every integer type that it is handed, so all are made 64 bits.
widen: Callable[[Any], Any] = np.int64

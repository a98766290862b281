"""How hot loops are compiled: `kernel` for what Python calls, `inner` and `inline` for their helpers."""

import numpy as np
from numpy.typing import NDArray

from carptif.jit.helpers import inline, inner, int32_at
from carptif.jit.kernels import kernel

__all__ = ["Floats", "Ints", "inline", "inner", "int32_at", "kernel"]

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

"""Vidal's deque Λ: the candidates for the minimum over a window that only slides forward."""

from typing import Any

from numpy import uint64
from numpy.typing import NDArray

from carptif.jit import Ints, inline


@inline
def admit(queue: Ints, front: int, back: int, key: NDArray[Any], newcomer: int) -> int:
    """Push `newcomer` on `queue[front:back]`, whose keys rise, and return the new back. Amortised O(1)."""
    # Unsigned, because Numba tests each signed index for being negative, in the split's tightest loop.
    while back > front and dominates(key[uint64(newcomer)], key[uint64(queue[uint64(back - 1)])]):
        back -= 1
    queue[uint64(back)] = newcomer
    return back + 1


@inline
def dominates(later: float, earlier: float) -> bool:
    """A later start carries no more load, so if its key is no higher the earlier one can never win."""
    return later <= earlier

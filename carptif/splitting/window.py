"""Vidal's deque Λ: the candidates for the minimum over a window that only slides forward."""

from typing import Any

from numpy.typing import NDArray

from carptif.jit import Ints, inline


@inline
def admit(queue: Ints, front: int, back: int, key: NDArray[Any], newcomer: int) -> int:
    """Push `newcomer` on `queue[front:back]`, whose keys rise, and return the new back. Amortised O(1)."""
    while back > front and dominates(key, newcomer, queue[back - 1]):
        back -= 1
    queue[back] = newcomer
    return back + 1


@inline
def dominates(key: NDArray[Any], later: int, earlier: int) -> bool:
    """A later start carries no more load, so if it is no dearer the earlier one can never win."""
    return key[later] <= key[earlier]

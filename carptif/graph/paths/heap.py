"""A binary heap of integers, least first, for kernels. Its array needs room for one entry more than it holds."""

from carptif.jit import Ints, inline


@inline
def rise(heap: Ints, hole: int, entry: int) -> None:
    while hole > 0 and heap[(hole - 1) >> 1] > entry:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole] = entry


@inline
def sink(heap: Ints, size: int, entry: int) -> None:
    """Refill the root: move the hole down to a leaf, which needs no unpredictable branch, then rise."""
    hole, child = 0, 1
    while child < size:
        child += heap[child + 1] < heap[child]
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    rise(heap, hole, entry)

"""Random numbers for kernels. Each thread owns its stream, so a seed always gives the same plan."""

import numpy as np
from numpy.typing import NDArray

from carptif.jit import Ints, inline, inner, widen

Stream = NDArray[np.uint64]


def new_stream(generator: np.random.Generator) -> Stream:
    """A stream's state, padded so that no two threads' share a cache line."""
    return generator.integers(1, 2**63, size=16, dtype=np.uint64)


@inline
def bits(stream: Stream) -> int:
    """32 random bits: the top half of a step of Marsaglia's xorshift."""
    state = stream[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    stream[0] = state
    return widen(state >> np.uint64(32))


@inline
def below(stream: Stream, bound: int) -> int:
    return bits(stream) * bound >> 32


@inline
def uniform(stream: Stream) -> float:
    """A number strictly between 0 and 1."""
    return (bits(stream) + 0.5) / 2**32


@inner
def shuffle(stream: Stream, values: Ints, count: int) -> None:
    """Shuffle the first `count` values."""
    for position in range(1, count):
        other = below(stream, position + 1)
        values[position], values[other] = values[other], values[position]

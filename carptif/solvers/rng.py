"""Random numbers for kernels. Each thread owns its stream, so a seed always gives the same plan."""

import numpy as np
from numpy.typing import NDArray

from carptif.jit import Ints, inline, inner, widen

Stream = NDArray[np.uint64]
STREAM_LENGTH = 16  # only the first is used; the rest keep two threads' streams off one cache line


def new_stream(generator: np.random.Generator) -> Stream:
    return generator.integers(1, 2**63, size=STREAM_LENGTH, dtype=np.uint64)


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
def rather_low(stream: Stream, bound: int) -> int:
    """A number below `bound`, the lower the likelier."""
    return below(stream, 1 + below(stream, bound))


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

"""Random numbers for kernels. Each thread has its own generator, so a seed always gives the same plan."""

import numpy as np
from numpy.typing import NDArray

from carptif.jit import Ints, inline, inner, widen

Rng = NDArray[np.uint64]
RNG_LENGTH = 16  # only the first is used; the rest keep two threads' states off one cache line


def new_rng(generator: np.random.Generator) -> Rng:
    return generator.integers(1, 2**63, size=RNG_LENGTH, dtype=np.uint64)


@inline
def bits(rng: Rng) -> int:
    """32 random bits: the top half of a step of Marsaglia's xorshift."""
    state = rng[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    rng[0] = state
    return widen(state >> np.uint64(32))


@inline
def below(rng: Rng, bound: int) -> int:
    return bits(rng) * bound >> 32


@inline
def biased_below(rng: Rng, bound: int) -> int:
    """A number below `bound`, the lower the likelier."""
    return below(rng, 1 + below(rng, bound))


@inline
def uniform(rng: Rng) -> float:
    """A number strictly between 0 and 1."""
    return (bits(rng) + 0.5) / 2**32


@inner
def shuffle(rng: Rng, values: Ints, count: int) -> None:
    """Shuffle the first `count` values."""
    for position in range(1, count):
        other = below(rng, position + 1)
        values[position], values[other] = values[other], values[position]

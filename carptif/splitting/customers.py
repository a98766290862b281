"""A giant tour of customers in the form of Vidal's property (2)."""

from typing import NamedTuple

from carptif.jit import Floats


class Customers(NamedTuple):
    """The route over customers i to j costs ``opening[i] + closing[j]`` and loads ``load[j + 1] - load[i]``.

    Each unit over `capacity` costs `penalty`, which is infinite if the capacity is hard.
    """

    opening: Floats
    closing: Floats
    load: Floats
    capacity: float
    penalty: float

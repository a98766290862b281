"""The numbers of the methods for point problems."""

from typing import NamedTuple


class PointParams(NamedTuple):
    """SplitILS, and the tours of chain partitioning."""

    least_removed: int = 3  # customers in a perturbation
    most_removed: int = 8  # likewise
    circles: int = 4  # they are drawn from the nearest 1, 2, 4, ... times as many, with so many choices
    noise: int = 64  # in 128ths; an insertion's price is raised by less than this
    most_patience: int = 5000  # iterations with no gain before a new start
    slice_size: int = 20_000  # iterations times customers, between looks at the clock
    most_exact: int = 13  # customers in a tour that is solved exactly


POINTS = PointParams()

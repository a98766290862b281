"""How hard the lower bound is worked for. No value here can make it invalid."""

from typing import NamedTuple


class BoundParams(NamedTuple):
    """A round of cuts grows sets along deadheads, and along spare capacity both nearby and all the way."""

    most_along_deadheads: int = 200  # nodes in a set
    most_nearby: int = 100  # nodes in a set
    nearby_seeds: float = 0.5  # a share of the nodes
    far_seeds: int = 60  # nodes
    noise: tuple[float, float] = (1e-5, 1e-3)  # the range of what is added to the weights that sets grow by
    least_violation: float = 0.02  # crossings; a set that lacks fewer is not worth a row
    entries: int = 3  # that each way may add to the program, as a multiple of its deadhead columns
    pivots: int = 2000  # in one step at most, so that it can be stopped
    idle_rounds: int = 3  # a cut that has been slack for more is dropped
    before_shifts: int = 4  # rounds; the shifts' rows gain less than the first cuts, and slow the rest
    tries: int = 8  # rounds in a row that must find no cut
    iterations_a_step: int = 20_000  # of the search, under a limit of iterations
    least_steps: int = 30  # under such a limit
    least_seconds: float = 1.0  # under a time limit
    all_pairs: int = 50  # points; up to here every pair is a link of the spanner
    stretch: float = 1.02  # how much longer than the direct drive a path in it may be
    links_a_round: int = 4  # that each point gains
    spanner_rounds: int = 8  # of adding links


BOUND = BoundParams()

"""The numbers of replanning. A share is of the budget, unless it says otherwise."""

from typing import NamedTuple

from carptif.solvers.params.annealing import HOT, WARM


class Attempt(NamedTuple):
    """One try at mending a round. It takes in at least so many `rounds`, at so many times a change's `price`."""

    rounds: int
    price: float
    heat: float


class ReplanParams(NamedTuple):
    """Sequencing the current rounds, mending them, and making the changes that pay."""

    # Sequencing one round.
    for_zones: float = 0.7  # of the budget, to cut zones that have only a day into rounds, if any may change
    for_kinds: float = 0.6  # of the baseline's share, to try each kind of truck where that is not known
    unaffected: float = 0.002  # of its time; a round that differs by more has met a closure or other work
    without_clock: float = 0.7  # of a try, with no regard for the shift
    tries: int = 4  # for a round that is nearly within its shift
    nearly: float = 1.03  # of its shift
    longer: int = 2  # times the try before, for a round that has missed a time window
    least_sweeps: int = 10  # however little time there is

    # The price of a change.
    price: float = 0.15  # of a household's service; what a change must save
    least_weight: float = 0.5  # households, for a pass with fewer
    patchwork: float = 3  # pieces a round; compactness is not worth keeping in rounds with more

    # The changes that are forced.
    attempts: tuple[Attempt, ...] = (
        Attempt(3, 4, WARM),
        Attempt(6, 2, WARM),
        Attempt(12, 1, HOT),
        Attempt(24, 0.2, HOT),
        Attempt(24, 0, HOT),
    )
    with_trucks: Attempt = Attempt(3, 1, HOT)  # once those have failed, with more trucks
    hosts: float = 0.02  # to sequence the rounds that have been given tasks
    mending: float = 0.08  # for an attempt on three rounds
    least_mending_sweeps: int = 40  # in an attempt, however little time there is
    full: float = 0.99  # of their shifts; rounds that would need more cannot be mended among themselves
    most_tasks: int = 7000  # on one table

    # The changes that pay.
    for_trucks: float = 0.75  # no truck is tried for after that
    truck_attempts: int = 3  # of the attempts above, to mend the rounds that took over a truck's work
    again: float = 0.99  # of the cost at which that last failed; it is worth another try below that
    group_tasks: int = 1500
    passes: int = 3  # over all groups
    ahead: float = 1.5  # times its share of the changes that are left; what one group may use
    many_changes: float = 0.15  # with leave for more, rounds are annealed from hot in large groups


REPLAN = ReplanParams()

"""The cooling schedule, the threads and the population."""

from typing import NamedTuple


class AnnealingParams(NamedTuple):
    """A heat is a temperature, in mean deadheads from a task to its nearest few."""

    nearest_few: int = 12  # tasks
    hot: float = 3.0  # the first heat of a run from a new solution
    warm: float = 0.7  # and of a run from a good one
    cold: float = 0.03  # the last heat
    hot_for_points: float = 0.4  # their plans take shape within a narrower band
    cold_for_points: float = 0.08  # its lower end
    short_run_cold: float = 0.05  # the last heat of a short run, at most
    short_run_cooling: int = 3  # the least factor by which a short run cools
    hot_sweeps: int = 500  # more time above `warm` gains nothing
    least_hot_share: float = 0.1  # of a run, which it may spend there in any case
    with_windows: int = 4  # times `cold`, if all tasks have windows: near ones seldom follow each other
    quench: float = 0.12  # the share of a run in which it then falls to `cold` after all
    packing: float = 1.5  # unloads; the reward for a full trip as a run begins
    packing_ends: float = 0.6  # the share of a run by which that has faded
    easing_ends: float = 0.75  # the share of a run after which penalties only rise
    first_load_penalty: int = 10  # units of heat, for an overload of one mean task
    first_time_penalty: int = 2  # for a unit of overtime
    penalty_steps: int = 60  # a penalty's step is this share of it, divided by the run's iterations
    penalty_step_range: tuple[float, float] = (0.0001, 0.02)  # the least and the most of that share
    slices: int = 100  # the fewest temperatures in a run
    short_run_slices: int = 6  # and in a short run
    slice_seconds: float = 0.05  # the longest slice under a time limit
    least_a_slice: int = 20  # iterations, under a time limit
    most_a_slice: int = 4000  # iterations, under a limit of iterations
    first_speed: float = 50_000.0  # iterations a second on one thread, until that is measured
    routes_a_thread: int = 4  # with fewer, threads do better on a whole plan each
    tasks_a_thread: int = 400  # likewise


class PopulationParams(NamedTuple):
    """When a long budget goes on a population, and how that is bred."""

    founding: float = 0.4  # of the budget, for the first plans
    last_run: float = 0.04  # of the budget, for the best plan in the end
    speed_test: float = 0.002  # of the budget, to measure the speed
    least_size: int = 6  # plans
    most_size: int = 16  # plans
    trial_plans: int = 3  # that are crossed on trial before the rest are made
    trial_children: int = 18  # in that trial
    close: int = 14  # units of heat; where long, full trips are interwoven, nearly every child loses more
    close_share: float = 0.25  # of the trial's children, which must come that close to their parent
    sweeps_a_trip: int = 12  # for a first plan to settle; streets have many equal ways, and settle soon
    sweeps_a_trip_of_points: int = 100  # likewise, on points
    least_sweeps: int = 200  # for a first plan, in all
    founding_heat: int = 2  # times the usual
    child_sweeps: int = 20  # over the routes that the crossover has changed
    # A cold child keeps its parents' trips; a warm one may mend them.
    child_heats: tuple[float, ...] = (0.07, 0.14, 0.28)
    last_heat: float = 0.1  # of the last run
    # The range of a crossover's share of the trips in which the parents differ.
    inherited: tuple[float, float] = (0.25, 0.75)
    noise: float = 0.3  # of a trip's tasks; a trip that leaves up to this many more unmatched may be chosen


ANNEALING = AnnealingParams()
POPULATION = PopulationParams()
HOT, WARM = ANNEALING.hot, ANNEALING.warm

"""Which trucks can service a task alone, against the checker's replay of that route."""

import random
from dataclasses import replace
from itertools import product

import pytest

import carptif
from carptif import Break, Week
from carptif.graph.units import NONE
from carptif.timetable.alone import fits_alone, route_alone
from carptif.timetable.no_plan import fault_of
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.scheduler import Scheduler
from tests.fleet_oracle import random_fleet_problem


def with_more_rules(problem, draw):
    """Two days with hours of their own, and two breaks."""

    def window():
        return [(opens := draw.randint(0, 40), opens + draw.randint(0, 30))]

    tasks = [replace(task, windows=(), day_windows=[window(), window()]) for task in problem.tasks[1:]]
    breaks = [Break(length=draw.randint(1, 6), between=window()[0]) for _ in range(2)]
    return replace(
        problem, tasks=[replace(problem.tasks[0], days=[1]), *tasks], breaks=breaks, week=Week([0, 3])
    )


@pytest.mark.parametrize("has_week", [False, True])
def test_a_task_fits_alone_exactly_if_the_checker_accepts_that_route(has_week):
    verdicts = []
    for seed in range(60):
        problem = random_fleet_problem(seed, 4)
        try:
            network = ProblemData(with_more_rules(problem, random.Random(seed)) if has_week else problem)
        except carptif.InfeasibleError:
            continue
        if network.fleet:
            fits, scheduler = fits_alone(network), Scheduler(network.fleet)
            for kind, day, directed in product(*map(range, fits.shape)):
                exists = network.entry[directed] != NONE
                verdicts.append(exists and not fault_of(network, scheduler, route_alone(directed, kind, day)))
                assert fits[kind, day, directed] == verdicts[-1], seed
    assert min(verdicts.count(True), verdicts.count(False)) > 100

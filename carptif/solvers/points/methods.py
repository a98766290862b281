"""What the point methods can honour, and their answers as plans."""

import numpy as np

from carptif.graph.driver import Driver
from carptif.model.errors import InputError
from carptif.model.plan import Plan
from carptif.model.problem import MOST_LOADS
from carptif.model.routes import assemble
from carptif.model.settings import Settings
from carptif.solvers.run import Run
from carptif.splitting.procedures import check_loads_fit
from carptif.timetable.problem_data import ProblemData

POINT_METHODS = ("split-ils", "chain-partition")


def check_method_fits(data: ProblemData, settings: Settings, initial: Plan | None) -> None:
    """Refuse a problem or a start that the point method cannot honour."""
    problem = data.problem
    if reason := _cannot_honour(data, settings, initial):
        raise InputError(f"{problem.name}: method {settings.method} {reason}. Use method search.")
    most = MOST_LOADS + len(problem.tasks)
    if (loads := sum(task.demand for task in problem.tasks) / problem.capacity) > most:
        raise InputError(
            f"{problem.name}: with capacity {problem.capacity:g} the demands take {loads:,.0f} loads, and the "
            f"limit here is {most:,}. Check both."
        )


def solve_points(run: Run) -> None:
    """Run the method, and make its answer the run's plan."""
    data, settings, budget, problem = run.data, run.settings, run.budget, run.data.problem
    # Both methods number the depot 0 and task t as customer t + 1.
    nodes = np.concatenate([[problem.depot], data.entry[::2]])
    distances, demand = data.distances[np.ix_(nodes, nodes)], np.concatenate([[0], data.demand])
    if not problem.tasks:
        routes = []
    elif settings.method == "split-ils":
        from carptif.solvers.points.split_ils.solve import split_ils

        routes = split_ils(distances, demand, data.capacity, problem.vehicles, settings, budget)
    else:
        from carptif.solvers.points.chain_partition import chain_partition

        check_loads_fit(data)
        tours = chain_partition(distances, demand, data.capacity, budget)
        routes = [[(customer, int(demand[customer])) for customer in tour] for tour in tours]

    driven = []
    for visits in routes:
        driver = Driver(data)
        for customer, amount in visits:
            share = amount / data.weight.factor
            quantity = int(share) if share.is_integer() else share
            driver.service(2 * (customer - 1), None if amount == demand[customer] else quantity)
        driven.append(driver.go_home())
    run.plan = assemble(problem, driven, {})


def _cannot_honour(data: ProblemData, settings: Settings, initial: Plan | None) -> str:
    problem = data.problem
    if not problem.is_points:
        return "collects from points, and this problem has streets"
    limits_fleet = problem.vehicles is not None or settings.objective == "fleet"
    faults = {
        "cannot keep to a shift limit": problem.shift is not None,
        "cannot unload away from the depot": problem.facilities != (problem.depot,),
        "cannot weigh the time spent at stops": problem.unload > 0 or data.service.any(),
        "needs the same distance in both directions": not np.array_equal(data.distances, data.distances.T),
        "cannot go on after an unload": problem.reloads,
        "cannot start from a saved plan": initial is not None,
        "has no say in the number of trucks": settings.method == "chain-partition" and limits_fleet,
    }
    return next((fault for fault, applies in faults.items() if applies), "")

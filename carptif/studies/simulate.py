"""Replaying a saved plan over many days that differ."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path

from carptif.checking.check import as_planned, replay
from carptif.current.rounds import Rounds
from carptif.formats.csv_out import FOR_EXCEL, csv_text
from carptif.formats.toml_file import validate
from carptif.graph.network import Network
from carptif.model import arguments as args
from carptif.model.errors import InputError
from carptif.model.plan import Plan, Route
from carptif.model.problem import Problem
from carptif.model.rules import breaks_for, facilities_of, trucks_of
from carptif.model.simulation import Simulation, variation_in
from carptif.report.heavy_days import simulation_page
from carptif.scenario.tables import Spreads
from carptif.storage.output_folder import outputs_in
from carptif.timetable.simulation import DAYS, Simulator

MOST_DAYS = 100_000
COLUMNS = "round late extra_tips hours usual_hours worst_hours missed_windows tip_shut".split()


def simulate(
    problem: Problem,
    plan: Plan,
    *,
    variation: Mapping[str, float] | None = None,
    days: int = DAYS,
    seed: int = 1,
) -> Simulation:
    """Replay a plan over many days on which its rounds' amounts and collecting times differ.

    Each crew keeps its order, and tips when its truck is full. On a map the problem may have other amounts, times or
    limits than the plan was made for, so this also shows what growth would do to the rounds as they are.

    Parameters
    ----------
    problem, plan
        The rounds of the plan are driven with the amounts, times and limits of the problem.
    variation
        The standard deviations `weight` and `pace`, as shares of the mean. By default those of the problem's
        scenario, or else 0.08 and 0.04.
    days, seed
        How many days to draw, and from which seed.

    Returns
    -------
    An object whose `rounds` are in the order of the plan's routes. Each has its `round`, the shares of days on which it
    is `late`, has `extra_tips`, has `missed_windows` and finds the `tip_shut`, and its mean `hours`, `usual_hours` and
    `worst_hours`.

    Raises
    ------
    InputError
        If an argument is wrong, or the plan is for another town.
    CheckError
        If a plan for a benchmark instance breaks its rules.
    """
    problem, plan = args.instance("problem", problem, Problem), args.instance("plan", plan, Plan)
    if not 1 <= args.whole("days", days) <= MOST_DAYS:
        raise InputError(f"days is {days}; give a number from 1 to {MOST_DAYS:,}.")
    spreads = variation_in(problem.context.scenario)
    if variation is not None:
        spreads = replace(spreads, **validate(Spreads, variation, "variation").model_dump(exclude_none=True))
    problem = as_planned(problem, plan)
    routes = _routes_for(problem, plan)
    return Simulator(Network(problem)).simulation(routes, spreads, days, args.natural("seed", seed))


def write_simulation(simulation: Simulation, problem: Problem, plan: Plan, folder: Path) -> dict[str, Path]:
    """Write ``simulation.csv``, and on a map ``simulation.html``."""
    texts = {"simulation.csv": FOR_EXCEL + csv_text(COLUMNS, map(asdict, simulation.rounds))}
    if problem.context.geographic:
        shifts = [trucks_of(problem)[_kind_in(problem, route)].shift for route in plan.routes]
        texts["simulation.html"] = simulation_page(plan.name, simulation, shifts)
    with outputs_in(folder, replacing=False) as out:
        return {name: folder / out.write(name, text) for name, text in texts.items()}


def _kind_in(problem: Problem, route: Route) -> int:
    return min(route.truck or 0, max(len(problem.trucks) - 1, 0))


def _routes_for(problem: Problem, plan: Plan) -> list[Route]:
    """Get the plan's routes with the problem's own links and tasks."""
    if not problem.context.geographic:
        return [
            replace(true.route, name=route.name)
            for true, route in zip(replay(problem, plan), plan.routes, strict=True)
        ]
    if (
        plan.week == problem.week
        and all(_fits(problem, route) for route in plan.routes)
        and _has_all(problem, plan)
    ):
        return list(plan.routes)
    names = [route.name or str(number) for number, route in enumerate(plan.routes, 1)]
    routes = Rounds(problem, plan, locked=names, iterations=0).plan.routes
    if len(routes) != len(names):
        raise InputError(
            f"{plan.name}: some of its rounds have no street left. Plan again with it as --current."
        )
    tonnes = (sum(route.demand for route in own) / 1000 for own in (routes, plan.routes))
    logging.getLogger("carptif").warning(
        "The plan was made for other streets or rules. Its rounds keep their order on today's, and collect %.1f t "
        "where it had %.1f t.",
        *tonnes,
    )
    return list(routes)


def _fits(problem: Problem, route: Route) -> bool:
    """Whether its steps are along the problem's links, with its tasks, facilities and breaks."""
    if (route.truck or 0) != _kind_in(problem, route):
        return False
    truck, sites = trucks_of(problem)[route.truck or 0], {one.node for one in facilities_of(problem)}
    if route.steps[0].start != truck.depot or sum(one.kind == "break" for one in route.steps) > len(
        breaks_for(problem, truck)
    ):
        return False
    for step in route.steps:
        if step.link is not None:
            if step.link >= len(problem.links) or problem.links[step.link].nodes not in (
                step.nodes,
                step.nodes[::-1],
            ):
                return False
        elif step.kind == "unload" and step.end not in sites:
            return False
    return True


def _has_all(problem: Problem, plan: Plan) -> bool:
    served = {
        (step.task, step.link) for route in plan.routes for step in route.steps if step.kind == "service"
    }
    return served == {(number, task.link) for number, task in enumerate(problem.tasks)}

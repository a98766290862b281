"""What a plan says of the rounds that it was made from: their figures, and each household that changes."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from carptif.graph.tables import NONE
from carptif.jit import Floats
from carptif.model.current import Before, Change, Current, RoundBefore
from carptif.model.plan import Plan
from carptif.model.problem import Problem, Task
from carptif.solvers.replan.rota import Rota


def households_of(problem: Problem) -> Floats:
    """For each task, its customers; or with no customer file, the households that its demand was estimated from."""
    kg = problem.context.scenario.get("kg_per_household") or 1
    return np.array([len(task.customers) or task.demand / kg for task in problem.tasks], float)


def before_and_after(baseline: Rota, rota: Rota, plan: Plan) -> Before:
    routes, faults, current = baseline.driven(), baseline.faults(), baseline.current
    rounds = []
    for number, one in enumerate(current.rounds):
        route = routes.get(number)
        rounds.append(
            RoundBefore(
                name=one.name,
                day=one.day_name,
                cost=route.cost if route else 0,
                metres=round(sum(step.metres for step in route.steps), 2) if route else 0,
                demand=round(route.demand, 6) if route else 0,
                unloads=route.unloads if route else 0,
                money=route.money if route else None,
                faults=faults.get(number, ()),
            )
        )
    return Before(
        source=current.source,
        rounds=tuple(rounds),
        households=round(float(households_of(baseline.network.problem).sum()), 2),
        changes=tuple(_changes(baseline, rota, plan)),
        faults=baseline.fleet_faults(),
        unmatched=current.unmatched,
    )


def _changes(baseline: Rota, rota: Rota, plan: Plan) -> Iterator[Change]:
    """Rounds are the same if their names are. One that has had to take another day changes all its households."""
    network, rounds = baseline.network, baseline.current.rounds
    households = households_of(network.problem)
    position = {route.name: at for at, route in enumerate(plan.routes)}
    known = {one.name: number for number, one in enumerate(rounds)}
    moves = np.column_stack([network.task_of, baseline.owners(), rota.owners()])
    for task, old, new in moves[rota.owners() != NONE].tolist():
        name, same = rota.names[new], known.get(rota.names[new])
        for was, rows in _by_old_round(baseline.current, network.problem.tasks[task], old, same).items():
            if was != same or (network.week and rounds[was].day_name and rounds[was].day != rota.days[new]):
                count = len(rows) or round(households[task], 2)
                earlier = None if was == NONE else was
                yield Change(task=task, old=earlier, new=position[name], households=count, rows=tuple(rows))


def _by_old_round(current: Current, task: Task, old: int, new: int | None) -> dict[int, list[str]]:
    """The labels of its customers. One goes by its own round, which need not have been that of most of its street."""
    labels = defaultdict[int, list[str]](list)
    for customer in task.customers:
        own = current.rounds_of.get(customer.label, () if current.rounds_of else (old,))
        own = () if old == NONE and task.frequency > 1 else own  # a visit more
        labels[next((one for one in own if one == new), old if old in own else [*own, NONE][0])].append(
            customer.label
        )
    return labels or {old: []}

"""The current rounds as they would be driven today, each with the streets that it has."""

from collections import defaultdict

import numpy as np

from carptif.graph.solution import GO_HOME, UNLOAD, Routing
from carptif.graph.units import NONE
from carptif.jit import Floats, Ints
from carptif.model.current import Call, Current, CurrentRound
from carptif.model.settings import Settings
from carptif.model.week import day_name
from carptif.solvers.budget import Budget
from carptif.solvers.replan.assignment import Rota
from carptif.solvers.replan.days import days_for
from carptif.solvers.replan.kinds import choose_kinds
from carptif.solvers.trucks.no_plan import check_tasks_fit
from carptif.timetable.problem_data import ProblemData

FOR_KINDS = 0.6  # of the time for sequencing, to try each kind of truck where that is not known
UNAFFECTED = 0.002  # of its time; a round whose time has changed by more has met a closure, or other work


def baseline_of(network: ProblemData, settings: Settings, budget: Budget, share: float) -> Rota:
    """A round keeps a known order unless that breaks a limit or its time has changed. The others share `share`."""
    current = network.problem.context.current
    assert current is not None
    check_tasks_fit(network)
    rota = Rota(network, current, days_for(network.problem, current, settings.seed))
    visits, kinds = _visits(network, current, rota), network.fleet.trucks if network.fleet else []
    for number, one in enumerate(current.rounds):
        calls = [(visits[call.task, number], call) for call in one.calls if (call.task, number) in visits]
        if calls:
            tour = np.array([2 * visit + (network.arc[2 * visit + 1] == call.arc) for visit, call in calls])
            cuts = np.append(UNLOAD * (np.diff([call.trip for _, call in calls]) != 0), GO_HOME)
            own = [kind for kind, trucks in enumerate(kinds) if one.truck in trucks]
            rota.put(number, Routing(tour, cuts, 0).driven_by(own) if own else Routing(tour, cuts, 0))
    orders = {number: current.rounds[number].order for number in rota.routes}
    rota.keeps = {number for number, order in orders.items() if order in ("exact", "of tasks")}
    if len(kinds) > 1 and (unknown := {number for number in rota.routes if not rota.has_its_truck(number)}):
        spent = FOR_KINDS * share * _weight(rota, unknown - rota.keeps)
        choose_kinds(rota, unknown, orders, settings, budget, spent)
        orders |= dict.fromkeys(unknown, "exact")
        share -= spent
    rota.sequence(rota.keeps, settings, budget, 0, orders)
    routes, faults = rota.driven(), rota.faults()
    for number in rota.keeps - rota.numbers_of(settings.locked):
        was = current.rounds[number].time or routes[number].cost
        if faults[number] or abs(routes[number].cost - was) > UNAFFECTED * was:
            rota.keeps.remove(number)
            orders[number] = "exact"
    loose = rota.routes.keys() - rota.keeps
    rota.sequence(loose, settings, budget, share * _weight(rota, loose), orders)
    return rota


def as_current(rota: Rota) -> Current:
    """The other way round."""
    network, week, rounds = rota.network, rota.network.problem.week, list[CurrentRound]()
    for number, route in rota.driven().items():
        tour, trips = rota.routes[number].tour, rota.routes[number].trip_numbers()
        calls = np.column_stack([network.task_of[tour // 2], network.arc[tour], trips])
        rounds.append(
            CurrentRound(
                name=route.name,
                calls=tuple(Call(*call) for call in calls.tolist()),
                order="exact",
                day=route.day,
                day_name=day_name(week, rota.days[number]) if week else "",
                truck=route.truck,
            )
        )
    return Current(rota.current.source, tuple(rounds))


def _weight(rota: Rota, numbers: set[int]) -> float:
    """A few rounds need little of the budget, but get more than their share."""
    return min(1, 3 * rota.size_of(numbers) / len(rota.places))


def _visits(network: ProblemData, current: Current, rota: Rota) -> dict[tuple[int, int], int]:
    """The visit that each call is, by its task and round. A group takes the pattern that most of its calls fit."""
    rounds_of = defaultdict[int, list[int]](list)
    firsts = np.searchsorted(network.task_of, np.arange(len(network.problem.tasks)))
    for number, one in enumerate(current.rounds):
        for task in dict.fromkeys(call.task for call in one.calls):
            rounds_of[task].append(number)
    if (week := network.week) is None:
        return {(task, own[0]): task for task, own in rounds_of.items()}
    liking, visits = np.zeros((week.group.max() + 1, week.days)), {}
    for task, own in rounds_of.items():
        own.sort(key=lambda number: current.rounds[number].day is None)  # those that keep their day go first
        for number in own:
            likes = 1 if current.rounds[number].day is not None else 0.5
            liking[week.group[firsts[task]], rota.days[number]] += likes * (1 + network.demand[firsts[task]])
    for task, own in rounds_of.items():
        first, on_day = firsts[task], {rota.days[number]: number for number in reversed(own)}
        pattern = _best(week.patterns[week.cadence[first]], liking[week.group[first]]).tolist()
        others = (number for number in own if number not in map(on_day.get, pattern))
        for rank, day in enumerate(pattern):
            if (number := on_day[day] if day in on_day else next(others, NONE)) != NONE:
                visits[task, number] = first + rank
    return visits


def _best(patterns: Ints, liking: Floats) -> Ints:
    return patterns[np.argmax(liking[patterns].sum(axis=1))]

"""Random tiny problems with kinds of truck and a clock, and their optima by brute force."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import combinations_with_replacement, permutations, product

from carptif import Break, Facility, Link, Problem, Task, Truck


def random_fleet_problem(seed, tasks=4):
    """Each rule is there about half the time. Link costs are such that no two paths take equally long."""
    draw = random.Random(seed)

    def perhaps(value, odds=0.5, otherwise=None):
        return value if draw.random() < odds else otherwise

    def windows():
        opens = draw.randint(0, 50)
        closes = opens + draw.randint(5, 60)
        return ((opens, closes), *[(closes + 20, closes + 90)] * draw.randint(0, 1))

    nodes, has_rates = draw.randint(3, 5), draw.random() < 0.5
    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    ends += [tuple(draw.sample(range(nodes), 2)) for _ in range(3)]
    links = [
        Link(
            *pair,
            draw.randint(1, 8) + 2**number / 1000,
            two_way=draw.random() < 0.7,
            metres=draw.randint(50, 900),
        )
        for number, pair in enumerate(ends)
    ]
    trucks = [
        Truck(
            name=f"kind {kind}",
            count=perhaps(draw.randint(1, 2)),
            capacity=perhaps(draw.randint(3, 9)),
            depot=perhaps(draw.randrange(nodes)),
            shift=perhaps(draw.randint(50, 150), 0.3),
            start=perhaps(draw.randint(0, 20), 0.3),
            day_capacity=perhaps(draw.randint(5, 9), 0.2),
            day_tasks=perhaps(draw.randint(2, 3), 0.2),
            closed=perhaps({draw.randrange(len(links))}, 0.5, set()),
            cost_per_day=has_rates * perhaps(draw.randint(1, 40), 0.7, 0),
            cost_per_hour=has_rates * draw.randint(1, 3) * 1800,
            cost_per_km=has_rates * perhaps(draw.randint(1, 12), 0.6, 0),
        )
        for kind in range(draw.randint(1, 3))
    ]
    return Problem(
        links=links,
        tasks=[
            Task(
                link=link,
                service=draw.randint(1, 9),
                demand=draw.randint(1, 3),
                windows=perhaps(windows(), 0.3, ()),
            )
            for link in draw.sample(range(len(links)), tasks)
        ],
        depot=0,
        facilities=[
            Facility(node, windows=perhaps(windows(), 0.4, ()), unload=perhaps(draw.randint(0, 12)))
            for node in draw.sample(range(nodes), draw.randint(0, 2))
        ],
        capacity=draw.randint(3, 8),
        unload=draw.randint(0, 5),
        shift=draw.randint(60, 150),
        trucks=trucks,
        breaks=[
            Break(length=draw.randint(3, 12), between=(opens, opens + draw.randint(5, 20)))
            for opens in (draw.randint(5, 25), draw.randint(55, 65))[: draw.choice([0, 1, 1, 2])]
        ],
    )


def optimum(problem, objective):
    """The trucks, if they count, and the money or the time; None if there is no plan."""
    trucks = [
        replace(
            truck,
            **{
                key: getattr(problem, key)
                for key in ("capacity", "depot", "shift", "start")
                if getattr(truck, key) is None
            },
        )
        for truck in problem.trucks
    ]
    cheapest = cache(lambda kind, tasks: _cheapest_route(problem, trucks[kind], tasks))
    scores = [
        (len(parts) * (objective == "fleet"), sum(map(cheapest, kinds, parts)))
        for parts in _partitions(tuple(range(len(problem.tasks))))
        for kinds in product(range(len(trucks)), repeat=len(parts))
        if all(kinds.count(kind) <= (truck.count or math.inf) for kind, truck in enumerate(trucks))
    ]
    return min((score for score in scores if score[1] < math.inf), default=None)


def _partitions(tasks):
    if not tasks:
        yield ()
        return
    for parts in _partitions(tasks[1:]):
        yield (tasks[:1], *parts)
        for at in range(len(parts)):
            yield (*parts[:at], tasks[:1] + parts[at], *parts[at + 1 :])


def _quickest_drives(problem, truck):
    """The time and the metres between any two nodes."""
    nodes = problem.nodes()
    drive = {(a, b): (0 if a == b else math.inf, 0) for a in nodes for b in nodes}
    for number, link in enumerate(problem.links):
        for pair in [(link.tail, link.head), (link.head, link.tail)][: 1 + link.two_way]:
            drive[pair] = (
                drive[pair] if number in truck.closed else min(drive[pair], (link.cost, link.metres))
            )
    for via, a, b in product(nodes, repeat=3):
        drive[a, b] = min(drive[a, b], tuple(map(sum, zip(drive[a, via], drive[via, b], strict=True))))
    return drive


def _cheapest_route(problem, truck, numbers):
    tasks = [problem.tasks[number] for number in numbers]
    is_too_much = sum(task.demand for task in tasks) > (truck.day_capacity or math.inf)
    if (
        is_too_much
        or len(tasks) > (truck.day_tasks or math.inf)
        or {task.link for task in tasks} & truck.closed
    ):
        return math.inf
    drive, least = _quickest_drives(problem, truck), math.inf
    breaks = [one for one in problem.breaks if one.between[1] > truck.start]
    for stops in _stop_lists(problem, truck, tasks):
        for count in range(len(breaks) + 1):
            for places in combinations_with_replacement(range(len(stops)), count):
                least = min(least, _price(problem, truck, drive, stops, breaks, places))
    return least


def _stop_lists(problem, truck, tasks):
    """Every order, direction and choice of unloads. A stop is its two ends, its time, metres and windows."""
    given = [
        one if isinstance(one, Facility) else Facility(one) for one in problem.facilities or [truck.depot]
    ]
    tips = [
        (one.node, one.node, problem.unload if one.unload is None else one.unload, 0, one.windows)
        for one in given
    ]

    def ways(task):
        link = problem.links[task.link]
        ends = [(link.tail, link.head), (link.head, link.tail)][: 1 + link.two_way]
        return [(*pair, task.service, link.metres, task.windows) for pair in ends]

    for order in permutations(tasks):
        for unloads in product(*[[None, *tips]] * (len(order) - 1), tips):
            load, heaviest = 0, 0
            for task, unload in zip(order, unloads, strict=True):
                heaviest, load = max(heaviest, load + task.demand), 0 if unload else load + task.demand
            for services in product(*map(ways, order)) if heaviest <= truck.capacity else ():
                stops = [stop for pair in zip(services, unloads, strict=True) for stop in pair if stop]
                yield [*stops, (truck.depot, truck.depot, 0, 0, ())]


def _price(problem, truck, drive, stops, breaks, places):
    """Break k is taken before driving to stop `places[k]`, and those with no place not at all."""
    at, clock, metres = truck.depot, truck.start, 0
    for position, (begins, ends, time, length, windows) in enumerate(stops):
        for due, place in zip(breaks, places, strict=False):
            if place == position:
                clock = max(clock, due.between[0]) + due.length if clock <= due.between[1] else math.inf
        clock += drive[at, begins][0]
        chances = [max(clock, opens) for opens, closes in windows or [(0, math.inf)] if clock <= closes]
        clock, metres, at = (
            min(chances, default=math.inf) + time,
            metres + drive[at, begins][1] + length,
            ends,
        )
    hours = clock - truck.start
    if hours > truck.shift or any(clock > due.between[1] for due in breaks[len(places) :]):
        return math.inf
    if not any(one.cost_per_hour for one in problem.trucks):
        return hours
    return truck.cost_per_day + truck.cost_per_hour * hours / 3600 + truck.cost_per_km * metres / 1000

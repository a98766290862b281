"""Random tiny problems, and their optima by brute force. Nothing here calls carptif's algorithms."""

import math
import random
from itertools import permutations, product

from carptif import Link, Problem, Task


def random_problem(seed, tasks=6, *, limited=True):
    """A mixed network round a ring, with loops, parallel links, zero costs and cheap services."""
    draw = random.Random(seed)
    nodes = draw.randint(2, max(3, tasks))
    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    ends += [(draw.randrange(nodes), draw.randrange(nodes)) for _ in range(tasks)]
    links = [Link(tail, head, draw.randint(0, 9), two_way=draw.random() < 0.6) for tail, head in ends]
    capacity = draw.randint(3, 8 + tasks // 2)
    return Problem(
        links=links,
        tasks=[
            Task(link=link, service=draw.randint(0, 9), demand=draw.choice([0, capacity, *range(1, 4), 1, 2]))
            for link in draw.sample(range(len(links)), tasks)
        ],
        depot=0,
        facilities=draw.sample(range(nodes), draw.randint(1, min(3, nodes))),
        capacity=capacity,
        unload=draw.randint(0, 4),
        shift=draw.randint(20, 60 + 2 * tasks) if limited and draw.random() < 0.8 else None,
    )


def random_tour(problem, seed):
    draw = random.Random(seed)
    tour = [draw.choice(directions(problem, task)) for task in range(len(problem.tasks))]
    draw.shuffle(tour)
    return tour


def directions(problem, task):
    return [2 * task, 2 * task + 1][: 1 + problem.links[problem.tasks[task].link].two_way]


def floyd_warshall(problem):
    nodes = problem.nodes()
    cost = {(a, b): 0 if a == b else math.inf for a in nodes for b in nodes}
    for link in problem.links:
        for pair in [(link.tail, link.head), (link.head, link.tail)][: 1 + link.two_way]:
            cost[pair] = min(cost[pair], link.cost)
    for via, a, b in product(nodes, repeat=3):
        cost[a, b] = min(cost[a, b], cost[a, via] + cost[via, b])
    return cost


def route_costs(problem, drive, tour, cuts):
    """Cut 1 unloads, and 2 also goes home. None if a trip is overloaded."""
    costs, at, cost, load, unloads = [], problem.depot, 0, 0, False

    def via_facility(target):
        return problem.unload + min(drive[at, site] + drive[site, target] for site in problem.facilities)

    for directed, cut in zip(tour, cuts, strict=True):
        task = problem.tasks[directed // 2]
        link = problem.links[task.link]
        start, end = (link.head, link.tail) if directed % 2 else (link.tail, link.head)
        cost += (via_facility(start) if unloads else drive[at, start]) + task.service
        at, load, unloads = end, load + task.demand, cut == 1
        if load > problem.capacity:
            return None
        load *= cut == 0
        if cut == 2:
            costs.append(cost + via_facility(problem.depot))
            at, cost = problem.depot, 0
    return costs


def every_split(problem, tour, drive=None):
    """The routes and the cost of every feasible way to cut the tour."""
    drive = drive or floyd_warshall(problem)
    splits = (
        route_costs(problem, drive, tour, (*cuts, 2)) for cuts in product(range(3), repeat=len(tour) - 1)
    )
    return {
        (len(costs), sum(costs)) for costs in splits if costs and max(costs) <= (problem.shift or math.inf)
    }


def every_plan(problem):
    drive, count = floyd_warshall(problem), len(problem.tasks)
    tours = (
        tour
        for order in permutations(range(count))
        for tour in product(*(directions(problem, task) for task in order))
    )
    return set().union(*(every_split(problem, tour, drive) for tour in tours))


def best(outcomes, objective, vehicles=None):
    allowed = [outcome for outcome in outcomes if outcome[0] <= (vehicles or math.inf)]
    return min((score(*outcome, objective) for outcome in allowed), default=None)


def score(routes, cost, objective):
    return (routes if objective == "fleet" else 0), cost

"""Finding the fleet: keep the limits, then use fewer trucks, then cheaper ones. A day is a week of one."""

import math

from carptif.graph.solution import Solution, join
from carptif.graph.units import NO_LIMIT, worked
from carptif.solvers.mix.abilities import Abilities
from carptif.solvers.mix.recut import recut, stretches
from carptif.solvers.params.annealing import WARM
from carptif.solvers.params.phases import FLEET, WEEK
from carptif.solvers.phases.job import Job
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import costed, route_times
from carptif.solvers.subproblem import Subproblem
from carptif.splitting.legs import legs_of, route_costs
from carptif.splitting.procedures import split_legs
from carptif.tables.tables import Tables


def find_fleet(job: Job) -> None:
    """Settle how many trucks of each kind go out. In a week, visits are first let move to even out the days."""
    annealer, probing = job.annealer, job.probing or job.until
    if job.tables.week:
        until = min(1, job.budget.done + WEEK.evening)
        annealer.run(annealer.best, job.limits(annealer.best.busiest), until=until, heat=WARM)
    repair(job, probing)
    minimise_fleet(job, probing)
    if job.tables.fleet and not job.tables.week and not annealer.goal.exceeded_by(annealer.best.routes):
        choose_mix(job, probing)
    job.take_best()


def repair(job: Job, probing: float) -> None:
    """Anneal with any number of routes until every limit is kept. Only a fleet's solution can break one."""
    annealer, budget, limits = job.annealer, job.budget, job.limits(len(job.tables.service))
    while annealer.best.excess and budget.done < probing:
        annealer.run(annealer.best, limits, until=budget.done + 2 * FLEET.probe * probing, heat=job.heat)


def minimise_fleet(job: Job, probing: float) -> None:
    """Squeeze each day into fewer routes and anneal until that fits, while the goal wants fewer.

    A probe that fails is tried again for longer, unless its trucks lack the time for the work.
    """
    annealer, budget, tables = job.annealer, job.budget, job.annealer.tables
    truck_time = int(tables.week.lengths.sum()) if tables.week else tables.shift
    share, has_failed, fewest = FLEET.probe * probing, False, _fewest_trucks(tables)

    def wants_fewer() -> bool:
        best = annealer.best
        if best.excess or best.busiest <= fewest:
            return False
        if annealer.goal.exceeded_by(best.busiest):
            return budget.done < 1
        return best.busiest > _wanted(job) and budget.done + share <= FLEET.most_probing * probing

    if wants_fewer():  # a quick run tells what the work really takes
        annealer.run(annealer.best, job.limits(annealer.best.busiest), until=share / 2, heat=job.heat)
    while wants_fewer():
        best, time = annealer.best, route_times(tables, annealer.best).sum()
        trucks = best.busiest - 1
        if not has_failed:
            likely = math.ceil(FLEET.slack * time / truck_time if tables.multi_trip else FLEET.slack * fewest)
            trucks = min(trucks, max(likely, fewest, _wanted(job)))
        if tables.fleet and tables.fleet.rules.margin:  # a route with time to spare keeps more than it must
            time = (
                time + worked(route_costs(legs_of(tables, best.tour), best.cuts), tables.penalty).sum()
            ) / 2
        is_hopeless = trucks * truck_time < FLEET.hopeless * time and not annealer.goal.exceeded_by(
            best.busiest
        )
        if is_hopeless and tables.week:  # its days were searched one by one, so their hours will not fall
            return
        until = min(1, budget.done + share)
        if not annealer.run(
            _squeezed(tables, best, trucks), job.limits(trucks), until=until, heat=max(job.heat, 1)
        ):
            if is_hopeless:
                return
            share, has_failed = share * (FLEET.retry if trucks == best.busiest - 1 else 1), True


def choose_mix(job: Job, probing: float) -> None:
    """Probe the mix of trucks near the best one that promises most, while any promises a saving.

    No single move can hand a whole route's work to other kinds of truck.
    """
    annealer, budget, tables = job.annealer, job.budget, job.tables
    assert tables.fleet is not None
    rules, tried = tables.fleet.rules, set[tuple[int, ...]]()
    if job.goal.objective != "cost" or not (
        rules.each("per_day").any() or len(set(rules.each("capacity"))) > 1
    ):
        return
    share = min(FLEET.probe * probing, annealer.share_for(FLEET.mix_probe_sweeps))
    most = job.goal.cap or len(tables.service)
    annealer.run(annealer.best, job.limits(most), until=budget.done + share, heat=job.heat)
    while budget.done + share <= FLEET.most_probing * probing and not annealer.best.excess:
        abilities = Abilities(tables, best := annealer.best)
        mix = abilities.mix_of(best)
        need = FLEET.mix_daring * min(1, float(mix @ abilities.share))
        untried = (one for one in abilities.near(mix, need) if tuple(one) not in tried and one.sum() <= most)
        other = min(untried, key=abilities.price, default=mix)
        if abilities.price(other) >= (1 - FLEET.mix_least_saving) * abilities.price(mix):
            return
        tried.add(tuple(other))
        limits = Limits(int(other.sum()), tables.shift, counts=other)
        annealer.run(
            recut(tables, abilities, best, other), limits, until=budget.done + share, heat=max(job.heat, 1)
        )


def _wanted(job: Job) -> int:
    """Count the trucks at which the goal is content. Under objective cost, a week only spreads its routes."""
    best, ranking = job.annealer.best, job.annealer.goal
    if job.goal.objective == ranking.objective == "fleet":
        return 0
    if ranking.exceeded_by(best.busiest):
        return ranking.cap or 0
    return math.ceil(best.routes / job.tables.days) if ranking.objective == "fleet" else best.busiest


def _fewest_trucks(tables: Tables) -> int:
    """Bound the trucks of the busiest day from below, by the loads and the service alone."""
    capacity, shift, demand, routes = tables.capacity, tables.shift, int(tables.demand.sum()), 1
    if tables.fleet is not None:
        rules = tables.fleet.rules
        capacity, shift = int(rules.each("capacity").max()), int(rules.each("day").max())
        routes = -(-demand // max(int(rules.each("day_capacity").max()), 1))
    trips = -(-demand // max(capacity, 1))
    shifts = -(-int(tables.service.sum() + trips * tables.unload) // max(shift, 1))
    return math.ceil(max(1, routes, shifts, 0 if tables.multi_trip else trips) / tables.days)


def _squeezed(tables: Tables, solution: Solution, trucks: int) -> Solution:
    """Split each day's tour into so many routes at most, stretching the limits as little as that takes."""
    if tables.week:
        days = []
        for day in Subproblem.each_day(tables, solution.task_days()):
            own = costed(day.tables, day.inward(solution.part(solution.days == day.day)))
            days.append(day.outward(_squeezed(day.tables, own, trucks) if own.routes > trucks else own))
        return costed(tables, join(days))
    if tables.fleet is not None:
        abilities = Abilities(tables, solution)
        return recut(tables, abilities, solution, abilities.ablest(trucks, abilities.mix_of(solution)))
    legs = legs_of(tables, solution.tour)

    def split(stretch: float) -> Solution | None:
        shift = min(NO_LIMIT, math.ceil(max(legs.shift, 1) * stretch))
        capacity = min(NO_LIMIT, math.ceil(max(legs.capacity, 1) * stretch))
        stretched = legs._replace(shift=shift, capacity=legs.capacity if tables.multi_trip else capacity)
        return split_legs(solution.tour, stretched, "optimal", "fleet", None)

    return next(one for one in map(split, stretches()) if one and one.routes <= trucks)

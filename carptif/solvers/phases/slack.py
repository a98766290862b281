"""Spending the time that routes have to spare on fewer late days."""

from carptif.graph.solution import Solution
from carptif.model.simulation import Variation
from carptif.solvers.objective.compactness import Caution
from carptif.solvers.params.phases import REFINE, SLACK
from carptif.solvers.phases.job import Job
from carptif.solvers.phases.refine import polish, refine
from carptif.solvers.phases.sketch import has_frayed
from carptif.solvers.search.measure import costed, keeps_limits, late_prices, route_times


def spend_slack(job: Job, *, variation: Variation, even: bool) -> None:
    """Polish valid territories with a price on late days, for no more trucks and only a little more time.

    A run that spends too much is followed by one at a lower price, which gives some of that back; and one that
    leaves a route often late, by one at a higher price, which must not fray the territories in vain. No single move
    hands a whole load to a short route, so routes that are far from even are evened out first.
    """
    tables, compactness, ends, weight = job.tables, job.compactness, job.until, SLACK.weight
    if compactness is None or compactness.order is None or not keeps_limits(tables, job.start):
        return
    best = at_usual_price = costed(tables, job.start)
    most_cost, most_time = ((1 + SLACK.most_spent) * amount for amount in _spent(job, best))
    if _has_idle_route(job):
        job.compactness = compactness._replace(caution=Caution(variation, weight))
        job.until, job.fallback = job.budget.done + SLACK.evening * (ends - job.budget.done), best
        refine(job, even=True)
        job.solution = job.start if keeps_limits(tables, job.start) else best
    for share in SLACK.runs:
        job.compactness = compactness._replace(caution=Caution(variation, weight))
        job.until = job.budget.done + share * (ends - job.budget.done)
        polish(job, even=even)
        cost, time = _spent(job, job.start)
        if cost > most_cost or time > most_time:
            weight, job.heat = weight * SLACK.lower, min(job.heat, REFINE.cool)
            continue
        best, at_usual_price = job.start, job.start if weight <= SLACK.weight else at_usual_price
        if late_prices(tables, best, job.compactness).max() > SLACK.often_late:
            weight *= SLACK.higher
        else:
            job.heat = min(job.heat, REFINE.cool)
    job.solution = at_usual_price if _frays_in_vain(job, at_usual_price, best) else best


def _frays_in_vain(job: Job, before: Solution, after: Solution) -> bool:
    """Whether the territories have frayed without halving the price of the worst route's late days."""
    assert job.compactness is not None
    old, new = (late_prices(job.tables, one, job.compactness).max() for one in (before, after))
    return bool(new > old / 2) and has_frayed(job.compactness, before, after)


def _has_idle_route(job: Job) -> bool:
    """Whether some route has much time to spare while another has little."""
    shares = route_times(job.tables, job.start) / job.tables.shift
    return bool(shares.max() > SLACK.tight and shares.min() < SLACK.idle and shares.mean() < SLACK.tight)


def _spent(job: Job, solution: Solution) -> tuple[int, int]:
    return solution.cost, int(route_times(job.tables, solution).sum())

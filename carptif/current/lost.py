"""Households that the current rounds collect, and that are unserved today."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from carptif.model.before import ServiceChange
from carptif.model.current import Household, Positions
from carptif.model.customer import Customer
from carptif.model.households import estimated_homes
from carptif.model.problem import Problem


def lost_among_unserved(
    problem: Problem, rounds_of: Mapping[Household, Positions], of_entry: Mapping[int, Positions]
) -> Iterator[ServiceChange]:
    """List the unserved households that had rounds: their own, or else those of their entry, by its position."""
    met = {customer.label for task in problem.tasks for customer in task.customers}
    for number, entry in enumerate(problem.unserved):
        of_street, alike = of_entry.get(number, ()), defaultdict[Positions, list[Customer]](list)
        for customer in entry.customers:
            if customer.label not in met:  # one that fills several trucks is in several entries
                met.add(customer.label)
                alike[rounds_of.get(customer.label, of_street)].append(customer)
        homes = round(estimated_homes(problem.context, entry.demand, entry.nodes), 2)
        for rounds, customers in alike.items() if entry.customers else [(of_street, [])]:
            if rounds:
                yield ServiceChange(
                    street=entry.street,
                    points=entry.points,
                    households=len(customers) or homes,
                    old=rounds,
                    customers=tuple(customers),
                    reason=entry.reason,
                )

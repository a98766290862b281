"""The customers' own addresses. A corner house may be collected from another street than the one that it names."""

from carptif.model.problem import Problem
from carptif.streets.names import plain_name, postal_address


def addresses_of(problem: Problem) -> dict[str, tuple[str, str]]:
    """Read the street and the house number of each customer whose file gives them, by its label."""
    known = {
        plain_name(item.street): item.street for items in (problem.unserved, problem.links) for item in items
    }
    return {label: postal_address(*own, known) for label, own in problem.context.rules.addresses.items()}

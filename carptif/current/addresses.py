"""The customers' own addresses. A corner house may be collected from another street than the one that it names."""

from functools import cache

from carptif.addresses.names import StreetNames
from carptif.addresses.parse import AddressReader
from carptif.addresses.written import Written, for_a_letter
from carptif.model.problem import Problem


def addresses_of(problem: Problem) -> dict[str, tuple[str, str]]:
    """Read the street and the house number of each customer whose file gives them, by its label."""
    known = StreetNames(
        item.street for items in (problem.links, problem.unserved) for item in items if item.nodes
    )
    reader = AddressReader(known)
    read = cache(lambda own: for_a_letter(Written(*own), reader))
    return {label: read(own) for label, own in problem.context.rules.addresses.items()}

"""A table of rounds: by a customer's id, else by its place, else by the name of a street."""

import math
from collections import defaultdict
from contextlib import suppress

import numpy as np
from scipy.spatial import KDTree

from carptif.current.addresses import addresses_of
from carptif.current.columns import Row
from carptif.current.listed import HINT, Listing
from carptif.customers.angles import parse_coordinate
from carptif.formats.quantities import parse_number
from carptif.formats.times_of_day import parse_time
from carptif.model.current import Current, Order, Positions
from carptif.model.customer import Customer
from carptif.model.errors import InputError
from carptif.model.geometry import in_metres, middles
from carptif.model.problem import Problem
from carptif.streets.names import plain_name, street_named

SAME_PLACE, SAME_ID = 10, 200  # metres


def rounds_in_table(problem: Problem, rows: list[Row], source: str) -> Current:
    listing = Listing(problem)
    customers, streets = _Customers(problem, listing.customers()), defaultdict[str, list[int]](list)
    for number, name in enumerate(listing.streets()):
        streets[plain_name(name)].append(number)
    lives_on = {label: plain_name(street) for label, (street, _) in addresses_of(problem).items() if street}
    names = streets.keys() | lives_on.values()
    served = {plain_name(problem.links[task.link or 0].street) for task in problem.tasks}
    served |= {lives_on.get(one.label, "") for task in problem.tasks for one in task.customers}
    by_street = defaultdict[str, list[tuple[Positions, tuple[float, ...]]]](list)
    for row in rows:
        rounds, street = listing.rounds_in(row), street_named(row.text("street"), names)
        found = customers.in_row(row)
        is_collected = any(number < len(problem.tasks) for number, _ in found)
        if not rounds:
            if is_collected or not (found or row.text("id")):  # else it is unserved, then as now
                listing.unmatched.append(f"{row.where} names no round.")
            continue
        if found:
            listing.vote_for(customers.in_turn(found), rounds, _place(row))
        elif street:
            by_street[street].append((rounds, _place(row)))
            is_collected = street in served and not (row.text("id") and customers.known)
        if not is_collected:
            what = f"customer {row.text('id')}" if row.text("id") else f"street '{row.text('street')}'"
            listing.unmatched.append(f"{row.where}: no {what} is collected.")
    _share_streets(listing, {street: streets[street] for street in by_street if streets[street]}, by_street)
    _follow_addresses(listing, streets, by_street, lives_on)
    order: Order = "of tasks" if any(row.text("order") for row in rows) else "rough"
    return listing.current(source, order)


def _place(row: Row) -> tuple[float, ...]:
    """Its trip, and then its place in the order; nothing if the row does not say."""
    try:
        trip = parse_number(row.cells["trip"], None) if row.text("trip") else 0
        if row.text("order"):
            return trip, parse_number(row.cells["order"], None)
        return (trip, parse_time(row.cells["clock"])) if row.text("clock") else ()
    except ValueError as error:
        raise InputError(f"{row.where}: its order cannot be read: {error}.") from None


def _share_streets(
    listing: Listing, passes: dict[str, list[int]], rows: dict[str, list[tuple[Positions, tuple[float, ...]]]]
) -> None:
    """Where several rounds list one street, each part goes to the round whose other streets are nearest."""
    lines = listing.lines()
    places, shared = in_metres(middles(lines), lines[0][0]), []
    for street, own in ((street, rows[street]) for street in passes):
        if len({rounds for rounds, _ in own}) > 1:
            shared.append(street)
        else:
            for number in passes[street]:
                listing.vote(number, own[0][0], HINT, own[0][1])
    known = defaultdict[int, list[int]](list)
    for number, votes in listing.votes.items():
        for one in max(votes, key=votes.__getitem__):
            known[one].append(number)
    trees = {one: KDTree(places[own]) for one, own in known.items()}
    for street in shared:
        for rounds, place in dict(rows[street]).items():
            away = (
                trees[rounds[0]].query(places[passes[street]])[0]
                if rounds[0] in trees
                else np.full(len(passes[street]), 1e3)
            )
            for number, metres in zip(passes[street], away.tolist(), strict=True):
                listing.vote(number, rounds, HINT / (2 + metres), place)


def _follow_addresses(
    listing: Listing,
    passes: dict[str, list[int]],
    rows: dict[str, list[tuple[Positions, tuple[float, ...]]]],
    lives_on: dict[str, str],
) -> None:
    """Give each customer with no row of its own the rounds of the street in its address, wherever it is collected.

    Where that street is shared, those are the rounds of its nearest part.
    """
    if not (rows and lives_on):
        return
    lines, streets = listing.lines(), listing.streets()
    places = in_metres(middles(lines), lines[0][0])
    for number, customers in enumerate(listing.customers()):
        for customer in customers:
            if (street := lives_on.get(customer.label)) is None or listing.has_row(customer):
                continue
            if street not in rows:
                if passes.get(street) and street != plain_name(streets[number]):
                    listing.vote_by_address(customer, number, ())  # its street is on the map, and in no round
            elif own := passes.get(street):
                is_on_it = street == plain_name(streets[number])
                nearest = number if is_on_it else own[np.argmin(np.hypot(*(places[own] - places[number]).T))]
                listing.vote_by_address(customer, number, listing.rounds_along(nearest))
            else:
                listing.vote_by_address(customer, number, rows[street][0][0], rows[street][0][1])


class _Customers:
    """Today's, each with its pass as `Listing` numbers them. One that fills several trucks has several."""

    def __init__(self, problem: Problem, passes: list[tuple[Customer, ...]]) -> None:
        self.known = [(number, one) for number, customers in enumerate(passes) for one in customers]
        self.by_id, self.met = defaultdict[str, list[int]](list), defaultdict[tuple[int, str], int](int)
        for position, (_, customer) in enumerate(self.known):
            self.by_id[_plain_id(customer.id)].append(position)
        self.origin = problem.links[0].points[0]
        points = [customer.point or self.origin for _, customer in self.known]
        self.tree = KDTree(in_metres(np.reshape(points, (-1, 2)), self.origin))

    def in_row(self, row: Row) -> list[tuple[int, Customer]]:
        """An id that is far from the row's own place is some other list's."""
        found = self.by_id.get(_plain_id(row.text("id")), []) if row.text("id") else []
        with suppress(ValueError):
            degrees = [parse_coordinate(row.cells.get(axis, ""), None) for axis in ("lon", "lat")]
            place = in_metres(degrees, self.origin)
            near = self.tree.query_ball_point(place, min(SAME_PLACE, self.tree.query(place)[0] + 0.01))
            close = [one for one in found if math.dist(self.tree.data[one], place) < SAME_ID]
            found = [one for one in found if one in near] or close or sorted(near) or found
        return [self.known[position] for position in found]

    def in_turn(self, found: list[tuple[int, Customer]]) -> list[tuple[int, Customer]]:
        """Put first the one that has had fewest rows, so that rows for one customer go to its tasks in turn."""
        found = sorted(found, key=lambda one: self.met[one[0], one[1].label])
        self.met[found[0][0], found[0][1].label] += 1
        return found


def _plain_id(text: str) -> str:
    """Spreadsheets drop leading zeros."""
    return text.casefold().lstrip("0") or text

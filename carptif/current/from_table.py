"""A table of rounds: by a customer's id, else by its place, else by the name of a street."""

import math
from collections import defaultdict
from contextlib import suppress

import numpy as np
from scipy.spatial import KDTree

from carptif.current.columns import Row
from carptif.current.listed import Listing
from carptif.customers.angles import parse_coordinate
from carptif.formats.quantities import parse_number
from carptif.formats.times_of_day import parse_time
from carptif.model.context import Customer
from carptif.model.current import Current, Order
from carptif.model.errors import InputError
from carptif.model.geometry import in_metres, middles
from carptif.model.problem import Problem
from carptif.streets.names import plain_name, street_named

SAME_PLACE, SAME_ID = 10, 200  # metres
BY_STREET = 1e-3  # of the vote of a customer's own row


def rounds_in_table(problem: Problem, rows: list[Row], source: str) -> Current:
    listing, customers, streets = Listing(problem), _Customers(problem), defaultdict[str, list[int]](list)
    for task, one in enumerate(problem.tasks):
        streets[plain_name(problem.links[one.link or 0].street)].append(task)
    by_street = defaultdict[str, list[tuple[list[int], tuple[float, ...]]]](list)
    for row in rows:
        rounds, street = listing.rounds_in(row), street_named(row.text("street"), streets)
        if not rounds:
            if customers.in_row(row) or not row.text("id"):  # else it is unserved, then as now
                listing.unmatched.append(f"{row.where} names no round.")
        elif found := customers.in_row(row):
            task, customer = customers.next_share(found)
            listing.vote(task, rounds, place=_place(row))
            for other, _ in found:
                listing.vote(other, rounds, BY_STREET, _place(row))
            listing.rounds_of[customer.label] += tuple(rounds)
        else:
            by_street[street or ""].append((rounds, _place(row)))
            if not street or (row.text("id") and customers.known):
                what = f"customer {row.text('id')}" if row.text("id") else f"street '{row.text('street')}'"
                listing.unmatched.append(f"{row.where}: no {what} is collected.")
    by_street.pop("", None)
    _share_streets(listing, {street: streets[street] for street in by_street}, by_street)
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
    listing: Listing, tasks: dict[str, list[int]], rows: dict[str, list[tuple[list[int], tuple[float, ...]]]]
) -> None:
    """Where several rounds list one street, each part goes to the round whose other streets are nearest."""
    problem = listing.problem
    lines = [problem.links[task.link or 0].points for task in problem.tasks]
    places, shared = in_metres(middles(lines), lines[0][0]), []
    for street, own in rows.items():
        if len({one for rounds, _ in own for one in rounds}) > 1:
            shared.append(street)
        for task in tasks[street] if street not in shared[-1:] else ():
            listing.vote(task, own[0][0], BY_STREET, own[0][1])
    known = defaultdict[int, list[int]](list)
    for task, votes in listing.votes.items():
        known[votes.most_common(1)[0][0]].append(task)
    trees = {number: KDTree(places[own]) for number, own in known.items()}
    for street in shared:
        for number, place in {one: place for rounds, place in rows[street] for one in rounds}.items():
            away = (
                trees[number].query(places[tasks[street]])[0]
                if number in trees
                else np.full(len(tasks[street]), 1e3)
            )
            for task, metres in zip(tasks[street], away.tolist(), strict=True):
                listing.vote(task, [number], BY_STREET / (2 + metres), place)


class _Customers:
    """Today's, each with the task that collects it. One that fills several trucks has several."""

    def __init__(self, problem: Problem) -> None:
        self.known = [(number, one) for number, task in enumerate(problem.tasks) for one in task.customers]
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

    def next_share(self, found: list[tuple[int, Customer]]) -> tuple[int, Customer]:
        """Rows for one customer go to its tasks in turn."""
        task, customer = min(found, key=lambda one: self.met[one[0], one[1].label])
        self.met[task, customer.label] += 1
        return task, customer


def _plain_id(text: str) -> str:
    """Spreadsheets drop leading zeros."""
    return text.casefold().lstrip("0") or text

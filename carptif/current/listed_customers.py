"""Finding the customer that a row of rounds is for, by its id or its place."""

import math
from collections import defaultdict
from itertools import cycle

import numpy as np
from scipy.spatial import KDTree

from carptif.addresses.tokens import composed
from carptif.current.columns import Row
from carptif.customers.angles import parse_coordinate
from carptif.formats.quantities import as_whole
from carptif.model.current import Positions
from carptif.model.customer import Customer
from carptif.model.geometry import in_metres
from carptif.model.problem import Problem

SAME_PLACE, SAME_ID = 10, 200  # metres

OnPass = tuple[int, Customer]
Place = tuple[float, float]


class Alike:
    """The customers that one row may be for, each with its pass. Rows for them go to each in turn."""

    def __init__(self, members: list[OnPass]) -> None:
        self.members, self.passes = members, list(dict.fromkeys(number for number, _ in members))
        self.hinted = set[Positions]()  # the rounds that all their passes have had a hint of
        self._turns, self.has_had_a_row = cycle(members), False

    def take(self) -> OnPass:
        self.has_had_a_row = True
        return next(self._turns)


class ListedCustomers:
    """Today's, each with its pass as `Listing` numbers them. One that fills several trucks has several."""

    def __init__(self, problem: Problem, passes: list[tuple[Customer, ...]]) -> None:
        self.known = [(number, one) for number, customers in enumerate(passes) for one in customers]
        self._by_id, self._by_point = defaultdict[str, set[int]](set), defaultdict[Place, set[int]](set)
        self._origin = problem.links[0].points[0]
        for position, (_, customer) in enumerate(self.known):
            self._by_id[_plain_id(customer.id)].add(position)
            self._by_point[customer.point or self._origin].add(position)
        self.have_ids = any(self._by_id)
        self._points = list(self._by_point)
        self._tree = KDTree(in_metres(np.reshape(self._points, (-1, 2)), self._origin))
        self._of_row, self._alike = dict[tuple[str, ...], Alike | None](), dict[frozenset[int], Alike]()
        self._at = dict[Place, frozenset[int]]()

    def in_row(self, row: Row) -> Alike | None:
        if (cells := (row.text("id"), row.text("lon"), row.text("lat"))) not in self._of_row:
            if (found := self._find(*cells)) and found not in self._alike:
                self._alike[found] = Alike([self.known[position] for position in sorted(found)])
            self._of_row[cells] = self._alike.get(found)
        return self._of_row[cells]

    def _find(self, name: str, lon: str, lat: str) -> frozenset[int]:
        """An id that is far from the row's own place is some other list's."""
        named = self._by_id.get(_plain_id(name), set()) if name else set()
        try:
            x, y = in_metres(
                [parse_coordinate(lon, None), parse_coordinate(lat, None)], self._origin
            ).tolist()
        except ValueError:
            return frozenset(named)
        near = self._near((x, y))
        close = (one for one in named if self._away(one, (x, y)) < SAME_ID)
        return near & named or frozenset(close) or near or frozenset(named)

    def _near(self, place: Place) -> frozenset[int]:
        if place not in self._at:
            reach = min(SAME_PLACE, self._tree.query(place)[0] + 0.01)
            points = (self._points[at] for at in self._tree.query_ball_point(place, reach))
            self._at[place] = frozenset(one for point in points for one in self._by_point[point])
        return self._at[place]

    def _away(self, position: int, place: Place) -> float:
        return math.dist(in_metres(self.known[position][1].point or self._origin, self._origin), place)


def _plain_id(text: str) -> str:
    """Spreadsheets drop leading zeros, and some programs add a decimal."""
    return as_whole(composed(text)).casefold().lstrip("0") or text

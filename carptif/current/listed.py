"""Rounds as a council lists them: each task gets the rounds that most of its rows or its ground name."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from carptif.current.columns import Row
from carptif.current.days import day_among
from carptif.current.listed_customers import Alike
from carptif.current.listed_trucks import ListedTrucks
from carptif.current.lost import lost_among_unserved
from carptif.current.table_rounds import TableRounds
from carptif.formats.weekdays import Named, days_text
from carptif.model.before import ServiceChange
from carptif.model.context import Alert, Side
from carptif.model.current import Call, Current, CurrentRound, Household, Order, Positions
from carptif.model.customer import Customer, Point
from carptif.model.households import households_of
from carptif.model.problem import Problem

HINT = 1e-3  # of the vote of a customer's own row; that of a street's, or a neighbour's

Place = tuple[float, ...]
"""A row's trip, and its place in the order; empty if it gives none."""
Votes = defaultdict[int, dict[Positions, float]]


class Listing:
    """What rows say of each *pass*: the problem's tasks, and after them its unserved entries.

    `votes[p][rounds]` says how surely pass p is in those rounds, which one row names together. `street_votes` are
    those that hold for all its households, and `rounds_of` has the customers with rows of their own.
    Those in `of_place` go by their place or their address. `places[p, r]` is where it comes in the order of round r.
    """

    def __init__(self, problem: Problem, rows: Sequence[Row]) -> None:
        self.problem, self.rounds = problem, TableRounds(rows, problem.week)
        self.votes: Votes = defaultdict(dict)
        self.street_votes: Votes = defaultdict(dict)
        self.places: dict[tuple[int, int], Place] = {}
        self.unmatched, self.matched = list[str](), 0  # rows
        self.rounds_of, self.of_place = dict[Household, Positions](), dict[Household, Positions]()
        self.trucks = ListedTrucks(problem)

    def streets(self) -> list[str]:
        links = (self.problem.links[task.link or 0] for task in self.problem.tasks)
        return [*(link.street for link in links), *(entry.street for entry in self.problem.unserved)]

    def customers(self) -> list[tuple[Customer, ...]]:
        return [
            *(task.customers for task in self.problem.tasks),
            *(one.customers for one in self.problem.unserved),
        ]

    def has_row(self, customer: Customer) -> bool:
        return customer.label in self.rounds_of or customer.label in self.of_place

    def lines(self) -> list[Sequence[Point]]:
        """Each pass's points in driving order, two at least."""
        links, depot = self.problem.links, self.problem.context.sites[:1]
        nowhere = (depot[0].point if depot else links[0].points[0],)
        return [
            *(
                links[task.link or 0].points[:: -1 if task.direction == "backward" else 1]
                for task in self.problem.tasks
            ),
            *(
                one.points if len(one.points) > 1 else (one.points or nowhere) * 2
                for one in self.problem.unserved
            ),
        ]

    def side_of(self, number: int) -> Side | None:
        return self.problem.tasks[number].side if number < len(self.problem.tasks) else None

    def rounds_in(self, row: Row) -> Positions:
        """Number the round that a row names: one for each of its days."""
        self.trucks.note(row, rounds := self.rounds.of(row))
        return rounds

    def vote(self, number: int, rounds: Positions, weight: float = 1, place: Place = ()) -> None:
        """Count a row that puts all of a pass in those rounds."""
        self.street_votes[number][rounds] = self.street_votes[number].get(rounds, 0) + weight
        self._count(number, rounds, weight, place)

    def vote_for(self, found: Alike, rounds: Positions, place: Place) -> None:
        """Count a customer's own row. It is for the next of those `found`, and hints at the rest."""
        for _, other in () if found.has_had_a_row else found.members[1:]:
            self.of_place.setdefault(other.label, rounds)
        number, customer = found.take()
        self.rounds_of[customer.label] = tuple(
            dict.fromkeys((*self.rounds_of.get(customer.label, ()), *rounds))
        )
        self._count(number, rounds, 1, place)
        for other_pass in found.passes if rounds not in found.hinted else ():
            self._count(other_pass, rounds, HINT, place)
        found.hinted.add(rounds)

    def vote_by_address(self, customer: Customer, number: int, rounds: Positions, place: Place = ()) -> None:
        """Count a customer of that pass whose own street is in those rounds, or in none."""
        self.of_place[customer.label] = rounds
        if rounds:
            self._count(number, rounds, HINT, place)

    def rounds_along(self, number: int) -> Positions:
        """Choose the rounds that the rows for its street give a pass."""
        return self._winners(self.street_votes.get(number, {}), number)

    def choose(self, number: int, options: list[Positions]) -> Positions:
        """Choose among the rounds of several rows for one household of that pass."""
        return options[0] if len(options) == 1 else self._winners(dict.fromkeys(options, 1), number)

    def current(self, source: str, order: Order, warnings: list[str]) -> Current:
        names, tasks, too_often = self.rounds.names, defaultdict[int, list[int]](list), dict[int, Positions]()
        for task in (number for number in self.votes if number < len(self.problem.tasks)):
            for number in (own := self._winners(self.votes[task], task)):
                tasks[number].append(task)
            if len(own) > self.problem.tasks[task].frequency:
                too_often[task] = own
        warnings += [*self.rounds.warnings(source), *self._about_visits(source, too_often)]
        rounds = []
        for number, (name, day) in enumerate(zip(names, self.rounds.days, strict=True)):
            places = {task: self.places.get((task, number), ()) for task in tasks[number]}
            calls = (
                Call(task, trip=int(places[task][0]) if places[task] else 0)
                for task in sorted(places, key=places.__getitem__)
            )
            rounds.append(
                CurrentRound(
                    name=name,
                    calls=tuple(calls),
                    order=order if all(places.values()) else "unknown",
                    day=day_among(self.problem.week, day),
                    day_name=days_text([day]) if day else "",
                    truck=self.trucks.of_round(number),
                )
            )
        unmatched = (*self.unmatched, *self.trucks.doubts(names))
        households, lost = self._households(), tuple(self._lost())
        return Current(
            source, tuple(rounds), unmatched, households, lost, has_only_days=self.rounds.has_only_days
        )

    def _about_visits(self, source: str, too_often: dict[int, Positions]) -> Iterator[str]:
        """Warn of passes that have more days in their rounds than the scenario gives them visits."""
        if too_often and self.problem.week:
            days = self.rounds.days
            most = max(too_often.values(), key=len)
            example = days_text(day for number in most if (day := days[number]))
            yield Alert(
                f"{source} has {len(too_often):,} passes on more days than this plan has, such as {example}, so "
                "their other days are dropped. To keep them, give those streets their frequency, like visits = "
                f"[{{ frequency = {len(most) / self.rounds.weeks:g}, share = {1 / len(most):.2g} }}] for all, or "
                "give the customers a column day."
            )

    def _count(self, number: int, rounds: Positions, weight: float, place: Place) -> None:
        self.votes[number][rounds] = self.votes[number].get(rounds, 0) + weight
        for own in rounds if place else ():
            self.places[number, own] = min(place, self.places.get((number, own), place))

    def _winners(self, own: Mapping[Positions, float], number: int) -> Positions:
        """Choose a pass's rounds: one for each visit, on different days.

        Days that one row names together are all visits. Separate rows may only share a long street among them.
        """
        tasks, days, chosen = self.problem.tasks, self.rounds.days, dict[Named | None, int]()
        visits = tasks[number].frequency if number < len(tasks) else 1
        for rounds in sorted(own, key=lambda one: -own[one]):
            if len(chosen) < visits:
                chosen = {days[one]: one for one in rounds} | chosen
        return tuple(sorted(chosen.values()))

    def _households(self) -> dict[Household, Positions]:
        """A customer's own row goes before its street's."""
        rounds_of = defaultdict[Household, Positions](tuple)
        for number, task in enumerate(self.problem.tasks):
            rounds = self.rounds_along(number)
            for household in households_of(self.problem, task):
                rounds_of[household] = tuple(dict.fromkeys(rounds_of[household] + rounds))
        return dict(rounds_of) | self.of_place | self.rounds_of

    def _lost(self) -> Iterator[ServiceChange]:
        first, entries = len(self.problem.tasks), range(len(self.problem.unserved))
        of_entry = {number: self.rounds_along(first + number) for number in entries}
        return lost_among_unserved(self.problem, self.of_place | self.rounds_of, of_entry)

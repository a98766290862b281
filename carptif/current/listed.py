"""Rounds as a council lists them: each task gets the rounds that most of its rows or its ground name."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from carptif.current.columns import Row, round_names
from carptif.current.days import day_among
from carptif.current.listed_trucks import ListedTrucks
from carptif.current.lost import lost_among_unserved
from carptif.formats.weekdays import Named, day_in, days_text
from carptif.model.before import ServiceChange
from carptif.model.current import Call, Current, CurrentRound, Household, Order, Positions, round_key
from carptif.model.customer import Customer, Point
from carptif.model.households import households_of
from carptif.model.problem import Problem

HINT = 1e-3  # of the vote of a customer's own row; that of a street's, or a neighbour's

Votes = defaultdict[int, dict[Positions, float]]


class Listing:
    """What rows say of each *pass*: the problem's tasks, and after them its unserved entries.

    `votes[p][rounds]` says how surely pass p is in those rounds, which one row names together. `street_votes` are
    those that hold for all its households, and `rounds_of` has the customers with rows of their own.
    Those in `of_place` go by their place or their address. `places[p, r]` is where it comes in the order of round r.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.keys = problem, dict[tuple[str, Named | None], int]()
        self.votes: Votes = defaultdict(dict)
        self.street_votes: Votes = defaultdict(dict)
        self.places: dict[tuple[int, int], tuple[float, ...]] = {}
        self.unmatched, self.spellings = list[str](), dict[str, str]()
        self.rounds_of, self.of_place = dict[Household, Positions](), dict[Household, Positions]()
        self.days: list[Named | None] = []  # of each round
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

    def rounds_in(self, row: Row) -> Positions:
        """Number the round that a row names: one for each of its days."""
        if not (name := self.spellings.setdefault(round_key(row.text("round")), row.text("round"))):
            return ()
        rounds = tuple(self.keys.setdefault((name, day), len(self.keys)) for day in row.days())
        if len(self.days) < len(self.keys):
            self.days = [day or day_in(own) for own, day in self.keys]
        self.trucks.note(row, rounds)
        return rounds

    def vote(self, number: int, rounds: Positions, weight: float = 1, place: tuple[float, ...] = ()) -> None:
        """Count a row that puts all of a pass in those rounds."""
        self.street_votes[number][rounds] = self.street_votes[number].get(rounds, 0) + weight
        self._count(number, rounds, weight, place)

    def vote_for(
        self, found: list[tuple[int, Customer]], rounds: Positions, place: tuple[float, ...]
    ) -> None:
        """Count a customer's own row. It is for the first one `found`, with its pass, and hints at the rest."""
        number, customer = found[0]
        self.rounds_of[customer.label] = tuple(
            dict.fromkeys((*self.rounds_of.get(customer.label, ()), *rounds))
        )
        self._count(number, rounds, 1, place)
        for number, customer in found[1:]:
            self.of_place.setdefault(customer.label, rounds)
            self._count(number, rounds, HINT, place)

    def vote_by_address(
        self, customer: Customer, number: int, rounds: Positions, place: tuple[float, ...] = ()
    ) -> None:
        """Count a customer of that pass whose own street is in those rounds, or in none."""
        self.of_place[customer.label] = rounds
        if rounds:
            self._count(number, rounds, HINT, place)

    def rounds_along(self, number: int) -> Positions:
        """Choose the rounds that the rows for its street give a pass."""
        return self._winners(self.street_votes, number)

    def current(self, source: str, order: Order) -> Current:
        names, tasks = round_names(list(self.keys)), defaultdict[int, list[int]](list)
        for task in (number for number in self.votes if number < len(self.problem.tasks)):
            for number in self._winners(self.votes, task):
                tasks[number].append(task)
        rounds = []
        for number, (name, day) in enumerate(zip(names, self.days, strict=True)):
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
        return Current(source, tuple(rounds), unmatched, self._households(), tuple(self._lost()))

    def _count(self, number: int, rounds: Positions, weight: float, place: tuple[float, ...]) -> None:
        self.votes[number][rounds] = self.votes[number].get(rounds, 0) + weight
        for own in rounds if place else ():
            self.places[number, own] = min(place, self.places.get((number, own), place))

    def _winners(self, votes: Votes, number: int) -> Positions:
        """Choose a pass's rounds: one for each visit, on different days.

        Days that one row names together are all visits. Separate rows may only share a long street among them.
        """
        tasks, own, chosen = self.problem.tasks, votes.get(number, {}), dict[Named | None, int]()
        visits = tasks[number].frequency if number < len(tasks) else 1
        for rounds in sorted(own, key=lambda one: -own[one]):
            if len(chosen) < visits:
                chosen = {self.days[one]: one for one in rounds} | chosen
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

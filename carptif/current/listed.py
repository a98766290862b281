"""Rounds as a council lists them: each task gets the rounds that most of its rows or its ground name."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from carptif.current.columns import Row, round_names
from carptif.current.days import day_among, day_in
from carptif.formats.weekdays import Named, days_text
from carptif.model.current import Call, Current, CurrentRound, Order, round_key
from carptif.model.problem import Problem


class Listing:
    """`votes[t][r]` says how surely task t is in round r, and `places[t, r]` where in its order."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.keys = problem, dict[tuple[str, Named | None], int]()
        self.votes = defaultdict[int, Counter[int]](Counter)
        self.places: dict[tuple[int, int], tuple[float, ...]] = {}
        self.unmatched, self.spellings = list[str](), dict[str, str]()
        self.rounds_of = defaultdict[str, tuple[int, ...]](tuple)

    def rounds_in(self, row: Row) -> list[int]:
        """One for each day that it names."""
        name = self.spellings.setdefault(round_key(row.text("round")), row.text("round"))
        return [self.keys.setdefault((name, day), len(self.keys)) for day in row.days()] if name else []

    def vote(
        self, task: int, rounds: Iterable[int], weight: float = 1, place: tuple[float, ...] = ()
    ) -> None:
        for number in rounds:
            self.votes[task][number] += weight  # type: ignore[assignment]
            if place:
                self.places[task, number] = min(place, self.places.get((task, number), place))

    def current(self, source: str, order: Order) -> Current:
        keys, names = list(self.keys), round_names(list(self.keys))
        days = [day or day_in(name) for name, day in keys]
        tasks = defaultdict[int, list[int]](list)
        for task, votes in self.votes.items():
            on_day = {days[number]: number for number, _ in reversed(votes.most_common())}
            for number in sorted(on_day.values(), key=lambda one: -votes[one])[
                : self.problem.tasks[task].frequency
            ]:
                tasks[number].append(task)
        rounds = []
        for number, (name, day) in enumerate(zip(names, days, strict=True)):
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
                )
            )
        return Current(source, tuple(rounds), tuple(self.unmatched), dict(self.rounds_of))

"""The kind of truck that a table gives each round."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from carptif.current.columns import Row
from carptif.model.current import round_key
from carptif.model.errors import suggest
from carptif.model.problem import Problem


class ListedTrucks:
    """A cell names a kind as the scenario does, perhaps with a number after it, like "narrow 2"."""

    def __init__(self, problem: Problem) -> None:
        self.trucks = problem.trucks
        self.known = {round_key(truck.name): at for at, truck in enumerate(problem.trucks) if truck.name}
        self.votes, self.unknown = defaultdict[int, Counter[int]](Counter), dict[str, tuple[str, str]]()

    def note(self, row: Row, rounds: Iterable[int]) -> None:
        text = row.text("kind") or row.text("truck")
        if not (text and self.known):
            return
        key = round_key(text)
        kind = self.known.get(key, self.known.get(re.sub(r"[-\s#]*\d+$", "", key)))
        if kind is not None:
            for number in rounds:
                self.votes[number][kind] += 1
        elif row.text("kind") or not (text.isdecimal() or text == row.text("round")):
            # A bare number or the round's own name claims no kind.
            self.unknown.setdefault(key, (text, row.where))

    def of_round(self, number: int) -> int | None:
        kinds = [kind for kind, _ in self.votes[number].most_common() if self.trucks[kind].count != 0]
        return kinds[0] if kinds else None

    def doubts(self, names: list[str]) -> Iterator[str]:
        """Say which cells were not followed, given the rounds' `names`."""
        for text, where in self.unknown.values():
            hint = suggest(text, [truck.name for truck in self.trucks])
            yield f"{where}: '{text}' is no kind of truck, so its round gets one that suits it; {hint}"
        for number, votes in self.votes.items():
            kinds = " and ".join(self.trucks[one].name for one in votes)
            listed = f"Round {names[number]} is listed with truck {kinds}"
            if (kind := self.of_round(number)) is None and votes:
                yield f"{listed}, whose count is 0, so it gets one that suits it."
            elif kind is not None and len(votes) > 1:
                yield f"{listed}, and gets {self.trucks[kind].name}."

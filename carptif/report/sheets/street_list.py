"""A round's streets from A to Z, for the question of whose street was missed."""

from collections import defaultdict
from typing import NamedTuple

from carptif.report.directions import UNNAMED
from carptif.report.rounds import Round
from carptif.report.wording import alphabetical


class Entry(NamedTuple):
    """A street, the `lines` of the directions that collect it, and the other trucks whose part of it adjoins."""

    street: str
    lines: list[int]
    shared_with: list[str]


def street_lists(rounds: list[Round]) -> dict[int, list[Entry]]:
    """By the round's number. A town may have two streets of one name, so sharing goes by junction too."""
    trucks_at = defaultdict(set)
    for round_ in rounds:
        for step in round_.route.steps:
            for node in (step.start, step.end) if step.kind == "service" and step.street else ():
                trucks_at[step.street.casefold(), node].add(round_.short)
    return {round_.number: _entries(round_, trucks_at) for round_ in rounds}


def _entries(round_: Round, trucks_at: dict[tuple[str, int], set[str]]) -> list[Entry]:
    lines: dict[str, set[int]] = defaultdict(set)
    trucks: dict[str, set[str]] = defaultdict(set)
    spellings: dict[str, str] = {}
    for instruction in round_.instructions:
        for step in (step for run in instruction.runs if run.kind == "service" for step in run.steps):
            street = spellings.setdefault(key := step.street.casefold(), step.street)
            lines[street].add(instruction.number)
            trucks[street] |= trucks_at[key, step.start] | trucks_at[key, step.end]
    return [
        Entry(
            street or UNNAMED,
            sorted(lines[street]),
            sorted(trucks[street] - {round_.short}, key=alphabetical),
        )
        for street in sorted(lines, key=alphabetical)
    ]

"""What an instruction tells the driver to do, one phrase after another."""

from functools import lru_cache
from typing import NamedTuple

from carptif.model.turning import CollectionPoint
from carptif.report.directions import UNNAMED, Instruction, Run, is_way_back
from carptif.report.manoeuvres import DRIVE_OUT, TURN_ROUND
from carptif.report.reversing import households_of, longest_walk
from carptif.report.wording import counted, distance

LETTERS = "abcdefghjkmnpqrstuvwxyz"  # none that looks like a digit


class Phrase(NamedTuple):
    """The words for one `run`. Where a street has turnings of its own, a `letter` finds each on the map."""

    letter: str
    text: str
    run: Run


@lru_cache(2048)  # a sheet asks several times
def phrases_of(instruction: Instruction) -> list[Phrase]:
    runs = [run for run in instruction.runs if run.kind == "service" or not run.on_roundabout]
    runs = _drives_joined(runs or instruction.runs)
    told: list[tuple[str, Run]] = []
    for position, run in enumerate(runs):
        if position and is_way_back(runs[position - 1], run) and told[-1][1] is runs[position - 1]:
            told[-1] = (
                f"{told[-1][0]}, {'then drive out' if run.turn == DRIVE_OUT else 'turn round and drive back'}",
                told[-1][1],
            )
        else:
            turn = f"{run.turn.lower()}, " if position and run.turn else ""
            length = f" {distance(run.metres)}" if run.metres else ""
            action = "for" if turn and run.backwards and run.kind == "travel" else run.action
            told.append((f"{turn}{action}{length}{''.join(map(_fetching, run.fetches))}", run))
    is_winding = any(run.turn not in ("", TURN_ROUND, DRIVE_OUT) for _, run in told[1:])
    return [
        Phrase(_letter(position) if is_winding else "", text, run)
        for position, (text, run) in enumerate(told)
    ]


def sentence_for(instruction: Instruction) -> str:
    """All of it on one line, for the report and for GPX."""
    doing = "; ".join(phrase.text for phrase in phrases_of(instruction))
    return f"{instruction.turn + '. ' if instruction.turn else ''}{instruction.place}: {doing}"


def _fetching(point: CollectionPoint) -> str:
    count, numbers = households_of(point), dict[str, dict[str, None]]()
    for bins in point.bins:
        numbers.setdefault(bins.street or UNNAMED, {})[bins.number] = None
    homes = " and ".join(
        f"{street} {', '.join(filter(None, own))}".strip() for street, own in numbers.items()
    )
    whose = f"{count} {counted(count, 'household')} of {homes}"
    return f" (fetch bins from {whose}, up to {distance(longest_walk(point))} away)"


def _letter(position: int) -> str:
    return LETTERS[position % len(LETTERS)] * (1 + position // len(LETTERS))


def _drives_joined(runs: list[Run]) -> list[Run]:
    """Driving straight on from one street into the next is one drive."""
    joined = runs[:1]
    for run in runs[1:]:
        if not run.turn and run.kind == joined[-1].kind == "travel":
            joined[-1] = Run(joined[-1].turn, joined[-1].steps + run.steps, backwards=run.backwards)
        else:
            joined.append(run)
    return joined

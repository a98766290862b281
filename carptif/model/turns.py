"""Turn rules, and the network unfolded so that any path through it obeys them.

An arc is a link in one direction: ``2 * link`` from tail to head, and ``2 * link + 1`` back.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

Arcs = tuple[int, ...]


class Joins(Protocol):
    """As much of a link as turn rules need."""

    @property
    def tail(self) -> int: ...
    @property
    def head(self) -> int: ...
    @property
    def two_way(self) -> bool: ...


def arc_of(link: int, *, backward: bool) -> int:
    return 2 * link + backward


def drivable_arcs(links: Sequence[Joins]) -> Iterator[tuple[int, int, int]]:
    """Each arc that may be driven, with the nodes where it starts and ends."""
    for number, link in enumerate(links):
        yield 2 * number, link.tail, link.head
        if link.two_way:
            yield 2 * number + 1, link.head, link.tail


@dataclass(frozen=True)
class Turns:
    """What it takes to go from one arc to the next. A stop to unload wipes the slate.

    `costs` are time worked. `penalties` only steer the solver. `banned` holds runs of two or more arcs
    that may not be driven one after another. `access_only` holds single arcs, and turns, that are no
    short cut: they are for reaching and leaving the work on them or behind them.
    """

    costs: dict[tuple[int, int], float] = field(default_factory=dict)
    penalties: dict[tuple[int, int], float] = field(default_factory=dict)
    banned: frozenset[Arcs] = frozenset()
    access_only: frozenset[Arcs] = frozenset()


class States(NamedTuple):
    """Where a truck can be, and the legal moves between those states.

    A state is the arc being driven, after as many earlier arcs as a ban could still depend on. Those
    with no history come first. Move k goes from state `before[k]` to `after[k]`.
    """

    histories: list[Arcs]
    before: list[int]
    after: list[int]


def unfold(links: Sequence[Joins], banned: frozenset[Arcs]) -> States:
    """The automaton that accepts exactly the drives with no banned run in them."""
    leaving, end_of = defaultdict(list), {}
    for arc, start, end in drivable_arcs(links):
        leaving[start].append(arc)
        end_of[arc] = end
    begun = sorted({run[:length] for run in banned for length in range(2, len(run))})
    states = States([*((arc,) for arc in end_of), *begun], [], [])
    number = {history: state for state, history in enumerate(states.histories)}
    for state, history in enumerate(states.histories):
        for arc in leaving[end_of[history[-1]]]:
            endings = [(*history[skip:], arc) for skip in range(len(history) + 1)]
            if banned.isdisjoint(endings):
                states.before.append(state)
                states.after.append(next(number[ending] for ending in endings if ending in number))
    return states

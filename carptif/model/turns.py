"""Turn rules, and the network unfolded so that any path through it obeys them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple, Protocol

from carptif.model import arguments as args
from carptif.model.errors import LARGEST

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

    An arc is ``2 * link`` from tail to head, and ``2 * link + 1`` back. `costs` are time worked, by a pair
    of arcs. `penalties` only steer the solver. `banned` holds runs of arcs that may not be driven one after
    another; a run of one closes that arc. `access_only` holds single arcs, and turns, that are no short
    cut: they are for reaching and leaving the work on them or behind them.
    """

    costs: dict[tuple[int, int], float] = field(default_factory=dict)
    penalties: dict[tuple[int, int], float] = field(default_factory=dict)
    banned: frozenset[Arcs] = frozenset()
    access_only: frozenset[Arcs] = frozenset()

    def __post_init__(self) -> None:
        args.check_fields(self, "Turns", costs=_prices, penalties=_prices, banned=_runs, access_only=_runs)


def _prices(what: str, prices: Any) -> dict[Any, float]:
    """Check the amounts for pairs of arcs."""
    if not isinstance(prices, Mapping):
        raise args.refusal(what, prices, "a dictionary by pairs of arcs, like {(0, 2): 5}")
    if (
        type(prices) is dict
        and _are_plain(prices)
        and set(map(len, prices)) <= {2}
        and set(map(type, prices.values())).issubset(args.NUMBERS)
        and all(0 <= price < LARGEST for price in set(prices.values()))
    ):
        return prices
    checked = {}
    for turn, price in prices.items():
        if len(pair := _run(f"{what}: a key", turn)) != 2:
            raise args.refusal(f"{what}: a key", turn, "a pair of arcs, like (0, 2)")
        checked[pair] = args.amount(f"{what}[{pair}]: the cost of a turn", price)
    return checked


def _runs(what: str, runs: Any) -> frozenset[Arcs]:
    if type(runs) is frozenset and _are_plain(runs) and () not in runs:
        return runs
    return frozenset(
        args.each(_run)(what, args.listed(what, runs, "a set of runs of arcs, like {(0, 2), (5,)}"))
    )


def _run(what: str, run: Any) -> Arcs:
    wanted = "a run of arcs, like (0, 2) or (5,)"
    if not (arcs := args.each(args.natural)(what, args.listed(what, run, wanted))):
        raise args.refusal(what, run, wanted)
    return arcs


def _are_plain(runs: Collection[Any]) -> bool:
    """Whether all are tuples of ints of 0 or more. This is quick enough for a city's turns."""
    if not set(map(type, runs)) <= {tuple}:
        return False
    arcs = list(chain.from_iterable(runs))
    return set(map(type, arcs)) <= {int} and min(arcs, default=0) >= 0


def arcs_in(turns: Turns) -> set[int]:
    return set(
        chain(*map(chain.from_iterable, (turns.costs, turns.penalties, turns.banned, turns.access_only)))
    )


def common_part(each: Sequence[Turns]) -> Turns:
    """The rules that they all have."""

    def least(tables: list[dict[tuple[int, int], float]]) -> dict[Any, float]:
        return {
            turn: min(one[turn] for one in tables) for turn in tables[0] if all(turn in one for one in tables)
        }

    return Turns(
        least([one.costs for one in each]),
        least([one.penalties for one in each]),
        frozenset.intersection(*(one.banned for one in each)),
        frozenset.intersection(*(one.access_only for one in each)),
    )


def beyond(turns: Turns, common: Turns) -> Turns | None:
    """What must be put `together` with `common` to give `turns`, if anything."""

    def more(ours: dict[tuple[int, int], float], theirs: dict[tuple[int, int], float]) -> dict[Any, float]:
        return {
            turn: amount - theirs.get(turn, 0)
            for turn, amount in ours.items()
            if amount > theirs.get(turn, 0)
        }

    own = Turns(
        more(turns.costs, common.costs),
        more(turns.penalties, common.penalties),
        turns.banned - common.banned,
        turns.access_only - common.access_only,
    )
    return None if own == Turns() else own


def closing(links: Iterable[int]) -> Turns:
    return Turns(banned=frozenset((2 * link + backward,) for link in links for backward in (0, 1)))


def together(first: Turns, second: Turns) -> Turns:
    """The rules of both."""

    def added(ours: dict[tuple[int, int], float], theirs: dict[tuple[int, int], float]) -> dict[Any, float]:
        return ours | {turn: ours.get(turn, 0) + amount for turn, amount in theirs.items()}

    return Turns(
        added(first.costs, second.costs),
        added(first.penalties, second.penalties),
        first.banned | second.banned,
        first.access_only | second.access_only,
    )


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
    # Most arcs begin no ban, and so lead on to every arc that is open.
    ruled = {run[0] for run in banned}
    onward = {node: [number[arc,] for arc in arcs if (arc,) not in banned] for node, arcs in leaving.items()}
    for state, history in enumerate(states.histories):
        if history[0] not in ruled:
            following = onward.get(end_of[history[0]], [])
            states.before.extend([state] * len(following))
            states.after.extend(following)
            continue
        for arc in () if history[-1:] in banned else leaving[end_of[history[-1]]]:
            endings = [(*history[skip:], arc) for skip in range(len(history) + 1)]
            if banned.isdisjoint(endings):
                states.before.append(state)
                states.after.append(next(number[ending] for ending in endings if ending in number))
    return states

"""Annealing blocks between territories, with each territory's route only estimated from its sums."""

import math
from typing import NamedTuple

from carptif.jit import Floats, Ints, inline, inner, kernel
from carptif.jit.records import Array
from carptif.solvers.rng import Stream, below, uniform
from carptif.solvers.territories.blocks import Sums

NEARER_END = 0.7  # standard deviations of the way to unload, saved in each trip


class Draft(NamedTuple):
    """Block b is in territory `owner[b]`, and is tied to `other[first[b]:first[b + 1]]` by `weight`.

    It gains `liking[b, t]` by being in territory t, unless that is empty.
    """

    blocks: Array[Sums]
    first: Ints
    other: Ints
    weight: Floats
    owner: Ints
    territories: Array[Sums]
    liking: Floats


class Terms(NamedTuple):
    """A route should take from `shortest` to `longest`. Each stiffness is the price of a squared unit amiss."""

    shortest: float
    longest: float
    time_stiffness: float
    load_stiffness: float


@inline
def route_cost(territory: Sums, trips: float) -> float:
    """A truck comes and goes by the nearer end of its territory, which the mean distances do not show."""
    tipping = territory.tipping / territory.tasks
    depth = abs(territory.tipping_squared / territory.tasks - tipping**2) ** 0.5
    driving = territory.ends / territory.tasks + (trips - 1) * tipping - NEARER_END * trips * depth
    return territory.work + driving + territory.handicap


@inline
def loads_of(territory: Sums) -> float:
    return territory.loads / (1 - territory.smaller)


@inline
def _route_price(territory: Sums, trips: float, terms: Terms) -> float:
    cost, overload = route_cost(territory, trips), max(0.0, territory.loads - trips * (1 - territory.smaller))
    amiss = max(0.0, cost - terms.longest, terms.shortest - cost)
    return cost + terms.time_stiffness * amiss**2 + terms.load_stiffness * overload**2


@inline
def best_trips(territory: Sums, terms: Terms) -> float:
    """A little over a whole number of loads is better shed to a neighbour than given a trip."""
    trips = max(1.0, math.floor(loads_of(territory)))
    return trips + (_route_price(territory, trips + 1, terms) < _route_price(territory, trips, terms))


@inner
def price_of(territory: Sums, terms: Terms) -> float:
    """Its route, and its spread less a constant."""
    gathered = (territory.x**2 + territory.y**2) / territory.mass
    return _route_price(territory, best_trips(territory, terms), terms) - gathered


@inline
def _add(territory: Sums, block: Sums, sign: float) -> None:
    territory.tasks += sign * block.tasks
    territory.work += sign * block.work
    territory.loads += sign * block.loads
    territory.ends += sign * block.ends
    territory.tipping += sign * block.tipping
    territory.tipping_squared += sign * block.tipping_squared
    territory.mass += sign * block.mass
    territory.x += sign * block.x
    territory.y += sign * block.y


@kernel
def shift_borders(draft: Draft, terms: Terms, temperature: float, tries: int, stream: Stream) -> None:
    """Offer a random block to the territory of a random neighbour, so many times."""
    for _ in range(tries):
        block = below(stream, len(draft.owner))
        first, last = draft.first[block], draft.first[block + 1]
        giver = draft.owner[block]
        taker = draft.owner[draft.other[first + below(stream, last - first)]] if last > first else giver
        if giver != taker and draft.territories[giver].tasks > draft.blocks[block].tasks:
            _offer(draft, terms, block, taker, -temperature * math.log(uniform(stream)))


@inline
def _offer(draft: Draft, terms: Terms, block: int, taker: int, allowed: float) -> None:
    giver, sums = draft.owner[block], draft.blocks[block]
    giving, taking = draft.territories[giver], draft.territories[taker]
    change = -price_of(giving, terms) - price_of(taking, terms)
    if len(draft.liking):
        change += draft.liking[block, giver] - draft.liking[block, taker]
    for tie in range(draft.first[block], draft.first[block + 1]):
        owner = draft.owner[draft.other[tie]]
        change += draft.weight[tie] * ((owner == giver) - (owner == taker))
    _add(giving, sums, -1.0)
    _add(taking, sums, 1.0)
    if change + price_of(giving, terms) + price_of(taking, terms) < allowed:
        draft.owner[block] = taker
    else:
        _add(giving, sums, 1.0)
        _add(taking, sums, -1.0)

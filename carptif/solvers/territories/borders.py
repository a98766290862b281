"""Annealing blocks between territories, with each territory's route only estimated from its sums."""

import math
from typing import NamedTuple

from carptif.jit import Floats, Ints, inline, inner, kernel
from carptif.jit.records import Array
from carptif.solvers.params.territories import SKETCH
from carptif.solvers.rng import Rng, below, uniform
from carptif.solvers.territories.blocks import Sums


class BlockMap(NamedTuple):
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


class BorderPrices(NamedTuple):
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
    driving = territory.ends / territory.tasks + (trips - 1) * tipping - SKETCH.nearer_end * trips * depth
    return territory.work + driving + territory.handicap


@inline
def loads_of(territory: Sums) -> float:
    return territory.loads / (1 - territory.smaller)


@inline
def _route_price(territory: Sums, trips: float, prices: BorderPrices) -> float:
    cost, overload = route_cost(territory, trips), max(0.0, territory.loads - trips * (1 - territory.smaller))
    amiss = max(0.0, cost - prices.longest, prices.shortest - cost)
    return cost + prices.time_stiffness * amiss**2 + prices.load_stiffness * overload**2


@inline
def best_trips(territory: Sums, prices: BorderPrices) -> float:
    """A little over a whole number of loads is better shed to a neighbour than given a trip."""
    trips = max(1.0, math.floor(loads_of(territory)))
    return trips + (_route_price(territory, trips + 1, prices) < _route_price(territory, trips, prices))


@inner
def price_of(territory: Sums, prices: BorderPrices) -> float:
    """Its route, and its spread less a constant."""
    gathered = (territory.x**2 + territory.y**2) / territory.mass
    return _route_price(territory, best_trips(territory, prices), prices) - gathered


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
def shift_borders(
    block_map: BlockMap, prices: BorderPrices, temperature: float, tries: int, rng: Rng
) -> None:
    """Offer a random block to the territory of a random neighbour, so many times."""
    for _ in range(tries):
        block = below(rng, len(block_map.owner))
        first, last = block_map.first[block], block_map.first[block + 1]
        giver = block_map.owner[block]
        taker = block_map.owner[block_map.other[first + below(rng, last - first)]] if last > first else giver
        if giver != taker and block_map.territories[giver].tasks > block_map.blocks[block].tasks:
            _offer(block_map, prices, block, taker, -temperature * math.log(uniform(rng)))


@inline
def _offer(block_map: BlockMap, prices: BorderPrices, block: int, taker: int, allowed: float) -> None:
    giver, sums = block_map.owner[block], block_map.blocks[block]
    giving, taking = block_map.territories[giver], block_map.territories[taker]
    change = -price_of(giving, prices) - price_of(taking, prices)
    if len(block_map.liking):
        change += block_map.liking[block, giver] - block_map.liking[block, taker]
    for tie in range(block_map.first[block], block_map.first[block + 1]):
        owner = block_map.owner[block_map.other[tie]]
        change += block_map.weight[tie] * ((owner == giver) - (owner == taker))
    _add(giving, sums, -1.0)
    _add(taking, sums, 1.0)
    if change + price_of(giving, prices) + price_of(taking, prices) < allowed:
        block_map.owner[block] = taker
    else:
        _add(giving, sums, 1.0)
        _add(taking, sums, -1.0)

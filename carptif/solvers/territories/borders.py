"""Annealing blocks between territories, with each territory's route only estimated from its sums."""

import math
from typing import NamedTuple

from carptif.jit import Floats, Ints, inline, inner, kernel
from carptif.jit.records import Array
from carptif.solvers.params.territories import SKETCH
from carptif.solvers.rng import Rng, below, uniform
from carptif.solvers.territories.blocks import TaskSums


class BlockMap(NamedTuple):
    """The blocks and their territories: b is in `owner[b]`, and adjoins `other[first[b]:first[b + 1]]` by `weight`.

    It gains `affinity[b, t]` by being in territory t, unless that is empty.
    """

    blocks: Array[TaskSums]
    first: Ints
    other: Ints
    weight: Floats
    owner: Ints
    territories: Array[TaskSums]
    affinity: Floats


class BorderPrices(NamedTuple):
    """A route should take from `shortest` to `longest`. Each penalty is the price of a squared unit beyond a limit."""

    shortest: float
    longest: float
    time_penalty: float
    load_penalty: float


@inline
def route_cost(territory: TaskSums, trips: float) -> float:
    """Estimate a territory's route. A truck comes and goes by the nearer end, which mean distances do not show."""
    tipping = territory.tipping / territory.tasks
    depth = abs(territory.tipping_squared / territory.tasks - tipping**2) ** 0.5
    driving = territory.ends / territory.tasks + (trips - 1) * tipping - SKETCH.nearer_end * trips * depth
    return territory.work + driving + territory.lost_time


@inline
def loads_of(territory: TaskSums) -> float:
    return territory.loads / (1 - territory.lost_capacity)


@inline
def _route_price(territory: TaskSums, trips: float, prices: BorderPrices) -> float:
    cost = route_cost(territory, trips)
    overload = max(0.0, territory.loads - trips * (1 - territory.lost_capacity))
    deviation = max(0.0, cost - prices.longest, prices.shortest - cost)
    return cost + prices.time_penalty * deviation**2 + prices.load_penalty * overload**2


@inline
def best_trips(territory: TaskSums, prices: BorderPrices) -> float:
    """The cheapest number of trips. A little over whole loads is better shed to a neighbour than given a trip."""
    trips = max(1.0, math.floor(loads_of(territory)))
    return trips + (_route_price(territory, trips + 1, prices) < _route_price(territory, trips, prices))


@inner
def price_of(territory: TaskSums, prices: BorderPrices) -> float:
    """The price of a territory's route, and its spread less a constant."""
    gathered = (territory.x**2 + territory.y**2) / territory.mass
    return _route_price(territory, best_trips(territory, prices), prices) - gathered


@inline
def _add(territory: TaskSums, block: TaskSums, sign: float) -> None:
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
    """Try moving a random block to the territory of a random neighbour, so many times."""
    for _ in range(tries):
        block = below(rng, len(block_map.owner))
        first, last = block_map.first[block], block_map.first[block + 1]
        source = block_map.owner[block]
        target = (
            block_map.owner[block_map.other[first + below(rng, last - first)]] if last > first else source
        )
        if source != target and block_map.territories[source].tasks > block_map.blocks[block].tasks:
            _try_move(block_map, prices, block, target, -temperature * math.log(uniform(rng)))


@inline
def _try_move(block_map: BlockMap, prices: BorderPrices, block: int, target: int, allowed: float) -> None:
    source, sums = block_map.owner[block], block_map.blocks[block]
    giving, taking = block_map.territories[source], block_map.territories[target]
    change = -price_of(giving, prices) - price_of(taking, prices)
    if len(block_map.affinity):
        change += block_map.affinity[block, source] - block_map.affinity[block, target]
    for edge in range(block_map.first[block], block_map.first[block + 1]):
        owner = block_map.owner[block_map.other[edge]]
        change += block_map.weight[edge] * ((owner == source) - (owner == target))
    _add(giving, sums, -1.0)
    _add(taking, sums, 1.0)
    if change + price_of(giving, prices) + price_of(taking, prices) < allowed:
        block_map.owner[block] = target
    else:
        _add(giving, sums, 1.0)
        _add(taking, sums, -1.0)

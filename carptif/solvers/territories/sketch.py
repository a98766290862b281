"""A first drawing of the territories, made without tables, so that a whole city is drawn at once.

The search only refines borders: it cannot untangle a patchwork, nor move a territory's worth of work.
"""

from typing import Any, NamedTuple

import numpy as np

from carptif.graph.network import Network
from carptif.graph.routing import GO_HOME, GO_ON, UNLOAD, Routing
from carptif.jit import Floats, Ints
from carptif.jit.records import Array, in_bulk
from carptif.model.geometry import in_other_hull, neighbouring_pairs, outside_main, pieces_of
from carptif.model.settings import Settings
from carptif.solvers.chance import new_stream
from carptif.solvers.territories.blocks import Blocks, Sums, add_up, coarsen
from carptif.solvers.territories.borders import (
    Draft,
    Terms,
    best_trips,
    loads_of,
    price_of,
    route_cost,
    shift_borders,
)
from carptif.solvers.territories.land import Land
from carptif.solvers.territories.trucks import Trucks
from carptif.solvers.territories.work import FULL_LOAD, sums_of_tasks

BLOCKS_A_TERRITORY = 40  # on the coarsest level
COARSE_SWEEPS, FINE_SWEEPS = 4000, 200
TEMPERATURES = 25
HOT, WARM, COLD = 0.8, 0.15, 0.03  # times a block's ties
STIFFNESS = (
    0.5,
    4.0,
)  # as a level begins and ends: the price of a block too many, in a block's ties
OVERLAP = 0.15  # in choosing a sketch, a task in another's hull counts as this share of a stray one
NEGLIGIBLE = 0.007  # of a shift, or of two loads; limits that are stiffer than this only fray the borders
PATCHWORK = 1.5  # times a sketch's untidiness
# The best of several sketches is kept. These count starts times territories: a city's corners average their luck out.
STARTS_A_SECOND, MOST_STARTS = 6, 350
MOST_FOR_A_VILLAGE = 16  # starts
ITERATIONS_A_SECOND = (
    50_000  # a nominal speed, so that an iteration limit sizes the sketch alike on any machine
)


class Sketch(NamedTuple):
    """Task t is in territory `owner[t]`. Each territory has a number of `trips` and an estimated cost.

    `lacking` is about how many more trucks it would take for all of them to keep the limits. With a fleet,
    each has one of its `kinds`.
    """

    owner: Ints
    trips: Ints
    costs: Floats
    price: float
    lacking: float
    kinds: Ints | None


class Sketcher:
    """Draws territories, estimating the work at each task from the routes of a `model` routing.

    It keeps their estimated costs to the share `aim` of the shift.
    """

    def __init__(
        self, network: Network, land: Land, model: Routing, settings: Settings, *, aim: float
    ) -> None:
        self.network, self.land, self.model, self.balance = network, land, model, settings.balance
        self.aim = aim
        self.seconds = settings.time_limit or (settings.iterations or 0) / ITERATIONS_A_SECOND
        self.neighbours = neighbouring_pairs(1000 * land.places)
        self.generator = np.random.default_rng([settings.seed, 2])
        self.stream = new_stream(self.generator)
        self.tasks = Blocks(sums_of_tasks(network, land, model), land.ties, np.arange(len(land.mass)))
        self.trucks = network.fleet and Trucks(network, network.fleet, model)
        self.kinds: Ints | None = None  # of the sketch in hand
        self._compile()

    @property
    def most(self) -> int:
        """The most territories that there are tasks and trucks for."""
        fleet = self.network.fleet
        return min(self.tasks.size, fleet.each("trucks").sum()) if fleet else self.tasks.size

    def expect(self, fleet: int, total: float) -> None:
        """Scale the work so that the estimates of so many territories add up to `total`."""
        sums = in_bulk(self.tasks.sums)
        sums["work"] *= np.clip(
            1 + (total - self._draw_once(fleet).costs.sum()) / sums["work"].sum(), 0.7, 1.3
        )

    def calibrate(self, routes: list[Routing], gain: float) -> None:
        """Correct the work until each of the model's `routes` is estimated at `gain` times its cost."""
        sums, owner = in_bulk(self.tasks.sums), self.model.owners()
        self.kinds = self.model.trucks if self.trucks else None
        territories = in_bulk(self._territories(owner, len(routes)))
        trips: Any = np.array([np.count_nonzero(route.cuts) for route in routes])
        estimates = route_cost(territories, trips)
        errors = gain * np.array([route.length for route in routes]) - estimates
        sums["work"] *= np.clip(1 + errors / np.maximum(territories["work"], 1), 0.7, 1.3)[owner]

    def is_patchwork(self, routing: Routing) -> bool:
        sketch = self._draw_once(routing.routes)
        return self.land.untidiness(routing.owners()) > PATCHWORK * self.land.untidiness(sketch.owner)

    def draw(self, fleet: int) -> Sketch:
        starts = range(
            int(np.clip(min(STARTS_A_SECOND * self.seconds, MOST_STARTS) // fleet, 1, MOST_FOR_A_VILLAGE))
        )
        return min((self._draw_once(fleet) for _ in starts), key=lambda sketch: sketch.price)

    def routes(self, sketch: Sketch) -> list[Routing]:
        """A route for each territory, with its estimated cost. It may break the limits."""
        owner, kinds = sketch.owner, sketch.kinds
        if self.trucks and kinds is not None:
            owner = self.trucks.fitted(owner, kinds, self.land.places)
        routes = [
            self._route(self.model.tour[owner[self.model.tour // 2] == territory], trips, cost)
            for territory, (trips, cost) in enumerate(zip(sketch.trips, sketch.costs, strict=True))
        ]
        if kinds is None:
            return routes
        return [route.driven_by([kind]) for route, kind in zip(routes, kinds, strict=True)]

    def _route(self, tour: Ints, trips: int, cost: float) -> Routing:
        """Trips are slices of the territory with equal loads. Within each, tasks keep their order."""
        centred = self.land.places[tour // 2] - self.land.places[tour // 2].mean(axis=0)
        along = np.argsort(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1], kind="stable")
        load, trip = np.cumsum(self.network.demand[tour[along] // 2]), np.zeros(len(tour), np.int64)
        trip[along] = np.searchsorted(load[-1] * np.arange(1, trips) / trips, load)
        order = np.argsort(trip, kind="stable")
        return Routing(
            tour[order], np.append(np.where(np.diff(trip[order]), UNLOAD, GO_ON), GO_HOME), int(cost)
        )

    def _compile(self) -> None:
        nobodys = np.zeros(self.tasks.size, np.int64)
        self._anneal(coarsen(self.tasks, self.tasks.size // 2, self.generator)[0], nobodys, 1, HOT, 0)

    def _draw_once(self, fleet: int) -> Sketch:
        fleet = min(fleet, self.most)
        coarsest, *finer = coarsen(self.tasks, BLOCKS_A_TERRITORY * fleet, self.generator)
        owner = self._slices(coarsest, fleet)[coarsest.of_task]
        if self.trucks:
            self.kinds = self.trucks.for_territories(fleet, owner, add_up(self.tasks.sums, owner, fleet))
        owner, terms = self._anneal(coarsest, owner, fleet, HOT, COARSE_SWEEPS)
        for level in finer:
            owner, terms = self._anneal(level, owner, fleet, WARM, FINE_SWEEPS)
        return self._sketch(owner, fleet, terms)

    def _territories(self, owner: Ints, fleet: int) -> Array[Sums]:
        territories = add_up(self.tasks.sums, owner, fleet)
        if self.trucks and self.kinds is not None:
            self.trucks.equip(territories, self.kinds, owner)
        return territories

    def _sketch(self, owner: Ints, fleet: int, terms: Terms) -> Sketch:
        territories = list(in_bulk(self._territories(owner, fleet)))
        trips = np.array([best_trips(territory, terms) for territory in territories], np.int64)
        costs = np.array(list(map(route_cost, territories, trips)))
        loads = FULL_LOAD * np.array(list(map(loads_of, territories)))
        lacking = np.maximum(np.maximum(costs / self.network.shift, loads / trips) - 1, 0).sum()
        price = sum(price_of(territory, terms) for territory in territories) + self._shape_price(owner)
        return Sketch(owner, trips, costs, price, float(lacking), self.kinds)

    def _shape_price(self, owner: Ints) -> float:
        """The border, and what no single move sees: stray pieces, and territories that reach round others."""
        strays = outside_main(owner, pieces_of(owner, self.neighbours)).mean()
        overlap = in_other_hull(owner, self.land.places).mean()
        return self.land.border(owner) + float(strays + OVERLAP * overlap) * self.land.ties.sum()

    def _slices(self, level: Blocks, fleet: int) -> Ints:
        """Each block's territory, by cutting the map in two again and again, into equal shares of the work."""
        sums, owner = in_bulk(level.sums), np.zeros(level.size, np.int64)
        places = np.column_stack([sums["x"], sums["y"]]) / sums["mass"][:, None]
        work = sums["work"] + sums["loads"] * sums["tipping"] / sums["tasks"]

        def cut(blocks: Ints, first: int, count: int) -> None:
            owner[blocks] = first
            if count > 1:
                centred, half = places[blocks] - places[blocks].mean(axis=0), count // 2
                blocks = blocks[np.argsort(centred @ (centred.T @ centred @ self.generator.normal(size=2)))]
                middle = np.searchsorted(np.cumsum(work[blocks]), work[blocks].sum() * half / count)
                middle = np.clip(middle, half, len(blocks) - (count - half))
                cut(blocks[:middle], first, half)
                cut(blocks[middle:], first + half, count - half)

        cut(np.arange(level.size), 0, fleet)
        return owner

    def _anneal(self, level: Blocks, owner: Ints, fleet: int, heat: float, sweeps: int) -> tuple[Ints, Terms]:
        """Cool while the limits stiffen, both on the scale of this level's blocks. `owner` is by task."""
        owners, ties, sums = np.zeros(level.size, np.int64), level.ties, in_bulk(level.sums)
        owners[level.of_task] = owner
        territories = self._territories(owner, fleet)
        draft = Draft(
            level.sums,
            ties.indptr.astype(np.int64),
            ties.indices.astype(np.int64),
            ties.data,
            owners,
            territories,
        )
        unit, tries = ties.sum() / level.size / 2, sweeps * level.size // TEMPERATURES
        for temperature, stiffness in unit * np.geomspace(
            (heat, STIFFNESS[0]), (COLD, STIFFNESS[1]), TEMPERATURES
        ):
            terms = Terms(
                *self._window(territories),
                stiffness / max(sums["work"].mean(), NEGLIGIBLE * self.network.shift) ** 2,
                stiffness / max(sums["loads"].mean(), 2 * NEGLIGIBLE) ** 2,
            )
            shift_borders(draft, terms, temperature, tries, self.stream)
        return owners[level.of_task], terms

    def _window(self, territories: Array[Sums]) -> tuple[float, float]:
        longest = self.aim * self.network.shift
        if not self.balance:
            return 0.0, longest
        sums = in_bulk(territories)
        mean = float(np.mean(route_cost(sums, np.maximum(1, np.ceil(loads_of(sums) - 2 * NEGLIGIBLE)))))
        return 0.99 * min(mean, longest), min(1.01 * mean, longest)

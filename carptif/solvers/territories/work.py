"""What each task adds to a route, estimated without tables."""

import numpy as np

from carptif.graph.solution import GO_ON, Solution
from carptif.jit import Floats, Ints
from carptif.jit.records import Array, in_bulk, new_records
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.territories import SKETCH
from carptif.solvers.territories.blocks import Sums
from carptif.timetable.problem_data import ProblemData


def sums_of_tasks(data: ProblemData, compactness: Compactness, model: Solution | None) -> Array[Sums]:
    """With no `model` solution, the deadheads are a guess."""
    records = new_records(Sums, len(data.service))
    sums = in_bulk(records)
    sums["tasks"] = 1
    sums["work"] = data.service + _deadheads(data, model) if model else SKETCH.work_per_service * data.service
    sums["loads"] = data.demand / (SKETCH.full_load * max(data.capacity, 1))
    sums["ends"], sums["tipping"] = site_costs(
        data, np.sort(model.tour) if model else 2 * np.arange(len(sums))
    )
    sums["tipping_squared"] = sums["tipping"] ** 2
    sums["mass"] = compactness.mass
    sums["x"], sums["y"] = compactness.mass * compactness.places.T
    return records


def day_work(data: ProblemData, records: Array[Sums]) -> Floats:
    """What each task adds to a day of many routes, where the trips and the shifts need not be whole."""
    sums = in_bulk(records)
    out_and_home = np.clip((sums["ends"] - sums["tipping"]) / data.shift, -0.5, 0.5)
    work = np.asarray((sums["work"] + sums["loads"] * sums["tipping"]) / (1 - out_and_home))
    return work + 1e-6 * (work.mean() or 1)


def site_costs(data: ProblemData, directed: Ints) -> tuple[Floats, Floats]:
    """For each directed task, `Sums.ends` and `Sums.tipping`."""
    there = data.to_site[data.facilities, data.exit[directed]].astype(float)
    back = data.from_site[data.facilities, data.entry[directed]]
    return data.alone(directed).astype(np.float64) + data.unload, (there + back).min(axis=0) + data.unload


def _deadheads(data: ProblemData, model: Solution) -> Floats:
    """Each deadhead between two tasks of the model counts half for each."""
    hops, deadheads = np.flatnonzero(model.cuts[:-1] == GO_ON), np.zeros(len(model.tour))
    if len(hops):
        gaps = np.array(data.costs_between(model.tour[hops], model.tour[hops + 1]))
        for side in hops, hops + 1:
            deadheads[model.tour[side] // 2] += (
                np.minimum(gaps, np.quantile(gaps, SKETCH.deadhead_quantile)) / 2
            )
    return deadheads

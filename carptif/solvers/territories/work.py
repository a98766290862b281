"""What each task adds to a route, estimated without tables."""

import numpy as np

from carptif.graph.solution import GO_ON, Solution
from carptif.jit import Floats, Ints
from carptif.jit.records import Array, in_bulk, new_records
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.territories import SKETCH
from carptif.solvers.territories.blocks import TaskSums
from carptif.timetable.problem_data import ProblemData


def sums_of_tasks(data: ProblemData, compactness: Compactness, reference: Solution | None) -> Array[TaskSums]:
    """Each task's `TaskSums`. Its deadheads are those of a `reference` solution, or else a guess."""
    records = new_records(TaskSums, len(data.service))
    sums = in_bulk(records)
    sums["tasks"] = 1
    sums["work"] = (
        data.service + _deadheads(data, reference) if reference else SKETCH.work_per_service * data.service
    )
    sums["loads"] = data.demand / (SKETCH.full_load * max(data.capacity, 1) / data.heavy_weight)
    directed = np.sort(reference.tour) if reference else 2 * np.arange(len(sums))
    sums["ends"], sums["tipping"] = site_costs(data, directed)
    sums["tipping_squared"] = sums["tipping"] ** 2
    sums["mass"] = compactness.mass
    sums["x"], sums["y"] = compactness.mass * compactness.places.T
    return records


def day_work(data: ProblemData, records: Array[TaskSums]) -> Floats:
    """What each task adds to a day of many routes, where the trips and the shifts need not be whole."""
    sums = in_bulk(records)
    out_and_home = np.clip((sums["ends"] - sums["tipping"]) / data.shift, -0.5, 0.5)
    work = np.asarray((sums["work"] + sums["loads"] * sums["tipping"]) / (1 - out_and_home))
    return work + 1e-6 * (work.mean() or 1)


def site_costs(data: ProblemData, directed: Ints) -> tuple[Floats, Floats]:
    """For each directed task, `TaskSums.ends` and `TaskSums.tipping`."""
    there = data.to_site[data.facilities, data.exit[directed]].astype(float)
    back = data.from_site[data.facilities, data.entry[directed]]
    return data.alone(directed).astype(np.float64) + data.unload, (there + back).min(axis=0) + data.unload


def _deadheads(data: ProblemData, reference: Solution) -> Floats:
    """Each task's deadhead in the reference: half of that to the task before, and half of that to the next."""
    followed, deadheads = np.flatnonzero(reference.cuts[:-1] == GO_ON), np.zeros(len(reference.tour))
    if len(followed):
        gaps = np.array(data.costs_between(reference.tour[followed], reference.tour[followed + 1]))
        halves = np.minimum(gaps, np.quantile(gaps, SKETCH.deadhead_quantile)) / 2
        for side in followed, followed + 1:
            deadheads[reference.tour[side] // 2] += halves
    return deadheads

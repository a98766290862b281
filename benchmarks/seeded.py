"""Seeded plans for small scenarios that reach every stage of the pipeline, to show what a change has changed.

    python benchmarks/seeded.py before.json          # on the old tree: record
    python benchmarks/seeded.py before.json          # on the new one: compare

With --seeds 5 it compares mean trucks and costs, for plans that are meant to change. Names select scenarios.
"""

import argparse
import hashlib
import json
import logging
import sys
from collections import Counter
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from common import SITES, instance, town_problem

import carptif


class Case(NamedTuple):
    """An input, with options to `read` and to `solve` it. `after` says how a first plan is given to a second run."""

    source: str
    read: dict[str, Any] = {}  # noqa: RUF012 (never changed)
    solve: dict[str, Any] = {}  # noqa: RUF012
    after: str = ""
    changes: dict[str, Any] = {}  # noqa: RUF012


SHORT, WEEK = {"shift": "2h", "capacity": 3000}, {"shift": "90min", "capacity": 3000, "days": "Mon-Wed"}
FLEET = SHORT | {
    "trucks": [{"name": "big", "count": 3}, {"name": "small", "capacity": 1500, "weight": 7.5}],
    "breaks": {"length": "10min", "between": "06:45-07:15"},
}
PLAIN, CITY = {"territories": False}, {"district_size": 80}
CASES = {
    "arcs": Case("Lpr_IF-c-03"),
    "arcs-population": Case("egl-e1-A", solve={"iterations": 200_000}),
    "arcs-balance": Case("Lpr_IF-c-03", solve={"balance": True, "workers": 2}),
    "arcs-route-first": Case("Lpr_IF-c-03", solve={"method": "route-first", "iterations": 50}),
    "arcs-districts": Case("Lpr_IF-c-03", solve=CITY),
    "arcs-initial": Case("Lpr_IF-c-03", after="initial"),
    "points": Case("X-n101-k25"),
    "points-split-ils": Case("S51D2", solve={"method": "split-ils", "iterations": 30}),
    "points-chains": Case("E-n22-k4", solve={"method": "chain-partition"}),
    "points-mix": Case("X110-HD", solve={"iterations": 8000}),
    "points-windows": Case("102_stop", solve={"iterations": 5000}),
    "points-week": Case("Milano_020_4_0"),
    "town": Case("karlsruhe", SHORT),
    "town-balance": Case("karlsruhe", SHORT, {"balance": True}),
    "town-cost": Case("karlsruhe", SHORT, {"objective": "cost"}),
    "town-tight": Case("karlsruhe", SHORT | {"shift": "50min"}, {"iterations": 5000}),
    "town-initial": Case("karlsruhe", SHORT, after="initial"),
    "town-fleet": Case("karlsruhe", FLEET, {"iterations": 8000}),
    "week": Case("karlsruhe", WEEK),
    "week-plain": Case("karlsruhe", WEEK, PLAIN),
    "week-fleet": Case("karlsruhe", FLEET | {"days": "Mon-Wed"}, {"iterations": 8000}),
    "city": Case("karlsruhe", SHORT, CITY),
    "city-plain": Case("karlsruhe", SHORT, CITY | PLAIN | {"balance": True}),
    "city-initial": Case("karlsruhe", SHORT, CITY, after="initial"),
    "city-fleet": Case("karlsruhe", FLEET, CITY | {"iterations": 8000}),
    "city-week": Case("karlsruhe", WEEK, CITY),
    "replan": Case("karlsruhe", SHORT, after="current", changes={"shift": "110min"}),
    "replan-fleet": Case(
        "karlsruhe", FLEET, {"iterations": 8000}, after="current", changes={"capacity": 2500}
    ),
}


def problem_of(case: Case, **changes: Any) -> Any:
    if case.source not in SITES:
        return carptif.read(instance(case.source), **case.read | changes)
    return town_problem(case.source, **case.read | changes)


def result_of(case: Case, seed: int) -> dict[str, Any]:
    options = {"iterations": 20_000, "workers": 1, "seed": seed} | case.solve
    plan = carptif.solve(problem := problem_of(case), **options)
    if case.after == "initial":
        plan = carptif.solve(problem, initial=plan, **options | {"seed": seed + 100})
    elif case.after == "current":
        with TemporaryDirectory() as folder:
            carptif.write_plan(plan, path := Path(folder, "plan.json"))
            plan = carptif.solve(problem_of(case, current=path, **case.changes), **options)
    steps = [
        (one.day, one.truck, [(step.kind, step.link, step.end) for step in one.steps]) for one in plan.routes
    ]
    return {
        "plan": hashlib.sha256(repr(steps).encode()).hexdigest()[:12],
        "trucks": max(Counter(route.day for route in plan.routes).values()),
        "cost": plan.cost,
    }


def compared(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> str:
    def summary(results: list[dict[str, Any]]) -> str:
        costs, trucks = [one["cost"] for one in results], mean(one["trucks"] for one in results)
        return f"{trucks:.1f} trucks, cost {mean(costs):,.0f} ({min(costs):,.0f} to {max(costs):,.0f})"

    old = old[: len(new)]
    return "the same" if old == new else f"CHANGED from {summary(old)} to {summary(new)}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("record", type=Path)
    parser.add_argument("names", nargs="*", default=list(CASES))
    parser.add_argument("--seeds", type=int, default=1)
    given = parser.parse_args()
    record, changed = json.loads(given.record.read_text()) if given.record.exists() else {}, False
    for name in given.names:
        results = [result_of(CASES[name], seed) for seed in range(1, given.seeds + 1)]
        if name in record:
            changed |= record[name][: given.seeds] != results
            print(f"{name}: {compared(record[name], results)}", flush=True)
        else:
            record[name] = results
            given.record.write_text(json.dumps(record, indent=1))
            print(f"{name}: recorded, {results[0]['trucks']} trucks", flush=True)
    return int(changed)


if __name__ == "__main__":
    logging.getLogger("carptif").setLevel(logging.ERROR)
    sys.exit(main())

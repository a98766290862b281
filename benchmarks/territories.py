"""What territories cost, and how tidy they are, by the independent measures. About an hour on two cores."""

import argparse
import json
from functools import cache
from statistics import mean
from typing import Any

from common import OUT, publish, remembered, tool, town, town_problem

import carptif

RUNS = {  # the time limit, None for the default; and the seeds
    "lauf": (None, (1, 2, 3)),
    "newport": (60, (1, 2, 3)),
    "campo-grande": (120, (1, 2, 3)),
    "porto": (300, (1,)),
}
KINDS = {
    "plain": {"territories": False},
    "territories": {},
    "balanced": {"balance": True},
    "cost": {"objective": "cost"},
}
ONE_SEED = {"balanced": ("newport", "porto"), "cost": ("campo-grande",)}  # kinds that only these towns get
SHARES = ("outside_main", "in_other_hull", "shared_junctions")
problem_of = cache(town_problem)


def planned(name: str, kind: str, seed: int) -> dict[str, Any]:
    plan = carptif.solve(problem_of(name), time_limit=RUNS[name][0], seed=seed, **KINDS[kind])
    path = OUT / f"{name}-{kind}-{seed}/plan.json"
    carptif.write_plan(plan, path)
    tool("audit_osm_plan.py", town(name)[0], path)
    costs = [route.cost for route in plan.routes]
    return json.loads(tool("measure_rounds.py", path)) | {"evenness": min(costs) / max(costs)}


def results(name: str, kind: str) -> list[dict[str, Any]]:
    found = []
    for seed in RUNS[name][1][: 1 if kind in ONE_SEED else None]:
        found.append(remembered(f"rounds-{name}-{kind}-{seed}", lambda seed=seed: planned(name, kind, seed)))
        print(name, kind, seed, found[-1], flush=True)
    return found


def row(name: str, kind: str, runs: list[dict[str, Any]], plain: list[dict[str, Any]]) -> list[str]:
    def of(key: str, among: list[dict[str, Any]] = runs) -> float:
        return mean(run[key] for run in among)

    more = "" if kind == "plain" else f" ({of('hours') / of('hours', plain) - 1:+.1%})"
    return [
        name.title(),
        kind,
        ", ".join(str(run["rounds"]) for run in runs),
        f"{of('hours'):,.1f}{more}",
        f"{of('pieces'):.2f}",
        *(f"{of(key):.1%}" for key in SHARES),
        f"{of('evenness'):.0%}",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--towns", nargs="+", default=[*RUNS])
    parser.add_argument("--kinds", nargs="+", default=[*KINDS])
    chosen = parser.parse_args()
    every = [(name, kind) for name in RUNS for kind in KINDS if name in ONE_SEED.get(kind, RUNS)]
    found = {
        (name, kind): results(name, kind)
        for name, kind in every
        if name in chosen.towns and kind in chosen.kinds
    }
    if len(found) == len(every):
        header = "town, plan, trucks by seed, hours, pieces, outside main, in other hull, shared junctions"
        rows = [row(name, kind, runs, found[name, "plain"]) for (name, kind), runs in found.items()]
        publish("territories", [*header.split(", "), "shortest / longest"], rows)

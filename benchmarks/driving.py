"""Reversing and the order of streets, by the independent measures. About eight minutes on two cores."""

import json
from statistics import mean
from typing import Any

from common import OUT, publish, remembered, tool, town, town_problem

import carptif
from carptif.report.reversing import reversals_of

LIMITS = {"any": (1, 2, 3), 150: (1,)}  # with their seeds


def planned(name: str, limit: float | str, seed: int) -> dict[str, Any]:
    plan = carptif.solve(town_problem(name, max_reverse=limit), seed=seed)
    path = OUT / f"driving-{name}-{limit}-{seed}/plan.json"
    carptif.write_plan(plan, path)
    tool("audit_osm_plan.py", town(name)[0], path)
    collected = sum(route.demand for route in plan.routes)
    return json.loads(tool("measure_driving.py", town(name)[0], path)) | {
        "our_metres": sum(one.metres for one in reversals_of(plan)),
        "collected": collected / (collected + sum(entry.demand for entry in plan.unserved)),
        "points": len(plan.context.reversing.collection_points),
    }


def row(name: str, limit: float | str) -> list[Any]:
    runs = [
        remembered(f"driving-{name}-{limit}-{seed}", lambda seed=seed: planned(name, limit, seed))
        for seed in LIMITS[limit]
    ]
    means = {key: mean(run[key] for run in runs) for key in runs[0]}
    forms = (
        "{hours:,.1f}|{collected:.1%}|{points:.0f}|{our_metres:,.0f}|{reversed_metres:,.0f}|{over_150:.0f}"
    )
    figures = f"{forms}|{{unfinished:.1%}}|{{returns:.1f}}".format(**means).split("|")
    return [name.title(), limit, ", ".join(str(run["rounds"]) for run in runs), *figures]


if __name__ == "__main__":
    header = ["town", "`max_reverse`", "trucks", "hours", "waste collected", "collection points"]
    header += [
        "metres in `reversing.csv`",
        "by the checker",
        "over 150 m",
        "streets unfinished",
        "returns a round",
    ]
    publish("driving", header, [row(name, limit) for name in ("lauf", "newport") for limit in LIMITS])

"""Weeks: the periodic instances against published results, and two towns. Forty minutes."""

import argparse
import json
from collections import Counter
from typing import Any

from common import CARPTIF, OUT, instance, measure, publish, remembered, tool, town

PERIODIC = {  # the best published value, and whether it is proven optimal
    "Milano_020_4_0": (562, True),
    "Torino_020_4_1": (482, True),
    "Roma_020_4_5": (482, True),
    "Milano_030_4_0": (621, True),
    "Roma_040_4_2": (591, True),
    "Milano_020_6_0": (911, True),
    "Torino_030_6_4": (706, True),
    "Milano_050_4_0": (816, False),
    "Torino_050_4_7": (581, False),
    "Milano_050_6_0": (1113, False),
    "Roma_050_6_2": (791, False),
}
TOWNS = {"newport": 120, "porto": 300}  # seconds


def solved(name: str, seed: int) -> float:
    path, out = instance(name), OUT / name
    measure(*CARPTIF, "solve", path, "--time-limit", 20, "--seed", seed, "--quiet", "--out", out)
    return float(tool("check_points.py", path, out / "plan.json"))


def periodic(seeds: range) -> None:
    rows = []
    for name, (best, is_proven) in PERIODIC.items():
        costs = [
            remembered(f"{name}-{seed}", lambda name=name, seed=seed: solved(name, seed)) for seed in seeds
        ]
        gap = sum(costs) / len(costs) / best - 1
        rows.append(
            [
                name,
                f"{best}" + ", proven" * is_proven,
                ", ".join(f"{cost:g}" for cost in costs),
                f"{gap:+.2%}",
            ]
        )
    publish("periodic", ["instance", "best published", "carptif by seed", "mean gap"], rows)


def planned(name: str, *flags: Any) -> dict[str, Any]:
    out = OUT / f"{name}-{'week' if flags else 'day'}"
    usage = measure(
        *CARPTIF, "plan", *town(name), *flags, "--time-limit", TOWNS[name], "--quiet", "--out", out
    )
    tool("audit_osm_plan.py", town(name)[0], out / "plan.json")
    trucks, hours = Counter[int](), Counter[int]()
    for route in json.loads((out / "plan.json").read_text("utf-8"))["routes"]:
        trucks[route.get("day")] += 1
        hours[route.get("day")] += route["cost"]
    zones = json.loads(tool("measure_rounds.py", out / "plan.json", "day"))["pieces"] if flags else None
    even = {"trucks": max(trucks.values()), "even": min(hours.values()) / max(hours.values()), "zones": zones}
    return usage | even | json.loads(tool("measure_rounds.py", out / "plan.json"))


def row(name: str, plan: str, run: dict[str, Any]) -> list[Any]:
    of_week = [f"{run['even']:.1%}", f"{run['zones']:.2f}"] if run["zones"] else ["", ""]
    figures = [run["trucks"], run["rounds"], f"{run['hours']:,.1f}", *of_week, f"{run['pieces']:.2f}"]
    return [name.title(), plan, *figures, f"{run['seconds']:,.0f}"]


def towns(_: range) -> None:
    runs = [("newport", ()), *((name, ("--days", "Mon-Fri")) for name in TOWNS)]
    rows = [
        row(
            name,
            "Mon-Fri" if flags else "one day",
            remembered(f"week-{name}-{len(flags)}", lambda name=name, flags=flags: planned(name, *flags)),
        )
        for name, flags in runs
    ]
    header = (
        "town, plan, trucks, rounds, hours, lightest / heaviest day, pieces a day, pieces a round, wall s"
    )
    publish("weeks", header.split(", "), rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (periodic, towns)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*parts])
    parser.add_argument("--seeds", type=int, default=3)
    chosen = parser.parse_args()
    for part in chosen.parts:
        parts[part](range(1, chosen.seeds + 1))

"""Kinds of truck, the clock and turn costs against published results; and Newport with a fleet. Twenty minutes."""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from statistics import mean
from typing import Any

from common import CARPTIF, OUT, SITES, instance, measure, publish, remembered, tool, town

KIM = {  # Buhrkal, Larsen and Ropke's value, and the best that we found published
    "102": (174.5, 150.66),
    "277": (447.6, 444.24),
    "335": (182.1, 177.84),
    "804": (586.2, 586.2),
    "1051": (2295.2, 2123.8),
    "1599": (1170.2, 1170.2),
    "2100": (1594.2, 1558.1),
}
FLEETS = {
    "X110-HD": 15859.34,
    "X115-HVRP": 19412.56,
    "X223-HVRP": 72263.64,
    "X351-HVRP": 53915.26,
    "PR11A": 6655.548,
    "PR11B": 4814.803,
    "PR12A": 8148.107,
}
TURNS = {  # the least value that Lee, Han and Kim give, by any method
    "Act-IF-TP-a": 24242.1,
    "Act-IF-TP-b-3": 14812.9,
    "Cen-IF-TP-a-1": 28458.6,
    "P1-IF-TP-1": 32994.4,
    "P1-IF-TP-4": 44851.2,
    "P1-IF-TP-8": 37729.5,
}
NEWPORT = """
breaks = [{{ length = "30min", between = "10:00-12:00" }}]
facilities = [{{ name = "Tip", at = [{1}], open = "07:00-13:00" }}]
trucks = [
  {{ name = "big", count = 22, capacity = 11000, weight = 26, depot = [{0}] }},
  {{ name = "narrow", count = 8, capacity = 5000, width = 2.0, weight = 12, depot = [51.5935, -3.0120] }},
]
"""


def ours(name: str, seconds: int) -> float:
    path, out = instance(name), OUT / name
    measure(*CARPTIF, "solve", path, "--time-limit", seconds, "--workers", 1, "--quiet", "--out", out)
    if name in TURNS:  # no independent checker reads these
        return float(json.loads((out / "plan.json").read_text())["cost"])
    return float(tool("check_points.py", path, out / "plan.json"))


def pyvrps(name: str, seconds: int) -> float:
    """It counts in thousandths, and the X files' costs are in hundredths."""
    import pyvrp

    found = pyvrp.solve(pyvrp.read(instance(name), "exact"), pyvrp.stop.MaxRuntime(seconds), seed=1)
    return float(found.cost()) / (100_000 if name.startswith("X") else 1000)


def costs(runs: list[tuple[Any, str, int]]) -> list[float]:
    """Two at a time, each in a process of its own."""
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(_remembered, runs))


def _remembered(run: tuple[Any, str, int]) -> float:
    solver, name, seconds = run
    return float(remembered(f"{solver.__name__}-{name}", lambda: solver(name, seconds)))


def gap(cost: float, best: float) -> float:
    return cost / best - 1


def kim() -> None:
    found = dict(zip(KIM, costs([(ours, f"{name}_stop", 60) for name in KIM]), strict=True))
    rows = [
        [name, f"{cost:,.2f}", *(f"{one:,} ({gap(cost, one):+.2%})" for one in KIM[name])]
        for name, cost in found.items()
    ]
    means = (f"{mean(gap(cost, KIM[name][at]) for name, cost in found.items()):+.2%}" for at in (0, 1))
    publish(
        "kim",
        ["set", "carptif, miles", "Buhrkal et al. (our gap)", "best published (our gap)"],
        [*rows, ["mean", "", *means]],
    )


def fleets() -> None:
    found = costs([(solver, name, 60) for name in FLEETS for solver in (ours, pyvrps)])
    gaps = [
        [gap(cost, best) for cost in found[2 * at : 2 * at + 2]] for at, best in enumerate(FLEETS.values())
    ]
    rows = [
        [name, f"{best:,}", *(f"{one:+.2%}" for one in own)]
        for (name, best), own in zip(FLEETS.items(), gaps, strict=True)
    ]
    means = (f"{mean(each):+.2%}" for each in zip(*gaps, strict=True))
    publish("fleets", ["instance", "best published", "carptif", "PyVRP"], [*rows, ["mean", "", *means]])


def turns() -> None:
    found = costs([(ours, name, 20) for name in TURNS])
    rows = [
        [name, f"{cost:,.1f}", f"{best:,} ({gap(cost, best):+.2%})"]
        for (name, best), cost in zip(TURNS.items(), found, strict=True)
    ]
    publish("turns", ["instance", "carptif", "least published (our gap)"], rows)


def newport() -> None:
    def plan() -> list[Any]:
        extract, out, scenario = town("newport")[0], OUT / "newport-fleet", OUT / "newport-fleet.toml"
        OUT.mkdir(parents=True, exist_ok=True)
        scenario.write_text(f"streets = '{extract.resolve()}'" + NEWPORT.format(*SITES["newport"]))
        usage = measure(*CARPTIF, "plan", scenario, "--time-limit", 120, "--quiet", "--out", out)
        audit = json.loads(tool("audit_osm_plan.py", extract, out / "plan.json"))
        tidy = json.loads(tool("measure_rounds.py", out / "plan.json"))
        trucks = [route["truck"] for route in json.loads((out / "plan.json").read_text("utf-8"))["routes"]]
        return [
            *map(trucks.count, (0, 1)),
            tidy["hours"],
            tidy["pieces"],
            audit["coverage"],
            f"{usage['mb']:,.0f}",
        ]

    header = ["big", "narrow", "hours", "pieces", "coverage", "peak MB"]
    publish("newport-fleet", header, [remembered("newport-fleet", plan)])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (kim, fleets, turns, newport)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*parts])
    for name in parser.parse_args().parts:
        parts[name]()

"""Replanning two towns after a change, against planning afresh; and calibration on simulated rounds. Half an hour."""

import argparse
import csv
import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import shapely
from common import CARPTIF, OUT, SITES, measure, publish, remembered, tool, town, town_problem

import carptif

SECONDS = {"lauf": 20, "newport": 60}
HOMES, ESTATE = 200, 0.004  # and the length of its close, in degrees
ROOM = 1.03  # times the hours; what the shifts of the other trucks hold when one is taken away
TRUE = {"kg_per_household": 19, "seconds_per_household": 13}
NOISE, DAYS = 0.08, 4  # of each measurement; and how often each round is measured


class Town:
    """An extract, with a customer for each household that its map suggests."""

    def __init__(self, name: str) -> None:
        self.name, self.problem, self.folder = name, town_problem(name), OUT / f"replanning-{name}"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.homes = []
        for task in self.problem.tasks:
            count, line = round(task.demand / 15), shapely.LineString(self.problem.links[task.link].points)
            self.homes += [
                line.interpolate((at + 0.5) / count, normalized=True).coords[0] for at in range(count)
            ]
        self.extract, self.customers = town(name)[0], self.listed("customers.csv", self.homes)

    def listed(self, name: str, homes: list[Any]) -> Path:
        with (self.folder / name).open("w", newline="") as file:
            csv.writer(file).writerows(
                [("id", "lon", "lat"), *((f"h{at}", *home) for at, home in enumerate(homes))]
            )
        return self.folder / name

    def with_estate(self) -> dict[str, Path]:
        """A close off the junction that is farthest north, in a copy of the extract."""
        link = max(
            (self.problem.links[task.link] for task in self.problem.tasks), key=lambda one: one.points[0][1]
        )
        (lon, lat), path, new = link.points[0], self.folder / "estate.osm.pbf", 10**11
        with osmium.SimpleWriter(path, overwrite=True) as writer:
            for one in osmium.FileProcessor(self.extract):
                writer.add(one)
            writer.add_node(osmium.osm.mutable.Node(id=new, location=(lon, lat + ESTATE)))
            tags = {"highway": "residential", "name": "New Close"}
            writer.add_way(osmium.osm.mutable.Way(id=new, nodes=[link.tail, new], tags=tags))
        homes = [(lon + 1e-4, lat + ESTATE * (0.2 + 0.8 * at / HOMES)) for at in range(HOMES)]
        return {"extract": path, "customers": self.listed("estate.csv", self.homes + homes)}

    def usual_street(self) -> str:
        """The one with the median waste."""
        kg = Counter[str]()
        for task in self.problem.tasks:
            kg[self.problem.links[task.link].street] += task.demand
        return kg.most_common()[len(kg) // 2][0]

    def planned(self, case: str, *flags: Any, **files: Path) -> dict[str, Any]:
        def work() -> dict[str, Any]:
            extract, out = files.get("extract", self.extract), self.folder / case
            inputs = extract, *town(self.name)[1:], "--customers", files.get("customers", self.customers)
            usage = measure(
                *CARPTIF, "plan", *inputs, *flags, "--time-limit", SECONDS[self.name], "--quiet", "--out", out
            )
            tool("audit_osm_plan.py", extract, out / "plan.json")
            plan, old = (carptif.read_plan(self.folder / one / "plan.json") for one in (case, "today"))
            was, now = _rounds(old), _rounds(plan)
            moved = sum(was[one] != now[one] for one in was.keys() & now.keys()) / len(now)
            return usage | {"trucks": len(plan.routes), "hours": plan.cost / 3600, "moved": moved}

        return remembered(f"replanning-{self.name}-{case}", work)


def _rounds(plan: carptif.Plan) -> dict[str, str]:
    routes = enumerate(plan.routes, 1)
    return {
        one.id: route.name or f"{at}"
        for at, route in routes
        for step in route.steps
        for one in step.customers
    }


def rows_for(place: Town) -> list[list[Any]]:
    today, folder = place.planned("today"), place.folder / "today"
    minutes = max(480, math.ceil(ROOM * 60 * today["hours"] / (today["trucks"] - 1)))
    changes = {
        "a street closed": (("--set", f"closed_ways={place.usual_street()}"), {}),
        f"{HOMES} more homes": ((), place.with_estate()),
        "a truck less": (("--vehicles", today["trucks"] - 1, "--shift", f"{minutes}min"), {}),
    }
    runs = {}
    for number, (label, (flags, files)) in enumerate(changes.items()):
        replanned = place.planned(f"replanned-{number}", *flags, "--current", folder / "plan.json", **files)
        runs[label] = replanned, place.planned(f"afresh-{number}", *flags, **files)
    for file in "plan.json", "customers.csv", "routes.gpkg":
        runs[f"none, from {file}"] = (
            place.planned(f"same-{file}", "--current", folder / file, "--max-changes", 0),
            today,
        )
    return [
        [
            place.name.title(),
            label,
            f"{run['moved']:.1%}",
            f"{run['trucks']}, {other['trucks']}",
            f"{run['hours']:.2f}",
            f"{run['hours'] / other['hours'] - 1:+.2%}",
        ]
        for label, (run, other) in runs.items()
    ]


def towns(names: list[str]) -> None:
    rows = [row for name in names for row in rows_for(Town(name))]
    header = "town|change|households that change round|trucks, and afresh|hours|against afresh".split("|")
    publish("replanning", header, rows)


def fitted(name: str) -> list[dict[str, float]]:
    """For each of five draws of the noise."""
    (depot, facility), folder = SITES[name], OUT / f"calibration-{name}"
    sites, extract = {"depot": depot, "facilities": [facility]}, town(name)[0]
    plan = carptif.solve(carptif.read(extract, **sites, shift="3h"), time_limit=5)
    files = carptif.write_report(plan, folder)
    true = carptif.Rounds(carptif.read(extract, **sites, **TRUE), plan, time_limit=5).plan.routes
    fits = []
    for seed in range(5):
        noise = np.random.default_rng(seed).normal
        rows = [
            f"{one.name},{one.demand * noise(1, NOISE)},{one.cost / 60 * noise(1, NOISE)}"
            for one in true * DAYS
        ]
        (folder / "measured.csv").write_text("\n".join(["round,kg,minutes", *rows]))
        fit = carptif.calibrate(
            extract, folder / "measured.csv", **sites, current=files["plan.json"], time_limit=2
        )
        fits.append(fit.values | {"rounds": len(true)})
    return fits


def calibration(_: list[str]) -> None:
    fits = remembered("calibration-lauf", lambda: fitted("lauf"))
    rows = [
        [
            f"`{key}`",
            value,
            ", ".join(f"{fit[key]:g}" for fit in fits),
            f"{max(abs(fit[key] / value - 1) for fit in fits):.1%}",
        ]
        for key, value in TRUE.items()
    ]
    publish("calibration", [f"Lauf in {fits[0]['rounds']} rounds", "true", "fitted", "worst error"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (towns, calibration)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*parts])
    parser.add_argument("--towns", nargs="+", default=[*SECONDS])
    chosen = parser.parse_args()
    for part in chosen.parts:
        parts[part](chosen.towns)

"""Whole cities, forced districts, and batches on one and two workers. About half an hour on two cores."""

import argparse
import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from common import CARPTIF, OUT, instance, measure, publish, remembered, tool, town
from runs import Run

CITIES = {"newport": 60, "campo-grande": 60, "porto": 300}


def city(name: str) -> list[Any]:
    usage = measure(
        *CARPTIF, "plan", *town(name), "--time-limit", CITIES[name], "--no-territories", "--out", OUT / name
    )
    audit = json.loads(tool("audit_osm_plan.py", town(name)[0], OUT / name / "plan.json"))
    routes, tasks = json.loads((OUT / name / "plan.json").read_text("utf-8"))["routes"], audit["services"]
    hours = sum(route["cost"] for route in routes) / 3600
    whole = (
        CITIES[name],
        f"{usage['seconds']:.0f}",
        f"{usage['mb']:,.0f}",
        len(routes),
        f"{hours:,.0f}",
        audit["coverage"],
    )
    return [
        name.title(),
        f"{tasks:,}",
        *whole,
        f"{1000 * usage['seconds'] / tasks:.1f}",
        f"{1000 * usage['mb'] / tasks:.0f}",
    ]


def forced_districts() -> list[list[Any]]:
    path, out = instance("Cen-If-Full"), OUT / "districts"
    whole = Run("Cen-If-Full", objective="fleet").perform(1)
    measure(
        *CARPTIF,
        "solve",
        path,
        "--time-limit",
        60,
        "--workers",
        1,
        "--district-size",
        2000,
        "--quiet",
        "--out",
        out,
    )
    tool("check_plan.py", path, out / "plan.json")
    plan = json.loads((out / "plan.json").read_text())
    divided = f"{plan['cost']:,} ({plan['cost'] / whole['cost'] - 1:+.2%})"
    return [
        ["undivided", whole["routes"], f"{whole['cost']:,}"],
        ["`--district-size 2000`", len(plan["routes"]), divided],
    ]


def batch_seconds(workers: int) -> float:
    with TemporaryDirectory() as folder:
        batch = Path(folder, "batch.toml")
        batch.write_text(
            f"inputs = '{instance('egl-s4-C').resolve()}'\nseed = {list(range(40))}\ntime_limit = 5\n"
        )
        return measure(
            *CARPTIF, "batch", batch, "--out", Path(folder, "out"), "--workers", workers, "--quiet"
        )["seconds"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*CITIES, "districts", "batch"])
    parts = parser.parse_args().parts
    if rows := [remembered(f"city-{name}", lambda name=name: city(name)) for name in CITIES if name in parts]:
        header = (
            "city, tasks, time limit, seconds in all, peak MB, trucks, hours, coverage, ms a task, kB a task"
        )
        publish("cities", header.split(", "), rows)
    if "districts" in parts:
        publish(
            "districts",
            ["Cen-If-Full, 60 s, one core", "trucks", "cost"],
            remembered("districts", forced_districts),
        )
    if "batch" in parts:
        one, two = (
            remembered(f"batch-{workers}", lambda workers=workers: batch_seconds(workers))
            for workers in (1, 2)
        )
        publish(
            "batch",
            ["1 worker, s", "2 workers, s", "ratio"],
            [[f"{one:.0f}", f"{two:.0f}", f"{one / two:.2f}"]],
        )

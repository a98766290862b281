"""What each setting of on_time gives on two towns, and how long simulating takes. About eight minutes on two cores."""

import time
from typing import Any

from common import OUT, publish, remembered, tool, town, town_problem

import carptif
from carptif.model.plan import busiest

TOWNS = {"Lauf": ("lauf", {}), "Newport": ("newport", {}), "Newport's week": ("newport", {"days": "Mon-Fri"})}


def row(label: str, key: str, on_time: Any) -> list[Any]:
    name, options = TOWNS[label]
    problem = town_problem(name, **options)
    plan = carptif.solve(problem, on_time=on_time)
    carptif.write_plan(plan, OUT / key / "plan.json")
    tool("audit_osm_plan.py", town(name)[0], OUT / key / "plan.json")
    began = time.perf_counter()
    found = carptif.simulate(problem, plan)
    seconds, worst = time.perf_counter() - began, max(one.late for one in found.rounds)
    figures = f"{plan.cost / 3600:.1f} {found.hours:.1f} {found.late:.1%} {worst:.1%} {seconds:.2f}"
    return [label, on_time, busiest(plan.routes), *figures.split()]


if __name__ == "__main__":
    header = ["town", "`on_time`", "trucks", "planned hours", "hours on an average day", "days late"]
    rows = []
    for number, label in enumerate(TOWNS):
        for on_time in "off", "auto", 0.9:
            key = f"heavy-days-{number}-{on_time}"
            rows.append(remembered(key, lambda arguments=(label, key, on_time): row(*arguments)))
    publish("heavy-days", [*header, "for the worst round", "seconds to simulate"], rows)

"""How close `--bound` comes to the plan beside it, in 60 s. Seven minutes on two cores."""

from typing import Any

from common import CARPTIF, OUT, REFERENCE, SITES, instance, measure, publish, remembered, tool, town

import carptif
from carptif.report.gaps import cost_gap, deadhead_gap

INPUTS = "Lpr_IF-c-05", "Cen-IF-a", "Cen-IF-b", "egl-g1-A", "Beijing-10", "newport"


def proven(name: str) -> list[Any]:
    out, flags = OUT / f"{name}-bound", ["--bound", "--time-limit", 60, "--workers", 1, "--quiet"]
    if name in SITES:
        measure(*CARPTIF, "plan", *town(name), "--no-territories", *flags, "--out", out)
        tool("audit_osm_plan.py", town(name)[0], out / "plan.json")
    else:
        measure(*CARPTIF, "solve", instance(name), "--objective", "cost", *flags, "--out", out)
        tool("check_plan.py", instance(name), out / "plan.json")
    plan, published = carptif.read_plan(out / "plan.json"), REFERENCE.get(name, {}).get("lower_bound")
    return [
        name[0].upper() + name[1:] if name in SITES else name,
        f"{plan.cost:,.0f}",
        f"{plan.bound.cost:,.0f}",
        f"{cost_gap(plan):.2%}",
        f"{deadhead_gap(plan):.0%}",
        f"{len(plan.routes)}, {plan.bound.routes}",
        f"{int(published):,}" if published else "",
    ]


if __name__ == "__main__":
    header = [
        "input",
        "plan",
        "bound",
        "gap",
        "of the deadhead",
        "trucks, and their bound",
        "published bound",
    ]
    publish(
        "bounds", header, [remembered(f"bound-{name}", lambda name=name: proven(name)) for name in INPUTS]
    )

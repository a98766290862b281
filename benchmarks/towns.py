"""Start-up, compiling, real towns from file to plan, and the outputs. About six minutes on two cores."""

import json
import shutil
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from common import CARPTIF, OUT, instance, measure, publish, remembered, tool, town

import carptif

FIRST_PLAN = ["--time-limit", "0", "--quiet", "--out"]


def start_up() -> list[list[str]]:
    solve = [*CARPTIF, "solve", instance("gdb1"), *FIRST_PLAN, OUT / "gdb1"]
    with TemporaryDirectory() as first, TemporaryDirectory() as second:
        runs = {
            "`carptif --help`": min(
                (measure(*CARPTIF, "--help") for _ in range(5)), key=lambda run: run["seconds"]
            ),
            "first ever route-first solve, compiling": measure(
                *solve, "--method", "route-first", NUMBA_CACHE_DIR=first
            ),
            "first ever default solve, compiling": measure(*solve, NUMBA_CACHE_DIR=second),
            "the same again, cached": measure(*solve, NUMBA_CACHE_DIR=second),
            "then the first with a fleet, compiling": measure(
                *CARPTIF, "solve", instance("X110-HD"), *FIRST_PLAN, OUT / "X110-HD", NUMBA_CACHE_DIR=second
            ),
        }
    measure(*solve)
    runs["Cen-IF-b, file to first plan"] = measure(
        *CARPTIF, "solve", instance("Cen-IF-b"), *FIRST_PLAN, OUT / "Cen-IF-b"
    )
    runs["Lauf, file to first plan"] = measure(*CARPTIF, "plan", *town("lauf"), *FIRST_PLAN, OUT / "lauf")
    measure(*CARPTIF, "plan", *town("newport"), *FIRST_PLAN, OUT / "newport")  # waiting.py times this
    runs["Newport's outputs alone, by `carptif report`"] = measure(
        *CARPTIF, "report", OUT / "newport/plan.json"
    )
    return [[name, f"{run['seconds']:.2f}", f"{run['mb']:.0f}"] for name, run in runs.items()]


def planned(name: str, *flags: str) -> list[str]:
    out = OUT / (name + "".join(flags))
    measure(*CARPTIF, "plan", *town(name), *flags, "--no-territories", "--quiet", "--out", out)
    audit = json.loads(tool("audit_osm_plan.py", town(name)[0], out / "plan.json"))
    plan = carptif.read_plan(out / "plan.json")
    costs, left = [route.cost for route in plan.routes], sum(entry.demand for entry in plan.unserved)
    figures = (
        f"{sum(costs) / 3600:.1f}",
        f"{min(costs) / max(costs):.1%}",
        audit["coverage"],
        f"{left / (left + sum(route.demand for route in plan.routes)):.1%}",
        f"{audit['u_turns']} in {audit['services']:,}",
    )
    return [" ".join([name.title(), *flags]), str(len(costs)), *figures]


def opening(page: Path) -> list[str]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        began = time.perf_counter()
        tab.goto(page.as_uri())
        tab.wait_for_selector("body[data-ready]", state="attached")
        return [
            page.parent.name.title(),
            f"{page.stat().st_size / 1e6:.1f}",
            f"{time.perf_counter() - began:.1f}",
        ]


if __name__ == "__main__":
    publish("start-up", ["whole command", "seconds", "peak MB"], remembered("start-up", start_up))
    towns = [("karlsruhe",), ("lauf",), ("monaco",), ("krems",), ("newport",), ("newport", "--balance")]
    rows = [remembered("town-" + "".join(one), lambda one=one: planned(*one)) for one in towns]
    publish(
        "towns",
        [
            "town",
            "trucks",
            "hours",
            "shortest / longest shift",
            "coverage",
            "kg unserved",
            "U-turns in services",
        ],
        rows,
    )
    pages = [page for name in ("newport", "porto") if (page := OUT / name / "report.html").exists()]
    publish("report", ["report.html", "MB", "seconds to open"], list(map(opening, pages)))

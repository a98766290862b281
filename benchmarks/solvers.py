"""The search and SplitILS against the references and PyVRP. About an hour and a half of one core a seed.

Several copies may run side by side, one a core; they share out the runs.
"""

import argparse
import json
from collections.abc import Callable
from contextlib import suppress
from statistics import mean

from common import DATA, OUT, REFERENCE, ROOT, publish
from filelock import FileLock, Timeout
from runs import Run

TRIAL = [name for name, row in REFERENCE.items() if row["trial"]]
PEERED = [name for name in TRIAL if REFERENCE[name]["pyvrp"]]
LARGE = ["Beijing-10", "Cen-IF-a", "Cen-IF-b", "Cen-If-Full", "Hefei-10", "Lpr_IF-a-05", "Lpr_IF-c-05"]
FLEET = ["Cen-IF-a", "Cen-IF-b", "Cen-If-Full", "Lpr_IF-a-05", "Lpr_IF-c-05"]
X = [name for name in REFERENCE if name.startswith("X-")]


def starting(prefix: str | tuple[str, ...], seconds: int) -> list[Run]:
    return [Run(name, seconds) for name in REFERENCE if name.startswith(prefix)]


SETS = {
    "gdb": starting("gdb", 2),
    "egl-e, egl-s": starting(("egl-e", "egl-s"), 20),
    "egl-g1": starting("egl-g1", 60),
    "Lpr": starting("Lpr-", 20),
    "SDVRP, split-ils": [Run(path.stem, 20, method="split-ils") for path in sorted(DATA.glob("sdvrp/*"))],
}
GROUPS = {
    "trial": [*(Run(name) for name in TRIAL), *(Run(name, 3) for name in LARGE)],
    "fleet": [Run(name, objective="fleet") for name in FLEET],
    "sets": [run for runs in SETS.values() for run in runs],
    "x": [Run(name) for name in X],
    "pyvrp": [Run(name, method="pyvrp") for name in (*PEERED, *X)],
    "threads": [Run("Cen-If-Full", 40, workers=2)],
}


def average(run: Run, figure: str = "cost") -> float:
    return mean(result[figure] for result in run.results())


def cost(run: Run) -> str:
    if not run.results():
        return ""
    return (
        f"{average(run):,.0f}"
        if all(result.get("feasible", True) for result in run.results())
        else "infeasible"
    )


def gap(run: Run, column: str = "best_known", of: Callable[..., float] = mean) -> float:
    return 100 * (of(result["cost"] for result in run.results()) / float(REFERENCE[run.name][column]) - 1)


def beside(run: Run, column: str) -> str:
    value = REFERENCE[run.name][column]
    return f"{int(value):,} ({gap(run, column):+.2f}%)" if value else ""


def publish_tables() -> None:
    def measured(runs: list[Run]) -> list[Run]:
        """All or none, so that a part of the benchmarks leaves the other tables whole."""
        return runs if all(run.results() for run in runs) else []

    rows = [
        [
            run.name,
            len(run.results()),
            cost(run),
            beside(run, "trial"),
            beside(run, "best_known"),
            f"{average(run, 'mb'):.0f}",
        ]
        for run in measured([Run(name) for name in TRIAL])
    ]
    publish(
        "cost",
        [
            "instance",
            "seeds",
            "carptif",
            "baseline (our gap)",
            "best value we found published (our gap)",
            "MB",
        ],
        rows,
    )

    rows = [
        [
            run.name,
            len(run.results()),
            ", ".join(str(result["routes"]) for result in run.results()),
            cost(run),
            REFERENCE[run.name]["trial_tight_routes"],
            beside(run, "trial_tight"),
        ]
        for run in measured(GROUPS["fleet"])
    ]
    publish("fleet", ["instance", "seeds", "trucks", "cost", "baseline's trucks", "baseline (our gap)"], rows)

    rows = [
        [
            run.name,
            cost(Run(run.name, 3)),
            cost(Run(run.name)),
            cost(run),
            len(run.results()),
            *(
                f"{int(value):,}" if value else ""
                for value in map(REFERENCE[run.name].get, ("hgs_carp", "willemse"))
            ),
        ]
        for run in measured(GROUPS["pyvrp"])
        if run.name in PEERED
    ]
    publish(
        "peers",
        ["instance", "carptif, 3 s", "carptif, 60 s", "PyVRP, 60 s", "its seeds", "HGS-CARP", "Willemse"],
        rows,
    )

    rows = [
        [
            name,
            len(runs),
            runs[0].seconds,
            min(len(run.results()) for run in runs),
            f"{mean(gaps):.3f}%",
            f"{max(gap(run, of=max) for run in runs):.2f}%",
            sum(one <= 0 for one in gaps),
        ]
        for name, runs in SETS.items()
        if measured(GROUPS["sets"]) and (gaps := [gap(run) for run in runs])
    ]
    publish(
        "sets", ["set", "instances", "seconds", "seeds", "mean gap", "worst run", "matched or beaten"], rows
    )

    pairs = [
        (run, peer) for run in measured(GROUPS["x"]) for peer in measured([run._replace(method="pyvrp")])
    ]
    rows = [[run.name, len(run.results()), f"{gap(run):.2f}%", f"{gap(peer):.2f}%"] for run, peer in pairs]
    rows += [["mean", "", *(f"{mean(map(gap, runs)):.2f}%" for runs in zip(*pairs, strict=True))]] * bool(
        pairs
    )
    publish("x", ["instance", "seeds", "carptif", "PyVRP"], rows)

    rows = [
        [run.workers, run.seconds, len(run.results()), cost(run)]
        for run in measured([Run("Cen-If-Full"), *GROUPS["threads"]])
    ]
    publish("threads", ["workers", "seconds", "seeds", "cost"], rows)


def keep_records() -> None:
    """Save each arc-routing plan that beats the best value found published, and our own earlier one."""
    for run in {run for group in ("trial", "sets") for run in GROUPS[group] if run.method == "search"}:
        path, published = ROOT / f"benchmarks/records/{run.name}.json", REFERENCE[run.name]["best_known"]
        best = min(run.results(), key=lambda result: result["cost"], default=None)
        if (
            best
            and published
            and best["cost"] < (json.loads(path.read_text())["cost"] if path.exists() else int(published))
        ):
            record = {
                "instance": run.name,
                "cost": best["cost"],
                "published": int(published),
                "routes": best["order"],
            }
            path.parent.mkdir(exist_ok=True)
            path.write_text(json.dumps(record, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="0 only writes the tables")
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--quiet", action="store_true", help="leave the tables to a later call")
    arguments = parser.parse_args()
    for seed in range(1, arguments.seeds + 1):
        for run in (run for group in arguments.groups for run in GROUPS[group]):
            with suppress(Timeout), FileLock(OUT / f"{run.key(seed)}.lock", timeout=0):
                print(run.key(seed), run.perform(seed)["cost"], flush=True)
    if not arguments.quiet:
        publish_tables()
        keep_records()

"""The splits: their speed, and the paper's multi-start experiment. About five minutes."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from common import DATA, OUT, instance, publish

import carptif
from carptif.studies.compare.findings import paired_tests, summary_rows


def quickest(work: Callable[[], Any], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return min(seconds)


def on_arrays() -> None:
    generator, rows = np.random.default_rng(1), []
    for count in 1_000, 10_000, 100_000, 1_000_000:
        arrays = generator.integers(1, 50, (3, count)).astype(float)
        seconds = quickest(partial(carptif.split_arrays, *arrays, 2500), 20)
        rows.append([f"{count:,}", f"{1e9 * seconds / count:.0f}"])
    publish("linear", ["tasks", "ns a task"], rows)

    header, lines = instance("ch71009_08").read_text().split("GIANT_TOUR_SECTION")
    _, *arrays = np.array(lines.replace("EOF", "0").split(), float).reshape(-1, 4).T.copy()
    split = partial(carptif.split_arrays, *arrays, float(header.split()[-1]))
    bellman, linear = (quickest(partial(split, method=method), 15) for method in ("bellman", "linear"))
    row = ["ch71009_08", f"{1000 * bellman:.1f}", f"{1000 * linear:.2f}", f"{bellman / linear:.0f}"]
    publish("bellman", ["tour", "Bellman, ms", "linear, ms", "ratio"], [row])


def on_instances() -> None:
    paths = [path for prefix in ("Lpr_IF", "Act", "Cen") for path in sorted(DATA.glob(f"mcarptif/{prefix}*"))]
    comparison = carptif.compare(paths, OUT / "compare", tours=20, time_limit=2)
    ms = 1000 * pd.DataFrame(comparison.splits).pivot_table(
        "seconds", "instance", "method", "median", sort=False
    )
    rows = [
        [name, *(f"{value:.2f}" for value in ms.loc[name]), f"{ms.compact[name] / ms.optimal[name]:.1f}"]
        for name in ("Lpr_IF-c-05", "Cen-IF-b", "Cen-If-Full")
    ]
    publish("split-times", ["ms a split", *ms.columns, "compact / optimal"], rows)
    for name, table in (
        ("summary", summary_rows(comparison)),
        ("multi-start", paired_tests(comparison.multistart, ["instance"])),
    ):
        publish(name, list(table[0]), [list(row.values()) for row in table])


def chain_partition() -> None:
    problem = carptif.read(instance("E-n22-k4"), exact_distances=True)
    plans = {"start": 0, "end of the descent": 1000}
    rows = [
        [name, len(plan.routes), f"{plan.cost:.1f}"]
        for name, steps in plans.items()
        for plan in [carptif.solve(problem, method="chain-partition", iterations=steps)]
    ]
    publish("chains", ["E-n22-k4, exact distances", "routes", "cost"], rows)


if __name__ == "__main__":
    on_arrays()
    on_instances()
    chain_partition()

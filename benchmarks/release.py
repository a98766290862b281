"""Our tree against a release, side by side: the same plans, and as many iterations a second. Five minutes."""

import hashlib
import json
import os
import subprocess
import sys
from inspect import signature
from pathlib import Path
from statistics import median
from typing import Any

from common import ROOT, SITES, instance, publish, released, town_problem

import carptif

INPUTS = ("lauf", "Cen-IF-a", "Cen-IF-b", "X-n101-k25")
ITERATIONS, PROCESSES, TURNS = 50_000, 8, 5


def serve() -> None:
    """Solve each input that is named on standard input, with whichever carptif is on the path."""
    graphs: dict[str, Any] = {}
    options = {"territories": False} if "territories" in signature(carptif.solve).parameters else {}
    for name in map(str.strip, sys.stdin):
        if name not in graphs:
            graphs[name] = carptif.TaskGraph(
                town_problem(name) if name in SITES else carptif.read(instance(name))
            )
        seen: list[Any] = []
        plan = carptif.solve(graphs[name], iterations=ITERATIONS, workers=1, callback=seen.append, **options)
        steps = [
            [(step.kind, step.link, step.start, step.end) for step in route.steps] for route in plan.routes
        ]
        digest = hashlib.sha256(repr((plan.cost, steps)).encode()).hexdigest()
        print(json.dumps({"plan": digest, "speed": seen[-1].iterations / seen[-1].seconds}), flush=True)


def start(tree: Path) -> subprocess.Popen[str]:
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [sys.executable, __file__, "serve"], env=os.environ | {"PYTHONPATH": str(tree)}, **pipes
    )


def ask(server: Any, name: str) -> dict[str, Any]:
    print(name, file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def take_turns(release: Path) -> dict[str, list[Any]]:
    """Pairs of answers from two new processes. A change in the machine's speed falls on both."""
    with start(release) as theirs, start(ROOT) as ours:
        return {name: [(ask(theirs, name), ask(ours, name)) for _ in range(TURNS)] for name in INPUTS}


def compared(name: str, runs: list[dict[str, list[Any]]]) -> list[str]:
    """A process is lucky or not for as long as it lives, so each pair of them counts once."""
    same = all(old["plan"] == new["plan"] for run in runs for old, new in run[name])
    ratios = [median(new["speed"] / old["speed"] for old, new in run[name]) for run in runs]
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    return [name[0].upper() + name[1:], "yes" if same else "no", f"{median(ratios):.3f}", spread]


if __name__ == "__main__" and sys.argv[1:] == ["serve"]:
    serve()
elif __name__ == "__main__":
    with released() as release:
        runs = [take_turns(release) for _ in range(PROCESSES)]
    columns = ["input", "the same plan", "iterations a second, ours / the release's", "range"]
    publish("release", columns, [compared(name, runs) for name in INPUTS])

"""Our tree against a release, side by side: the same plans, and as many iterations a second. Four minutes."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from common import ROOT, SITES, instance, publish, town

import carptif

RELEASE = "d646d4a"
INPUTS = ("lauf", "Cen-IF-a", "Cen-IF-b", "X-n101-k25")
ITERATIONS, PAIRS = 50_000, 15


def serve() -> None:
    """Solve each input that is named on standard input, with whichever carptif is on the path."""
    graphs: dict[str, Any] = {}
    for name in map(str.strip, sys.stdin):
        if name not in graphs:
            graphs[name] = carptif.TaskGraph(read(name))
        seen: list[Any] = []
        plan = carptif.solve(graphs[name], iterations=ITERATIONS, workers=1, callback=seen.append)
        steps = [
            [(step.kind, step.link, step.start, step.end) for step in route.steps] for route in plan.routes
        ]
        digest = hashlib.sha256(repr((plan.cost, steps)).encode()).hexdigest()
        print(json.dumps({"plan": digest, "speed": seen[-1].iterations / seen[-1].seconds}), flush=True)


def read(name: str) -> Any:
    if name not in SITES:
        return carptif.read(instance(name))
    return carptif.read(town(name)[0], depot=SITES[name][0], facilities=SITES[name][1])


def start(tree: Path) -> subprocess.Popen[str]:
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [sys.executable, __file__, "serve"], env=os.environ | {"PYTHONPATH": str(tree)}, **pipes
    )


def ask(server: Any, name: str) -> dict[str, Any]:
    print(name, file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def compared(name: str, theirs: Any, ours: Any) -> list[str]:
    """The two take turns, so that a change in the machine's speed falls on both."""
    pairs = [(ask(theirs, name), ask(ours, name)) for _ in range(PAIRS)]
    same = all(old["plan"] == new["plan"] for old, new in pairs)
    ratio = median(new["speed"] / old["speed"] for old, new in pairs)
    return [name[0].upper() + name[1:], "yes" if same else "no", f"{ratio:.3f}"]


if __name__ == "__main__" and sys.argv[1:] == ["serve"]:
    serve()
elif __name__ == "__main__":
    with TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True
        ).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with start(Path(folder)) as theirs, start(ROOT) as ours:
            rows = [compared(name, theirs, ours) for name in INPUTS]
    publish("release", ["input", "the same plan", "iterations a second, ours / the release's"], rows)

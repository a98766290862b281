"""Our tree against the last release, side by side: cost, iterations a second, and the wait to compile. Ten minutes."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from typing import Any

from common import ROOT, SITES, instance, markdown, released, town_problem

import carptif

LAST_RELEASE, SEEDS = "5bb7c36", range(1, 6)
INPUTS = {  # its file, the options that it is read with, and the iterations
    "Cen-IF-a": ("Cen-IF-a", {}, 200_000),
    "Lauf": ("lauf", {}, 200_000),
    "Newport's week": ("newport", {"days": "Mon-Fri"}, 200_000),
    "PR11A": ("PR11A", {}, 30_000),
}


def serve(seed: int) -> None:
    """Solve each input that is named on standard input, with whichever carptif is on the path."""
    for name in map(str.strip, sys.stdin):
        source, options, iterations = INPUTS[name]
        problem = town_problem(source, **options) if source in SITES else carptif.read(instance(source))
        carptif.solve(problem, iterations=1, workers=1, territories=False)  # loads the kernels
        seen: list[Any] = []
        plan = carptif.solve(problem, iterations=iterations, seed=seed, workers=1, callback=seen.append)
        print(json.dumps({"cost": plan.cost, "speed": seen[-1].iterations / seen[-1].seconds}), flush=True)


def compile_all() -> None:
    """Print the processor time of a first plan for a town, and then of a first one with a fleet."""
    for example in "town", "fleet":
        problem, began = carptif.read(ROOT / f"examples/{example}.toml"), time.process_time()
        carptif.solve(problem, iterations=100, workers=1)
        print(time.process_time() - began, flush=True)


def start(tree: Path, *arguments: Any, **environment: str) -> subprocess.Popen[str]:
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, __file__, *map(str, arguments)]
    return subprocess.Popen(command, env=os.environ | environment | {"PYTHONPATH": str(tree)}, **pipes)


def answers(trees: list[Path], seed: int, cache: str) -> dict[str, list[Any]]:
    """Ask a new process of each tree at once, so that a change in the machine's speed falls on both."""
    found = {}
    with (
        start(trees[0], "serve", seed, NUMBA_CACHE_DIR=cache) as theirs,
        start(trees[1], "serve", seed, NUMBA_CACHE_DIR=cache) as ours,
    ):
        servers: list[Any] = [theirs, ours]
        for name in INPUTS:
            for server in servers:
                print(name, file=server.stdin, flush=True)
            found[name] = [json.loads(server.stdout.readline()) for server in servers]
    return found


def compared(name: str, runs: list[dict[str, list[Any]]]) -> list[str]:
    def costs(tree: int) -> str:
        own = [run[name][tree]["cost"] for run in runs]
        return f"{mean(own):,.0f} ({min(own):,.0f} to {max(own):,.0f})"

    ratios = [run[name][1]["speed"] / run[name][0]["speed"] for run in runs]
    return [name, costs(0), costs(1), f"{median(ratios):.3f} ({min(ratios):.2f} to {max(ratios):.2f})"]


def main() -> None:
    with released(LAST_RELEASE) as release, TemporaryDirectory() as cache:
        compiling = [start(tree, "compile", NUMBA_CACHE_DIR=cache) for tree in (release, ROOT)]
        theirs, ours = (list(map(float, one.communicate()[0].split())) for one in compiling)
        runs = [answers([release, ROOT], seed, cache) for seed in SEEDS]
    columns = ["input", "the release's cost", "ours", "iterations a second, ours / the release's"]
    print(markdown(columns, [compared(name, runs) for name in INPUTS]), end="\n\n")
    pairs = zip(["a town", "then a fleet"], theirs, ours, strict=True)
    rows = [[what, f"{old:.1f}", f"{new:.1f}", f"{new / old:.2f}"] for what, old, new in pairs]
    print(markdown(["seconds to compile", "release", "ours", "ratio"], rows))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["serve", seed]:
            serve(int(seed))
        case ["compile"]:
            compile_all()
        case _:
            main()

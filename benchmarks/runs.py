"""One solver on one instance: ours, checked independently, or PyVRP."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from common import CARPTIF, OUT, REFERENCE, instance, measure, output_of, remembered, tool


class Run(NamedTuple):
    """`method` is one of carptif's, or "pyvrp"."""

    name: str
    seconds: int = 60
    objective: str = "cost"
    method: str = "search"
    workers: int = 1

    def key(self, seed: int) -> str:
        return "_".join(map(str, (*self, seed)))

    def results(self) -> list[dict[str, Any]]:
        """One for each seed that has been run."""
        return [
            json.loads(path.read_text())
            for seed in range(1, 10)
            if (path := OUT / f"{self.key(seed)}.json").exists()
        ]

    def perform(self, seed: int) -> dict[str, Any]:
        return remembered(
            self.key(seed), lambda: self._pyvrp(seed) if self.method == "pyvrp" else self._carptif(seed)
        )

    def _carptif(self, seed: int) -> dict[str, Any]:
        path = instance(self.name)
        flags = f"--time-limit {self.seconds} --objective {self.objective} --method {self.method}"
        flags += f" --workers {self.workers} --seed {seed} --quiet"
        with TemporaryDirectory() as out:
            usage = measure(*CARPTIF, "solve", path, *flags.split(), "--out", out)
            if path.parent.name not in ("cvrp", "sdvrp"):  # that checker reads no points
                tool("check_plan.py", path, Path(out, "plan.json"))
            plan = json.loads(Path(out, "plan.json").read_text())
        order = [
            [_compact(step) for step in route["steps"] if step["kind"] != "travel"]
            for route in plan["routes"]
        ]
        return {"cost": plan["cost"], "routes": len(order), "order": order, **usage}

    def _pyvrp(self, seed: int) -> dict[str, Any]:
        path = instance(self.name)
        if path.suffix == ".vrp":
            import pyvrp

            best = pyvrp.solve(pyvrp.read(path, "round"), pyvrp.stop.MaxRuntime(self.seconds), seed=seed).best
            return {"cost": best.distance(), "routes": best.num_routes(), "feasible": best.is_feasible()}
        fleet = [REFERENCE[self.name]["pyvrp_routes"]] if path.parent.name == "mcarptif" else []
        return json.loads(output_of("benchmarks.pyvrp_peer", path, self.seconds, seed, *fleet))


def _compact(step: dict[str, Any]) -> Any:
    """A serviced link with the node that it is entered from; None for an unload."""
    return [step.get("link"), step.get("from")] if step["kind"] == "service" else None

"""Plan refuse collection routes. What this module exports is the public API, and nothing else is."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from carptif.model.plan import Plan, Route, Step

if TYPE_CHECKING:
    from carptif.checking.check import check
    from carptif.current.rounds import Rounds
    from carptif.formats.plan_json import read_plan, write_plan
    from carptif.inputs import from_osm, from_osmnx, read
    from carptif.model.clock import Break, Facility
    from carptif.model.errors import CarptifError, CheckError, InfeasibleError, InputError
    from carptif.model.problem import Link, Problem, Task
    from carptif.model.progress import Progress
    from carptif.model.truck import Truck
    from carptif.model.turns import Turns
    from carptif.model.week import Week
    from carptif.report.folder import write_report
    from carptif.solvers.giant_tour import giant_tour
    from carptif.solvers.solve import solve
    from carptif.splitting.arrays import split_arrays
    from carptif.splitting.procedures import split
    from carptif.studies.batch.run import run_batch
    from carptif.studies.calibration import calibrate
    from carptif.studies.compare.experiments import compare
    from carptif.studies.simulate import simulate
    from carptif.tables.task_graph import TaskGraph

__all__ = [
    "Break",
    "CarptifError",
    "CheckError",
    "Facility",
    "InfeasibleError",
    "InputError",
    "Link",
    "Plan",
    "Problem",
    "Progress",
    "Rounds",
    "Route",
    "Step",
    "Task",
    "TaskGraph",
    "Truck",
    "Turns",
    "Week",
    "calibrate",
    "check",
    "compare",
    "from_osm",
    "from_osmnx",
    "giant_tour",
    "read",
    "read_plan",
    "run_batch",
    "simulate",
    "solve",
    "split",
    "split_arrays",
    "write_plan",
    "write_report",
]

# Each other name is imported when first used, so that the command line starts quickly.
_HOMES = {
    "current.rounds": "Rounds",
    "formats.plan_json": "read_plan write_plan",
    "tables.task_graph": "TaskGraph",
    "inputs": "from_osm from_osmnx read",
    "checking.check": "check",
    "model.clock": "Break Facility",
    "model.errors": "CarptifError CheckError InfeasibleError InputError",
    "model.problem": "Link Problem Task",
    "model.progress": "Progress",
    "model.truck": "Truck",
    "model.turns": "Turns",
    "model.week": "Week",
    "report.folder": "write_report",
    "solvers.giant_tour": "giant_tour",
    "solvers.solve": "solve",
    "splitting.arrays": "split_arrays",
    "splitting.procedures": "split",
    "studies.batch.run": "run_batch",
    "studies.calibration": "calibrate",
    "studies.simulate": "simulate",
    "studies.compare.experiments": "compare",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("carptif")
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"carptif.{home}"), name)
    raise AttributeError(f"module 'carptif' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__


def _notebook_view(plan: Plan) -> str:
    from carptif.report.contents import notebook_view

    return notebook_view(plan)


Plan._repr_html_ = _notebook_view

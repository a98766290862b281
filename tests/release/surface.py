"""All that a program can depend on, as data. Run as a script, it prints a release's record for tests/samples."""

import dataclasses
import inspect
import json
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import typer

import carptif
from carptif.cli.main import app

ROOT = Path(__file__).parents[2]
NOT_PUBLIC = {"context": {"current", "rules"}}


@cache
def surface():
    exported = {name: getattr(carptif, name) for name in carptif.__all__}
    exported |= {
        f"Rounds.{name}": method
        for name, method in inspect.getmembers(carptif.Rounds, inspect.isfunction)
        if not name.startswith("_")
    }
    problem = carptif.read(ROOT / "examples/town.toml")
    commands = typer.main.get_command(app)
    return {
        "signatures": {name: parameters(item) for name, item in exported.items() if not is_error(item)},
        "errors": {
            name: [base.__name__ for base in item.__mro__]
            for name, item in exported.items()
            if is_error(item)
        },
        "attributes": {
            name: sorted(attributes(item) - NOT_PUBLIC.get(name, set()))
            for name, item in (handed_back(problem) | handed_back_with_rounds()).items()
        },
        "commands": {name: flags(one) for name, one in {"": commands, **commands.commands}.items()},
    }


def is_error(item):
    return inspect.isclass(item) and issubclass(item, Exception)


def parameters(item):
    return [
        {"name": one.name, "kind": one.kind.name, "default": default_of(one)}
        for one in inspect.signature(item).parameters.values()
    ]


def default_of(parameter):
    if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
        return "nothing"
    return None if parameter.default is parameter.empty else repr(parameter.default)


def handed_back(problem):
    """One of each kind of object that the API returns, exported or not."""
    progress = []
    plan = carptif.solve(problem, iterations=1, workers=1, bound=True, callback=progress.append)
    with TemporaryDirectory() as folder:
        comparison = carptif.compare([ROOT / "data/worked.txt"], folder, tours=1, time_limit=0)
    return {
        "problem": problem,
        "link": problem.links[0],
        "task": problem.tasks[0],
        "turns": problem.turns,
        "graph": carptif.TaskGraph(problem),
        "progress": progress[0],
        "plan": plan,
        "bound": plan.bound,
        "simulation": plan.simulation,
        "round outlook": plan.simulation.rounds[0],
        "route": plan.routes[0],
        "step": plan.routes[0].steps[0],
        "unserved": plan.unserved[0],
        "customer": plan.unserved[0].customers[0],
        "context": plan.context,
        "site": plan.context.sites[0],
        "comparison": comparison,
        "array split": carptif.split_arrays([1], [1], [], 1),
    }


def handed_back_with_rounds():
    scenario = ROOT / "examples/current.toml"
    rounds = carptif.Rounds(carptif.read(scenario), iterations=0)
    moved = rounds.move(rounds.tasks_on("Mill Lane"), to="New", time_limit=0)
    before = moved.compared_with(rounds.plan).before
    calibration = carptif.calibrate(scenario, ROOT / "data/weighed.csv")
    return {
        "rounds": rounds,
        "before": before,
        "round before": before.rounds[0],
        "change": before.changes[0],
        "calibration": calibration,
        "round fit": calibration.rounds[0],
    }


def attributes(item):
    fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
    return {name for name in (*dir(item), *fields) if not name.startswith("_") or name == "_repr_html_"}


def flags(command):
    """In the form of `parameters`: arguments are positional, and each spelling of a flag is a keyword."""
    found = []
    for one in command.params:
        default = None if one.required else str(one.default)
        if one.param_type_name == "argument":
            kind = "VAR_POSITIONAL" if one.nargs < 0 else "POSITIONAL_ONLY"
            found.append({"name": one.name, "kind": kind, "default": default})
        else:
            kind = "SWITCH" if one.is_flag else "REPEATED_FLAG" if one.multiple else "FLAG"
            found += [
                {"name": name, "kind": kind, "default": default} for name in one.opts + one.secondary_opts
            ]
    return found


def breaks(released, now):
    """Each way in which `now` is not `released` with additions."""
    for part, entries in released.items():
        for name, before in entries.items():
            if name not in now[part]:
                yield f"{name} is gone"
            elif part in ("signatures", "commands"):
                yield from (f"{name}: {fault}" for fault in broken_calls(before, now[part][name]))
            else:
                yield from (f"{name} lost {one}" for one in before if one not in now[part][name])


def broken_calls(before, after):
    def positional(listed):
        return [one["name"] for one in listed if "POSITIONAL" in one["kind"]]

    yield from (f"{one['name']} is gone or changed" for one in before if one not in after)
    yield from (
        f"{one['name']} is new and required" for one in after if one not in before and not one["default"]
    )
    if positional(after)[: len(positional(before))] != positional(before):
        yield "the order changed"


if __name__ == "__main__":
    print(json.dumps(surface(), separators=(",", ":")).replace("],", "],\n"))

"""plan, solve, check, report and init."""

import logging
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import carptif
from carptif.cli import options
from carptif.cli.terminal import say
from carptif.formats.files import write_text
from carptif.model.errors import CheckError, InputError


def plan(
    source: Annotated[
        Path | None, Argument(help="A scenario (.toml), an OpenStreetMap extract, or GraphML.")
    ] = None,
    place: Annotated[str | None, Option(help="Download this place's streets.", metavar="NAME")] = None,
    depot: Annotated[str | None, Option(help="Where trucks start and end.", metavar="LAT,LON")] = None,
    facility: Annotated[
        list[str] | None, Option(help="Where they unload; repeat for more.", metavar="LAT,LON")
    ] = None,
    customers: Annotated[
        Path | None, Option(help="A spreadsheet or a GIS file, zipped or not.", metavar="FILE")
    ] = None,
    crs: Annotated[
        str | None, Option(help="The coordinate system of projected customers.", metavar="EPSG:N")
    ] = None,
    area: Annotated[
        str | None, Option(help="Service only this: polygons, or south,west,north,east.", metavar="FILE")
    ] = None,
    days: options.Days = None,
    stream: options.Stream = None,
    days_from: options.DaysFrom = None,
    current: options.Current = None,
    max_changes: options.MaxChanges = None,
    locked: options.Locked = None,
    assignments: options.Assignments = None,
    out: options.Out = None,
    capacity: options.Capacity = None,
    shift: options.Shift = None,
    vehicles: options.Vehicles = None,
    method: options.Method = None,
    split: options.Split = None,
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    balance: options.Balance = None,
    territories: options.Territories = None,
    bound: options.Bound = None,
    on_time: options.OnTime = None,
    initial: options.Initial = None,
    district_size: options.DistrictSize = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    quiet: options.Quiet = False,
) -> None:
    """Plan a town: routes, a report with a map, and sheets for the drivers. A flag overrides the scenario."""
    flags = locals()
    from carptif.cli.run import given, run
    from carptif.inputs import read_streets, read_with

    changes = parse_assignments(assignments or [])
    changes |= given(
        flags,
        "place depot customers crs area days stream days_from current max_changes locked capacity shift vehicles",
    ) | ({"facilities": facility} if facility else {})
    if source is not None:
        run(lambda: read_with(source, changes, None), flags)
    elif place is not None:
        run(lambda: read_streets(changes, place), flags)
    else:
        raise InputError(
            "Give a scenario, an extract or --place. 'carptif init' writes a scenario to start from."
        )


def solve(
    instance: Annotated[Path, Argument(help="A published instance, of arcs or of points.")],
    exact_distances: Annotated[
        bool | None, Option("--exact-distances", help="Do not round a point instance's distances.")
    ] = None,
    out: options.Out = None,
    capacity: options.Capacity = None,
    shift: options.Shift = None,
    vehicles: options.Vehicles = None,
    method: options.Method = None,
    split: options.Split = None,
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    balance: options.Balance = None,
    territories: options.Territories = None,
    bound: options.Bound = None,
    initial: options.Initial = None,
    district_size: options.DistrictSize = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    quiet: options.Quiet = False,
) -> None:
    """Solve a benchmark instance."""
    flags = locals()
    from carptif.cli.run import given, run

    run(lambda: carptif.read(instance, **given(flags, "capacity shift vehicles exact_distances")), flags)


def check(
    source: Annotated[Path, Argument(help="The instance, scenario or extract that was planned.")],
    plan_file: Annotated[Path, Argument(metavar="PLAN.json")],
    assignments: options.Assignments = None,
) -> None:
    """Replay a saved plan on its input, and report the first rule that it breaks."""
    from carptif.inputs import problem_behind

    saved = carptif.read_plan(plan_file)
    try:
        problem = problem_behind(saved, source, plan_file.parent, parse_assignments(assignments or []))
        carptif.check(problem, saved)
    except CheckError as error:
        raise CheckError(f"{plan_file}: {error}.") from None
    if problem.context.reversing and problem.context.scenario.get("max_reverse", "any") != "any":
        logging.getLogger("carptif").info(
            "Reversing was held to: %s.", problem.context.assumptions["Reversing"]
        )
    say(f"ok cost={saved.cost:.10g} routes={len(saved.routes)}")


def report(
    plan_file: Annotated[Path, Argument(metavar="PLAN.json")],
    out: Annotated[
        Path | None, Option(help="The folder to write to; by default the plan's.", metavar="DIR")
    ] = None,
) -> None:
    """Write a saved plan's report, sheets and exports again, without solving."""
    written = carptif.write_report(carptif.read_plan(plan_file), out or plan_file.parent)
    say(f"Report: {written['report.html']}")


def init(path: Annotated[Path, Argument(help="The file to write.")] = Path("scenario.toml")) -> None:
    """Write a commented scenario to start from."""
    path = path / "scenario.toml" if path.is_dir() else path
    if path.exists():
        raise InputError(f"{path} exists already. Remove it, or give another name.")
    write_text(path, files("carptif.cli").joinpath("scenario.toml").read_text("utf-8"))
    say(f"Wrote {path}. Fill in the streets, the depot and the facilities, then run: carptif plan {path}")


def parse_assignments(assignments: list[str]) -> dict[str, Any]:
    """Values are read as TOML where they are that, and as plain text otherwise."""
    values: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"--set {assignment}: write it as KEY=VALUE, like kg_per_household=12.")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            value = text
        table, dot, inner_key = key.partition(".")
        if dot and not isinstance(values.get(table, {}), dict):
            raise InputError(
                f"--set {assignment}: {table} is already set to {values[table]!r}. Give only one of the two."
            )
        values[table] = {**values.get(table, {}), inner_key: value} if dot else value
    return values

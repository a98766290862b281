"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option


def _trucks(text: str, **more: Any) -> Any:
    return Option(help=text, rich_help_panel="Trucks", show_default=False, **more)


def _week(text: str, **more: Any) -> Any:
    return Option(help=text, rich_help_panel="Week", show_default=False, **more)


def _current(text: str, *names: str, **more: Any) -> Any:
    return Option(*names, help=text, rich_help_panel="Current rounds", show_default=False, **more)


def _solver(text: str, *names: str, **more: Any) -> Any:
    return Option(*names, help=text, rich_help_panel="Solver", show_default=False, **more)


Out = Annotated[Path | None, Option(help="The folder to write to; by default out/NAME.", metavar="DIR")]
AsJson = Annotated[bool, Option("--json", help="Print plan.json in place of the table.")]
Quiet = Annotated[bool, Option("--quiet", help="Show no progress or assumptions, only results and warnings.")]
Assignments = Annotated[
    list[str] | None, Option("--set", help="Set any key of a scenario.", metavar="KEY=VALUE")
]
Scheduler = Annotated[str | None, _solver("A Dask scheduler to run on.", metavar="ADDRESS")]

Capacity = Annotated[
    str | None, _trucks("The most that a truck carries, like 10t; a bare number is kg.", metavar="WEIGHT")
]
Shift = Annotated[
    str | None, _trucks("The longest route, like 8h or 7h30; a bare number is seconds.", metavar="TIME")
]
Vehicles = Annotated[int | None, _trucks("The most trucks on a day.", metavar="N")]

Days = Annotated[str | None, _week("Plan a week of these days, like Mon-Fri or Mon,Wed,Fri.", metavar="DAYS")]
Stream = Annotated[
    str | None, _week("Plan only this stream of the customer file, like paper.", metavar="NAME")
]
DaysFrom = Annotated[
    Path | None, _week("Collect on the days that another stream's plan has.", metavar="PLAN.json")
]

Current = Annotated[Path | None, _current("Start from these: a plan, a table or polygons.", metavar="FILE")]
MaxChanges = Annotated[str | None, _current("The most households to move; by default 5%.", metavar="SHARE")]
Locked = Annotated[list[str] | None, _current("Leave this round alone; repeat for more.", metavar="NAME")]

Method = Annotated[
    str | None, _solver("search (default), route-first, split-ils or chain-partition.", metavar="NAME")
]
Split = Annotated[
    str | None, _solver("optimal (default), compact, two-graph, greedy or next-fit.", metavar="NAME")
]
Objective = Annotated[str | None, _solver("fleet (default with a shift limit) or cost.", metavar="NAME")]
TimeLimit = Annotated[
    str | None, _solver("Time to solve, like 90 or 2min; the default grows with the size.", metavar="TIME")
]
Iterations = Annotated[int | None, _solver("A limit in place of time, for a repeatable plan.", metavar="N")]
Seed = Annotated[int | None, _solver("The random seed; by default 1.", metavar="N")]
Workers = Annotated[int | None, _solver("Cores to use; by default all.", metavar="N")]
Balance = Annotated[bool | None, _solver("Even out the trucks' hours.", "--balance/--no-balance")]
Territories = Annotated[
    bool | None,
    _solver("One compact patch for each truck; the default on a map.", "--territories/--no-territories"),
]
Bound = Annotated[
    bool | None, _solver("Prove how far from the best the plan is at most.", "--bound/--no-bound")
]
OnTime = Annotated[
    str | None,
    _solver("The share of days on which each round must keep its shift, auto or off.", metavar="SHARE"),
]
Initial = Annotated[Path | None, _solver("A saved plan to continue from.", metavar="PLAN.json")]
DistrictSize = Annotated[int | None, _solver("Cut into districts of about this many tasks.", metavar="N")]

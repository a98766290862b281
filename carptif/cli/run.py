"""What plan and solve both do: read, solve, write, and print."""

import logging
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import carptif
from carptif.cli.terminal import print_table, progress_bar, say
from carptif.formats.in_use import NotReplacedError
from carptif.formats.toml_file import parse_duration
from carptif.inputs import settings_in
from carptif.model.plan import Plan
from carptif.model.problem import Problem
from carptif.model.settings import Settings, available_cores, overridden
from carptif.report.changes import about_growth, findings, totals_rows
from carptif.report.folder import write_with
from carptif.report.gaps import about_bound
from carptif.report.heavy_days import about_lateness
from carptif.report.letters import letters_of, what_changes
from carptif.report.reversing import in_total, reversals_of
from carptif.report.week import week_rows
from carptif.report.wording import Wording, progress_in_words
from carptif.report.writers import Writers
from carptif.storage.earlier_plans import keep_earlier_plan
from carptif.storage.output_folder import outputs_in_use, sole_use

log = logging.getLogger("carptif")
READ_AS_KEYS = {"max_changes", "locked"}  # these flags reach the solver through the scenario


def given(flags: Mapping[str, Any], names: str) -> dict[str, Any]:
    return {name: flags[name] for name in names.split() if flags[name] is not None}


def run(read: Callable[[], Problem], flags: Mapping[str, Any]) -> None:
    chosen = given(flags, " ".join(settings_in(flags).keys() - READ_AS_KEYS))
    if "time_limit" in chosen:
        chosen["time_limit"] = _seconds(chosen["time_limit"])
    Settings(**chosen)  # a slip in a flag should not wait for a city to be read
    initial = flags["initial"] and carptif.read_plan(flags["initial"])
    with progress_bar("Reading", quiet=flags["quiet"]) as show, ExitStack() as held:
        problem = read()
        out = flags["out"] or Path("out", _folder_name(problem))
        held.enter_context(sole_use(out))
        for path in outputs_in_use(out):
            log.warning("%s is open in another program, or read-only. Close it before this run ends.", path)
        log.info(
            "%s: %s tasks on %s links", problem.name, f"{len(problem.tasks):,}", f"{len(problem.links):,}"
        )
        for name, text in problem.context.assumptions.items():
            log.info("  %s: %s", name, text)
        options = overridden(settings_in(problem.context.scenario), chosen)
        cores = options.get("workers") or available_cores()
        writers = held.enter_context(Writers(len(problem.tasks) * problem.context.geographic, cores))
        show("Finding shortest paths", None)
        plan = carptif.solve(
            problem,
            initial=initial,
            scheduler=flags["scheduler"],
            callback=lambda progress: show(progress_in_words(progress, problem), progress.done),
            **options,
        )
        show("Writing", None)
        if _replaces_its_source(plan, out) and (earlier := keep_earlier_plan(out)):
            log.warning("This run replaces the plan that it started from, which is kept as %s.", earlier)
        written = _write(writers, plan, out)
    if plan.settings.get("stopped_early"):
        flag = "--current" if plan.before else "--initial"
        log.warning(
            "Stopped early; this is the best plan so far. %s %s goes on from it.", flag, written["plan.json"]
        )
    if plan.unserved:
        left = Wording(plan).load(sum(entry.demand for entry in plan.unserved))
        log.warning("%s unserved, with %s. The report says where and why.", f"{len(plan.unserved):,}", left)
    if flags["as_json"]:
        sys.stdout.flush()
        sys.stdout.buffer.write(written["plan.json"].read_bytes())
    else:
        _print_summary(plan, written)


def _replaces_its_source(plan: Plan, out: Path) -> bool:
    """Whether the current rounds were read from the output folder's own plan."""
    current, own = plan.context.current, out / "plan.json"
    return bool(current and current.path and own.resolve() == current.path.resolve())


def _write(writers: Writers, plan: Plan, out: Path) -> dict[str, Path]:
    try:
        return write_with(writers, plan, out)
    except NotReplacedError as error:
        if error.kept is None or not (error.kept / "plan.json").exists():
            raise
        command = f'carptif report "{error.kept / "plan.json"}" --out "{out}"'
        raise NotReplacedError(f"{error} To bring them over without planning again: {command}") from None


def _seconds(text: str) -> float:
    try:
        return float(text) if re.fullmatch(r"[-+.\de]+|inf|nan", text) else parse_duration(text)
    except ValueError:
        raise carptif.InputError(f"--time-limit {text}: write it like 60, 90s or 2min.") from None


def _folder_name(problem: Problem) -> str:
    """A file's name loses its suffixes. One that the user chose, such as St. Ives, is kept whole."""
    is_chosen = problem.context.scenario.keys() & {"name", "place"}
    name = problem.name if is_chosen else re.sub(r"(?i)(\.osm)?\.\w{1,7}$", "", problem.name)
    name += f" {problem.context.scenario.get('stream', '')}"
    return re.sub(r"\W+", "-", name).strip("-")[:60] or "plan"


def _print_summary(plan: Plan, written: dict[str, Path]) -> None:
    wording = Wording(plan)
    for alert in plan.context.alerts:
        say(f"Check: {alert}")
    print_table(week_rows(plan) if plan.week else wording.truck_rows())
    say(", ".join(f"{figure.value} {figure.label}" for figure in wording.headlines()))
    if plan.simulation and plan.routes:
        say(about_lateness(plan.simulation, plan.settings.get("on_time", "off")))
    if margin := plan.context.assumptions.get("On time"):
        say(f"With on_time, {margin}.")
    if plan.context.reversing and plan.routes:
        say(in_total(reversals_of(plan)))
    if plan.bound:
        say(about_bound(plan))
    if plan.before:
        print_table(totals_rows(plan))
        say(what_changes(letters_of(plan)))
        if growth := about_growth(plan):
            say(growth)
        for line in findings(plan):
            say(line)
        say(f"Changes: {written['changes.csv']}")
    say(f"Plan: {written['plan.json']}")
    say(f"{'Map and report' if plan.context.sites else 'Report'}: {written['report.html']}")
    if "addresses.csv" in written:
        say(f"How addresses were placed: {written['addresses.csv']}")
    if "bin-days.html" in written:
        say(f"For residents: {written['bin-days.html']}")

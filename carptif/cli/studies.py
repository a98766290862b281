"""simulate, compare, batch and calibrate."""

from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument, Exit, Option

import carptif
from carptif.cli import options
from carptif.cli.planning import parse_assignments
from carptif.cli.terminal import complain, print_table, progress_bar, say

Folder = Annotated[Path, Option(help="The folder to write to.", metavar="DIR")]


def simulate(
    source: Annotated[
        Path, Argument(metavar="INPUT", help="The scenario, extract or instance that was planned.")
    ],
    plan_file: Annotated[Path, Argument(metavar="PLAN.json")],
    out: Annotated[
        Path | None, Option(help="The folder to write to; by default out/simulation.", metavar="DIR")
    ] = None,
    assignments: options.Assignments = None,
    days: Annotated[int, Option(help="How many days to draw.", metavar="N")] = 1000,
    seed: options.Seed = None,
    quiet: options.Quiet = False,
) -> None:
    """Replay a saved plan over many days that differ, and say how often each round runs late."""
    from carptif.inputs import problem_behind
    from carptif.report.heavy_days import about_lateness, outlook_rows
    from carptif.studies.simulate import write_simulation

    with progress_bar("Simulating", quiet=quiet):
        plan, changes = carptif.read_plan(plan_file), parse_assignments(assignments or [])
        variation = changes.pop("variation", None)
        problem = problem_behind(plan, source, plan_file.parent, changes)
        simulation = carptif.simulate(
            problem, plan, variation=variation, days=days, seed=1 if seed is None else seed
        )
        written = write_simulation(simulation, problem, plan, out or Path("out/simulation"))
    if simulation.rounds:
        print_table(outlook_rows(simulation))
        say(about_lateness(simulation))
    say(f"Simulation: {', '.join(map(str, written.values()))}")


def compare(
    instances: Annotated[list[Path], Argument(help="Instances or scenarios.")],
    out: Folder,
    tours: Annotated[int, Option(help="Giant tours to put through every split.", metavar="N")] = 20,
    time_limit: Annotated[float, Option(help="Seconds of multi-start for each split.", metavar="S")] = 2,
    objective: options.Objective = None,
    seed: options.Seed = None,
    quiet: options.Quiet = False,
) -> None:
    """Compare the splits: on the same giant tours, and in multi-start under one time limit."""
    from carptif.studies.compare.findings import summary_rows

    with progress_bar("Comparing", quiet=quiet) as show:
        comparison = carptif.compare(
            instances,
            out,
            tours=tours,
            time_limit=time_limit,
            objective=cast(Any, objective),
            seed=1 if seed is None else seed,
            callback=show,
        )
    print_table(summary_rows(comparison))
    say(f"Report: {comparison.report}")


def batch(
    batch_file: Annotated[Path, Argument(metavar="BATCH.toml")],
    out: Annotated[Path | None, Option(help="The folder that keeps the results.", metavar="DIR")] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    dry_run: Annotated[bool, Option("--dry-run", help="List the jobs and the time they will take.")] = False,
    quiet: options.Quiet = False,
) -> None:
    """Run inputs crossed with settings. Running again does only what is missing, failed or changed."""
    from carptif.studies.batch.run import preview

    if dry_run:
        rows, estimate = preview(batch_file, out, workers)
        print_table(rows)
        say(estimate)
        return
    if out is None:
        raise carptif.InputError("Give --out, the folder that keeps the results.")
    with progress_bar("Starting", quiet=quiet) as show:
        results = carptif.run_batch(batch_file, out, workers=workers, scheduler=scheduler, callback=show)
    failed = [row for row in results if row["status"] != "ok"]
    for row in failed:
        complain(f"{row['job']}: {row['error']}")
    say(f"{len(results) - len(failed)} of {len(results)} jobs have a plan. Results: {out / 'results.csv'}")
    say(f"Report: {out / 'report.html'}")
    raise Exit(1 if failed else 0)


def calibrate(
    scenario: Annotated[Path, Argument(help="A scenario (.toml).")],
    measured: Annotated[Path, Argument(help="A table of rounds, with their tonnes and hours.")],
    current: options.Current = None,
    assignments: options.Assignments = None,
    out: Annotated[Path, Option(help="The folder to write to.", metavar="DIR")] = Path("out/calibration"),
    quiet: options.Quiet = False,
) -> None:
    """Fit the kg and the seconds of a household to the weighed tonnes and worked hours of the current rounds."""
    from carptif.studies.calibration import rows_of, settings_of, write_calibration

    with progress_bar("Fitting", quiet=quiet):
        fit = carptif.calibrate(
            scenario, measured, **{"current": current} | parse_assignments(assignments or [])
        )
    say(fit.account)
    print_table(rows_of(fit))
    for line in settings_of(fit):
        say(line)
    say(f"For the scenario: {write_calibration(fit, out)}")

"""Fitting a household's kg and seconds to the tonnes that rounds were weighed with, and the hours that they took."""

import datetime
import logging
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

from carptif.current.measured import Measured, read_measured
from carptif.current.rounds import Rounds
from carptif.formats.csv_out import FOR_EXCEL, csv_text
from carptif.formats.files import PathLike
from carptif.formats.printable import printable
from carptif.inputs import read, settings_in
from carptif.model.arguments import file_path
from carptif.model.errors import InputError
from carptif.model.households import estimated_homes
from carptif.model.plan import Route
from carptif.model.problem import Problem
from carptif.model.settings import overridden
from carptif.report.wording import cost_of
from carptif.storage.output_folder import outputs_in
from carptif.studies.variation import spread_of

LEAST_ROUNDS = 3
WIDEST = 0.15  # of a value; with a wider 95% interval each way, the data do not tell
OUTLYING = 0.1  # a relative error from which a round counts for less


@dataclass(frozen=True)
class RoundFit:
    """A round's `kg` and `seconds` as measured, and as the fitted values give them. None where it was not measured."""

    name: str
    kg: float | None
    fitted_kg: float
    seconds: float | None
    fitted_seconds: float
    date: datetime.date | None = None


@dataclass(frozen=True)
class Calibration:
    """`values` are by the scenario's keys, each with its 95% margin. What the data do not tell is in the `warnings`.

    Rounds that were measured on several days also give the `variation`, and any `seasons`: each month's amounts over
    the mean. The `account` says how the table was read.
    """

    values: dict[str, float]
    margins: dict[str, float]
    rounds: tuple[RoundFit, ...]
    warnings: tuple[str, ...]
    variation: dict[str, float] = field(default_factory=dict)
    seasons: dict[str, float] = field(default_factory=dict)
    account: str = ""


class _Fit(NamedTuple):
    value: float
    margin: float


def calibrate(path: PathLike, measured: PathLike, **options: Any) -> Calibration:
    """Fit the kg and the seconds of a household to what the current rounds were measured at.

    The kg come first, since they settle how often a truck unloads. Each fit is by least squares on relative errors.

    Parameters
    ----------
    path, **options
        The scenario, as for `read`. It must have `current` rounds.
    measured
        A table with a row for each round, each of its days or each weighbridge ticket: its name, weight and hours.

    Returns
    -------
    An object with the `values` for the scenario, their `margins`, each of the `rounds`' figures, and `warnings`.
    From several days of a round it also has the `variation`, and from several months any `seasons`.
    """
    problem, warnings, fits = read(path, **options), list[str](), dict[str, _Fit]()
    if problem.context.current is None:
        raise InputError(f"{path}: calibration needs the rounds that were measured. Give --current.")
    scenario = problem.context.scenario
    rows, account = read_measured(
        file_path("measured", measured), problem.context.current, scenario, warnings
    )
    routes = _routes(problem, iterations=0)
    rows = _driven(rows, routes, warnings)
    weighed = [(row.name, row.kg, *_kg_of(problem, routes[row.name])) for row in rows if row.kg]
    if factor := _fit("the kg", weighed, warnings):
        fits = {
            key: _Fit(scenario[key] * factor.value, scenario[key] * factor.margin)
            for key in problem.context.rules.rates
        }
        logger = logging.getLogger("carptif")
        was_quiet, logger.disabled = logger.disabled, True  # it would say all the same again
        try:
            problem = read(path, **options | {key: fit.value for key, fit in fits.items()})
        finally:
            logger.disabled = was_quiet
    routes = _routes(problem)
    parts = {name: _seconds_of(problem, route) for name, route in routes.items()}
    seconds = _fit(
        "the seconds", [(row.name, row.seconds, *parts[row.name]) for row in rows if row.seconds], warnings
    )
    fits |= {"seconds_per_household": seconds} if seconds else {}
    each = seconds.value if seconds else scenario["seconds_per_household"]
    collecting = {
        name: cost_of(route, "service") + (each - scenario["seconds_per_household"]) * parts[name][1]
        for name, route in routes.items()
    }
    spread = spread_of(rows, collecting, warnings)
    for warning in warnings:
        logging.getLogger("carptif").warning("%s", warning)
    return Calibration(
        {key: float(f"{fit.value:.3g}") for key, fit in fits.items()},
        {key: float(f"{fit.margin:.2g}") for key, fit in fits.items()},
        tuple(
            RoundFit(
                row.name,
                row.kg,
                routes[row.name].demand,
                row.seconds,
                parts[row.name][0] + each * parts[row.name][1],
                row.date,
            )
            for row in rows
        ),
        tuple(warnings),
        *spread,
        account,
    )


def _routes(problem: Problem, **limit: Any) -> dict[str, Route]:
    given = settings_in(problem.context.scenario)
    options = {key: given[key] for key in given.keys() & {"time_limit", "iterations", "seed", "workers"}}
    return {route.name: route for route in Rounds(problem, **overridden(options, limit)).plan.routes}


def _driven(rows: list[Measured], routes: dict[str, Route], warnings: list[str]) -> list[Measured]:
    if idle := [row.name for row in rows if row.name not in routes]:
        warnings.append(
            f"Rounds with no street that is serviced are left out: {', '.join(dict.fromkeys(idle))}."
        )
    return [row for row in rows if row.name in routes]


def _kg_of(problem: Problem, route: Route) -> tuple[float, float]:
    """What its customers' own rows give, and what follows from the scenario's rates."""
    own = problem.context.rules.own_kg
    given = sum(
        customer.demand for step in route.steps for customer in step.customers if customer.label in own
    )
    return given, round(route.demand - given, 3)


def _seconds_of(problem: Problem, route: Route) -> tuple[float, float]:
    """Its time apart from its households that take the scenario's seconds, and how many those are."""
    own, scenario = problem.context.rules.own_seconds, problem.context.scenario
    households = sum(
        sum(one.label not in own for one in step.customers)
        if step.customers
        else estimated_homes(problem.context, step.quantity, step.nodes)
        for step in route.steps
        if step.kind == "service"
    )
    return route.cost - households * scenario["seconds_per_household"], households


def _fit(what: str, rows: list[tuple[str, float, float, float]], warnings: list[str]) -> _Fit | None:
    """Each row is a round's name, and its measure, which should be a fixed part and the value times an amount."""
    count = len({name for name, *_, amount in rows if amount > 0})
    if count < LEAST_ROUNDS:
        why = (
            f"{count} rounds with households that take the scenario's value have a figure"
            if rows
            else "no round has a figure"
        )
        warnings.append(f"The data are too few to tell {what}: {why}. It takes {LEAST_ROUNDS} or more.")
        return None
    measure, fixed, amount = np.array([row[1:] for row in rows]).T
    slope, start = amount / measure, max(1e-6, (measure - fixed).sum() / amount.sum())
    found = optimize.least_squares(
        lambda value: (fixed + value * amount) / measure - 1,
        start,
        bounds=(0, np.inf),
        loss="soft_l1",
        f_scale=OUTLYING,
    )
    # A round that was measured on many days is off in the same way on each, so errors are summed by round.
    by_round = np.bincount(np.unique([row[0] for row in rows], return_inverse=True)[1], slope * found.fun)
    error = np.sqrt(count / (count - 1) * (by_round**2).sum()) / (slope**2).sum()
    value, margin = float(found.x[0]), float(stats.t.ppf(0.975, count - 1) * error)
    if margin > WIDEST * value:
        within = f"only to within {margin / value:.0%}" if margin < value else "no value above 0"
        warnings.append(
            f"The data are too few or too scattered to tell {what}: they give {within}. Measure more rounds, and check "
            "those with the largest errors, the speeds and the time to unload."
        )
        return None
    return _Fit(value, margin)


def rows_of(calibration: Calibration) -> list[dict[str, str]]:
    def compared(label: str, unit: float, measure: float | None, fitted: float) -> dict[str, str]:
        error = f"{fitted / measure - 1:+.1%}" if measure else ""
        return {
            label: f"{measure / unit:.2f}" if measure else "",
            f"{label} fitted": f"{fitted / unit:.2f}",
            f"{label} error": error,
        }

    return [
        {"Round": one.name}
        | ({"Date": str(one.date or "")} if any(row.date for row in calibration.rounds) else {})
        | compared("Tonnes", 1000, one.kg, one.fitted_kg)
        | compared("Hours", 3600, one.seconds, one.fitted_seconds)
        for one in calibration.rounds
    ]


def settings_of(calibration: Calibration) -> list[str]:
    """Write the results as lines of a scenario."""
    lines = [
        f"{key} = {value:g}  # ± {calibration.margins[key]:g}" for key, value in calibration.values.items()
    ]
    if variation := calibration.variation:
        own = ", ".join(f"{key} = {value:g}" for key, value in variation.items())
        doubt = "" if calibration.seasons else "  # includes any seasons, since no dates showed them"
        lines.append(f"variation = {{ {own} }}{doubt}")
    if seasons := calibration.seasons:
        peak = max(seasons, key=seasons.__getitem__)
        lines.append(
            f"# The seasons, apart from that: {', '.join(f'{key} {one:.2f}' for key, one in seasons.items())}"
        )
        lines.append(f"# demand_scale = {seasons[peak]:g}  # to plan for {peak}")
    return lines


def write_calibration(calibration: Calibration, folder: Path) -> Path:
    """Returns the file of values."""
    lines = settings_of(calibration)
    notes = [
        f"# {printable(' '.join(warning.split()))}"
        for warning in (calibration.account, *calibration.warnings)
        if warning
    ]
    with outputs_in(folder, replacing=False) as out:
        name = out.write(
            "calibration.toml",
            "\n".join(["# Put these in the scenario, above any table.", *lines, *notes, ""]),
        )
        columns = [one.name for one in fields(RoundFit)]
        out.write("calibration.csv", FOR_EXCEL + csv_text(columns, map(vars, calibration.rounds)))
    return folder / name

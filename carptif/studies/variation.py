"""Telling from a council's own figures how much its rounds vary from day to day, and how much by season."""

import calendar
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from carptif.current.measured import Measured
from carptif.jit import Floats

LEAST_FREEDOM = 8  # degrees; with fewer, a spread is known to no better than a half
SEASON_DATES = 2  # in a month, for its mean to be told from one day's
SEASON_RISK = 0.05  # of taking noise for seasons


class Spread(NamedTuple):
    """A `variation` for the scenario, as far as it can be told; and each month's amounts over the year's mean."""

    variation: dict[str, float]
    seasons: dict[str, float]


def spread_of(rows: list[Measured], collecting: Mapping[str, float], warnings: list[str]) -> Spread:
    """Estimate it from rounds that were measured on several days. `collecting` has each one's collecting seconds."""
    variation, seasons = dict[str, float](), dict[str, float]()
    weighed = [row for row in rows if row.kg]
    if len(weighed) == len({row.name for row in weighed}) and len(rows) == len({row.name for row in rows}):
        return Spread(variation, seasons)
    logs, rounds = np.log([row.kg or 1 for row in weighed]), _indicators([row.name for row in weighed])
    residuals, freedom = _fit(rounds, logs)
    months = [row.date.month if row.date else 0 for row in weighed]
    dates = {row.date for row in weighed}
    if 1 < len(set(months)) <= len(dates) / SEASON_DATES and all(months):
        by_month, less_freedom = _fit(np.hstack([rounds, _indicators(months)]), logs)
        if _are_seasons(weighed, residuals, months):
            seasons = _seasons(residuals - by_month, months)
            residuals, freedom = by_month, less_freedom
    if freedom >= LEAST_FREEDOM:
        variation["weight"] = round(float(np.sqrt(residuals @ residuals / freedom)), 3)
    if (pace := _pace([row for row in rows if row.seconds], collecting)) is not None:
        variation["pace"] = pace
    if not variation:
        warnings.append(
            f"The data are too few to tell the variation. It takes {LEAST_FREEDOM} more days than rounds."
        )
    return Spread(variation, seasons)


def _pace(rows: list[Measured], collecting: Mapping[str, float]) -> float | None:
    """Find the spread of the collecting time that each round's own amounts do not explain."""
    if not rows:
        return None
    rounds = _indicators([row.name for row in rows])
    shares = np.array([(row.seconds or 0) / max(collecting[row.name], 1) for row in rows])
    # A heavy day takes longer by its unloads, which the simulation adds itself.
    if all(row.kg for row in rows):
        rounds = np.hstack([rounds, rounds * np.log([row.kg or 1 for row in rows])[:, None]])
    residuals, freedom = _fit(rounds, shares)
    return round(float(np.sqrt(residuals @ residuals / freedom)), 3) if freedom >= LEAST_FREEDOM else None


def _are_seasons(rows: list[Measured], residuals: Floats, months: list[int]) -> bool:
    """Whether months differ by more than dates do. A date counts once, since rain makes all its rounds heavy."""
    dates = _indicators([row.date for row in rows])
    means, month_of = residuals @ dates / dates.sum(axis=0), np.array(months)[dates.argmax(axis=0)]
    return bool(stats.f_oneway(*(means[month_of == month] for month in set(months))).pvalue < SEASON_RISK)


def _seasons(effects: Floats, months: list[int]) -> dict[str, float]:
    factors = {month: np.exp(effects[np.equal(months, month)].mean()) for month in sorted(set(months))}
    mean = np.mean([factors[month] for month in months])
    return {calendar.month_abbr[month]: round(float(factor / mean), 3) for month, factor in factors.items()}


def _fit(columns: Floats, values: Floats) -> tuple[Floats, int]:
    """Fit by least squares. Returns the residuals, and their degrees of freedom."""
    if not len(values):
        return values, 0
    weights, _, rank, _ = np.linalg.lstsq(columns, values, rcond=None)
    return values - columns @ weights, len(values) - int(rank)


def _indicators(labels: Sequence[object]) -> Floats:
    """A column for each distinct label, with a 1 in the rows that have it."""
    numbers: dict[object, int] = {}
    own = [numbers.setdefault(label, len(numbers)) for label in labels]
    return np.eye(len(numbers))[own]

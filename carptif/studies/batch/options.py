"""A batch's options side by side, and whether the seeds can tell them apart.

An option is all of a job's settings but the seed.
"""

from collections import defaultdict
from statistics import mean, stdev
from typing import Any

from scipy import stats

Row = dict[str, Any]
RISK = 0.05  # of calling a difference real that is only the seeds' noise


def options_among(rows: list[Row], varied: list[str]) -> dict[str, list[Row]]:
    """Group the jobs by their option's name."""
    options = defaultdict(list)
    for row in rows:
        options[", ".join(f"{key} {row[key]}" for key in varied if key != "seed") or "all jobs"].append(row)
    return options


def by_seed(rows: list[Row], key: str) -> list[float]:
    """Average a figure over the inputs for each seed, so that its spread is the seeds' alone."""
    found = defaultdict(list)
    for row in (row for row in rows if row.get(key) is not None):
        found[row.get("seed")].append(row[key])
    return [mean(values) for values in found.values()]


def mean_and_spread(rows: list[Row], key: str) -> str:
    if not (values := by_seed(rows, key)):
        return ""
    places = 0 if abs(mean(values)) >= 10_000 else 1 if abs(mean(values)) >= 100 else 2
    spread = (
        f"\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{stdev(values):,.{places}f}" if len(set(values)) > 1 else ""
    )
    middle = f"{mean(values):,.{places}f}"
    return (middle if spread or not places else middle.rstrip("0").rstrip(".")) + spread


def can_be_told_apart(one: list[Row], other: list[Row], key: str) -> bool | None:
    """By Welch's t-test on the seeds. None if either has only one."""
    ours, theirs = by_seed(one, key), by_seed(other, key)
    if min(len(ours), len(theirs)) < 2:
        return None
    if len(set(ours)) == len(set(theirs)) == 1:
        return ours[0] != theirs[0]
    figures = (figure for values in (ours, theirs) for figure in (mean(values), stdev(values), len(values)))
    return bool(stats.ttest_ind_from_stats(*figures, equal_var=False).pvalue < RISK)


def about_noise(options: dict[str, list[Row]], price: str) -> list[str]:
    """Say which options cannot be told apart in trucks or in price, or that this is not known."""
    names, alike, is_measured = list(options), [], True
    for at, name in enumerate(names):
        for other in names[at + 1 :]:
            verdicts = [can_be_told_apart(options[name], options[other], key) for key in ("trucks", "above")]
            is_measured &= None not in verdicts
            if verdicts == [False, False]:
                alike.append(f"“{name}” and “{other}”")
    said = (
        []
        if is_measured
        else [
            "With one seed, noise was not measured, so a small difference may be chance. Give seed = [1, 2, 3]."
        ]
    )
    if alike:
        more = f"; and {len(alike) - 12} more pairs" if len(alike) > 12 else ""
        said.append(f"In trucks and {price}, the seeds cannot tell apart {'; '.join(alike[:12])}{more}.")
    elif is_measured and len(names) > 1:
        said.append(f"Every two options differ in trucks or {price} by more than the seeds do.")
    return said


def about_idle_settings(rows: list[Row], varied: list[str], solver_keys: list[str]) -> list[str]:
    """Warn of each setting whose values all gave the same problem, and of those that plans say had no effect."""
    said = []
    for key in (key for key in varied if key not in solver_keys):
        others = [other for other in ("instance", *varied) if other != key]
        problems = defaultdict[tuple[str, ...], list[Any]](list)
        for row in rows:
            problems[tuple(str(row[other]) for other in others)].append(row.get("problem"))
        compared = [digests for digests in problems.values() if len(digests) > 1]
        if compared and all(len(set(digests)) == 1 and digests[0] for digests in compared):
            said.append(f"{key} had no effect: each of its values gave the same problem.")
    return [*said, *dict.fromkeys(one for row in rows for one in (row.get("no_effect") or "").splitlines())]

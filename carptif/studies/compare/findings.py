"""What a comparison of splits shows: a summary, paired tests and charts."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

import pandas as pd
from scipy import stats

from carptif.model.settings import SplitName
from carptif.report.charts import chart, with_legend
from carptif.report.palette import COLOURS
from carptif.report.rendering import bokeh_parts, render

MARKERS = ("circle", "square", "diamond", "triangle", "inverted_triangle")
STYLES = dict(zip(get_args(SplitName), zip(COLOURS, MARKERS, strict=False), strict=True))


@dataclass
class Comparison:
    """The rows of both experiments, and where the report is."""

    time_limit: float
    splits: list[dict[str, Any]] = field(default_factory=list, repr=False)
    multistart: list[dict[str, Any]] = field(default_factory=list, repr=False)
    report: Path | None = None


def summary_rows(comparison: Comparison) -> list[dict[str, str]]:
    splits = _paired(comparison.splits, ["instance", "tour"])
    starts = _paired(comparison.multistart, ["instance"])
    return [
        {
            "Split": method,
            "Cost gap": f"{same.gap.mean():+.2f}%",
            "Extra trucks": f"{same.extra.mean():+.2f}",
            "ms a split": f"{1000 * same.seconds.mean():.3f}",
            "Starts": f"{timed.starts.median():,.0f}",
            "Multi-start gap": f"{timed.gap.mean():+.2f}%",
        }
        for method in STYLES
        for same, timed in [(splits[splits.method == method], starts[starts.method == method])]
    ]


def paired_tests(rows: list[dict[str, Any]], keys: list[str]) -> list[dict[str, str]]:
    """Each split against `optimal`. The sign test goes by the objective, and Wilcoxon's by cost alone."""
    paired, tests = _paired(rows, keys), []
    for method, group in paired[paired.method != "optimal"].groupby("method", sort=False):
        better, worse, gaps = int((group.lead < 0).sum()), int((group.lead > 0).sum()), group.gap.dropna()
        tests.append(
            {
                "Split": str(method),
                "Better": str(better),
                "Equal": str(len(group) - better - worse),
                "Worse": str(worse),
                "Sign test p": f"{stats.binomtest(better, better + worse).pvalue:.2g}"
                if better + worse
                else "no difference",
                "Wilcoxon p": f"{stats.wilcoxon(gaps[gaps != 0]).pvalue:.2g}"
                if gaps.any()
                else "no difference",
            }
        )
    return tests


def comparison_page(comparison: Comparison) -> str:
    splits = _paired(comparison.splits, ["instance", "tour"])
    starts = _paired(comparison.multistart, ["instance"])
    return render(
        "study.html",
        title="Splits compared",
        lead=f"{splits.instance.nunique()} instances, {splits.tour.max()} giant tours each, "
        f"and {comparison.time_limit:g} s of "
        "multi-start for each split. Gaps are mean costs against the optimal split. Under objective fleet, a "
        "heuristic can cost less by using more trucks.",
        tables={
            "Summary": summary_rows(comparison),
            "Is the difference from optimal real? On the same tours": paired_tests(
                comparison.splits, ["instance", "tour"]
            ),
            "In multi-start, instance by instance": paired_tests(comparison.multistart, ["instance"]),
        },
        **bokeh_parts(_gap_chart(splits), _time_chart(splits), _history_chart(starts, comparison.time_limit)),
    )


def _paired(rows: list[dict[str, Any]], keys: list[str]) -> Any:
    """Each row beside `optimal`'s. `lead` is positive where optimal is better by the objective."""
    table = pd.DataFrame(rows).astype({"cost": float, "routes": float})
    table = table.merge(
        table[table.method == "optimal"][[*keys, "cost", "routes"]], on=keys, suffixes=("", "_optimal")
    )
    table["gap"] = (
        100 * (table.cost - table.cost_optimal) / table.cost_optimal.where(table.cost_optimal > 0, 1)
    )
    table["extra"] = table.routes - table.routes_optimal
    lead = table.extra.where((table.objective == "fleet") & (table.extra != 0), table.gap)
    table["lead"] = lead.fillna(table.cost.isna().astype(int) - table.cost_optimal.isna().astype(int))
    return table


def _gap_chart(splits: Any) -> Any:
    names = splits.sort_values("tasks").instance.unique().tolist()
    plot = chart("Gap to optimal on the same tours", "", "mean cost gap, %", x_range=names)
    plot.xaxis.major_label_orientation = 0.9
    return _with_markers(
        plot, splits.groupby(["method", "instance"], as_index=False).gap.mean(), "instance", "gap"
    )


def _time_chart(splits: Any) -> Any:
    plot = chart("Time against size", "tasks", "median ms a split", x_axis_type="log", y_axis_type="log")
    times = splits.groupby(["method", "instance"], as_index=False)[["tasks", "seconds"]].median()
    return _with_markers(plot, times.assign(ms=1000 * times.seconds), "tasks", "ms")


def _with_markers(plot: Any, rows: Any, x: str, y: str) -> Any:
    """A series for each split, of the columns `x` and `y`."""
    for method, (colour, marker) in STYLES.items():
        own = rows[rows.method == method]
        style = {"marker": marker, "color": colour, "size": 10, "fill_alpha": 0.4}
        plot.scatter(own[x].tolist(), own[y].tolist(), legend_label=method, **style)
    return with_legend(plot)


def _history_chart(starts: Any, time_limit: float) -> Any:
    plot = chart(
        "Best cost against time in multi-start",
        "seconds",
        "mean gap to optimal's final cost, %",
        x_axis_type="log",
    )
    for method, (colour, _) in STYLES.items():
        runs = starts[(starts.method == method) & (starts.cost_optimal > 0) & starts.cost.notna()]
        gaps = {
            run.instance: 100 * (pd.Series(dict(run.history), dtype=float) / run.cost_optimal - 1)
            for run in runs.itertuples()
        }
        if gaps:  # drawn from when every instance has a plan
            mean = pd.DataFrame(gaps).sort_index().ffill().dropna().mean(axis=1)
            times, values = [*mean.index, max(time_limit, *mean.index[-1:])], [*mean, *mean.iloc[-1:]]
            plot.step(
                times[: len(values)], values, mode="after", color=colour, line_width=2, legend_label=method
            )
    return with_legend(plot)

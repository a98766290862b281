"""A batch's summary page."""

from statistics import mean
from typing import Any

from carptif.report.charts import chart, with_legend
from carptif.report.palette import COLOURS
from carptif.report.rendering import bokeh_parts, render
from carptif.report.wording import number
from carptif.studies.batch.figures import OPTIONAL
from carptif.studies.batch.jobs import SOLVER_KEYS
from carptif.studies.batch.options import about_idle_settings, about_noise, mean_and_spread, options_among


def warnings_about(rows: list[dict[str, Any]], settings: list[str]) -> list[str]:
    """Name the settings that had no effect."""
    return about_idle_settings(
        [row for row in rows if row["status"] == "ok"], _varied(rows, settings), SOLVER_KEYS
    )


def _varied(rows: list[dict[str, Any]], settings: list[str]) -> list[str]:
    return [key for key in settings if len({str(row[key]) for row in rows}) > 1]


def batch_page(name: str, rows: list[dict[str, Any]], settings: list[str], warnings: list[str]) -> str:
    varied = _varied(rows, settings)
    solved = [row for row in rows if row["status"] == "ok"]
    best: dict[str, float] = {}
    price = "money" if solved and all(row.get("money") is not None for row in solved) else "cost"
    for row in solved:
        best[row["instance"]] = min(row[price], best.get(row["instance"], row[price]))
    above = [row | {"above": 100 * (row[price] / (best[row["instance"]] or 1) - 1)} for row in solved]
    groups = options_among(above, varied)
    price = (
        "hours"
        if price == "cost" and solved and all(row.get("hours") is not None for row in solved)
        else price
    )
    plot = chart(
        f"Each job's {price} above the best on its input", "%", "", y_range=list(groups)[::-1] or [""]
    )
    points = [(row["above"], label) for label, group in groups.items() for row in group]
    plot.scatter([x for x, _ in points], [y for _, y in points], size=11, alpha=0.5, color=COLOURS[0])
    fixed = ", ".join(f"{key} {rows[0][key]}" for key in settings if key not in varied)
    shown = [
        "instance",
        *varied,
        "status",
        "cost",
        *(key for key in OPTIONAL if key in rows[0]),
        "trucks",
        "seconds",
        *(["gap"] if any(row["reference"] for row in rows) else []),
    ]
    return render(
        "study.html",
        title=f"Batch: {name}",
        lead=f"{len(solved)} of {len(rows)} jobs have a plan." + (f" All ran with {fixed}." if fixed else ""),
        warnings=warnings,
        notes=about_noise(groups, price),
        tables={
            "Means by setting": [_means(label, group) for label, group in groups.items()],
            "Without a plan": [
                {"Job": row["job"], "Cause": row["error"]} for row in rows if row["status"] != "ok"
            ],
            "Jobs": [{key: _shown(row[key]) for key in shown} for row in rows],
        },
        **bokeh_parts(*_savings(solved, price), plot),
    )


def _savings(rows: list[dict[str, Any]], price: str) -> list[Any]:
    """A chart of them against the disruption, if any jobs started from current rounds."""
    rows = sorted((row for row in rows if row.get("changed") is not None), key=lambda row: row["changed"])
    if not rows:
        return []
    saved = f"% of {'money' if price == 'money' else 'hours'} saved"
    plot = chart("Savings against disruption", "% of households that change round", saved)
    for position, instance in enumerate(dict.fromkeys(row["instance"] for row in rows)):
        own = [row for row in rows if row["instance"] == instance]
        style = {"color": COLOURS[position % len(COLOURS)]}
        x, y = [row["changed"] for row in own], [row["saved"] for row in own]
        plot.line(x, y, **style)
        plot.scatter(x, y, size=11, legend_label=instance, **style)
    return [with_legend(plot)]


def _means(label: str, group: list[dict[str, Any]]) -> dict[str, str]:
    gaps = [row["gap"] for row in group if row["gap"] is not None]
    keys = [key for key in ("trucks", "cost", *OPTIONAL, "seconds") if key in group[0]]
    keys = [key for key in keys if key != "cost" or any(row.get("hours") is None for row in group)]
    return {
        "Settings": label,
        "Jobs": str(len(group)),
        **{OPTIONAL.get(key, key.capitalize()): mean_and_spread(group, key) for key in keys},
        "Above the best": f"{mean(row['above'] for row in group):.2f}%",
        "Gap to reference": f"{mean(gaps):+.2f}%" if gaps else "",
    }


def _shown(value: Any) -> str:
    return "" if value is None else number(value) if type(value) in (int, float) else str(value)

"""How a plan's rounds fare when days differ, in words and as the bars of a chart."""

from collections.abc import Sequence
from typing import Any

from carptif.model.simulation import OFTEN, RoundOutlook, Simulation
from carptif.report.rendering import render
from carptif.report.wording import hours

MOST_NAMED = 6


def how_often(share: float) -> str:
    """Say a share of days plainly, like "about one day in ten"."""
    if share < 0.005:
        return "hardly ever"
    if share > 0.95:
        return "nearly every day"
    if share > 0.55:
        return f"about {round(10 * share)} days in 10"
    days = round(1 / share)
    days = days if days <= 20 else 5 * round(days / 5) if days < 45 else 50 * round(days / 50)
    return f"about one day in {'ten' if days == 10 else days}"


def about_lateness(simulation: Simulation, on_time: float | str = "auto") -> str:
    """Sum it up, and name the remedy if some rounds often run late."""
    rounds, variation = simulation.rounds, simulation.variation
    said = (
        f"With amounts that vary by {variation.weight:.0%} and a pace that varies by {variation.pace:.0%}, "
        f"the {'' if len(rounds) == 1 else 'average '}round is late {how_often(simulation.late)}."
    )
    often = sorted((one for one in rounds if one.late > OFTEN + 0.005), key=lambda one: -one.late)
    if often and isinstance(on_time, str):
        named = ", ".join(f"round {one.round} ({one.late:.0%})" for one in often[:MOST_NAMED])
        more = f" and {len(often) - MOST_NAMED} more" if len(often) > MOST_NAMED else ""
        said += f" Late on over one day in ten: {named}{more}."
        said += " A new plan with on_time = 0.9 allows for heavy days, with more trucks if need be."
    if shut := [f"round {one.round} ({one.tip_shut:.0%})" for one in rounds if one.tip_shut >= 0.05]:
        said += f" A day also counts as late if the tip has shut, as for {', '.join(shut[:MOST_NAMED])}."
    if missing := [one.round for one in rounds if one.missed_windows > OFTEN]:
        said += f" A time window is missed on over one day in ten by {', '.join(missing[:MOST_NAMED])}."
    return said


def outlook_rows(simulation: Simulation) -> list[dict[str, str]]:
    has_windows = any(one.missed_windows for one in simulation.rounds)
    return [
        {
            "Round": one.round,
            "Late": f"{one.late:.0%}",
            "Extra tip": f"{one.extra_tips:.0%}",
            **({"Window missed": f"{one.missed_windows:.0%}"} if has_windows else {}),
            "Usual": hours(3600 * one.usual_hours),
            "Worst": hours(3600 * one.worst_hours),
        }
        for one in simulation.rounds
    ]


def outlook_bars(simulation: Simulation, shifts: Sequence[float | None]) -> list[dict[str, Any]]:
    """Place each round's usual and worst hours, and its shift, in per cent of one scale."""
    longest = max(*(one.worst_hours for one in simulation.rounds), *((shift or 0) / 3600 for shift in shifts))

    def bar(one: RoundOutlook, shift: float | None) -> dict[str, Any]:
        usual, worst, end = (
            round(100 * time / (longest or 1), 2)
            for time in (one.usual_hours, one.worst_hours, (shift or 0) / 3600)
        )
        return {
            "usual": usual,
            "worst": worst,
            "shift": end,
            "late": how_often(one.late),
            "is_often": one.late > OFTEN + 0.005,
        }

    return [
        bar(one, shift) | row
        for one, shift, row in zip(simulation.rounds, shifts, outlook_rows(simulation), strict=True)
    ]


def simulation_page(name: str, simulation: Simulation, shifts: Sequence[float | None]) -> str:
    bars = outlook_bars(simulation, shifts) if simulation.rounds else []
    return render("simulation.html", name=name, lateness=about_lateness(simulation), bars=bars)

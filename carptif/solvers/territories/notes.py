"""Warnings that say where tidiness had to give way, and what would bring it back."""

from carptif.graph.solution import Solution
from carptif.solvers.budget import Budget

ADD_A_TRUCK = "with --objective cost, which may add a truck"
NO_SHIFT = "No territories were drawn, since with no shift limit nothing sets their size. Give a shift."


def about_no_time(solution: Solution, budget: Budget) -> list[str]:
    """For a search that ended before territories were begun. A caller who left it no time needs no telling."""
    if solution.busiest == 1 or budget.stopped or not (budget.time_limit or budget.iterations):
        return []
    return [
        "Keeping to the limits took all the search, so no territories were drawn and the trucks' streets may be "
        "mixed. Plan for longer, or allow more trucks."
    ]


def about_satellites(fleet: int, parted: int) -> str:
    return (
        f"To do with {fleet} trucks, {parted} of them collect a second patch on the way to or from the tip. "
        f"For one patch each, plan {ADD_A_TRUCK}."
    )


def about_patchwork(fleet: int, *, held_by_initial: bool = False) -> str:
    limit = "the initial plan's trucks and hours" if held_by_initial else f"{fleet} trucks"
    return (
        f"No tidy territories were found within {limit}, so the trucks' streets may be mixed. "
        f"Plan for longer, or {'without --initial' if held_by_initial else ADD_A_TRUCK}."
    )

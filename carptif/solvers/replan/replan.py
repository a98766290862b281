"""Replanning from end to end: the baseline, what is forced, and then what pays."""

from dataclasses import replace

from carptif.model.plan import Plan
from carptif.model.routes import assemble
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.baseline import baseline_of
from carptif.solvers.replan.before import before_and_after
from carptif.solvers.replan.days import about_empty_days
from carptif.solvers.replan.improve import improved
from carptif.solvers.replan.mend import mend_all
from carptif.solvers.replan.policy import ChangePolicy
from carptif.timetable.problem_data import ProblemData

BASELINE, BASELINE_ALONE = 0.3, 0.8  # of the budget; the second if nothing may change


def replan(data: ProblemData, settings: Settings, budget: Budget, warnings: list[str]) -> Plan:
    if settings.balance:
        warnings.append("balance is ignored with current rounds, which change only where that saves hours.")
    budget.start_clock()
    with budget.stopping_on_interrupt():
        baseline = baseline_of(data, settings, budget, BASELINE if settings.max_changes else BASELINE_ALONE)
        policy, assignment = ChangePolicy(baseline, settings, budget), baseline.copy()
        policy.report(assignment)
        mend_all(assignment, policy, warnings)
        policy.report(assignment)
        assignment = improved(assignment, policy) if settings.max_changes else assignment
    warnings += [*about_days(assignment), *about_trucks(assignment)]
    plan = assemble(data.problem, list(assignment.driven().values()), {})
    return replace(plan, before=before_and_after(baseline, plan))


def about_days(assignment: Assignment) -> list[str]:
    """Say which rounds have new names for new days, and which days are left with none."""
    said, week = [], assignment.data.problem.week
    if renamed := [f"{old} is {new}" for old, new in assignment.renamed().items()]:
        said.append(f"Rounds that change their day change their names too: {', '.join(renamed)}.")
    if empty := about_empty_days(week, {assignment.days[number] for number in assignment.routes}):
        said.append(
            f"{empty} Current rounds are kept whole; to spread the work over all days, plan without them."
        )
    return said


def about_trucks(assignment: Assignment) -> list[str]:
    """Say which rounds have another kind of truck than they came with."""
    trucks, swapped = assignment.data.problem.trucks, []
    for number, route in assignment.driven().items():
        if (was := assignment.trucks[number]) is not None and was != (route.truck or 0):
            swapped.append(f"{route.name} from {trucks[was].name} to {trucks[route.truck or 0].name}")
    return [f"Rounds that change their truck: {', '.join(swapped)}."] if swapped else []

"""Replanning from end to end: the baseline, what is forced, and then what pays."""

from dataclasses import replace

from carptif.model.routes import assemble
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.baseline import baseline_of
from carptif.solvers.replan.before import before_and_after
from carptif.solvers.replan.days import about_empty_days
from carptif.solvers.replan.improve import improved
from carptif.solvers.replan.mend import mend_all
from carptif.solvers.replan.outvoted import about_outvoted
from carptif.solvers.replan.policy import ChangePolicy
from carptif.solvers.run import Run


class Replanning:
    """The steps of replanning, and the rounds that they hand on: the `baseline`, and the `assignment` made from it."""

    baseline: Assignment
    assignment: Assignment
    policy: ChangePolicy

    def sequence_baseline(self, run: Run, share: float) -> None:
        """Drive the current rounds as they are, spending that `share` on those whose order is not known."""
        if run.settings.balance:
            run.warnings.append(
                "balance is ignored with current rounds, which change only where that saves hours."
            )
        run.budget.start_clock()
        self.baseline = baseline_of(run.data, run.settings, run.budget, share)
        self.policy = ChangePolicy(self.baseline, run.settings, run.budget)
        self.assignment = self.baseline.copy()
        self.policy.report(self.assignment)

    def mend(self, run: Run) -> None:
        mend_all(self.assignment, self.policy, run.warnings)
        self.policy.report(self.assignment)

    def improve(self, _: Run) -> None:
        self.assignment = improved(self.assignment, self.policy)

    def compare(self, run: Run) -> None:
        """Make the plan, with what has changed since the baseline."""
        run.warnings += [*about_days(self.assignment), *about_trucks(self.assignment)]
        plan = assemble(run.data.problem, list(self.assignment.driven().values()), {})
        run.plan = replace(plan, before=before_and_after(self.baseline, plan))
        run.warnings += about_outvoted(run.plan)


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

"""The checker's record of what a plan has collected, and on which days."""

from collections import defaultdict
from collections.abc import Hashable

from carptif.model.errors import CheckError
from carptif.model.faults import TOLERANCE
from carptif.model.plan import Step
from carptif.model.problem import Problem, Task
from carptif.model.rules import sharing_days
from carptif.model.week import Days, Week, days_in_words, patterns_of, unevenness


class Work:
    """`collected[t][d]` is how much of task t's demand is gone on day d."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.collected: list[dict[int, float]] = [{} for _ in problem.tasks]
        self.at = defaultdict(list)
        for number, task in enumerate(problem.tasks):
            for place in problem.arcs_of(task) or (task.node,):
                self.at[place].append(number)

    def service_arc(self, step: Step, arc: int, day: int) -> int:
        tasks = self.problem.tasks
        waiting = [
            one
            for one in self.at[arc]
            if day not in self.collected[one] and len(self.collected[one]) < tasks[one].frequency
        ]
        if not waiting:
            why = "is serviced too often" if self.at[arc] else "has no task in this direction"
            raise CheckError(f"link {step.link} {why}")
        # Of several passes along one link, take the one that the step says most about.
        task = max(waiting, key=lambda one: (one == step.task, tasks[one].demand == step.quantity))
        self.collected[task][day] = tasks[task].demand
        return task

    def service_point(self, step: Step, day: int) -> int:
        if not self.at[step.end] or step.quantity < 0:
            raise CheckError(f"node {step.end} has no {step.quantity:g} to collect")
        task = step.task if step.task in self.at[step.end] else self.at[step.end][0]
        self.collected[task][day] = self.collected[task].get(day, 0) + step.quantity
        return task

    def check_done(self) -> None:
        problem, shared = self.problem, dict[Hashable, Days]()
        for task, collected in zip(problem.tasks, self.collected, strict=True):
            if not collected:
                raise CheckError(f"{problem.describe(task)} is not serviced")
            if problem.week:
                days = tuple(sorted(collected))
                self._check_days(problem.week, task, days, shared.setdefault(sharing_days(task), days))
            for amount in collected.values():
                if abs(amount - task.demand) > TOLERANCE:
                    raise CheckError(
                        f"{problem.describe(task)} has {amount:.10g} of {task.demand:.10g} collected"
                    )

    def _check_days(self, week: Week, task: Task, days: Days, others: Days) -> None:
        even = patterns_of(week, task.frequency, task.days)[0]
        if len(days) != task.frequency:
            fault = f"but needs {task.frequency} visit{'s' * (task.frequency > 1)}"
        elif unevenness(week, days) > unevenness(week, even):
            fault = f"which is not evenly spaced, as {days_in_words(week, even)} would be"
        elif days != others and task.link is not None:
            fault = f"but its other pass on {days_in_words(week, others)}; both kerbs must share their days"
        else:
            return
        raise CheckError(f"{self.problem.describe(task)} is serviced on {days_in_words(week, days)}, {fault}")

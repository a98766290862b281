"""The checker's record of what a plan has collected."""

from collections import defaultdict

from carptif.model.errors import CheckError
from carptif.model.faults import TOLERANCE
from carptif.model.plan import Step
from carptif.model.problem import Problem


class Work:
    """Which tasks have been serviced, and how much of each point's demand is gone."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.collected: dict[int, float] = {}
        self.at = defaultdict(list)
        for number, task in enumerate(problem.tasks):
            for place in problem.arcs_of(task) or (task.node,):
                self.at[place].append(number)

    def service_arc(self, step: Step, arc: int) -> int:
        waiting = [task for task in self.at[arc] if task not in self.collected]
        if not waiting:
            why = "is serviced too often" if self.at[arc] else "has no task in this direction"
            raise CheckError(f"link {step.link} {why}")
        # Of several passes along one link, take the one that the step says most about.
        task = max(
            waiting, key=lambda one: (one == step.task, self.problem.tasks[one].demand == step.quantity)
        )
        self.collected[task] = self.problem.tasks[task].demand
        return task

    def service_point(self, step: Step) -> int:
        if not self.at[step.end] or step.quantity < 0:
            raise CheckError(f"node {step.end} has no {step.quantity:g} to collect")
        task = step.task if step.task in self.at[step.end] else self.at[step.end][0]
        self.collected[task] = self.collected.get(task, 0) + step.quantity
        return task

    def check_done(self) -> None:
        for number, task in enumerate(self.problem.tasks):
            if number not in self.collected:
                raise CheckError(f"{self.problem.describe(task)} is not serviced")
            if abs(self.collected[number] - task.demand) > TOLERANCE:
                got = f"{self.collected[number]:.10g} of {task.demand:.10g}"
                raise CheckError(f"{self.problem.describe(task)} has {got} collected")

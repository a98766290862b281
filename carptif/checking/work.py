"""The checker's record of what a plan has collected, and on which days."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from carptif.model.faults import TOLERANCE, error_for
from carptif.model.plan import Step
from carptif.model.problem import Problem
from carptif.model.rules import sharing_days
from carptif.model.violation import Place, Violation
from carptif.model.week import Days, Week, patterns_of, unevenness


class Work:
    """Records what is collected. `collected[t][d]` is how much of task t's demand is gone on day d."""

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
            place = Place(link=step.link)
            raise error_for(
                self.problem, Violation(kind="too_often" if self.at[arc] else "no_task", place=place)
            )
        # Of several passes along one link, take the one that the step says most about.
        task = max(waiting, key=lambda one: (one == step.task, tasks[one].demand == step.quantity))
        self.collected[task][day] = tasks[task].demand
        return task

    def service_point(self, step: Step, day: int) -> int:
        if not self.at[step.end] or step.quantity < 0:
            nothing = Violation(kind="nothing_to_collect", place=Place(node=step.end), amount=step.quantity)
            raise error_for(self.problem, nothing)
        task = step.task if step.task in self.at[step.end] else self.at[step.end][0]
        self.collected[task][day] = self.collected[task].get(day, 0) + step.quantity
        return task

    def check_done(self) -> None:
        problem, shared = self.problem, dict[Hashable, Days]()
        for number, (task, collected) in enumerate(zip(problem.tasks, self.collected, strict=True)):
            if not collected:
                raise error_for(problem, Violation(kind="not_serviced", place=place_of_task(problem, number)))
            if problem.week:
                days = tuple(sorted(collected))
                self._check_days(problem.week, number, days, shared.setdefault(sharing_days(task), days))
            for amount in collected.values():
                if abs(amount - task.demand) > TOLERANCE:
                    place = place_of_task(problem, number)
                    part = Violation(kind="part_collected", place=place, amount=amount, limit=task.demand)
                    raise error_for(problem, part)

    def _check_days(self, week: Week, number: int, days: Days, others: Days) -> None:
        task = self.problem.tasks[number]
        even = patterns_of(week, task.frequency, task.days)[0]
        if len(days) != task.frequency:
            fault = Violation(kind="frequency", amount=len(days), limit=task.frequency)
        elif unevenness(week, days) > unevenness(week, even):
            fault = Violation(kind="spacing", wanted_days=even)
        elif days != others and task.link is not None:
            fault = Violation(kind="kerbs_apart", wanted_days=others)
        else:
            return
        raise error_for(self.problem, replace(fault, place=place_of_task(self.problem, number), days=days))


def place_of_task(problem: Problem, number: int) -> Place:
    task = problem.tasks[number]
    return Place(task=number, link=task.link, node=task.node)

"""The fully directed task graph G* of Willemse and Joubert."""

from carptif.model.arguments import instance, natural, optional
from carptif.model.problem import Problem
from carptif.model.rules import for_method
from carptif.model.settings import available_cores
from carptif.tables.tables import Tables
from carptif.tables.tabulate import whole_tables
from carptif.timetable.problem_data import ProblemData


class TaskGraph:
    """A problem with the deadhead cost between every two of its tasks worked out.

    Build it once to make and split many giant tours. Its memory grows with the square of the tasks, and
    it refuses a problem whose tables would take over half of the machine's. Splits know no kinds of truck
    and no clock, so it refuses those too; a map's part-time streets are only left out of its `problem`.

    Parameters
    ----------
    problem
        The problem.
    workers
        Threads for the shortest paths; by default, one for each core available.
    reuse
        An earlier graph. If the problems differ only in such things as capacity, shift or demands, its
        shortest paths are taken over.
    """

    def __init__(
        self, problem: Problem, *, workers: int | None = None, reuse: "TaskGraph | None" = None
    ) -> None:
        threads = optional(natural)("workers", workers) or available_cores()
        earlier = None if reuse is None else parts_of(instance("reuse", reuse, TaskGraph))
        self.problem = for_method(instance("problem", problem, Problem), "route-first")
        self._data = ProblemData(self.problem)
        self._tables = whole_tables(self._data, threads, earlier)


def parts_of(graph: TaskGraph) -> tuple[ProblemData, Tables]:
    """What the rest of carptif works on. This is no method, so that it stays out of the public API."""
    return graph._data, graph._tables

import pytest

import carptif
from carptif.graph.units import NONE
from carptif.solvers.search.neighbours import tasks_beside
from carptif.tables.task_graph import parts_of
from tests.oracles import random_problem


def gap(tables, one, other):
    ones, others = (
        [way for way in (2 * task, 2 * task + 1) if tables.exit[way] != NONE] for task in (one, other)
    )
    pairs = [pair for first in ones for second in others for pair in ((first, second), (second, first))]
    return min(tables.deadhead[tables.exit[first], tables.entry[second]] for first, second in pairs)


@pytest.mark.parametrize("seed", range(10))
def test_in_a_small_problem_every_other_task_is_beside_with_the_nearest_first(seed):
    tables = parts_of(carptif.TaskGraph(random_problem(seed, 9, limited=False), workers=1))[1]
    for task, beside in enumerate(tasks_beside(tables).tolist()):
        assert sorted([task, *beside]) == list(range(9))
        gaps = [gap(tables, task, other) for other in beside]
        assert gaps == sorted(gaps)

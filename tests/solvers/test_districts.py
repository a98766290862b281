from dataclasses import replace

import pytest

import carptif
from carptif.solvers import decompose
from tests.oracles import random_problem
from tests.places import published


@pytest.fixture
def table_sizes(monkeypatch):
    sizes, solve_district = [], decompose.solve_district
    monkeypatch.setattr(
        decompose,
        "solve_district",
        lambda district: sizes.append(len(district.tasks)) or solve_district(district),
    )
    return sizes


def test_districts_come_close_to_the_undivided_plan(table_sizes):
    problem = carptif.read(published("mcarptif/Lpr_IF-c-05.txt"))
    whole, divided = (
        carptif.solve(problem, iterations=150_000, workers=1, district_size=size) for size in (None, 300)
    )
    assert max(table_sizes) < 400
    assert len(divided.routes) <= len(whole.routes) + 1
    assert divided.cost < 1.015 * whole.cost


def test_a_table_over_the_memory_limit_means_districts_unasked(town, table_sizes, monkeypatch):
    monkeypatch.setattr(decompose, "CITY", decompose.CITY._replace(most_table_bytes=1000, district_tasks=15))
    assert carptif.solve(town, iterations=2000, workers=1).routes
    assert table_sizes[0] <= 15


def test_processes_give_the_same_plan_as_one_worker(town):
    alone, together = (
        carptif.solve(town, iterations=3000, workers=workers, district_size=15) for workers in (1, 2)
    )
    assert alone.routes == together.routes


@pytest.mark.parametrize(
    "options", [{}, {"objective": "fleet"}, {"method": "route-first"}, {"callback": lambda _: True}]
)
@pytest.mark.parametrize("shift", [None, 200])
def test_every_kind_of_run_gives_a_valid_plan(options, shift):
    problem = replace(random_problem(2, 80), shift=shift)
    plan = carptif.solve(problem, iterations=300, workers=1, district_size=20, **options)
    assert sum(route.demand for route in plan.routes) == sum(task.demand for task in problem.tasks)
    assert (
        carptif.solve(
            problem, iterations=300, workers=1, district_size=20, initial=plan, objective="cost"
        ).cost
        <= plan.cost
    )


def test_a_task_that_no_shift_holds_is_named_from_a_district(town):
    with pytest.raises(carptif.InfeasibleError, match="no shift can hold"):
        carptif.solve(replace(town, shift=600), iterations=10, workers=1, district_size=15)


def test_balance_reaches_across_the_groups_of_a_city():
    problem = carptif.read(published("mcarptif/Cen-IF-b.dat"))
    plan = carptif.solve(problem, iterations=300_000, workers=1, district_size=700, balance=True)
    costs = [route.cost for route in plan.routes]
    assert min(costs) > 0.9 * max(costs)

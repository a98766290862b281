"""What replanning changes, counted afresh from the customers in the two plans."""

from itertools import permutations, product

import pytest

import carptif
from tests.estate import COLUMNS, SHIFT, moved, order_of, rounds_by_id
from tests.maps import grid, lat_lon
from tests.places import ROOT, SAMPLES


def hours_by_name(plan):
    return {route.name: route.cost for route in plan.routes}


def stripes(row, _):
    return "ABCD"[row % 4]


@pytest.mark.parametrize(
    ("file", "leeway"), [("plan.json", 0), ("customers.csv", 0.01), ("routes.gpkg", 0.01)]
)
def test_a_plan_comes_back_as_it_was(estate, today, file, leeway):
    plan = estate.replan(today.files[file], max_changes=0)
    assert rounds_by_id(plan) == rounds_by_id(today.plan)
    assert plan.before.changes == plan.before.unmatched == ()
    assert plan.cost <= today.plan.cost * (1 + leeway) + 1e-6
    if file == "plan.json":
        assert list(map(order_of, plan.routes)) == list(map(order_of, today.plan.routes))


def test_a_closed_street_moves_few_and_leaves_other_rounds_in_their_order(estate, today):
    driven = [[{step.start, step.end} for step in route.steps] for route in today.plan.routes]
    last = (
        step
        for step in today.plan.routes[0].steps[::-1]
        if step.kind == "service" and not all({step.start, step.end} in own for own in driven)
    )
    closed = {(step := next(last)).start, step.end}
    way = next(
        n for n, text in enumerate(estate.map.ways, 1) if all(f'ref="{one}"' in text for one in closed)
    )
    plan = estate.replan(today.files["plan.json"], closed_ways=[way], max_changes=0)
    assert moved(today.plan, plan) == set()
    untouched = [
        number
        for number, route in enumerate(today.plan.routes)
        if all({s.start, s.end} != closed for s in route.steps)
    ]
    assert untouched
    assert all(order_of(plan.routes[number]) == order_of(today.plan.routes[number]) for number in untouched)


def test_new_homes_are_placed_though_links_and_rows_are_numbered_anew(estate, today):
    estate.build_close(12)
    estate.rows.reverse()
    estate.map.way(1, estate.map.point(-150, 0), name="Empty Lane")
    estate.map.ways.insert(0, estate.map.ways.pop())
    gone = estate.rows.pop()[0]
    plan = estate.replan(today.files["plan.json"])
    now = rounds_by_id(plan)
    assert now.keys() == {name for name, *_ in estate.rows}
    assert sorted(route.name for route in plan.routes) == ["1", "2", "3", "4"]
    assert len(moved(today.plan, plan)) <= 12 + 0.05 * len(now)
    assert sum(change.households for change in plan.before.changes if change.old is None) == 12
    assert [gone in line for line in plan.before.unmatched] == [True]


def test_a_truck_less(estate, today):
    plan = estate.replan(today.files["plan.json"], vehicles=3, shift=1.4 * SHIFT)
    assert len(plan.routes) == 3
    assert {route.name for route in plan.routes} < {"1", "2", "3", "4"}
    assert len(moved(today.plan, plan)) < len(estate.rows) / 2
    assert plan.before.faults == ("there are 4 rounds, but there are 3 vehicles",)
    with pytest.raises(carptif.InfeasibleError, match="no way was found to mend round"):
        estate.replan(today.files["plan.json"], vehicles=2)


def test_a_round_over_its_shift_is_a_finding_and_is_mended(estate):
    plan = estate.replan(estate.listed(lambda row, _: "AAABBCD"[row]), max_changes=0)
    before = {one.name: one for one in plan.before.rounds}
    assert before["A"].faults == (f"{-((SHIFT - before['A'].cost) // 60):.0f} min over its shift",)
    assert [before[name].demand for name in "ABCD"] == [32 * 15 * rows for rows in (3, 2, 1, 1)]
    assert hours_by_name(plan).keys() == {*"ABCD"}


def test_too_much_work_for_the_rounds_makes_a_new_one(estate):
    plan = estate.replan(estate.listed(lambda row, _: "AB"[row > 3]))
    assert {"A", "B", "1"} <= hours_by_name(plan).keys()
    assert any("these are new: 1" in warning for warning in plan.context.warnings)


def test_more_changes_save_more_and_keep_to_the_cap(estate):
    table = estate.listed(lambda row, block: "ABCD"[(row + block // 2) % 4])
    given = {name: "ABCD"[(int(name[0]) + int(name[2]) // 2) % 4] for name, *_ in estate.rows}
    plans = {
        share: estate.replan(table, max_changes=share, shift="2h", vehicles=4) for share in (0, 0.1, 0.3)
    }
    for share, plan in plans.items():
        assert len(moved(given, plan)) <= share * len(given)
        assert sum(change.households for change in plan.before.changes) == len(moved(given, plan))
    assert plans[0].cost > plans[0.1].cost > plans[0.3].cost


def test_a_locked_round_is_untouched(estate):
    table = estate.listed(lambda row, block: "ABCD"[(row + block // 2) % 4])
    carptif.write_plan(
        old := estate.replan(table, max_changes=0, shift="2h"), path := estate.folder / "old.json"
    )
    plan = estate.replan(path, max_changes=1, locked=["b"], shift="2h")
    assert moved(old, plan)
    assert [order_of(one) for one in plan.routes if one.name == "B"] == [order_of(old.routes[1])]
    with pytest.raises(carptif.InfeasibleError, match=r"Round B \(\d+ min over its shift\) is locked"):
        estate.replan(path, locked=["B"], shift="50min")
    with pytest.raises(carptif.InputError, match="has no round 'E'"):
        estate.replan(path, locked=["E"])


def test_the_baseline_is_the_best_order_by_brute_force(tmp_path):
    town = grid(tmp_path, 3, 3)
    bins = town.customers((50, 5, 10), (150, 205, 10), (205, 50, 10), (5, 150, 10))
    problem = town.problem(customers=bins, u_turn_time=0, u_turn_penalty=0, crossing_time=0, unload=0)
    links = [problem.links[task.link] for task in problem.tasks]

    def blocks(one, other):
        return sum(abs(a - b) for a, b in zip(town.places[one], town.places[other], strict=True))

    def metres(order, turned):
        ends = [
            end
            for link, back in zip(order, turned, strict=True)
            for end in (link.tail, link.head)[:: 1 - 2 * back]
        ]
        return sum(map(blocks, [1, *ends[1::2]], [*ends[::2], 1])) + sum(link.metres for link in order)

    least = min(
        metres(order, turned)
        for order in permutations(links)
        for turned in product((0, 1), repeat=len(links))
    )
    route = carptif.Rounds(problem, dict.fromkeys(range(len(links)), "A"), iterations=2000).plan.routes[0]
    assert sum(step.metres for step in route.steps) == pytest.approx(least, rel=0.005)


def test_a_week_keeps_its_days_and_names(estate):
    week = {"days": "Mon-Tue"}
    old = carptif.solve(estate.problem(**week), iterations=20_000, workers=1)
    carptif.write_plan(old, path := estate.folder / "week.json")
    assert list(map(order_of, estate.replan(path, max_changes=0, **week).routes)) == list(
        map(order_of, old.routes)
    )
    estate.build_close(8)
    plan = estate.replan(path, visits=[{"ways": "New Close", "frequency": 2}], **week)
    assert [(route.name, route.day) for route in plan.routes] == [
        (route.name, route.day) for route in old.routes
    ]
    assert len(moved(old, plan)) <= 16 + 0.05 * len(estate.rows)


def test_a_change_of_day_counts_for_more_than_a_change_of_truck(estate):
    """The same stray block is in a round of another truck, or of another day. Four changes are allowed."""

    def replanned(stray_day):
        def round_of(row, block):
            return f"{stray_day}-1" if row < 2 or (row, block) == (6, COLUMNS - 2) else "Tue-2"

        table = estate.listed(round_of)
        plan = estate.replan(
            table, max_changes=4.5 / len(estate.rows), days="Mon-Tue", shift="4h", objective="cost"
        )
        return rounds_by_id(plan)[f"6-{COLUMNS - 2}-a"]

    assert (replanned("Tue"), replanned("Mon")) == ("Tue-2", "Mon-1")


def test_a_fleet_keeps_its_kinds():
    old = carptif.read_plan(SAMPLES / "plan-2-town.json")
    problem = carptif.read(SAMPLES / "scenario-2.toml", current=SAMPLES / "plan-2-town.json")
    plan = carptif.solve(problem, iterations=3000, workers=1, max_changes=0)
    assert [(one.name, one.truck, one.money) for one in plan.routes] == [
        (one.name, one.truck, one.money) for one in old.routes
    ]
    shorter = carptif.read(SAMPLES / "scenario-2.toml", current=SAMPLES / "plan-2-town.json", shift="62min")
    plan = carptif.solve(shorter, iterations=3000, workers=1)
    assert any(one.faults for one in plan.before.rounds)


def test_a_plan_of_the_first_release_is_taken():
    old = carptif.read_plan(SAMPLES / "plan-1-town.json")
    problem = carptif.read(SAMPLES / "scenario-1.toml", current=SAMPLES / "plan-1-town.json")
    plan = carptif.solve(problem, iterations=3000, workers=1, max_changes=0)
    assert moved(old, plan) == set()
    assert len(plan.routes) == len(old.routes)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"initial": carptif.Plan(cost=0, routes=())}, "--initial does not go with current rounds"),
        ({"method": "route-first"}, "method route-first does not go"),
        ({"max_changes": 5}, "give a share from 0 to 1"),
    ],
)
def test_what_does_not_go_with_current_rounds(estate, today, options, said):
    with pytest.raises(carptif.InputError, match=said):
        carptif.solve(estate.problem(current=today.files["plan.json"]), **options)


def test_a_cap_needs_rounds_and_rounds_need_their_town(town, estate):
    with pytest.raises(carptif.InputError, match="Give --current"):
        carptif.solve(town, max_changes=0.1)
    with pytest.raises(carptif.InputError, match="Check that it is for this town"):
        carptif.read(ROOT / "examples/town.toml", current=estate.listed(stripes))


@pytest.mark.parametrize("iterations", [0, 300])
def test_unlimited_trucks_always_give_a_plan_when_payloads_shrink(estate, iterations):
    def fleet(kg):
        trucks = [{"name": "big", "capacity": 2 * kg, "count": 1}, {"name": "small", "capacity": kg}]
        return {"trucks": trucks, "breaks": {"length": "10min", "between": "06:30-06:45"}}

    old = carptif.solve(estate.problem(**fleet(300)), iterations=3000, workers=1)
    carptif.write_plan(old, path := estate.folder / "old.json")
    plan = estate.replan(path, iterations=iterations, **fleet(120))
    assert any(one.faults for one in plan.before.rounds)
    assert rounds_by_id(plan).keys() == rounds_by_id(old).keys()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_listed_round_whose_windows_can_be_kept_has_no_fault(estate, seed):
    """The windows lead to and fro between the corners, so no short order keeps them."""
    slots = {"6-7-a": "06:10-06:30", "0-0-a": "06:40-07:00", "6-0-a": "07:10-07:30", "0-7-a": "07:40-08:00"}
    rows = [(name, *lat_lon(x, y), slots.get(name, "")) for name, x, y in estate.rows]
    customers, table = estate.table("slots.csv", "id,lat,lon,slot", rows), estate.listed(lambda *_: "A")
    problem = estate.problem(customers=customers, columns={"window": "slot"}, shift="8h", current=table)
    assert carptif.Rounds(problem, iterations=300, seed=seed, workers=1).faults == {}

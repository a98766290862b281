"""Each kind of rule, broken on a map: what the violation holds, and how a planner reads it."""

import pickle
from dataclasses import replace
from typing import get_args

import pytest

import carptif
from carptif import Break, Facility, Link, Problem, Route, Step, Task, Truck, Turns, Week
from carptif.checking.findings import Findings
from carptif.checking.limits import USED
from carptif.model.context import Context, Site
from carptif.model.faults import as_findings, as_sentence, in_words, of_a_truck, remedy
from carptif.model.routes import assemble
from carptif.model.truck import ROUTE_LIMITS
from carptif.model.violation import Kind, Place, Violation

SIX = 6 * 3600
HIGH = Link(
    tail=1, head=2, cost=600, street="High Street", metres=1000, nodes=(1, 2), points=((5, 52), (5.01, 52))
)
MILL = Link(
    tail=2, head=3, cost=300, street="Mill Lane", metres=500, nodes=(2, 3), points=((5.01, 52), (5.02, 52))
)
TASKS = Task(link=0, demand=400, service=1200), Task(link=1, demand=900, service=900)
CONTEXT = Context(geographic=True, sites=(Site("depot", "the Yard", 1, (5, 52)),))
TOWN = Problem(
    links=(HIGH, MILL), tasks=TASKS, depot=1, capacity=2000, unload=600, start=SIX, context=CONTEXT
)


def along(number, task=None, *, order=1):
    link = TOWN.links[number]
    start, end = link.nodes[::order]
    step = Step(kind="travel", start=start, end=end, link=number, cost=link.cost, street=link.street)
    step = replace(step, metres=link.metres, nodes=(start, end), points=link.points[::order])
    if task is None:
        return step
    return replace(step, kind="service", task=task, cost=TASKS[task].service, quantity=TASKS[task].demand)


# It is at Mill Lane at 06:20, leaves it at 06:40, unloads at 06:50, and is done at 07:00.
UNLOAD = Step(kind="unload", start=1, end=1, cost=600, quantity=1300)
STEPS = along(0, 0), along(1, 1), along(1, order=-1), along(0, order=-1), UNLOAD
ROUND = Route(cost=3600, steps=STEPS, name="North")
ON_MILL = Place(task=1, link=1)


def refusal(problem, *routes):
    routes = [replace(one, truck=0) if problem.trucks else one for one in routes or [ROUND]]
    with pytest.raises(carptif.CheckError) as caught:
        carptif.check(problem, assemble(problem, routes, {}))
    return caught.value


def mill_lane(**rules):
    return {"tasks": (TASKS[0], replace(TASKS[1], **rules))}


def test_the_round_is_sound():
    carptif.check(TOWN, assemble(TOWN, [ROUND], {}))


@pytest.mark.parametrize(
    ("rules", "fields", "words"),
    [
        (
            {"capacity": 1000},
            {"kind": "capacity", "step": 2, "place": ON_MILL, "amount": 1300, "limit": 1000},
            "round North, step 2: carries 1,300 kg on Mill Lane, over the capacity of 1,000 kg",
        ),
        (
            {"trucks": [Truck(day_capacity=1200)]},
            {
                "kind": "route_limit",
                "subject": "day_capacity",
                "place": ON_MILL,
                "amount": 1300,
                "limit": 1200,
            },
            "round North, step 2: collects 1,300 kg on Mill Lane, over the day_capacity of 1,200 kg",
        ),
        (
            {"trucks": [Truck(day_tasks=1)]},
            {"kind": "route_limit", "subject": "day_tasks", "amount": 2, "limit": 1},
            "round North, step 2: services more than its day_tasks of 1 on Mill Lane",
        ),
        (
            {"shift": 2700},
            {"kind": "shift", "step": None, "amount": 3600, "limit": 2700},
            "round North takes 1h00, over the shift of 0h45",
        ),
        (
            {"trucks": [Truck(back_by=SIX + 1800)]},
            {"kind": "back_by", "amount": SIX + 3600, "limit": SIX + 1800},
            "round North is home at 07:00, after 06:30",
        ),
        (
            mill_lane(windows=[(0, SIX + 600)]),
            {
                "kind": "late",
                "activity": "service",
                "place": ON_MILL,
                "amount": SIX + 1200,
                "limit": SIX + 600,
            },
            "round North, step 2: services Mill Lane at 06:20, but the latest time for that is 06:10",
        ),
        (
            mill_lane(windows=[(SIX + 3600, SIX + 7200)]),
            {"kind": "early", "amount": SIX + 1200, "limit": SIX + 3600},
            "round North, step 2: services Mill Lane at 06:20, but may not until 07:00",
        ),
        (
            {"facilities": [Facility(1, windows=[(0, SIX + 1800)])]},
            {"kind": "late", "activity": "unload", "place": Place(node=1)},
            "round North, step 5: begins to unload at the Yard at 06:50, but the latest time for that is 06:30",
        ),
        (
            {"links": (HIGH, replace(MILL, hours=(0, SIX + 2100)))},
            {"kind": "late", "activity": "enter", "place": Place(link=1)},
            "round North, step 3: enters Mill Lane at 06:35, but the latest time for that is 06:30",
        ),
        (
            {"breaks": [Break(length=600, between=(SIX, SIX + 1800))]},
            {"kind": "missed_break", "limit": SIX + 1800},
            "round North is out after 06:30 with no break",
        ),
        (
            {"links": (HIGH, replace(MILL, two_way=False))},
            {"kind": "wrong_way", "place": Place(link=1, node=3, to_node=2)},
            "round North, step 3: drives Mill Lane the wrong way",
        ),
        (
            {"links": (HIGH, replace(MILL, two_way=False, street=""))},
            {"kind": "wrong_way"},
            "round North, step 3: drives an unnamed street off High Street the wrong way",
        ),
        (
            {"turns": Turns(banned={(0, 2)})},
            {"kind": "banned_turn", "place": Place(link=1, node=2)},
            "round North, step 2: makes a banned turn at the corner of High Street and Mill Lane, node 2",
        ),
        (
            {"trucks": [Truck(closed={1})]},
            {"kind": "closed_link", "truck": 0, "place": Place(link=1, node=2)},
            "round North, step 2: drives Mill Lane, which is closed to it, at node 2",
        ),
        (
            {"facilities": [3]},
            {"kind": "no_facility", "place": Place(node=1)},
            "round North, step 5: unloads at High Street, node 1, which is no facility",
        ),
        (
            {"tasks": TASKS[:1]},
            {"kind": "no_task", "place": Place(link=1)},
            "round North, step 2: Mill Lane has no task in this direction",
        ),
        (
            {"unload": 638.5},
            {"kind": "total_cost", "amount": 3600, "limit": 3638.5},
            "round North states cost 1 h, but its steps add up to 1 h 38.5 s",
        ),
        (
            mill_lane(demand=950),
            {"kind": "misstated_amount", "subject": "quantity", "amount": 900, "limit": 950},
            "round North, step 2: it states quantity 900 kg on Mill Lane, but that is 950 kg",
        ),
        (
            {"links": (replace(HIGH, metres=1250), MILL)},
            {"kind": "misstated_amount", "subject": "metres", "amount": 1000, "limit": 1250},
            "round North, step 1: it states metres 1 km on High Street, but that is 1.25 km",
        ),
    ],
    ids=lambda value: value.get("kind", "") if isinstance(value, dict) else "",
)
def test_a_broken_rule_names_its_round_and_street(rules, fields, words):
    error = refusal(replace(TOWN, **rules))
    assert (error.violation.route, error.violation.round) == (1, "North")
    assert {name: getattr(error.violation, name) for name in fields} == fields
    assert str(error) == words


def test_work_that_is_left_or_a_jump_is_named():
    error = refusal(replace(TOWN, tasks=(*TASKS, replace(TASKS[1], demand=5))))
    assert error.violation == Violation(kind="not_serviced", place=Place(task=2, link=1))
    assert str(error) == "Mill Lane (nodes 2 to 3) is not serviced"
    error = refusal(TOWN, replace(ROUND, steps=(*STEPS[:2], UNLOAD)))
    assert error.violation.place == Place(node=3, to_node=1)
    assert str(error) == "round North, step 3: jumps from Mill Lane, node 3 to High Street, node 1"


def test_the_days_of_a_week_are_named():
    week, monday = replace(TOWN, week=Week((0, 1), 7)), replace(ROUND, day=0)
    error = refusal(replace(week, **mill_lane(days=(1,))), monday)
    assert (error.violation.kind, error.violation.day, error.violation.wanted_days) == ("closed_day", 0, (1,))
    assert str(error) == "round North, step 2: services Mill Lane on Monday, which is not one of its days"
    error = refusal(replace(week, **mill_lane(frequency=2)), monday)
    assert (error.violation.kind, error.violation.days, error.violation.limit) == ("frequency", (0,), 2)
    assert str(error).startswith("Mill Lane (nodes 2 to 3) is serviced on Mon")


@pytest.mark.parametrize(
    ("rules", "kind", "sentence"),
    [
        ({"vehicles": 1}, "vehicles", "There are 2 rounds, but there is 1 vehicle."),
        (
            {"trucks": [Truck(name="van", count=1)]},
            "truck_count",
            "There are 2 rounds for truck van, but its count is 1.",
        ),
    ],
)
def test_too_many_rounds(rules, kind, sentence):
    problem = replace(TOWN, **rules)
    violation = refusal(problem, ROUND, Route(cost=0, steps=(), name="Spare")).violation
    assert (violation.kind, violation.amount, violation.limit) == (kind, 2, 1)
    assert as_sentence(problem, violation) == sentence


def test_off_a_map_it_is_all_numbers():
    problem = replace(TOWN, capacity=1000, context=Context())
    error = refusal(problem)
    assert str(error) == "route 1, step 2: load 1300 is over the capacity of 1000"
    assert of_a_truck(problem, error.violation) == "a truck's load 1300 is over the capacity of 1000"
    assert remedy(problem, error.violation) == "a capacity of 1300"


def test_on_a_map_the_remedy_is_in_kg():
    problem = replace(TOWN, capacity=1000)
    assert remedy(problem, refusal(problem).violation) == "a capacity of at least 1,300 kg"


def test_findings_are_violations_too():
    problem = replace(TOWN, capacity=1000, shift=2700)
    found = Findings(problem).of(ROUND)
    assert [(one.kind, one.round) for one in found] == [("shift", "North"), ("capacity", "North")]
    assert as_findings(problem, found) == (
        "15 min over its shift",
        "carries 1,300 kg on Mill Lane, over the capacity of 1,000 kg",
    )


def test_the_error_crosses_to_another_process_whole():
    error = refusal(replace(TOWN, capacity=1000))
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), copy.violation) == (type(error), str(error), error.violation)


@pytest.mark.parametrize("kind", get_args(Kind))
def test_no_kind_speaks_of_links_or_route_numbers_on_a_map(kind):
    problem = replace(TOWN, week=Week((0, 1), 7), trucks=[Truck(name="van")])
    subject = {"route_limit": "day_capacity", "misstated_amount": "cost"}.get(kind, "")
    place = Place(task=1, link=1, node=2, to_node=3)
    words = in_words(
        problem, Violation(kind=kind, route=3, round="North", step=1, place=place, subject=subject)
    )
    assert words.startswith("round North, step 1: ")
    assert "link 1" not in words


def test_the_checker_measures_every_limit_on_a_route():
    assert USED.keys() == ROUTE_LIMITS.keys()


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"capacity": 800}, "Mill Lane has demand 900 kg, over the capacity of 800 kg"),
        (
            {"trucks": [Truck(day_capacity=800)]},
            "Mill Lane has demand 900 kg, .* holds over 800 kg. Raise a .* 900 kg",
        ),
        (
            {"trucks": [Truck(name="van", shift=2700)]},
            "service Mill Lane, .*: a van truck takes 0h50, over the shift of 0h45. That would take a shift of 0h50",
        ),
        (
            {"links": (HIGH, replace(MILL, two_way=False))},
            "from the depot to Mill Lane, on to a facility and home. Open",
        ),
    ],
)
def test_no_plan_is_explained_by_street(rules, words):
    with pytest.raises(carptif.InfeasibleError, match=words):
        carptif.solve(replace(TOWN, **rules), iterations=10, workers=1)

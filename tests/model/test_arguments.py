"""A wrong argument to anything public is an InputError that names it, its value and what to give."""

import inspect
import math
import pickle
from dataclasses import fields, replace
from decimal import Decimal

import numpy as np
import pytest

import carptif
from carptif import (
    Break,
    Facility,
    InputError,
    Link,
    Plan,
    Problem,
    Progress,
    Route,
    Step,
    Task,
    Truck,
    Turns,
    Week,
)
from tests.places import TOWN, WORKED

NAN = math.nan
MATRIX = [[0, 1, 5], [5, 0, 1], [1, 5, 0]]
SOUND = {
    Link: {"tail": 0, "head": 1, "cost": 4},
    Task: {"link": 0, "service": 6, "demand": 2},
    Problem: {
        "links": [Link(0, 1, 4)],
        "tasks": [Task(link=0, service=6, demand=2)],
        "depot": 0,
        "capacity": 5,
    },
    Truck: {},
    Facility: {"node": 1},
    Break: {"length": 5, "between": (1, 2)},
    Turns: {},
    Week: {"days": [0, 3]},
    Step: {"kind": "travel", "start": 0, "end": 1},
    Route: {"cost": 1, "steps": []},
    Plan: {"cost": 1, "routes": []},
    Progress: {"cost": 1, "routes": 1, "iterations": 1, "seconds": 1, "done": 1, "seconds_left": None},
}


def make(kind, /, **changes):
    return kind(**SOUND[kind] | changes)


def points(**changes):
    tasks = [Task(node=1, demand=1), Task(node=2, demand=1)]
    return Problem(**{"distances": MATRIX, "tasks": tasks, "depot": 0, "capacity": 3} | changes)


def cost_of(problem):
    return carptif.solve(problem, method="route-first", iterations=20, workers=1).cost


@pytest.mark.parametrize(
    ("kind", "name"),
    [(kind, field.name) for kind in SOUND for field in fields(kind)],
    ids=lambda one: getattr(one, "__name__", one),
)
def test_every_field_of_every_class_refuses_what_is_not_its_type(kind, name):
    """A field that is added later is tried too."""
    for value in object(), [object()], np.array([["a", "b"], ["c", "d"]]):
        with pytest.raises(InputError, match=rf"(?s)\b{name}\b.*; give "):
            make(kind, **{name: value})


@pytest.mark.parametrize(
    ("kind", "changes", "message"),
    [
        (Link, {"tail": None}, "tail is None; give a whole number"),
        (Link, {"head": 1.5}, "head is 1.5; give a whole number"),
        (Link, {"head": NAN}, "head is nan; give a whole number"),
        (Link, {"tail": "0"}, "tail is '0' and head is 1; give ids of one kind"),
        (Problem, {"links": [Link(0, 1, 4), Link("1", "0", 4)]}, "node is '[01]'; give ids of one kind"),
        (Link, {"cost": "4"}, "cost is '4'; give a number"),
        (Link, {"two_way": "no"}, "two_way is 'no'; give True or False"),
        (Link, {"metres": -1}, "metres is -1; give a number of 0 or more"),
        (Link, {"metres": NAN}, "metres is nan"),
        (Link, {"nodes": "12"}, "nodes is '12'; give a list"),
        (Link, {"points": (5.0, 52.0)}, r"points\[0\] is 5.0; give a pair"),
        (Link, {"points": ((5.0, 52.0), (NAN, 52.0))}, r"points\[1\] is \(nan, 52.0\)"),
        (Link, {"hours": (9, 3)}, r"hours is \(9, 3\); give the earlier first"),
        (Link, {"hours": "12"}, "hours is '12'; give a pair"),
        (Link, {"days": [-1]}, r"days is \[-1\]; give whole numbers from 0"),
        (
            Task,
            {"direction": "backwards"},
            "direction is 'backwards'; give one of 'either', 'forward', 'backward'",
        ),
        (Task, {"node": 1}, "link is 0 and node is 1; give just one"),
        (Task, {"link": None}, "link is None and node is None; give just one"),
        (Task, {"link": -1}, "link is -1; give a whole number of 0 or more"),
        (Task, {"link": True}, "link is True"),
        (Task, {"demand": None}, "demand is None; give a number"),
        (Task, {"side": "both"}, "side is 'both'; give one of 'left', 'right'"),
        (Task, {"customers": ("C1",)}, r"customers\[0\] is 'C1'; give a Customer"),
        (Task, {"windows": ["12"]}, r"windows\[0\] is '12'; give pairs"),
        (Task, {"windows": [(0, 5), (9, 3)]}, r"windows\[1\] is \(9, 3\); give the earlier first"),
        (Task, {"windows": [(NAN, 3)]}, r"windows\[0\] is \(nan, 3\)"),
        (Task, {"day_windows": [(1, 2)]}, r"day_windows\[0\]\[0\] is 1; give pairs"),
        (Task, {"frequency": 0}, "frequency of 0; give a whole number of 1 or more"),
        (Task, {"days": "Mon"}, "days is 'Mon'; give whole numbers"),
        (Problem, {"links": [(0, 1, 4)]}, r"links\[0\] is \(0, 1, 4\); give a Link"),
        (Problem, {"tasks": Task(link=0)}, "tasks is Task.*; give a list of Task objects"),
        (Problem, {"tasks": [Task(link=0, service=-1)]}, "service cost of task 0 is -1; give a number of 0"),
        (Problem, {"links": [Link(0, 1, NAN)]}, "cost of link 0 is nan; give a number of 0"),
        (Problem, {"tasks": [Task(node=1)]}, "task 0 is on node 1, but the problem has no distances"),
        (Problem, {"capacity": None}, "capacity is None; give a number"),
        (Problem, {"shift": "8h"}, "shift is '8h'; give a number"),
        (Problem, {"vehicles": 1.5}, "vehicles is 1.5; give a whole number of 1 or more"),
        (Problem, {"depot": "0"}, "depot is node '0', which is on no link"),
        (Problem, {"facilities": 1}, "facilities is 1; give a list"),
        (Problem, {"facilities": "1"}, "facilities is '1'; give a list"),
        (Problem, {"week": [0, 3]}, r"week is \[0, 3\]; give a Week"),
        (Problem, {"distances": MATRIX}, "both links and distances"),
        (Problem, {"trucks": [Truck(start=9, back_by=3)]}, "back_by is 3; give a time after its start, 9"),
        (Truck, {"count": -1}, "count is -1"),
        (Truck, {"day_tasks": 2.5}, "day_tasks is 2.5; give a whole number"),
        (Truck, {"start": "06:00"}, "start is '06:00'; give a number"),
        (Truck, {"cost_per_day": NAN}, "cost_per_day is nan"),
        (Truck, {"closed": "12"}, "closed is '12'; give a list"),
        (Truck, {"closed": [-1]}, r"closed\[0\] is -1"),
        (Facility, {"unload": -1}, "Facility 1: unload is -1"),
        (Facility, {"windows": (8, 12)}, r"windows\[0\] is 8; give pairs"),
        (Break, {"length": NAN}, "length is nan"),
        (Break, {"between": (1, 2, 3)}, r"between is \(1, 2, 3\); give a pair"),
        (Turns, {"costs": {(0, 2, 4): 1}}, r"costs: a key is \(0, 2, 4\); give a pair of arcs"),
        (Turns, {"penalties": {(0, 2): -1}}, r"penalties\[\(0, 2\)\].* is -1"),
        (Turns, {"banned": (0, 2)}, r"banned\[0\] is 0; give a run of arcs"),
        (Turns, {"banned": frozenset({()})}, r"banned\[0\] is \(\); give a run of arcs"),
        (Turns, {"access_only": frozenset({(-1,)})}, r"access_only\[0\]\[0\] is -1"),
        (Week, {"length": 7.5}, "length is 7.5; give a whole number"),
        (Week, {"days": [0, 7]}, r"days is \[0, 7\]; give whole numbers from 0 to 6"),
        (Step, {"kind": "fly"}, "kind is 'fly'; give one of 'travel'"),
        (Step, {"cost": NAN}, "cost is nan; give a finite number"),
        (Route, {"cost": -1}, "cost is -1; give a number of 0 or more"),
        (Plan, {"cost": NAN}, "cost is nan"),
    ],
    ids=lambda one: getattr(one, "__name__", None) or (" ".join(one) if isinstance(one, dict) else ""),
)
def test_a_wrong_value_is_named_with_what_would_do(kind, changes, message):
    with pytest.raises(InputError, match=message):
        make(kind, **changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"distances": [[0, 1, 5], [5, 0], [1, 5, 0]]},
            r"distances\[1\] is \[5, 0\]; give a row of 3 numbers",
        ),
        ({"distances": [[0, 1, 5], [5, 0, NAN], [1, 5, 0]]}, r"distances\[1\]\[2\] is nan"),
        ({"distances": -np.array(MATRIX)}, r"distances\[0\]\[1\] is -1; give a number of 0 or more"),
        ({"distances": [["0"] * 3] * 3}, r"distances\[0\]\[0\] is '0'; give a number"),
        ({"points": [(0, 0)]}, "points is .*; give one for each of the 3 nodes"),
        ({"tasks": [Task(node=3)]}, "task 0 is on node 3; give one from 0 to 2"),
        ({"tasks": [Task(link=0)]}, "task 0 is on link 0, but the problem has no links"),
    ],
)
def test_a_wrong_point_problem(changes, message):
    with pytest.raises(InputError, match=message):
        points(**changes)


def test_numpys_values_lists_and_generators_make_the_same_problem_as_plain_ones():
    def problem(whole, real, many):
        line = many([many([real(5), real(52)])] * 2)
        return Problem(
            links=(Link(whole(0), whole(1), real(4), two_way=np.True_, points=line) for _ in range(2)),
            tasks=[Task(link=whole(1), demand=real(2), windows=many([many([1, 9])]), days=many([1, 0]))],
            depot=whole(0),
            facilities=many([whole(1)]),
            capacity=real(5),
            vehicles=whole(2),
            trucks=[Truck(count=whole(1), closed=many([0]))],
            breaks=[Break(length=real(1), between=many([1, 2]))],
            week=Week(many([0, 3]), whole(7)),
            turns=Turns({(whole(0), whole(1)): real(2)}, banned=many([many([0, 3])])),
        )

    plain = problem(int, float, tuple)
    for other in problem(np.int32, np.float32, np.array), problem(float, Decimal, list):
        assert other == plain == pickle.loads(pickle.dumps(other))
        assert {type(other.depot), type(other.tasks[0].link), type(other.links[0].tail)} == {int}
        assert hash(other.links) == hash(plain.links)


def test_distances_may_be_an_array_and_infinite_where_there_is_no_way():
    one_way_ring = points(distances=np.where(np.array(MATRIX) == 5, math.inf, MATRIX))
    assert cost_of(pickle.loads(pickle.dumps(replace(one_way_ring, capacity=2)))) == 1 + 1 + 1


def test_nodes_with_names_are_planned_but_no_unreadable_file_is_written(tmp_path):
    problem = make(Problem, links=[Link("yard", "tip", 4)], depot="yard")
    plan = carptif.solve(problem, method="route-first", iterations=1)
    assert plan.cost == 6 + 4
    with pytest.raises(InputError, match="takes only whole numbers"):
        carptif.write_plan(plan, tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


def test_a_stored_plan_may_list_a_kind_of_truck_that_could_not_go_out(tmp_path):
    plan = make(Plan, trucks=[Truck(start=9, back_by=3), Truck()])
    carptif.write_plan(plan, tmp_path / "plan.json")
    assert carptif.read_plan(tmp_path / "plan.json") == plan


def test_a_value_from_a_file_that_a_class_refuses_is_told_with_the_file(tmp_path):
    rows = ["CAPACITY: 5", "DIMENSION: 2", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION", "1 0 0", "2 1 1"]
    rows += [
        "DEMAND_SECTION",
        "1 0",
        "2 4",
        "TIME_WINDOW_SECTION",
        "1 0 99",
        "2 9 3",
        "DEPOT_SECTION",
        "1",
        "EOF",
    ]
    (tmp_path / "late.vrp").write_text("\n".join(["VEHICLES: 1", *rows]))
    with pytest.raises(InputError, match=r"late\.vrp"):
        carptif.read(tmp_path / "late.vrp")


@pytest.fixture(scope="module")
def sound_calls(tmp_path_factory):
    """For each public function, arguments that will do."""
    problem, out = carptif.read(WORKED), tmp_path_factory.mktemp("out")
    graph, tour = carptif.TaskGraph(problem), [0, 2, 4, 10, 6, 8]
    plan = carptif.split(graph, tour)
    (out / "batch.toml").write_text(f"inputs = ['{WORKED}']\n")
    return {
        "TaskGraph": {"problem": problem},
        "solve": {"problem": problem, "method": "route-first"},
        "check": {"problem": problem, "plan": plan},
        "giant_tour": {"graph": graph},
        "split": {"graph": graph, "tour": tour},
        "split_arrays": {"demand": [1, 1], "from_depot": [1, 1], "to_next": [1], "capacity": 2},
        "compare": {"inputs": [WORKED], "out": out},
        "run_batch": {"path": out / "batch.toml", "out": out},
        "read": {"path": WORKED},
        "from_osm": {"path": TOWN.parents[1] / "data/town.osm", "depot": (52, 5)},
        "read_plan": {},
        "write_plan": {"plan": plan, "path": out / "plan.json"},
        "write_report": {"plan": plan, "folder": out},
    }


@pytest.mark.parametrize(
    "function",
    "TaskGraph solve check giant_tour split split_arrays compare run_batch read from_osm read_plan write_plan "
    "write_report".split(),
)
def test_every_parameter_of_a_function_refuses_what_is_not_its_type(function, sound_calls):
    call = getattr(carptif, function)
    for name in inspect.signature(call).parameters.keys() - {"options"}:
        for value in object(), np.array([[1.5, 2, 3], [4, 5, 6]]):
            with pytest.raises(
                InputError, match="split" if (function, name) == ("split", "method") else name
            ):
                call(**sound_calls[function] | {name: value})


@pytest.mark.parametrize(
    ("function", "changes", "message"),
    [
        ("TaskGraph", {"workers": -1}, "workers is -1"),
        ("solve", {"problem": "town.toml"}, "problem is 'town.toml'; give a Problem"),
        ("solve", {"initial": "plan.json"}, "initial is 'plan.json'; give a Plan"),
        ("solve", {"time_limit": "5"}, "time_limit is '5'; give a number"),
        ("solve", {"time_limit": NAN}, "time_limit is nan"),
        ("solve", {"iterations": 2.5}, "iterations is 2.5; give a whole number"),
        ("solve", {"workers": 1.5}, "workers is 1.5; give a whole number"),
        ("solve", {"bound": "no"}, "bound is 'no'; give True or False"),
        ("solve", {"max_changes": "5%"}, "max_changes is '5%'; give a number"),
        ("solve", {"locked": 3}, "locked is 3; give a list of names"),
        ("check", {"plan": "plan.json"}, "plan is 'plan.json'; give a Plan"),
        ("giant_tour", {"seed": 0.5}, "seed is 0.5; give a whole number of 0 or more"),
        ("split", {"tour": "024"}, "tour is '024'; give each of the 6 tasks once"),
        ("split", {"tour": [0, 2, 4, 10, 6, NAN]}, "tour is .*nan"),
        ("split", {"tour": [[0, 2], [4]]}, "tour is"),
        ("split_arrays", {"vehicles": 1.5}, "vehicles is 1.5; give a whole number"),
        ("split_arrays", {"capacity": NAN}, "capacity is nan; give a number above 0"),
        ("split_arrays", {"penalty": -1}, "penalty is -1; give a number of 0 or more"),
        ("split_arrays", {"from_depot": [1, -2]}, r"from_depot\[1\] is -2.0; give a finite number of 0"),
        ("split_arrays", {"demand": "11"}, "demand is '11'; give a list of numbers"),
        ("compare", {"inputs": "worked.txt"}, "inputs is 'worked.txt'; give a list"),
        ("compare", {"tours": 2.5}, "tours is 2.5; give a whole number"),
        ("compare", {"time_limit": None}, "time_limit is None; give a number"),
        ("read", {"path": None}, "path is None; give a path"),
        (
            "write_plan",
            {"plan": make(Plan, routes=[make(Route, day=5)], week=Week([0]))},
            "a route has day 5",
        ),
        (
            "write_report",
            {"plan": make(Plan, routes=[make(Route, truck=1)], trucks=[Truck()])},
            "has truck 1",
        ),
    ],
    ids=lambda one: " ".join(one) if isinstance(one, dict) else one[:12],
)
def test_a_functions_wrong_value_is_named_with_what_would_do(function, changes, message, sound_calls):
    with pytest.raises(InputError, match=message):
        getattr(carptif, function)(**sound_calls[function] | changes)


@pytest.mark.parametrize("graph", [None, "town.graphml"])
def test_from_osmnx_wants_a_graph(graph):
    with pytest.raises(InputError, match="an osmnx or networkx graph"):
        carptif.from_osmnx(graph, depot=(52, 5))


def test_options_may_be_numpys_or_whole_floats():
    problem = carptif.read(WORKED)
    plain = carptif.solve(problem, method="route-first", iterations=10, seed=3, workers=1)
    other = carptif.solve(
        problem, method="route-first", iterations=1e1, seed=np.int8(3), workers=1.0, bound=0
    )
    assert other == plain

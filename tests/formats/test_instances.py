import re
import textwrap
from dataclasses import replace

import networkx
import pytest

import carptif
from tests.places import DATA, WORKED, independent, published

TEXT = WORKED.read_text()
PUBLISHED = [
    path for folder in ("mcarptif", "mcarp", "carp", "odd") for path in sorted(DATA.glob(f"{folder}/*"))
]
DISCONNECTED = "odd/Goedemoed_Control.txt"
PUBLISHED = [path for path in PUBLISHED if path != DATA / DISCONNECTED]
CVRP = "NAME : t\nTYPE : CVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 5\nNODE_COORD_SECTION\n1 1 1\n2 0 0\n3 0 2.5\nDEMAND_SECTION\n1 4\n2 0\n3 3\nDEPOT_SECTION\n2\n-1\nEOF\n"  # noqa: E501


def read(folder, content, **options):
    (folder / "worked.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return carptif.read(folder / "worked.txt", **options)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows_is_the_same_problem(tmp_path, encoding):
    saved = TEXT.replace("worked", "año").replace("\n", " \r\n\r\n").encode(encoding)
    assert read(tmp_path, saved) == carptif.read(WORKED)


def test_spanish_keywords_ids_from_zero_and_defaults(tmp_path):
    problem = read(
        tmp_path,
        " NOMBRE : x\n CAPACIDAD : 5\n LISTA_ARISTAS_REQ :\n ( 0, -1) coste 3 demanda 2\n DEPOSITO : 0",
    )
    assert (problem.facilities, problem.shift, problem.unload) == ((0,), None, 0)
    assert problem.tasks == (carptif.Task(link=0, service=3, demand=2),)


def test_a_miscounting_header_is_a_warning(tmp_path, caplog):
    problem = read(tmp_path, TEXT.replace("REQ_EDGES : 5", "REQ_EDGES : 7"))
    assert "line 3: REQ_EDGES says 7, but 5 are listed" in caplog.text
    assert problem.tasks == carptif.read(WORKED).tasks


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("", "empty"),
        ("Dear all,", "no kind of file"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (TEXT[: TEXT.index("demand 3")], "line 12: the link is incomplete"),
        (TEXT[: TEXT.index("DEPOT")], "no DEPOT line"),
        (TEXT.replace("demand 4", "demand -4"), "line 11: '-4'"),
        (TEXT.replace("CAPACITY : 10", "CAPACITY : 1,000"), "line 7: '1,000'"),
        (TEXT.replace("serv_cost 6", "srv_cost 6"), "did you mean 'serv_cost'"),
        (TEXT.replace("SITES : 8", "SITES : 80"), "facility is node 80"),
        ("2 10\n3 4\n0 0\n1 1\n", "need 10 numbers"),
        (CVRP[: CVRP.index("3 3\n")], "DEMAND_SECTION"),
        (CVRP.replace("EUC_2D", "GEO"), "GEO is not supported"),
        (CVRP.replace("CAPACITY", "VEHICLES_MAX_DISTANCE : 50\nCAPACITY"), "line 5: .*VEHICLES_MAX_DISTANCE"),
        (
            CVRP.replace("DEPOT_SECTION", "RELEASE_TIME_SECTION\n1 0\nDEPOT_SECTION"),
            "cannot honour RELEASE_TIME",
        ),
        (CVRP.replace("TYPE : CVRP", "TYPE : OVRP"), "cannot honour TYPE OVRP"),
        (CVRP.replace("\n3 3\n", "\n2 3\n"), "a node of its own"),
        (CVRP.replace("\n3 0 2.5", "\n4 0 2.5"), "line 9: each row of NODE_COORD_SECTION"),
    ],
)
def test_a_bad_file_is_named_with_the_place(tmp_path, content, fault):
    with pytest.raises(carptif.InputError, match=rf"worked\.txt.*{fault}"):
        read(tmp_path, content)


def test_points_put_the_depot_first_and_round_halves_up(tmp_path):
    problem = read(tmp_path, CVRP)
    assert [task.demand for task in problem.tasks] == [4, 3]
    assert problem.distances[0] == (0, 1, 3)
    assert read(tmp_path, CVRP, exact_distances=True).distances[0] == pytest.approx((0, 2**0.5, 2.5))
    assert replace(read(tmp_path, "2 5\n4 3\n0 0\n1 1\n-0 2.5\n"), name=problem.name) == problem


def test_published_cvrp_solutions_cost_what_they_say():
    import vrplib

    problem, solution = (
        carptif.read(published("cvrp/X-n101-k25.vrp")),
        vrplib.read_solution(published("cvrp/X-n101-k25.sol")),
    )
    tour = [2 * (customer - 1) for route in solution["routes"] for customer in route]
    assert carptif.split(carptif.TaskGraph(problem), tour).cost == solution["cost"] == 27591


@pytest.mark.parametrize(
    "path",
    [WORKED, *(PUBLISHED or [pytest.param(None, marks=pytest.mark.skip("no published data"))])],
    ids=lambda path: path and path.name,
)
def test_every_published_instance_solves_and_passes_the_independent_checker(path, tmp_path):
    plan = carptif.solve(carptif.read(path), iterations=200, workers=1)
    carptif.write_plan(plan, tmp_path / "plan.json")
    assert independent("check_plan.py", path, tmp_path / "plan.json").startswith(f"ok cost={plan.cost} ")


def test_the_published_instance_whose_network_is_in_pieces_is_read_and_has_no_plan():
    problem = carptif.read(published(DISCONNECTED))
    reached = networkx.node_connected_component(
        networkx.Graph([(link.tail, link.head) for link in problem.links]), problem.depot
    )
    cut_off = sum(problem.links[task.link].tail not in reached for task in problem.tasks)
    with pytest.raises(carptif.InfeasibleError, match=f"{cut_off} tasks in all are cut off"):
        carptif.solve(problem)


def test_rows_go_by_their_node_numbers(tmp_path):
    shuffled = CVRP.replace("1 4\n2 0\n3 3", "3 3\n1 4\n2 0").replace("1 1 1\n2 0 0", "2 0 0\n1 1 1")
    assert read(tmp_path, shuffled) == read(tmp_path, CVRP)


@pytest.mark.parametrize("a_line", [1, 5, 99])
@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_matrix_layout_of_tsplib(tmp_path, layout, numbers, a_line):
    head = f"DIMENSION : 4\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\n"
    weights = textwrap.fill(numbers, 2 * a_line - 1)
    problem = read(tmp_path, f"{head}EDGE_WEIGHT_SECTION\n{weights}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\nEOF")
    assert problem.distances == ((0, 1, 2, 3), (1, 0, 4, 5), (2, 4, 0, 6), (3, 5, 6, 0))


def test_a_solution_states_the_distance_alone(tmp_path):
    plan = carptif.solve(read(tmp_path, "SERVICE_TIME : 10\n" + CVRP), iterations=10)
    assert plan.cost == 2 * 1 + 2 * 3 + 20
    assert carptif.write_report(plan, tmp_path / "out")["plan.sol"].read_text().endswith("Cost 8\n")


@pytest.mark.parametrize("never", ["999999999", "1e15", "1e25"])
@pytest.mark.parametrize("shift", ["MAX_TRIP : 48", ""])
def test_a_cost_that_stands_for_never_is_like_no_link(tmp_path, never, shift):
    text = TEXT.replace("MAX_TRIP : 48", shift)
    plans = [
        carptif.solve(read(tmp_path, text.replace("(3,8)   cost 1", link)), iterations=2000, workers=1)
        for link in (f"(3,8) cost {never}", "")
    ]
    assert plans[0].cost == plans[1].cost


def test_never_in_a_matrix_and_limits_that_stand_for_none(tmp_path):
    head = "DIMENSION : 4\nCAPACITY : 1e18\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : UPPER_ROW\n"
    body = "EDGE_WEIGHT_SECTION\n1 1e12 2 3 9 4\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n"
    for limit in "", "DISTANCE : 10\n":
        assert carptif.solve(read(tmp_path, head + limit + body), iterations=200).cost == 1 + 3 + 4 + 2
    large = re.sub(r"(cost|COST :) (\d+)", r"\1 \g<2>0000000", TEXT).replace("TRIP : 48", "TRIP : 480000000")
    costs = [carptif.solve(read(tmp_path, text), iterations=2000).cost for text in (large, TEXT)]
    assert costs[0] == 10**7 * costs[1]

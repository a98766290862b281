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
    PUBLISHED or [pytest.param(None, marks=pytest.mark.skip("no published data"))],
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

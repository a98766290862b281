import carptif
from carptif.graph.solution import join
from carptif.solvers.objective.compactness import compactness_of
from carptif.solvers.territories.satellites import trade_trips
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.steps import make_plan, solution_of
from tests.maps import Map

SECONDS_BETWEEN = 5000 / (45 / 3.6)  # the two estates, along a primary road


def two_estates(folder, **options):
    """Each has two closes of one load. The depot is at one estate, and the tip at the other."""
    town = Map(folder, {1: (0, 0), 2: (5000, 0), 3: (0, 50), 4: (0, -50), 5: (5000, 50), 6: (5000, -50)})
    town.way(1, 2, highway="primary")
    for tail, head in (1, 3), (1, 4), (2, 5), (2, 6):
        town.way(tail, head, name=f"Close {head}")
    customers = town.customers(*((x + 3, y, 100) for x in (0, 5000) for y in (40, -40)))
    settings = {"capacity": 100, "seconds_per_household": 3000, "unload": 60, "crossing_time": 0}
    return town.problem(facilities=[2], customers=customers, **settings, **options)


def estates_of(plan):
    return [
        sorted({min(step.nodes) for step in route.steps if step.kind == "service"}) for route in plan.routes
    ]


def test_a_trade_saves_the_drive_there_and_back_and_no_more_is_promised(tmp_path):
    problem = two_estates(tmp_path, shift=7900)
    network, plan = ProblemData(problem), carptif.solve(problem, iterations=2000, workers=1)
    tour = solution_of(network, plan)
    by_estate = tour.tour[
        sorted(range(4), key=lambda at: problem.links[problem.tasks[tour.tour[at] // 2].link].tail)
    ]
    apart = tour._replace(tour=by_estate)
    before = make_plan(network, apart, {})
    assert estates_of(before) == [[1], [2]]
    second, pairs = network.time.factor, zip(apart.apart(), before.routes, strict=True)
    routes = [route._replace(cost=int(driven.cost * second)) for route, driven in pairs]

    traded = trade_trips(network, compactness_of(network, 2), routes, second)
    after = make_plan(network, join(traded.routes), {})
    carptif.check(problem, after)
    assert (traded.satellites, estates_of(after)) == (2, [[1, 2], [1, 2]])
    assert round(before.cost - after.cost) == 2 * SECONDS_BETWEEN
    assert trade_trips(network, compactness_of(network, 2), routes, 2.1 * SECONDS_BETWEEN * second) is None
    assert trade_trips(network, compactness_of(network, 2), routes, 0).satellites == 0


def test_fewest_trucks_comes_before_one_patch_each(tmp_path):
    """A truck that served only the far estate would drive between the two four times, which no shift holds."""
    plan = carptif.solve(two_estates(tmp_path, shift=7300), iterations=2000, workers=1)
    assert estates_of(plan) == [[1, 2], [1, 2]]

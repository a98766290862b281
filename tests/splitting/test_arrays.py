import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from carptif import InfeasibleError, InputError, split_arrays
from tests.places import published

CUSTOMERS = st.lists(st.tuples(st.integers(0, 6), *[st.integers(0, 20)] * 3), min_size=1, max_size=9)


@given(
    CUSTOMERS, st.integers(5, 12), st.sampled_from([None, 1, 2, 4]), st.sampled_from([None, None, 0, 0.5, 7])
)
def test_linear_and_bellman_equal_brute_force(customers, capacity, vehicles, penalty):
    demand, out, onward, back = zip(*customers, strict=True)
    count = len(customers)

    def cost(starts):
        total = 0
        for first, end in pairwise([*starts, count]):
            excess = max(0, sum(demand[first:end]) - capacity)
            total += out[first] + sum(onward[first : end - 1]) + back[end - 1]
            total += excess and (math.inf if penalty is None else penalty * excess)
        return total

    optimum = min(
        cost([0, *cuts]) for size in range(vehicles or count) for cuts in combinations(range(1, count), size)
    )
    for method in "linear", "bellman":
        try:
            found = split_arrays(
                demand,
                out,
                onward[:-1],
                capacity,
                to_depot=back,
                vehicles=vehicles,
                penalty=penalty,
                method=method,
            )
        except InfeasibleError:
            assert optimum == math.inf
        else:
            assert found.cost == cost(found.starts) == optimum
            assert len(found.starts) <= (vehicles or count)


@pytest.mark.parametrize("method", ["linear", "bellman"])
@pytest.mark.parametrize(
    ("name", "options", "cost", "routes"),
    [
        ("a280_02", {}, 8859, 37),
        ("a280_02", {"vehicles": 36}, None, None),
        ("a280_02", {"penalty": 0.5}, 5874.5, None),
        ("ar9152_05", {}, 2131437, 123),
        ("ar9152_05", {"vehicles": 120}, 2133901, None),
        ("ar9152_05", {"vehicles": 118}, None, None),
        ("ar9152_05", {"penalty": 0.5}, 960428.5, None),
        ("ch71009_08", {}, 5923469, 95),
        ("ch71009_08", {"vehicles": 92}, 5938420, None),
        ("ch71009_08", {"penalty": 0.5}, 5372729.5, None),
    ],
)
def test_the_costs_of_vidals_library_are_reproduced(name, options, cost, routes, method):
    header, rows = published(f"giant-tours/{name}.gt").read_text().split("GIANT_TOUR_SECTION")
    _, demand, out, onward = np.array(rows.replace("EOF", "0").split(), float).reshape(-1, 4).T
    arguments = demand, out, onward, float(header.split()[-1])
    if cost is None:
        with pytest.raises(InfeasibleError, match="does not fit"):
            split_arrays(*arguments, method=method, **options)
    else:
        found = split_arrays(*arguments, method=method, **options)
        assert found.cost == cost
        assert routes in (None, len(found.starts))


def test_no_customers_and_fractions_that_exactly_fill():
    assert split_arrays([], [], [], 1) == (0, [])
    assert split_arrays([0.1] * 6, [5] * 6, [0] * 5, 0.3).starts == [0, 3]


@pytest.mark.parametrize(
    "arguments", [([1, 2], [1], [1], 5), ([-1], [1], [], 5), ([1], [math.nan], [], 5), ([1], [1], [], 0)]
)
def test_bad_arrays_are_refused(arguments):
    with pytest.raises(InputError):
        split_arrays(*arguments)

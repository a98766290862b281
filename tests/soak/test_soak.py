"""A few seeds of the soak, which between them have every feature and every follow-up."""

import pytest

from tests.soak.follow_ups import FOLLOW_UPS, follow_ups_for, run_seed
from tests.soak.scenario import FEATURES, case_for

QUICK_SEEDS = [7, 536, 938, 1230, 1378, 2312, 2714]
MUST_MEET = [
    {"week", "fleet", "windows", "editing"},
    {"week", "frequencies", "after_changes"},
    {"week", "fleet", "from_ids"},
    {"customer_file", "from_streets"},
    {"no customer file", "from_streets"},
    {"no customer file", "editing"},
]


def ingredients(seed):
    case = case_for(seed)
    names = {*case.features, *(name for name, *_ in follow_ups_for(seed, case))}
    return names if case.customers else names | {"no customer file"}


def test_the_quick_seeds_have_every_feature_and_follow_up():
    """For a new one, add a seed whose `ingredients` have it."""
    each = list(map(ingredients, QUICK_SEEDS))
    assert {*FEATURES, *FOLLOW_UPS}.difference(*each) == set()
    assert [names for names in MUST_MEET if not any(names <= own for own in each)] == []


@pytest.mark.parametrize("seed", QUICK_SEEDS)
def test_a_seed_has_no_fault(seed, tmp_path):
    trial = run_seed(seed, tmp_path)
    assert not trial.faults, "\n".join([*map(str, trial.faults), f"Repeat with: python -m tests.soak {seed}"])
    assert trial.plans.keys() >= ingredients(seed) & FOLLOW_UPS.keys(), "a follow-up made no plan"

from typing import NamedTuple

import pytest

import carptif
from tests.estate import Estate


class Planned(NamedTuple):
    plan: carptif.Plan
    files: dict


@pytest.fixture
def estate(tmp_path):
    return Estate(tmp_path)


@pytest.fixture(scope="session")
def today(tmp_path_factory):
    """The estate's plan, and its files."""
    folder = tmp_path_factory.mktemp("today")
    plan = carptif.solve(Estate(folder).problem(), iterations=20_000, workers=1)
    assert len(plan.routes) == 4
    return Planned(plan, carptif.write_report(plan, folder / "out"))

"""The editor's column of late days, in a real browser."""

import carptif
from tests.places import ROOT


def test_the_table_shows_how_often_each_round_is_late(serve, visit, tmp_path):
    options = {"variation": {"pace": 0.5}, "iterations": 500}
    user = visit(serve(ROOT / "examples/town.toml", **options).address)
    user.press("Plan")
    shown = user.page.locator("td[title^='Late']").all_inner_texts()
    user.press("Save")
    problem = carptif.read(tmp_path / "out/scenario.toml")
    rounds = carptif.simulate(problem, carptif.read_plan(tmp_path / "out/plan.json")).rounds
    assert shown == [f"{one.late:.0%}" for one in rounds]
    assert set(shown) != {"0%"}

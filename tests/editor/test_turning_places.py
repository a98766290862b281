"""Reverses and turning places in the editor, in a real browser."""

import tomllib

import carptif
from tests.maps import lat_lon
from tests.streets.test_reversing import with_lane


def test_a_click_adds_a_turning_place_and_another_removes_it(serve, visit, tmp_path):
    user = visit(serve(with_lane(tmp_path).save(), depot=lat_lon(0, 0), iterations=200).address)
    assert user.page.input_value("#max_reverse") == "150"
    user.press("Plan")
    limited = "Trucks reverse 1 time, 140 m in all. The longest reverse is 140 m. Bins of 5 households"
    assert user.page.inner_text("#reversing").startswith(limited)

    user.page.click("#zoom-out")
    user.press("Turning places")
    user.click(lat_lon(200, 0))
    assert "room to turn there already" in user.error()
    user.click(lat_lon(203, 277))
    assert user.page.inner_text("#reversing") == "No truck has to reverse."
    user.press("Save")
    saved = tomllib.loads((tmp_path / "out/scenario.toml").read_text("utf-8"))
    assert saved["turning_places"] == [list(lat_lon(200, 280))]
    assert carptif.read_plan(tmp_path / "out/plan.json").unserved == ()

    user.click(lat_lon(200, 280))
    assert user.page.inner_text("#reversing").startswith(limited)


def test_a_scenario_with_no_limit_gets_none(serve, visit, tmp_path):
    with_lane(tmp_path).save()
    (tmp_path / "town.toml").write_text(
        f"streets = 'map.osm'\ndepot = {list(lat_lon(0, 0))}\niterations = 200"
    )
    user = visit(serve(tmp_path / "town.toml").address)
    user.press("Plan")
    assert "The longest reverse is 280 m, and 1 is over 150 m." in user.page.inner_text("#reversing")

"""The editor in a real browser."""

import carptif
from tests.estate import order_of, rounds_by_id, rows_in
from tests.maps import grid, lat_lon
from tests.places import ROOT
from tests.planner import start_editor

TOWN, CUSTOMERS = ROOT / "data/town.osm", ROOT / "data/customers.csv"
DEPOT, TIP = (51.99982, 4.99767), (51.99946, 5.01674)
CLOSES = 52.0040, 4.999, 52.0056, 5.015  # round the three closes in the north


def ids_on(*streets):
    return {row["id"] for row in rows_in(CUSTOMERS) if row["street"] in streets}


def saved(tmp_path):
    return carptif.read_plan(tmp_path / "out/plan.json")


def test_from_an_extract_to_a_saved_plan(serve, visit, cli, tmp_path):
    user = visit(serve(TOWN).address)
    user.press("Plan")
    assert "There is no depot" in user.error()
    for button, place in ("Place the depot", DEPOT), ("Add a facility", TIP):
        user.press(button)
        user.click(place)
    user.choose_file("Choose a file", CUSTOMERS)
    for field, text in {"capacity": "2.5 t", "shift": "70min", "time_limit": "0.5"}.items():
        user.type_in(field, text)
    user.press("Plan")
    planned = user.table()
    assert round(sum(tonnes for _, tonnes in planned.values()), 1) == round(
        sum(float(row["kg"]) for row in rows_in(CUSTOMERS)) / 1000 - 0.31, 1
    )

    user.press("Lasso")
    user.draw(*CLOSES)
    assert user.page.inner_text("#picked").startswith("3 streets")
    user.give("to a new round")
    moved, name = user.table(), str(len(planned) + 1)
    closes = ids_on("Fox Close", "Hare Close", "Wren Close")
    assert moved[name][1] == round(
        sum(float(row["kg"]) for row in rows_in(CUSTOMERS) if row["id"] in closes) / 1000, 2
    )
    assert f"+{moved[name][1]:.2f}" in user.page.inner_text(f"[data-round='{name}']")
    user.press("Undo")
    assert user.table() == planned
    user.press("Redo")
    assert user.table() == moved
    user.lock(name)
    user.page.fill("#max_changes", "100%")
    user.press("Improve")
    user.press("Save")
    assert user.error() == ""

    plan = saved(tmp_path)
    assert (
        cli("check", "out/scenario.toml", "out/plan.json").status
        == cli("check", TOWN, "out/plan.json").status
        == 0
    )
    assert {one for one, own in rounds_by_id(plan).items() if own == name} == closes
    assert {route.name: round(route.demand / 1000, 2) for route in plan.routes} == {
        key: own[1] for key, own in user.table().items()
    }
    assert cli("plan", "out/scenario.toml", "--out", "again").status == 0
    again = carptif.read_plan(tmp_path / "again/plan.json")
    assert [(one.name, one.cost, order_of(one)) for one in again.routes] == [
        (one.name, one.cost, order_of(one)) for one in plan.routes
    ]
    with user.page.expect_popup() as popup:
        user.page.click("#report")
    popup.value.wait_for_selector("body[data-ready]", state="attached")
    assert popup.value.inner_text("#trucks") == str(len(plan.routes))


def test_a_reload_and_a_kill_lose_no_edit(visit, tmp_path):
    arguments = ROOT / "examples/town.toml", "--out", tmp_path / "out"
    process, address = start_editor(*arguments)
    try:
        user = visit(address)
        user.type_in("time_limit", "0.3")
        user.press("Plan")
        planned = user.table()
        user.type_in("find", "mill lane")
        user.give("to a new round")
        moved = user.table()
        user.lock("1")
        user.page.click("#improve")
        user.page.reload()
        user.wait()
        user.press("Undo")
        assert user.table() == moved != planned
        process.kill()
        process.wait()
        user.press("Undo")
        assert "does not answer" in user.error()

        process, address = start_editor(*arguments)
        user = visit(address)
        assert (user.table(), user.page.is_checked("[aria-label='Lock round 1']")) == (moved, True)
        assert "unsaved edits are back" in user.page.inner_text("#said")
        for _ in range(2):
            user.press("Undo")
        assert user.table() == planned
    finally:
        process.kill()


def test_a_broken_limit_is_red_and_is_not_saved(serve, visit, tmp_path):
    user = visit(serve(ROOT / "examples/town.toml", current=ROOT / "data/rounds.csv", time_limit=0.3).address)
    user.press("Pick round East")
    user.give("to round West")
    assert user.table().keys() == {"West", "North"}
    assert "min over its shift" in user.page.inner_text("#rounds")
    assert (
        user.page.locator("[data-round=West]").evaluate("row => getComputedStyle(row).color")
        == "rgb(179, 21, 26)"
    )
    user.press("Save")
    assert "Not saved" in user.error()
    assert not (tmp_path / "out/plan.json").exists()
    user.press("Improve")
    user.press("Save")
    listed = {row["street"]: row["round"] for row in rows_in(ROOT / "data/rounds.csv")}
    now = rounds_by_id(saved(tmp_path))
    changed = {
        row["id"]
        for row in rows_in(CUSTOMERS)
        if row["id"] in now and now[row["id"]] != listed[row["street"]]
    }
    assert {row["id"] for row in rows_in(tmp_path / "out/changes.csv")} - {""} == changed != set()


def test_by_keyboard_alone(serve, visit, tmp_path):
    def keys(*names):
        for name in names:
            user.page.keyboard.press(name)
            user.wait()

    def tab_to(selector):
        for _ in range(60):
            if user.page.evaluate("wanted => document.activeElement.matches(wanted)", selector):
                return
            user.page.keyboard.press("Tab")
        raise AssertionError(f"Tab never reaches {selector}")

    user = visit(serve(TOWN, iterations=2000).address)
    tab_to("[data-mode=depot]")
    keys("Enter", "ArrowLeft", "ArrowDown", "Enter")
    tab_to("#plan")
    keys("Enter")
    tab_to("#find")
    keys(*"Fox", "Enter")
    tab_to("#to")
    keys("End", "Tab", "Enter", "Control+z", "Control+y", "Control+s")
    assert {step.street for step in saved(tmp_path).routes[-1].steps if step.kind == "service"} == {
        "Fox Close"
    }


def test_an_area_a_week_and_names_that_stay_text(serve, visit, tmp_path):
    name, town = "<img src=x onerror=alert(1)>", grid(tmp_path, 6, 4, spacing=200)
    town.way(town.point(400, 300), 9, name=name)
    user = visit(serve(None, depot=lat_lon(0, 0), iterations=3000, name=name).address)
    user.choose_file("Choose an extract", CUSTOMERS)
    assert user.error().startswith("customers.csv: this is not OpenStreetMap data")
    user.choose_file("Choose an extract", town.save())
    user.press("Draw the area")
    user.draw(*lat_lon(-15, -15), *lat_lon(615, 415))
    user.type_in("days", "Mon-Xyz")
    user.press("Plan")
    assert ("days = 'Mon-Xyz'" in user.error(), user.table()) == (True, {})
    user.type_in("days", "Mon-Tue")
    user.press("Plan")
    user.click(lat_lon(300, 400))
    assert user.page.inner_text("#picked").startswith("Row 2")
    for day in "Mon", "Tue":
        user.type_in("find", name)
        assert user.page.inner_text("#picked").startswith(name)
        user.give(f"to {day}'s nearest round")
    user.page.select_option("#day", label="Tue")
    assert list(user.table()) == ["Tue-1"]
    user.press("Save")
    steps = [
        (route.day, step)
        for route in saved(tmp_path).routes
        for step in route.steps
        if step.kind == "service"
    ]
    assert {day for day, step in steps if step.street == name} == {1}
    assert {step.street for _, step in steps} == {
        name,
        "Row 0",
        "Row 1",
        "Row 2",
        *(f"Column {x}" for x in range(4)),
    }
    assert user.page.inner_text("h1") == name


def test_a_closure_shows_what_it_leaves_unserved(serve, visit):
    user = visit(serve(ROOT / "examples/town.toml", current=ROOT / "data/rounds.csv", time_limit=0.3).address)
    user.type_in("find", "Fox Close")
    user.press("Close")
    kg = sum(float(row["kg"]) for row in rows_in(CUSTOMERS) if row["street"] == "Fox Close")
    assert f"+{kg / 1000:.2f}" in user.page.inner_text("#total tr.over")
    user.type_in("find", "Fox Close")
    user.press("Open")
    assert f"−{kg / 1000:.2f}" in user.page.inner_text("#total tr:has-text('Unserved')")


def test_stop_keeps_the_best_so_far(serve, visit):
    user = visit(serve(ROOT / "examples/town.toml", time_limit=600).address)
    user.page.click("#plan")
    user.page.click("#stop")
    user.wait()
    assert ("Stopped early" in user.page.inner_text("#said"), bool(user.table())) == (True, True)


def test_above_a_size_it_asks_for_a_day_or_an_area(serve, visit, monkeypatch):
    monkeypatch.setattr("carptif.editor.scene.MOST_SHOWN", 30)
    user = visit(serve(ROOT / "examples/town.toml", days="Mon-Wed", iterations=2000).address)
    user.press("Plan")
    assert "Choose one day, or zoom in" in user.page.inner_text("#hint")
    user.page.select_option("#day", label="Mon")
    assert user.page.is_hidden("#hint")
    user.page.select_option("#day", label="The whole week")
    for _ in range(2):
        user.press("Zoom in")
    user.page.wait_for_selector("#hint", state="hidden")

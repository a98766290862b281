"""What the editor counts changes from, over several sittings."""

import shutil

import pytest

import carptif
from carptif.editor.opening import opened
from tests.editor.test_session import do, on, plan_of
from tests.estate import rounds_by_id, rows_in
from tests.letters import differences, listed_in, services
from tests.places import ROOT

QUICK = {"iterations": 2000, "shift": "3h"}


@pytest.fixture
def town(tmp_path, monkeypatch):
    for folder in "data", "examples":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "examples/town.toml"


@pytest.fixture
def saved(town, cli):
    """A plan of several rounds with time to spare."""
    flags = "--current", "data/rounds.csv", "--max-changes", 0, "--set", "shift=3h", "--iterations", 2000
    assert cli("plan", town, *flags, "--out", "b").status == 0
    return town.parents[1] / "b/plan.json"


def customers_on(*streets):
    return {row["id"] for row in rows_in(ROOT / "data/customers.csv") if row["street"] in streets}


def round_of(session, street):
    return rounds_by_id(plan_of(session))[min(customers_on(street))]


def give_away(session, street):
    """Returns the round that had it."""
    own = round_of(session, street)
    do(
        session,
        "give",
        picked=on(session, street),
        to=min({one.name for one in plan_of(session).routes} - {own}),
    )
    return own


def save(session):
    do(session, "save")
    return listed_in(session.written["changes.csv"])


def test_each_sitting_counts_from_the_plan_that_it_opened(saved):
    plans, had = [saved.read_bytes()], {}
    for street in "Wren Close", "Fox Close":
        with opened(saved, {}, None) as session:
            had[street] = give_away(session, street)
            assert f"{len(customers_on(street))} households change round" in session.view.state["changes"]
            assert save(session).keys() == save(session).keys() == customers_on(street)
        plans.append(saved.read_bytes())
    with opened(saved, {}, None) as session:
        for street, own in had.items():
            do(session, "give", picked=on(session, street), to=own)
        assert save(session).keys() == customers_on(*had)
    assert sorted(path.read_bytes() for path in saved.parent.glob("earlier/*.json")) == sorted(plans)


def test_unsaved_edits_keep_counting_from_a_plan_that_was_since_replaced(saved):
    with opened(saved, {}, None) as session:
        give_away(session, "Wren Close")
        save(session)
        give_away(session, "Fox Close")
    with opened(saved, {}, None) as session:
        assert save(session).keys() == customers_on("Wren Close", "Fox Close")


@pytest.mark.parametrize("again", ["examples/town.toml", "out/town/plan.json", "out/town/scenario.toml"])
def test_a_plan_that_was_made_in_the_editor_is_counted_from_once_reopened(town, again):
    town.write_text(town.read_text() + "iterations = 2000\n")
    with opened(town, {}, None) as session:
        do(session, "plan")
        do(session, "fill", key="shift", text="3h")
        do(session, "save")
        assert "changes.csv" not in session.written
    with opened(town.parents[1] / again, {}, None) as session:
        give_away(session, "Fox Close")
        assert save(session).keys() == customers_on("Fox Close")


def test_a_councils_own_table_stays_what_changes_count_from(town):
    for street in "Wren Close", "Fox Close":
        with opened(town, QUICK | {"current": "data/rounds.csv"}, None) as session:
            give_away(session, street)
            listed = save(session)
    assert listed.keys() == customers_on("Wren Close", "Fox Close")


@pytest.mark.parametrize("how", ["on the page", "by a flag"])
def test_a_closed_street_is_listed(saved, how):
    with opened(saved, {"closed_ways": ["Mill Lane"]} if how == "by a flag" else {}, None) as session:
        if how == "on the page":
            do(session, "close", picked=on(session, "Mill Lane"))
        assert "lose their collection" in session.view.state["changes"]
        assert {name for name, (_, new) in save(session).items() if not new[0]} == customers_on("Mill Lane")


def test_planning_afresh_still_counts_from_what_was_opened(saved):
    old = carptif.read_plan(saved)
    with opened(saved, {"iterations": 2000}, None) as session:
        do(session, "plan")
        assert save(session) == differences(old, carptif.read_plan(saved)) != {}


def test_a_dropped_day_keeps_its_old_round_in_the_list(town, cli):
    assert (
        cli("plan", "examples/week.toml", "--stream", "refuse", "--iterations", 3000, "--out", "w").status
        == 0
    )
    old = carptif.read_plan(path := town.parents[1] / "w/plan.json")
    with opened(path, QUICK, None) as session:
        do(session, "fill", key="days", text="Mon-Thu")
        assert "Round Fri-1 is now" in session.said
        assert save(session) == differences(old, new := carptif.read_plan(path))
    assert sum(one.demand for one in new.before.rounds) == sum(one.demand for one in old.routes)
    assert all(
        rounds == {one for one in rounds if one[:3] in days} for rounds, days in services(new).values()
    )


def test_a_week_from_one_days_rounds_uses_every_day_or_says_why_not(saved):
    with opened(saved, {"iterations": 3000}, None) as session:
        do(session, "fill", key="days", text="Mon-Fri")
        assert {route.day for route in plan_of(session).routes} == {0, 1, 2, 3, 4}
        assert "plan afresh" in session.said
        do(session, "undo")
        do(session, "lock", name="West")
        do(session, "fill", key="days", text="Mon-Fri")
        assert "No round goes out on Thu, Fri." in session.said
        assert "Done" not in session.said


def test_each_sittings_plan_is_kept_though_changes_count_from_another_folder(saved):
    out, plans = saved.parents[1] / "c", []
    for street in "Wren Close", "Fox Close":
        with opened(saved, {}, out) as session:
            give_away(session, street)
            listed = save(session)
        plans.append((out / "plan.json").read_bytes())
    assert listed.keys() == customers_on("Wren Close", "Fox Close")
    assert [path.read_bytes() for path in out.glob("earlier/*")] == plans[:1]

"""Before and after, as it is written."""

import json
import shutil

import pytest

import carptif
from tests.estate import Estate, moved, rounds_by_id, rows_in
from tests.places import ROOT, SAMPLES

NAMES = ["<img src=x onerror=alert(1)>", "=1+1", "Süd/2", "D"]


@pytest.fixture(scope="module")
def replanned(tmp_path_factory):
    estate = Estate(tmp_path_factory.mktemp("replanned"))
    table = estate.listed(lambda row, block: NAMES[(row + block // 2) % 4])
    estate.build_close(5)
    plan = estate.replan(table, max_changes=0.15, shift="2h")
    return (
        {row["id"]: row["round"] for row in rows_in(table)},
        plan,
        carptif.write_report(plan, estate.folder / "out"),
    )


def test_changes_csv_lists_just_those_who_change(replanned):
    old, plan, written = replanned
    new, rows = rounds_by_id(plan), rows_in(written["changes.csv"])
    listed = {
        row["id"]: (row["old_round"].lstrip("'"), row["new_round"].lstrip("'")) for row in rows if row["id"]
    }
    assert listed == {
        name: (old.get(name, ""), new[name]) for name in moved(old, new) | (new.keys() - old.keys())
    }
    assert sum(int(row["households"]) for row in rows if row["kind"] == "street") == len(listed) > 5
    assert not any(cell.startswith("=") for row in rows for cell in row.values())


def test_the_report_has_both_totals_and_a_map_of_what_moved(replanned, open_page):
    old, plan, written = replanned
    page = open_page(written["report.html"])
    hours = page.locator("#totals tr:has-text('Hours') td").all_inner_texts()
    assert hours[1:3] == [
        f"{cost / 3600:.2f}" for cost in (sum(one.cost for one in plan.before.rounds), plan.cost)
    ]
    assert page.inner_text("#what-moved").startswith(f"{len(moved(old, plan))} households change round")
    assert sorted(page.locator("#rounds-before td:first-child").all_inner_texts()) == sorted(NAMES)
    drawn = page.locator("#moved path[stroke-width='4']").evaluate_all(
        "all => all.map((one) => one.getAttribute('d'))"
    )
    assert "".join(drawn).count("M") == len(plan.before.changes)


def test_a_replanned_plan_is_read_back_whole_and_through_its_exports(replanned, estate):
    _, plan, written = replanned
    assert carptif.read_plan(written["plan.json"]).before == plan.before
    estate.build_close(5)
    for file in "customers.csv", "routes.gpkg":
        again = carptif.Rounds(estate.problem(shift="2h"), written[file], iterations=0)
        assert rounds_by_id(again.plan) == rounds_by_id(plan)


def test_the_sample_opens_whole_and_passes(tmp_path):
    plan = carptif.read_plan(SAMPLES / "plan-1-replanned.json")
    carptif.check(carptif.read(SAMPLES / "scenario-2-current.toml"), plan)
    paths = carptif.write_report(plan, tmp_path)["plan.json"], SAMPLES / "plan-1-replanned.json"
    ours, theirs = (json.loads(path.read_text("utf-8")) | {"carptif": ""} for path in paths)
    assert ours == theirs
    assert plan.before.changes


def test_the_command_line_replans_and_checks_without_the_old_file(cli, tmp_path):
    shutil.copy(ROOT / "data/rounds.csv", tmp_path)
    flags = (
        "--current",
        "rounds.csv",
        "--max-changes",
        "20%",
        "--locked",
        "East",
        "--iterations",
        3000,
        "--out",
        "new",
    )
    outcome = cli("plan", ROOT / "examples/town.toml", *flags)
    assert (outcome.status, "Before" in outcome.out) == (0, True)
    settings = carptif.read_plan(tmp_path / "new/plan.json").settings
    assert (settings["max_changes"], settings["locked"]) == (0.2, ["East"])
    (tmp_path / "rounds.csv").unlink()
    assert cli("check", ROOT / "examples/town.toml", "new/plan.json").status == 0


def test_a_batch_shows_savings_against_disruption(tmp_path):
    files = {"inputs": [str(ROOT / "examples/town.toml")], "current": str(ROOT / "data/rounds.csv")}
    keys = files | {"max_changes": [0, 0.4], "iterations": 3000}
    (tmp_path / "batch.toml").write_text(
        "\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())
    )
    rows = carptif.run_batch(tmp_path / "batch.toml", tmp_path / "out", workers=1)
    for row in rows:
        plan = carptif.read_plan(tmp_path / "out/jobs" / row["job"] / "plan.json")
        before = sum(one.cost for one in plan.before.rounds)
        assert row["saved"] == pytest.approx(100 * (1 - plan.cost / before), abs=0.01)
    assert rows[0]["changed"] < rows[1]["changed"]
    assert "Savings against disruption" in (tmp_path / "out/report.html").read_text("utf-8")

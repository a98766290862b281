"""The editor without its page."""

import json
import shutil
import tomllib

import pytest

import carptif
from carptif.editor.opening import opened
from carptif.editor.requests import Asked
from tests.estate import order_of, rounds_by_id
from tests.places import ROOT, SAMPLES


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    for folder in "data", "examples":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    with (tmp_path / "examples/town.toml").open("a") as file:
        file.write('current = "../data/rounds.csv"\niterations = 2000\n')
    monkeypatch.chdir(tmp_path)
    return tmp_path / "examples/town.toml"


def do(session, what, error="", **more):
    session.take(Asked.model_validate({"do": what, **more}).root)
    assert error in session.error if error else not session.error, session.error


def on(session, street):
    scene = json.loads(session.view.scene)
    picked = {
        kind: [at for at, name in enumerate(scene[kind]["street"]) if name == street]
        for kind in ("tasks", "unserved")
    }
    return picked | {"unserved": [scene["unserved"]["number"][at] for at in picked["unserved"]]}


def plan_of(session):
    return session.history.draft.rounds.plan


def test_streets_are_closed_and_opened(scenario, cli):
    with opened(
        scenario, {"closed_ways": ["Chapel Lane"], "each_side": [], "balance": True}, None
    ) as session:
        assert {"C033", "C045"}.isdisjoint(rounds_by_id(plan_of(session)))
        do(session, "open", picked=on(session, "Manor Drive"))
        do(session, "open", picked=on(session, "Chapel Lane"))
        do(session, "close", picked=on(session, "Fox Close"))
        do(session, "improve")
        do(session, "save")
    plan = carptif.read_plan("out/town/plan.json")
    assert {"C033", "C045"} <= rounds_by_id(plan).keys()
    assert {(one.street, one.cause) for one in plan.unserved} == {("Fox Close", "scenario")}
    assert cli("check", "out/town/scenario.toml", "out/town/plan.json").status == 0
    assert cli("plan", "out/town/scenario.toml", "--out", "again").status == 0
    assert carptif.read_plan("again/plan.json").cost == plan.cost


def test_a_locked_round_neither_gives_nor_takes(scenario):
    with opened(scenario, {}, None) as session:
        do(session, "lock", name="West")
        do(session, "give", "West, which is locked", picked=on(session, "Mill Lane"), to="East")
        do(session, "give", "West, which is locked", picked=on(session, "Fox Close"), to="West")
        do(session, "give", picked=on(session, "Fox Close"), to="East")
        assert session.view.state["undo"] == "Give Fox Close to round East"


def test_a_wrong_setting_is_refused_in_the_command_lines_words(scenario, cli):
    said = cli("plan", scenario, "--shift", "8").err.strip().partition("shift")[2]
    with opened(scenario, {}, None) as session:
        do(session, "fill", "bare number is seconds", key="shift", text="8")
        assert session.error.rpartition(": ")[2] == said.rpartition(": ")[2]
        do(session, "place", "km from the nearest street", kind="depot", at=(53, 5))
        assert not session.view.state["unsaved"]


def test_every_kind_of_edit_is_undone_and_redone_after_a_restart(scenario):
    def shown(session):
        return session.view.state | {"redo": "", "unsaved": ""}, list(map(order_of, plan_of(session).routes))

    with opened(scenario, {"seed": 2}, None) as session:
        seen = [shown(session)]
        for what, more in [
            ("give", {"picked": on(session, "Cedar Street"), "to": "West"}),
            ("lock", {"name": "East"}),
            ("close", {"picked": on(session, "Hare Close")}),
            ("fill", {"key": "days", "text": "Mon-Tue"}),
            ("remove", {"facility": 1}),
            ("plan", {}),
        ]:
            do(session, what, **more)
            seen.append(shown(session))
    with (scenario.parents[1] / "out/town/.edits.jsonl").open("a") as file:
        file.write('{"at": 7, "reco')
    with opened(scenario, {"seed": 2}, None) as session:
        for earlier in seen[::-1]:
            assert shown(session) == earlier
            do(session, "undo")
        for later in seen[1:]:
            do(session, "redo")
            assert shown(session) == later


def test_unsaved_edits_are_never_dropped_unasked(scenario):
    with opened(scenario, {}, None) as session:
        do(session, "lock", name="West")
        with pytest.raises(carptif.InputError, match="another editor is running"), opened(scenario, {}, None):
            pass
    with (
        pytest.raises(carptif.InputError, match="unsaved edits of"),
        opened(ROOT / "data/town.osm", {}, None),
    ):
        pass
    customers = scenario.parents[1] / "data/customers.csv"
    customers.write_text("\n".join(customers.read_text().splitlines()[:30]))
    with (
        pytest.raises(carptif.InputError, match="have changed since these edits"),
        opened(scenario, {}, None),
    ):
        pass


def test_a_users_own_scenario_is_kept_and_ours_opens_again(scenario):
    (own := scenario.with_name("scenario.toml")).write_text(text := scenario.read_text())
    with opened(own, {}, own.parent) as session:
        do(session, "give", picked=on(session, "Fox Close"), to="Extra")
        do(session, "lock", name="Extra")
        do(session, "save")
        rounds = rounds_by_id(plan_of(session))
    ours = own.with_name("scenario.carptif.toml")
    assert (own.read_text(), tomllib.loads(ours.read_text())["streets"]) == (text, "../data/town.osm")
    ours.write_text(ours.read_text() + "kg_per_bin = 20\n")
    with opened(ours, {}, None) as session:
        assert (rounds_by_id(plan_of(session)), session.history.draft.locked) == (rounds, ("Extra",))
        assert session.history.draft.values["kg_per_bin"] == 20


@pytest.mark.parametrize(
    "source",
    [
        ["examples/town.toml"],
        ["examples/fleet.toml"],
        ["data/town.osm", "--depot", "51.99982,4.99767", "--days", "Mon-Tue"],
    ],
)
def test_a_plan_is_opened_as_it_is_and_saved_in_its_folder(scenario, cli, source):
    assert cli("plan", *source, "--iterations", 2000, "--out", "results/a").status == 0
    old = carptif.read_plan(path := scenario.parents[1] / "results/a/plan.json")
    with opened(path, {}, None) as session:
        do(session, "save")
    new = carptif.read_plan(path)
    assert [(one.cost, one.day, one.truck) for one in new.routes] == [
        (one.cost, one.day, one.truck) for one in old.routes
    ]
    assert cli("check", "results/a/scenario.toml", path).status == 0


def test_the_sample_of_edits_opens(scenario):
    (folder := scenario.parents[1] / "out/town").mkdir(parents=True)
    text = (
        (SAMPLES / "edits-1.jsonl")
        .read_text("utf-8")
        .replace("FOLDER", scenario.parents[1].resolve().as_posix())
    )
    (folder / ".edits.jsonl").write_text(text, "utf-8")
    with opened(scenario, {}, None) as session:
        assert {own for one, own in rounds_by_id(plan_of(session)).items() if one in ("C039", "C040")} == {
            "Extra"
        }


@pytest.mark.parametrize(
    ("file", "said"), [("data/worked.txt", "has no map to edit"), ("none.osm", "no such file")]
)
def test_what_cannot_be_edited(scenario, cli, file, said):
    outcome = cli("edit", file)
    assert (outcome.status, said in outcome.err) == (2, True)

import json

import pytest

import carptif
from carptif.formats.files import writing
from tests.places import SAMPLES, TOWN, WORKED


def test_a_plan_comes_back_whole(town_plan, tmp_path):
    carptif.write_plan(town_plan, tmp_path / "plan.json")
    assert carptif.read_plan(tmp_path / "plan.json") == town_plan


def test_a_plan_with_reversing_and_heavy_days_opens_with_nothing_lost(tmp_path):
    sample = SAMPLES / "plan-2-heavy-days.json"
    plan = carptif.read_plan(sample)
    carptif.check(carptif.read(SAMPLES / "scenario-3.toml"), plan)
    assert plan.simulation
    assert plan.context.reversing.collection_points
    written = json.loads(carptif.write_report(plan, tmp_path)["plan.json"].read_text("utf-8"))
    assert written | {"carptif": ""} == json.loads(sample.read_text("utf-8")) | {"carptif": ""}


@pytest.mark.parametrize(
    ("sample", "source"),
    [
        ("plan-1-town.json", TOWN),
        ("plan-1-worked.json", WORKED),
        (next(SAMPLES.glob("batch-2/jobs/*/plan.json")), SAMPLES / "scenario-2-current.toml"),  # with a bound
    ],
)
def test_a_version_1_plan_still_opens_with_nothing_lost(sample, source, tmp_path):
    plan = carptif.read_plan(SAMPLES / sample)
    carptif.check(carptif.read(source), plan)
    stored = json.loads((SAMPLES / sample).read_text("utf-8"))
    written = json.loads(carptif.write_report(plan, tmp_path)["plan.json"].read_text("utf-8"))
    assert written | {"carptif": ""} == stored | {"carptif": ""}


def test_a_plan_with_only_the_contracts_fields_checks_and_reports(tmp_path):
    stored = json.loads((SAMPLES / "plan-1-worked.json").read_text())
    kept = ("kind", "link", "from", "to", "node")
    routes = [
        {
            "cost": route["cost"],
            "steps": [{key: step[key] for key in kept if key in step} for step in route["steps"]],
        }
        for route in stored["routes"]
    ]
    bare = {"format": "carptif-plan", "version": 1, "cost": stored["cost"], "unserved": [], "routes": routes}
    (tmp_path / "bare.json").write_text(json.dumps(bare))
    plan = carptif.read_plan(tmp_path / "bare.json")
    assert carptif.solve(carptif.read(WORKED), initial=plan, iterations=0).cost <= stored["cost"]
    assert carptif.write_report(plan, tmp_path)["report.html"].exists()


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('{"format": "carptif-plan", "ver', "line 1: not JSON"),
        ("[]", "not a carptif plan"),
        ('{"format": "carptif-plan", "version": 3}', "Upgrade carptif"),
        ('{"format": "carptif-plan", "version": 1, "routes": 3}', "list of routes"),
        (
            '{"format": "carptif-plan", "version": 1, "cost": 1, "routes": [{"cost": 1, "steps": [{"kind": "fly"}]}]}',
            "routes/0/steps/0/kind",
        ),
    ],
)
def test_a_bad_plan_file_is_explained(tmp_path, text, fault):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(carptif.InputError, match=fault):
        carptif.read_plan(tmp_path / "plan.json")


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    def write_half():
        with writing(tmp_path / "plan.json") as draft:
            draft.write_text("ne")
            raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    with pytest.raises(carptif.InputError, match="No space left"):
        write_half()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]

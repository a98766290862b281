"""Programs and folders made for a release keep working."""

import copy
import json
import shutil

import pytest

import carptif
from tests.places import SAMPLES
from tests.release.surface import breaks, surface

RECORDS = sorted(SAMPLES.glob("surface-*.json"))


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.stem)
def test_names_signatures_and_flags_have_only_been_added_to(record):
    assert list(breaks(json.loads(record.read_text()), surface())) == []


def keyword(default):
    return {"name": "new", "kind": "KEYWORD_ONLY", "default": default}


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        (lambda now: now["signatures"]["solve"].append(keyword("None")), []),
        (lambda now: now["signatures"]["solve"].append(keyword(None)), ["solve: new is new and required"]),
        (lambda now: now["signatures"].pop("split"), ["split is gone"]),
        (lambda now: now["signatures"]["check"].reverse(), ["check: the order changed"]),
        (
            lambda now: now["signatures"]["giant_tour"][1].update(default="2"),
            ["giant_tour: seed is gone or changed"],
        ),
        (lambda now: now["commands"]["report"].pop(), ["report: --out is gone or changed"]),
        (lambda now: now["attributes"]["route"].remove("unloads"), ["route lost unloads"]),
        (lambda now: now["errors"]["InputError"].remove("ValueError"), ["InputError lost ValueError"]),
    ],
)
def test_the_pin_tells_an_addition_from_a_break(change, faults):
    released = json.loads(RECORDS[0].read_text())
    now = copy.deepcopy(released)
    change(now)
    assert list(breaks(released, now)) == faults


@pytest.mark.parametrize("name", ["batch-1", "batch-1-town", "batch-2"])
def test_a_released_batch_keeps_its_finished_jobs(name, tmp_path):
    """Whatever settings have been added since: a job is known only by those that its file gives."""

    def results():
        return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in out.glob("jobs/*/*.json")}

    out = shutil.copytree(SAMPLES / name, tmp_path / "out")
    before = results()
    rows = carptif.run_batch(SAMPLES / f"{name}.toml", out)
    assert results() == before
    assert [row["status"] for row in rows] == ["ok"] * (len(before) // 2)
    assert [carptif.read_plan(out / row["plan"]).cost for row in rows] == [row["cost"] for row in rows]

"""The docs and the examples run as typed, and name all that is public."""

import re
import runpy
import shlex
import shutil
import sys

import pytest

import carptif
from carptif.scenario import Scenario
from tests.places import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_commands_code_and_links_work(page, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("carptif.model.settings.default_time_limit", lambda _: 0.4)
    for folder in "data", "examples":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for command in re.findall(r"(?m)^carptif (.*)", "".join(blocks(page, "sh"))):
        outcome = cli(*shlex.split(command, comments=True))
        assert outcome.status == 0, outcome.err
    for code in blocks(page, "python"):
        exec(code, {})
    for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / link).exists()


def test_the_architecture_names_only_files_that_exist():
    names = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs/architecture.md").read_text("utf-8"))
    assert len(names) > 10
    assert [
        name for name in names if not ((ROOT / name).exists() or (ROOT / "carptif" / name).exists())
    ] == []


def test_the_docs_name_every_export_and_scenario_key():
    for page, names in ("api.md", carptif.__all__), ("scenario.md", Scenario.model_fields):
        text = (ROOT / "docs" / page).read_text("utf-8")
        assert [name for name in names if f"`{name}`" not in text] == []
    assert all(getattr(carptif, name).__doc__ for name in carptif.__all__)


@pytest.mark.parametrize(
    ("script", "printed"), [("splits.py", "next-fit: cost 59"), ("own_graph.py", "1 truck")]
)
def test_example_scripts(script, printed, capsys):
    runpy.run_path(str(ROOT / "examples" / script))
    assert printed in capsys.readouterr().out


def test_the_picture_of_the_splits_is_current(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path / "splits.svg")])
    runpy.run_path(str(ROOT / "examples/draw_splits.py"))
    drawn, kept = (
        re.findall(r">([^<>]+)</text>", path.read_text())
        for path in (tmp_path / "splits.svg", ROOT / "docs/splitting.svg")
    )
    assert drawn == kept != []


def test_the_demo_has_several_trucks_and_unloads_in_mid_route(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path), "--iterations", "5000"])
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_path(str(ROOT / "examples/demo.py"))
    routes = carptif.read_plan(tmp_path / "plan.json").routes
    assert len(routes) > 2
    assert max(route.unloads for route in routes) > 1

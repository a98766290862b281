"""One seed's folder, the plans that are made in it, and what is found wrong with them."""

import traceback
from contextlib import contextmanager
from typing import NamedTuple

import tomli_w

import carptif
from tests.checkers import read_json
from tests.checkers.audit_osm_plan import FAULTS, audit
from tests.checkers.streets import Streets
from tests.soak.replay import broken_rules

SOLVER_KEYS = (
    "iterations seed workers balance territories objective bound district_size max_changes locked".split()
)


class Finding(NamedTuple):
    """One that is no fault may be right, and is for a person to judge. `label` names the plan's files."""

    is_fault: bool
    label: str
    kind: str
    detail: str

    def __str__(self):
        detail = " ".join(self.detail.split())[:400]
        return f"{'FAULT' if self.is_fault else 'remark'} in {self.label}, {self.kind}: {detail}"


class Trial:
    """`plans` are those that have been replayed, by label."""

    def __init__(self, case, folder):
        self.folder, self.findings, self.plans = folder, [], {}
        case.write_inputs(folder)
        self.streets = Streets(folder / "map.osm")

    @property
    def faults(self):
        return [finding for finding in self.findings if finding.is_fault]

    def note(self, label, kind, detail, *, is_fault=True):
        self.findings.append(Finding(is_fault, label, kind, str(detail)))

    @contextmanager
    def noting_errors(self, label):
        """Every case is valid, so a refusal is a fault too."""
        try:
            yield
        except Exception as error:
            (self.folder / f"{label}.trace").write_text(traceback.format_exc(), "utf-8")
            self.note(label, "refused" if isinstance(error, carptif.InputError) else "crash", repr(error))

    def plan(self, label, case, *, exists=False, initial=None, report=False):
        """Plan a case and replay the plan. Returns its JSON, or None if there is none.

        Finding none is a fault if one is known to exist, or if there are trucks without limit. With `report`, all
        of a plan's files are written into a folder named `label`.
        """
        scenario, saved = self.folder / f"{label}.toml", self.folder / f"{label}.json"
        scenario.write_text(tomli_w.dumps(case.values), "utf-8")
        options = {key: case.values[key] for key in SOLVER_KEYS if key in case.values}
        with self.noting_errors(label):
            try:
                problem = carptif.read(scenario)
                start = carptif.read_plan(self.folder / initial) if initial else None
                plan = carptif.solve(problem, initial=start, **options)
            except carptif.InfeasibleError as error:
                self.note(label, "no plan", error, is_fault=exists or case.has_unlimited_trucks)
                return None
            carptif.write_plan(plan, saved)
            carptif.check(problem, carptif.read_plan(saved))
            if report:
                carptif.write_report(plan, self.folder / label)
            return self.replay(label, case, saved)
        return None

    def replay(self, label, case, path):
        """Note one breach of each rule that a stored plan breaks, and return its JSON."""
        plan = self.plans[label] = read_json(path)
        for rule, detail in dict(broken_rules(case, plan)).items():
            self.note(label, rule, detail)
        found = audit(self.streets, plan)
        for fault in filter(found.get, FAULTS):
            self.note(label, fault, found["examples"][fault])
        return plan

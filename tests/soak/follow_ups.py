"""What a planner does next with a case's first plan. Each result is partly known from that plan.

A follow-up is given the trial, its own copy of the case, the first plan, and random numbers. It makes a plan with
its own name as the label.
"""

from collections import defaultdict
from copy import deepcopy

from tests.soak.changes import differing, listed_in, wrong_changes, wrong_rows
from tests.soak.editing import edit_twice
from tests.soak.plans import order_of, price_of, rounds_by_customer, services, trucks_used
from tests.soak.scenario import case_for, chosen, register
from tests.soak.town import write_table
from tests.soak.trial import Trial

FOLLOW_UPS = {}
HEURISTIC_MARGIN = 1.15  # a short search may be this much dearer than another, and no more without a remark


def follow_up(chance, **conditions):
    return register(FOLLOW_UPS, chance, **conditions)


def follow_ups_for(seed, case):
    return list(chosen(FOLLOW_UPS, seed, case.features))


def run_seed(seed, folder):
    """Plan a seed's case in an empty folder, and follow that plan up. Returns the trial."""
    case = case_for(seed)
    trial = Trial(case, folder)
    if first := trial.plan("first", case):
        for name, follow, rng in follow_ups_for(seed, case):
            with trial.noting_errors(name):
                follow(trial, deepcopy(case), first, rng)
        check_bound(trial, first)
    elif not trial.faults:  # no plan is right only if the want of trucks is the cause
        for kind in case.values["trucks"]:
            kind.pop("count", None)
        trial.plan("unlimited", case)
    return trial


def check_bound(trial, first):
    """The first plan's bound holds for every plan of the same problem."""
    same_problem = {"first", "fewest_trucks", "from_initial", "from_plan", "from_ids", "from_streets"}
    for label in sorted(same_problem & trial.plans.keys()) if "bound" in first else ():
        plan, bound = trial.plans[label], first["bound"]
        if bound["cost"] > plan["cost"] + 0.01 or bound["routes"] > trucks_used(plan):
            trial.note(label, "bound", f"it beats {bound}")


def check_no_worse(trial, label, known, margin=HEURISTIC_MARGIN, *, is_fault=False):
    """`known` is a valid plan for the problem that the plan with this label answers."""
    if plan := trial.plans.get(label):
        more_trucks = (
            trucks_used(plan) - trucks_used(known) if plan["settings"]["objective"] == "fleet" else 0
        )
        if more_trucks > 0 or (more_trucks == 0 and price_of(plan) > margin * price_of(known) + 0.01):
            told = [f"{trucks_used(one)} trucks at {price_of(one):.0f}" for one in (plan, known)]
            trial.note(label, "worse", " against ".join(told), is_fault=is_fault)


def scale(case, key, factor):
    """Change a limit of the scenario, and of each kind of truck that has its own."""
    for table in case.values, *case.values.get("trucks", ()):
        if key in table:
            table[key] = round(table[key] * factor)


@follow_up(0.2)
def again(trial, case, first, _):
    if (plan := trial.plan("again", case, exists=True)) and plan["routes"] != first["routes"]:
        trial.note("again", "unrepeatable", f"{plan['cost']} against {first['cost']}")


@follow_up(0.3)
def fewest_trucks(trial, case, first, _):
    """Just the trucks that the first plan used."""
    case.values["vehicles"] = trucks_used(first)
    for number, kind in enumerate(case.values.get("trucks", ())):
        kind["count"] = max(1, trucks_used(first, number))
    trial.plan("fewest_trucks", case, exists=True)


@follow_up(0.3)
def looser(trial, case, first, rng):
    """One limit is eased. Unless that brings more work within reach, the first plan still holds."""
    eased = rng.choice(["shift", "capacity", *sorted({"avoid", "columns"} & case.values.keys())])
    if eased in ("shift", "capacity"):
        scale(case, eased, 1.25)
    else:
        del case.values[eased]
    still_holds = not first["unserved"] and not (eased == "shift" and "part_time_street" in case.features)
    trial.plan("looser", case, exists=still_holds)
    if still_holds:
        check_no_worse(trial, "looser", first)


@follow_up(0.25)
def from_initial(trial, case, first, _):
    case.values["seed"] += 1
    trial.plan("from_initial", case, exists=True, initial="first.json")
    check_no_worse(trial, "from_initial", first, 1.5 if "balance" in case.features else 1, is_fault=True)


def replan(trial, label, case, current, rng, *, exists):
    case.values |= {"current": current, "max_changes": rng.choice([0, 0.05, 0.2])}
    return trial.plan(label, case, exists=exists, report=True)


def check_changes(trial, label, first):
    for fault in wrong_changes(trial.folder / label, first, trial.plans[label]):
        trial.note(label, "changes.csv", fault)


@follow_up(0.25)
def from_plan(trial, case, first, rng):
    """The first plan as today's rounds, one of which is locked. Nothing is broken, so no change is forced."""
    locked = rng.choice(sorted({name for _, (name, _) in services(first)}))
    case.values["locked"] = [locked]
    if not (plan := replan(trial, "from_plan", case, "first.json", rng, exists=True)):
        return
    check_changes(trial, "from_plan", first)
    check_no_worse(trial, "from_plan", first, 1.005, is_fault=True)
    if faults := [
        fault for one in (plan["before"], *plan["before"]["rounds"]) for fault in one.get("faults", ())
    ]:
        trial.note("from_plan", "baseline", faults)
    if order_of(plan, locked) != order_of(first, locked):
        trial.note("from_plan", "locked", f"round {locked} has changed")
    moved = differing(rounds_by_customer(first), rounds_by_customer(plan))
    if len(moved) > case.values["max_changes"] * len(case.customers) + 0.01:
        trial.note("from_plan", "max_changes", f"{len(moved)} of {len(case.customers)} customers change")


@follow_up(0.25)
def after_changes(trial, case, first, rng):
    """The first plan as today's rounds, after the trucks have shrunk and a street has been closed."""
    scale(case, "capacity", 0.8)
    case.values["closed_ways"] = [rng.choice(case.town.inner + case.town.closes)]
    if replan(trial, "after_changes", case, "first.json", rng, exists=False):
        check_changes(trial, "after_changes", first)


@follow_up(0.3, needs=["customer_file"])
def from_ids(trial, case, first, rng):
    """Today's rounds as a table of customers' ids. In a week, a round's name has its day."""
    old = rounds_by_customer(first)
    rows = [{"id": customer, "round": name} for customer in old for name, _ in sorted(old[customer])]
    write_table(trial.folder / "ids.csv", rows)
    if plan := replan(trial, "from_ids", case, "ids.csv", rng, exists=True):
        check_no_worse(trial, "from_ids", first)
        for fault in wrong_rows(
            trial.folder / "from_ids", "customer", differing(old, rounds_by_customer(plan))
        ):
            trial.note("from_ids", "changes.csv", fault)


@follow_up(0.3)
def from_streets(trial, case, first, rng):
    """Today's rounds as a list of streets that leaves some out. Those are new, and so have a row in changes.csv."""
    rounds = defaultdict(set)
    for step, (name, _) in services(first):
        rounds[step["street"]].add(name)
    left_out = set(rng.sample(sorted(rounds), 1 + len(rounds) // 10))
    rows = [
        {"street": street, "round": name}
        for street in sorted(rounds.keys() - left_out)
        for name in sorted(rounds[street])
    ]
    write_table(trial.folder / "streets.csv", rows)
    if replan(trial, "from_streets", case, "streets.csv", rng, exists=False) and (
        missing := sorted(left_out - listed_in(trial.folder / "from_streets", "street"))
    ):
        trial.note("from_streets", "changes.csv", f"the new streets {missing} have no row")


@follow_up(0.4, needs=["customer_file", "week"])
def second_stream(trial, case, first, _):
    """Paper is collected on a day on which refuse is."""
    case.values |= {"stream": "paper", "days_from": "first.json"}
    if plan := trial.plan("second_stream", case):
        refuse, paper = rounds_by_customer(first), rounds_by_customer(plan)
        for customer in sorted(refuse.keys() & paper.keys()):
            old, new = ({date for _, date in rounds[customer]} for rounds in (refuse, paper))
            if not old & new:
                trial.note(
                    "second_stream", "bin day", f"{customer} has refuse on days {old} and paper on {new}"
                )
                return


@follow_up(0.25)
def editing(trial, case, first, rng):
    edit_twice(trial, case, first, rng)

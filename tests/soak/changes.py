"""Hold changes.csv against an independent comparison of who is collected by which round, and when."""

import csv

from tests.soak.plans import rounds_by_customer, rounds_by_kerb


def differing(old, new):
    """The keys whose rounds differ, among them those that gain or lose their collection."""
    return {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}


def listed_in(folder, kind):
    """The ids of the customers, or the names of the streets, that have a row. With no file, none have."""
    if not (path := folder / "changes.csv").exists():
        return set()
    with path.open(newline="", encoding="utf-8-sig") as file:
        column = "id" if kind == "customer" else "street"
        return {row[column] for row in csv.DictReader(file) if row["kind"] == kind}


def wrong_rows(folder, kind, changed):
    """Yield what is wrong with the rows of one kind, given those that should have one."""
    listed = listed_in(folder, kind)
    if missing := sorted(changed - listed):
        yield f"{len(missing)} of kind {kind} change but have no row, like {missing[:4]}"
    if extra := sorted(listed - changed):
        yield f"{len(extra)} of kind {kind} have a row but do not change, like {extra[:4]}"


def wrong_changes(folder, old, new):
    """Yield what is wrong with the changes.csv from one plan to another. With no customers, it goes by streets."""
    if customers := rounds_by_customer(old):
        yield from wrong_rows(folder, "customer", differing(customers, rounds_by_customer(new)))
    else:
        kerbs = differing(rounds_by_kerb(old), rounds_by_kerb(new))
        yield from wrong_rows(folder, "street", {street for street, _ in kerbs})

"""A grid of streets with numbered customers, which can be changed after it has been planned."""

import csv

import carptif
from tests.maps import grid, lat_lon

COLUMNS, ROWS = 9, 7
SHIFT = 5400


class Estate:
    """Each block of each row has four customers, called like 2-5-a: row 2, block 5."""

    def __init__(self, folder):
        self.folder, self.map = folder, grid(folder, COLUMNS, ROWS, spacing=200)
        self.rows = [
            (f"{y}-{x}-{letter}", 200 * x + 40 * place, 200 * y + 8)
            for y in range(ROWS)
            for x in range(COLUMNS - 1)
            for place, letter in enumerate("abcd", 1)
        ]

    def build_close(self, homes):
        """Off the north-east corner."""
        east, north = self.map.places[corner := COLUMNS * ROWS]
        self.map.way(corner, self.map.point(east + 300, north), name="New Close")
        self.rows += [
            (f"new-{number}", east + 30 + 250 * number / homes, north + 8) for number in range(homes)
        ]

    def problem(self, **options):
        rows = [(name, *lat_lon(x, y)) for name, x, y in self.rows]
        customers = self.table("customers.csv", "id,lat,lon", rows)
        usual = {
            "shift": SHIFT,
            "capacity": 600,
            "unload": 300,
            "seconds_per_household": 45,
            "customers": customers,
        }
        return self.map.problem(**usual | options)

    def replan(self, current, *, iterations=20_000, max_changes=None, locked=(), **options):
        problem = self.problem(current=current, **options)
        return carptif.solve(
            problem, iterations=iterations, workers=1, max_changes=max_changes, locked=locked
        )

    def table(self, name, header, rows):
        with (self.folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header.split(","), *rows])
        return self.folder / name

    def listed(self, round_of):
        """A table of the round that each customer has, by its id's row and block."""
        places = [(name, *map(int, name.split("-")[:2])) for name, *_ in self.rows]
        return self.table(
            "rounds.csv", "id,round", [(name, round_of(row, block)) for name, row, block in places]
        )


def rounds_by_id(plan):
    """Each customer's round. A plain plan's are numbered."""
    return {
        customer.id: route.name or str(number)
        for number, route in enumerate(plan.routes, 1)
        for step in route.steps
        for customer in step.customers
    }


def moved(old, new):
    old, new = (one if isinstance(one, dict) else rounds_by_id(one) for one in (old, new))
    return {name for name in old.keys() & new.keys() if old[name] != new[name]}


def order_of(route):
    """Its customers and unloads."""
    return [
        name
        for step in route.steps
        for name in [one.id for one in step.customers] + [""] * (step.kind == "unload")
    ]


def rows_in(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))

"""A made-up town: a grid of streets with some dead ends, and its customers."""

import csv
from dataclasses import dataclass, field
from itertools import pairwise


@dataclass
class Street:
    nodes: list[int]
    tags: dict[str, str] = field(default_factory=dict)


class Town:
    """The `ring` of outer streets is two-way, so any one of the `inner` streets or `closes` can be closed."""

    def __init__(self, rng):
        rows, columns = rng.randint(4, 9), rng.randint(4, 9)
        block = rng.choice([0.0012, 0.002, 0.003])  # degrees of latitude
        grid = [[100 * (row + 1) + column for column in range(columns)] for row in range(rows)]
        self.places = {
            node: (52 + block * (y + rng.uniform(-0.1, 0.1)), 5 + 1.6 * block * (x + rng.uniform(-0.1, 0.1)))
            for y, row in enumerate(grid)
            for x, node in enumerate(row)
        }
        self.corners = [grid[y][x] for y in (0, -1) for x in (0, -1)]
        self.streets = {f"Row {y} Street": Street(row) for y, row in enumerate(grid)}
        self.streets |= {f"Column {x} Lane": Street([row[x] for row in grid]) for x in range(columns)}
        self.ring = [name for name, street in self.streets.items() if street.nodes[0] in self.corners]
        self.inner = [name for name in self.streets if name not in self.ring]
        self.closes = [f"Close {number}" for number in range(rng.randint(2, 5))]
        for number, root in enumerate(rng.sample(sorted(self.places), len(self.closes))):
            (lat, lon), end = self.places[root], 9000 + number
            self.places[end] = lat + 0.45 * block, lon + 0.7 * block
            self.streets[self.closes[number]] = Street([root, end])
        for name, street in self.streets.items():
            street.tags |= {"highway": "secondary" if name == self.ring[0] else "residential", "name": name}

    def at(self, node):
        return [round(degrees, 7) for degrees in self.places[node]]

    def write(self, path):
        lines = [
            f'<node id="{node}" lat="{lat:.7f}" lon="{lon:.7f}"/>' for node, (lat, lon) in self.places.items()
        ]
        for number, street in enumerate(self.streets.values(), 1):
            inner = [f'<nd ref="{node}"/>' for node in street.nodes]
            inner += [f'<tag k="{key}" v="{value}"/>' for key, value in street.tags.items()]
            lines.append(f'<way id="{number}">{"".join(inner)}</way>')
        path.write_text("\n".join(['<osm version="0.6">', *lines, "</osm>\n"]), "utf-8")


def customers_of(town, rng):
    """The rows of a customer file, by id. Most blocks have some."""
    rows, on_a_block = {}, rng.choice([1, 1, 2, 3])
    for name, street in town.streets.items():
        for tail, head in pairwise(street.nodes):
            for _ in range(on_a_block if rng.random() < 0.85 else 0):
                along = rng.uniform(0.25, 0.75)
                lat, lon = (
                    round(first + along * (last - first) + rng.choice([-5e-5, 5e-5]), 6)
                    for first, last in zip(town.places[tail], town.places[head], strict=True)
                )
                row = {"id": f"C{len(rows)}", "street": name, "lat": lat, "lon": lon}
                row |= {"refuse kg": rng.choice([40, 80, 120, 300]), "paper kg": rng.choice([0, 20, 60, 60])}
                row |= {"seconds": rng.choice([30, 60, 120]), "slot": "", "frequency": "", "day": ""}
                rows[row["id"]] = row
    return rows


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)

"""Made-up maps for pinning one rule at a time. Positions are metres east and north."""

from itertools import pairwise
from xml.sax.saxutils import quoteattr

import carptif


def lat_lon(x, y):
    return round(52 + y / 111_267, 7), round(5 + x / 68_678, 7)


def xml_tags(tags):
    return "".join(
        f"<tag k={quoteattr(key.replace('__', ':'))} v={quoteattr(value)}/>" for key, value in tags.items()
    )


class Map:
    def __init__(self, folder, places):
        self.path, self.places = folder / "map.osm", dict(places)
        self.node_tags, self.ways, self.relations = {}, [], []

    def way(self, *nodes, **tags):
        """Returns its id. In a tag's name, __ stands for a colon."""
        return self.outline(*nodes, **{"highway": "residential", **tags})

    def outline(self, *nodes, **tags):
        """A way that is no street. A node may be given as its place."""
        nodes = [self.point(*node) if isinstance(node, tuple) else node for node in nodes]
        refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
        self.ways.append(f'<way id="{len(self.ways) + 1}">{refs}{xml_tags(tags)}</way>')
        return len(self.ways)

    def restriction(self, source, via, target, **tags):
        """`via` is a node, or a list of ways."""
        middle = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
        self.relation(
            [("way", source, "from"), *middle, ("way", target, "to")], **{"type": "restriction", **tags}
        )

    def relation(self, members, **tags):
        listed = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        self.relations.append(f'<relation id="{len(self.relations) + 1}">{listed}{xml_tags(tags)}</relation>')

    def point(self, x, y, **tags):
        self.places[node := 1000 + len(self.places)] = x, y
        self.node_tags[node] = tags
        return node

    def customers(self, *rows):
        """Each row is x, y, kg and perhaps a street."""
        lines = ["{},{},{},{}".format(*lat_lon(x, y), kg, "".join(street)) for x, y, kg, *street in rows]
        path = self.path.with_name("customers.csv")
        path.write_text("\n".join(["lat,lon,kg,street", *lines]), "utf-8")
        return path

    def save(self):
        nodes = [
            '<node id="{}" lat="{}" lon="{}">{}</node>'.format(
                node, *lat_lon(*place), xml_tags(self.node_tags.get(node, {}))
            )
            for node, place in self.places.items()
        ]
        self.path.write_text(
            "\n".join(['<osm version="0.6">', *self.relations, *self.ways, *nodes, "</osm>"]), "utf-8"
        )
        return self.path

    def problem(self, depot=1, facilities=(), **options):
        depot, *facilities = (lat_lon(*self.places[node]) for node in (depot, *facilities))
        return carptif.from_osm(self.save(), depot=depot, facilities=facilities, **options)

    def plan(self, seed=1, **options):
        return carptif.solve(self.problem(**options), iterations=400, workers=1, seed=seed)


def line(folder, count=4, spacing=100):
    """Nodes 1, 2, ... from west to east."""
    return Map(folder, {node: (spacing * (node - 1), 0) for node in range(1, count + 1)})


def drives(plan):
    """The nodes passed between one stop and the next."""
    found = []
    for route in plan.routes:
        found.append([])
        for step in route.steps:
            if step.kind == "unload":
                found.append([])
            found[-1] += step.nodes[bool(found[-1]) :]
    return found


def passes(plan, *nodes):
    return any(
        tuple(drive[start : start + len(nodes)]) == nodes
        for drive in drives(plan)
        for start in range(len(drive))
    )


def services(plan):
    return [step for route in plan.routes for step in route.steps if step.kind == "service"]


def serviced(plan):
    return {tuple(sorted(pair)) for step in services(plan) for pair in pairwise(step.nodes)}


def grid(folder, columns, rows, *, spacing=100, leave_out=lambda tail, head: False, main_column=None):
    """Node 1 is in the south-west. Streets are named by their row or column, and have a way for each block."""
    node = {(x, y): 1 + x + columns * y for x in range(columns) for y in range(rows)}
    town = Map(folder, {number: (spacing * x, spacing * y) for (x, y), number in node.items()})
    for x, y in node:
        for head, name in ((x + 1, y), f"Row {y}"), ((x, y + 1), f"Column {x}"):
            if head in node and not leave_out((x, y), head):
                kind = "secondary" if x == head[0] == main_column else "residential"
                town.way(node[x, y], node[head], name=name, highway=kind)
    return town


def with_short_cut(folder, way=None, node=None):
    """The depot's street 1-2 and the tip's road 4-5 are joined by 2-3-4, and by a long way round."""
    town = Map(
        folder, {1: (0, 0), 2: (100, 0), 3: (150, 0), 4: (200, 0), 5: (300, 0), 6: (100, 900), 7: (200, 900)}
    )
    town.way(1, 2)
    town.way(2, 3, 4, **{"highway": "unclassified", "name": "Short Cut", **(way or {})})
    town.way(2, 6, 7, 4, highway="unclassified", name="Long Way")
    town.way(4, 5, highway="unclassified")
    town.node_tags[3] = node or {}
    return town

"""Two villages, 3 km apart, that each have a Mill Lane."""

import csv
import math

from tests.maps import Map, lat_lon

NORTON = 3000  # metres east of Upton


class Villages(Map):
    """Along each Mill Lane, number n lies 10 n metres north of the road between them; odd ones to the west."""

    def __init__(self, folder, *, numbers=(1, 2, 3, 4, 5, 6, 19, 20), tagged=True):
        super().__init__(
            folder, {1: (0, 0), 2: (NORTON, 0), 3: (0, 400), 4: (NORTON, 400), 5: (0, -400), 6: (400, -400)}
        )
        self.way(1, 2, name="Long Road", highway="unclassified")
        self.lanes = self.way(1, 3, name="Mill Lane"), self.way(2, 4, name="Mill Lane")
        self.way(1, 5, 6, name="Quarry Road", name__cy="Ffordd y Chwarel")
        for east, city, code in (0, "Upton", "AB1 2CD"), (NORTON, "Norton", "AB7 9XY"):
            tags = {"addr__city": city, "addr__postcode": code} if tagged else {}
            self.point(east + 50, 200, place="village", name=city)
            for number in numbers:
                self.house(*home(number, east), "Mill Lane", number, **tags)

    def house(self, x, y, street, number, **tags):
        self.point(x, y, addr__street=street, addr__housenumber=str(number), **tags)

    def table(self, name, header, rows):
        with (path := self.path.with_name(name)).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(
                [header.split(","), *([row] if isinstance(row, str) else row for row in rows)]
            )
        return path

    def placed(self, *rows, header="address", **options):
        self.last = self.problem(customers=self.table("c.csv", header, rows), duplicates="keep", **options)
        return self.last.context.placements


def home(number, east=0):
    return east + (-12 if number % 2 else 12), 10 * number


def metres_off(placement, place):
    lat, lon = lat_lon(*place)
    return math.hypot((placement.point[0] - lon) * 68_678, (placement.point[1] - lat) * 111_267)

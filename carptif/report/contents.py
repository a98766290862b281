"""What each of a plan's files holds. A library is imported only by the process that needs it."""

import html
from collections.abc import Mapping
from functools import cached_property, partial

from carptif.addresses.corrections import placements_csv
from carptif.formats.attribution import NOTICE_TEXT
from carptif.formats.instances.points import solution_text
from carptif.formats.plan_json import plan_text
from carptif.model.plan import Plan
from carptif.report.csv_files import customers_csv, steps_csv
from carptif.report.gis import geojson_text, write_geopackage
from carptif.report.gpx import gpx_text
from carptif.report.letters import changes_csv, letters_of
from carptif.report.page import report_page
from carptif.report.residents import residents_page
from carptif.report.reversing import collection_points_csv, reversing_csv
from carptif.report.rounds import rounds_of
from carptif.report.sheets.sheet import Sheets
from carptif.report.tidiness import Patchwork
from carptif.report.week import zones_of
from carptif.storage.output_folder import Content


class Contents:
    """Each method makes one file."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.patchwork = plan, Patchwork(plan)
        self.rounds = rounds_of(plan, self.patchwork)
        self.zones = zones_of(plan, self.rounds)

    def plan_json(self) -> Content:
        return plan_text(self.plan)

    def notice(self) -> Content:
        return NOTICE_TEXT

    def steps(self) -> Content:
        return steps_csv(self.plan)

    def solution(self) -> Content:
        return solution_text(self.plan)

    def geojson(self) -> Content:
        return geojson_text(self.plan)

    def customers(self) -> Content:
        return customers_csv(self.plan)

    def addresses(self) -> Content:
        return placements_csv(self.plan.context.placements)

    def changes(self) -> Content:
        return changes_csv(letters_of(self.plan))

    def reversing(self) -> Content:
        return reversing_csv(self.plan)

    def collection_points(self) -> Content:
        return collection_points_csv(self.plan)

    def bin_days(self) -> Content:
        return residents_page(self.plan, self.zones)

    def sheet(self, position: int) -> Content:
        return self._sheets.sheet(self.rounds[position])

    def gpx(self, position: int) -> Content:
        return gpx_text(self.plan, self.rounds[position], self._sheets.wording)

    def geopackage(self) -> Content:
        return partial(write_geopackage, self.plan, self.rounds, self.zones)

    def picture(self) -> Content:
        from carptif.report.picture import write_picture

        return partial(write_picture, self.plan, self.rounds, self.zones)

    def report(self, sheets: Mapping[int, str]) -> str:
        return report_page(self.plan, self.patchwork, self.rounds, self.zones, sheets)

    @cached_property
    def _sheets(self) -> Sheets:
        return Sheets(self.plan, self.rounds)


def notebook_view(plan: Plan) -> str:
    page = html.escape(Contents(plan).report({}))
    return f'<iframe srcdoc="{page}" style="width:100%;height:820px;border:0"></iframe>'

"""Putting a sheet together."""

from functools import partial

from carptif.model.plan import Plan
from carptif.report.phrases import phrases_of
from carptif.report.rendering import render
from carptif.report.rounds import Round
from carptif.report.sheets.drawing import Atlas
from carptif.report.sheets.pages import pages_of
from carptif.report.sheets.street_list import street_lists
from carptif.report.wording import Wording, depot_of, km_of

COVER_MAP = 185  # mm


class Sheets:
    """Draws the sheets of one plan."""

    def __init__(self, plan: Plan, rounds: list[Round]) -> None:
        self.plan = plan
        self.atlas = Atlas(plan)
        self.streets = street_lists(rounds)
        self.wording = Wording(plan)

    def sheet(self, round_: Round) -> str:
        pages, home = pages_of(round_.instructions), depot_of(self.plan, round_.route)
        sections = [section for page in pages for section in page]
        return render(
            "sheet.html",
            plan=self.plan,
            round=round_,
            wording=self.wording,
            clock=partial(self.wording.clock, round_.route),
            home=home,
            depot="the depot" if home.name == "Depot" else home.name,
            km_of=km_of,
            phrases_of=phrases_of,
            overview=self.atlas.overview(round_, sections, COVER_MAP),
            streets=self.streets[round_.number],
            sections=sections,
            pages=[[(section, self.atlas.detail(section)) for section in page] for page in pages],
        )

"""A customer, and where it is."""

from dataclasses import dataclass

Point = tuple[float, float]
"""Longitude and latitude on a map; x and y in a point instance."""


@dataclass(frozen=True, slots=True)
class Customer:
    """One row of a customer file, or the share of it that one task collects. `sheet` is named if several were read.

    In a week, `street` and `number` are its address, for residents to find their day by.
    """

    row: int
    id: str
    demand: float
    point: Point | None = None
    sheet: str = ""
    street: str = ""
    number: str = ""

    @property
    def label(self) -> str:
        """Its row, as a spreadsheet names it."""
        return f"{self.sheet}!{self.row}" if self.sheet else str(self.row)

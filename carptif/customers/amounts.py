"""What each customer has to collect, in kg, and how long that takes."""

from functools import cache, partial
from typing import Any

from carptif.customers.cells import (
    LEAST_BIN,
    Amount,
    NoSizeError,
    parse_amount,
    parse_bins,
    parse_seconds,
    states_litres,
)
from carptif.customers.rows import Rows
from carptif.customers.streams import AMOUNTS
from carptif.scenario import Role, Scenario

MOST_NAMED = 5


def weights(rows: Rows) -> tuple[list[float], list[str]]:
    """Each row's kg, and in words the rule that gave it."""
    scenario = rows.scenario
    columns = [_amounts(rows, role) for role in AMOUNTS]
    unscaled = (_weigh(cells, scenario) for cells in zip(*columns, strict=True))
    weighed = [(kg * (scenario.demand_scale or 1), rule) for kg, rule in unscaled]
    if assumed := [row for row, (_, rule) in enumerate(weighed) if rule.endswith("each")]:
        rows.warn(
            assumed,
            f"no kg, litres or bins, so {scenario.kg_per_household:g} kg each is assumed; columns can name them",
        )
    if heavy := [row for row, (kg, _) in enumerate(weighed) if kg > scenario.capacity]:
        rows.warn(heavy, f"more than a truck's {scenario.capacity:,g} kg, so several visits are needed")
    return [round(kg, 6) for kg, _ in weighed], [rule for _, rule in weighed]


def _amounts(rows: Rows, role: Role) -> list[Amount]:
    """Read one column. A kind of bin with no size, such as "Sacks", gives no amount, and is named in a warning."""
    unit, sizeless = rows.column[role].unit if role in rows.column else None, set[str]()

    @cache
    def parse(cell: Any) -> Amount:
        try:
            is_weight = role == "kg" and not states_litres(cell)
            return (parse_amount if is_weight else parse_bins)(cell, unit, rows.decimal_mark)
        except NoSizeError:
            sizeless.add(cell)
            return Amount()

    found = rows.values(role, parse, Amount())
    if sizeless:
        named = ", ".join(f"'{one}'" for one in sorted(sizeless)[:MOST_NAMED])
        own = [row for row, text in enumerate(rows.texts(role)) if text in sizeless]
        rows.warn(own, f"column '{rows.name_of(role)}' gives no size for {named}; write one like 3 x 70 L")
    if small := [row for row, one in enumerate(found) if one.litres and one.litres < LEAST_BIN]:
        rows.warn(small, f"under {LEAST_BIN} litres, which is no bin; check that 1.100 has not become 1.1")
    return found


def rate_behind(rule: str) -> str:
    """The scenario's key in one of the rules of `weights`; none for kg as given."""
    keys = {"litre": "kg_per_litre", "bin": "kg_per_bin", "each": "kg_per_household"}
    return keys.get(rule.split()[-1], "")


def has_own_time(rows: Rows) -> list[bool]:
    return list(map(bool, rows.texts("seconds" if "seconds" in rows.column else "minutes")))


def service_seconds(rows: Rows) -> list[float]:
    role: Role = "seconds" if "seconds" in rows.column else "minutes"
    if role not in rows.column or not (unit := rows.column[role].unit):
        return [float(rows.scenario.seconds_per_household)] * len(rows.cells)
    parse = cache(partial(parse_seconds, unit=unit, decimal_mark=rows.decimal_mark))
    return rows.values(role, parse, float(rows.scenario.seconds_per_household))


def _weigh(cells: tuple[Amount, ...], scenario: Scenario) -> tuple[float, str]:
    """By the first of kg, litres a bin, and bins that a row has."""
    bins = next((cell.bins for cell in cells if cell.bins is not None), None)
    for cell in cells:
        if cell.kg is not None:
            return cell.kg, "kg as given"
    for cell in sorted(cells, key=lambda cell: not cell.counted):
        if cell.litres is not None:
            count = 1 if cell.counted or bins is None else bins
            return cell.litres * count * scenario.kg_per_litre, f"{scenario.kg_per_litre:g} kg a litre"
    if bins is not None:
        return bins * scenario.kg_per_bin, f"{scenario.kg_per_bin:g} kg a bin"
    return float(scenario.kg_per_household), f"{scenario.kg_per_household:g} kg each"

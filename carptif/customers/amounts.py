"""What each customer has to collect, in kg, and how long that takes."""

import numpy as np
from numpy.typing import NDArray

from carptif.customers.rows import Rows
from carptif.scenario import Role


def weights(rows: Rows) -> tuple[NDArray[np.float64], str]:
    """Each row's kg from the first of kg, litres a bin and bins that it has; and that rule in words."""
    scenario, bins = rows.scenario, rows.column("bins")
    sources: list[tuple[Role, NDArray[np.float64], str]] = [
        ("kg", rows.column("kg"), "kg as given"),
        (
            "litres",
            rows.column("litres") * np.nan_to_num(bins, nan=1) * scenario.kg_per_litre,
            f"{scenario.kg_per_litre:g} kg a litre",
        ),
        ("bins", bins * scenario.kg_per_bin, f"{scenario.kg_per_bin:g} kg a bin"),
    ]
    kg = np.full(len(rows.cells), np.nan)
    for _, values, _ in sources:
        kg = np.where(np.isnan(kg), values, kg)
    if np.isnan(kg).any():
        fault = f"no kg, litres or bins, so {scenario.kg_per_household:g} kg each is assumed; columns can name them"
        rows.warn(np.flatnonzero(np.isnan(kg)).tolist(), fault)
    rules = [rule for role, _, rule in sources if role in rows.position] or [
        f"{scenario.kg_per_household:g} kg each"
    ]
    return np.nan_to_num(kg, nan=scenario.kg_per_household).round(6), ", else ".join(rules)


def service_seconds(rows: Rows) -> NDArray[np.float64]:
    seconds = rows.column("seconds") if "seconds" in rows.position else 60 * rows.column("minutes")
    return np.nan_to_num(seconds, nan=rows.scenario.seconds_per_household)

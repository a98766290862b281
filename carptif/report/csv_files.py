"""The plan as rows: one for each step, and one for each customer."""

from collections.abc import Iterator
from typing import Any

from carptif.formats.csv_out import FOR_EXCEL, csv_text
from carptif.model.customer import Customer
from carptif.model.plan import Plan, Route, Step
from carptif.model.week import day_name
from carptif.report.wording import Wording

TOWN_COLUMNS = "truck step trip kind street side clock elapsed_s seconds metres kg load_kg from to".split()
INSTANCE_COLUMNS = "truck step trip kind link from to cost running_cost quantity load".split()
CUSTOMER_COLUMNS = "row id lat lon kg street truck trip clock unserved".split()


def step_rows(plan: Plan) -> Iterator[tuple[Step, dict[str, Any]]]:
    """Each step with its row. `clock` is when it begins; the running time and load are at its end."""
    wording = Wording(plan)
    for truck, route in zip(wording.trucks, plan.routes, strict=True):
        elapsed, load, trip, trips = 0.0, 0.0, 1, route.unloads
        about = about_round(plan, route)
        for number, step in enumerate(route.steps, 1):
            begins, elapsed = elapsed, round(elapsed + step.cost, 6)
            load = 0.0 if step.kind == "unload" else round(load + step.quantity, 6)
            row: dict[str, Any] = {
                "truck": truck,
                "step": number,
                "trip": min(trip, trips),
                "kind": step.kind,
                **about,
            }
            if wording.geographic:
                side = step.side or ("both" if step.kind == "service" else "")
                row |= {
                    "street": step.street,
                    "side": side,
                    "clock": wording.clock(route, begins),
                    "elapsed_s": elapsed,
                }
                row |= {
                    "seconds": step.cost,
                    "metres": step.metres,
                    "kg": float(step.quantity),
                    "load_kg": load,
                }
            else:
                row |= {
                    "link": step.link,
                    "cost": step.cost,
                    "running_cost": elapsed,
                    "quantity": step.quantity,
                    "load": load,
                }
            yield step, row | {"from": step.start, "to": step.end}
            trip += step.kind == "unload"


def steps_csv(plan: Plan) -> str:
    columns = TOWN_COLUMNS if plan.context.geographic else INSTANCE_COLUMNS
    return FOR_EXCEL + csv_text(columns + round_columns(plan), (row for _, row in step_rows(plan)))


def round_columns(plan: Plan) -> list[str]:
    """Those that only some plans have."""
    name = ["name"] if any(route.name for route in plan.routes) else []
    return [*name, "day"] if plan.week else name


def about_round(plan: Plan, route: Route) -> dict[str, str]:
    name = {"name": route.name} if route.name else {}
    return name | ({"day": day_name(plan.week, route.day or 0)} if plan.week else {})


def customers_csv(plan: Plan) -> str:
    """In the order of the input. A customer has a row for each visit, and for each truck that it fills."""

    def own(customer: Customer) -> dict[str, Any]:
        lon, lat = customer.point or (None, None)
        return {
            "sheet": customer.sheet,
            "row": customer.row,
            "id": customer.id,
            "lat": lat,
            "lon": lon,
            "kg": customer.demand,
        }

    rows = [row | own(customer) for step, row in step_rows(plan) for customer in step.customers]
    for entry in plan.unserved:
        rows += [
            {"street": entry.street, "unserved": entry.reason} | own(customer) for customer in entry.customers
        ]
    columns = (
        CUSTOMER_COLUMNS + (["sheet"] if any(row["sheet"] for row in rows) else []) + round_columns(plan)
    )
    return FOR_EXCEL + csv_text(columns, sorted(rows, key=lambda row: (row["sheet"], row["row"])))

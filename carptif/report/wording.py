"""A plan's figures in words, the same on the page, on the sheets and in the terminal."""

from typing import NamedTuple

from carptif.model.plan import Plan, Route, StepKind


class Figure(NamedTuple):
    """One headline. `key` is its id on the page."""

    key: str
    value: str
    label: str


def number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def hours(seconds: float) -> str:
    minutes = round(seconds / 60)
    return f"{minutes // 60} h {minutes % 60:02}"


def distance(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 995 else f"{metres / 1000:.1f} km"


def counted(count: int, noun: str) -> str:
    return noun if count == 1 else noun + "s"


def cost_of(route: Route, kind: StepKind) -> float:
    return sum(step.cost for step in route.steps if step.kind == kind)


def km_of(route: Route, kind: StepKind) -> float:
    return sum(step.metres for step in route.steps if step.kind == kind) / 1000


class Wording:
    """Seconds and kg for a town; bare numbers for a benchmark instance."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.geographic = plan, plan.context.geographic
        hour, minute = plan.context.start.split(":")
        self.start = 3600 * int(hour) + 60 * int(minute)

    def duration(self, cost: float) -> str:
        return hours(cost) if self.geographic else number(cost)

    def load(self, demand: float) -> str:
        return f"{demand:,.0f} kg" if self.geographic else number(demand)

    def clock(self, elapsed: float) -> str:
        minutes = int(self.start + elapsed) // 60
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}" if self.geographic else number(elapsed)

    def headlines(self) -> list[Figure]:
        plan = self.plan
        demand, unloads = (
            sum(route.demand for route in plan.routes),
            sum(route.unloads for route in plan.routes),
        )
        if self.geographic:
            middle = [
                Figure("hours", f"{plan.cost / 3600:,.1f}", "hours"),
                Figure(
                    "collecting",
                    f"{sum(km_of(route, 'service') for route in plan.routes):,.1f}",
                    "km collecting",
                ),
                Figure(
                    "deadheading",
                    f"{sum(km_of(route, 'travel') for route in plan.routes):,.1f}",
                    "km deadheading",
                ),
                Figure("tonnes", f"{demand / 1000:,.1f}", "tonnes"),
            ]
        else:
            middle = [
                Figure("cost", number(plan.cost), "cost"),
                Figure(
                    "deadheading",
                    number(sum(cost_of(route, "travel") for route in plan.routes)),
                    "deadheading",
                ),
                Figure("demand", number(demand), "demand"),
            ]
        return [
            Figure("trucks", str(len(plan.routes)), counted(len(plan.routes), "truck")),
            *middle,
            Figure("unloads", f"{unloads:,}", counted(unloads, "unload")),
            Figure("unserved", f"{len(plan.unserved):,}", "unserved"),
        ]

    def spread(self) -> str:
        costs = [route.cost for route in self.plan.routes]
        if len(costs) < 2 or not max(costs):
            return ""
        shortest, longest = self.duration(min(costs)), self.duration(max(costs))
        return f"Shifts run from {shortest} to {longest}: a spread of {1 - min(costs) / max(costs):.0%} of the longest."

    def truck_rows(self) -> list[dict[str, str]]:
        rows = []
        for truck, route in enumerate(self.plan.routes, 1):
            if self.geographic:
                row = {"Hours": hours(route.cost), "Collecting km": f"{km_of(route, 'service'):.1f}"}
                row |= {
                    "Deadhead km": f"{km_of(route, 'travel'):.1f}",
                    "Tonnes": f"{route.demand / 1000:.1f}",
                }
            else:
                row = {
                    "Cost": number(route.cost),
                    "Deadhead": number(cost_of(route, "travel")),
                    "Demand": number(route.demand),
                }
            rows.append({"Truck": str(truck), **row, "Unloads": str(route.unloads)})
        return rows

"""One giant tour of the worked instance through every split."""

from pathlib import Path

import carptif

graph = carptif.TaskGraph(carptif.read(Path(__file__).parents[1] / "data/worked.txt"))
tour = [0, 2, 4, 10, 6, 8]  # once round the ring; carptif.giant_tour(graph, seed=1) makes a random one
for method in ("optimal", "compact", "two-graph", "greedy", "next-fit"):
    plan = carptif.split(graph, tour, method=method)
    print(f"{method}: cost {plan.cost} in routes of {[route.cost for route in plan.routes]}")

# Vidal's split needs no graph, only four customers' demands and distances in tour order.
print(carptif.split_arrays([2, 4, 3, 2], from_depot=[2, 4, 6, 8], to_next=[1, 2, 2], capacity=6))

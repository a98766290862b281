"""Plan on a networkx graph of your own. An osmnx graph goes in the same way."""

import networkx

import carptif

graph = networkx.grid_2d_graph(4, 4)
for (column, row), attributes in graph.nodes(data=True):
    attributes.update(x=5 + 0.002 * column, y=52 + 0.001 * row)

problem = carptif.from_osmnx(graph, depot=(52, 5), facilities=[(52.003, 5.006)], capacity=1000)
plan = carptif.solve(problem, iterations=5000, workers=1)
print(f"{len(plan.routes)} truck, {plan.routes[0].unloads} unloads, {plan.cost / 60:.0f} minutes")

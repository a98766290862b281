"""Draw the worked instance and its splits, as in docs/splitting.md: python draw_splits.py PICTURE.svg."""

import sys
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

import carptif

PLACES = {1: (0, 1), 2: (0.8, 2), 3: (2, 2), 4: (3.2, 2), 5: (3.2, 0), 6: (2, 0), 7: (0.8, 0), 8: (1.7, 1)}
TOUR = [0, 2, 4, 10, 6, 8]
COLOURS = ("#0072B2", "#D55E00")

problem = carptif.read(Path(__file__).parents[1] / "data/worked.txt")
letters = {directed // 2: letter for directed, letter in zip(TOUR, "ABCDEF", strict=True)}
figure = Figure(figsize=(10, 3.2), layout="constrained")
network, splits = figure.subplots(1, 2, width_ratios=(2, 3))

labels = {task.link: f"{letters[number]}: {task.demand}" for number, task in enumerate(problem.tasks)}
for number, link in enumerate(problem.links):
    start, end = PLACES[link.tail], PLACES[link.head]
    style = {"arrowstyle": "-" if link.two_way else "-|>", "shrinkA": 10, "shrinkB": 10}
    style |= {"color": "#222222", "lw": 2} if number in labels else {"color": "#999999", "linestyle": "--"}
    network.annotate("", end, start, arrowprops=style)
    if number in labels:
        middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        network.text(*middle, labels[number], ha="center", va="center", bbox={"color": "white", "pad": 1})
for node, place in PLACES.items():
    name = {1: "1 depot", 8: "8 facility"}.get(node, node)
    network.text(*place, name, ha="center", va="center", bbox={"boxstyle": "round", "facecolor": "#EEEEEE"})
network.set(xlim=(-0.5, 3.6), ylim=(-0.3, 2.3), title="Tasks A to F with their demands")

graph = carptif.TaskGraph(problem)
for row, method in enumerate(("optimal", "greedy", "next-fit")):
    plan, column = carptif.split(graph, TOUR, method=method), 0
    for route, colour in zip(plan.routes, COLOURS, strict=True):
        for step in route.steps:
            if step.kind == "service":
                box = {"color": colour, "pad": 7}
                splits.text(
                    column, -row, letters[step.task], color="white", ha="center", va="center", bbox=box
                )
                column += 1
            elif step.kind == "unload":
                splits.plot(column - 0.5, -row, "v", color=colour)
    splits.text(-0.7, -row, method, ha="right", va="center")
    splits.text(
        6, -row, " + ".join(str(route.cost) for route in plan.routes) + f" = {plan.cost}", va="center"
    )
splits.set(xlim=(-2.2, 8.2), ylim=(-2.6, 0.6), title="A colour for each route; a triangle for each unload")

network.set_axis_off()
splits.set_axis_off()
with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "splits"}):
    figure.savefig(sys.argv[1], metadata={"Date": None})

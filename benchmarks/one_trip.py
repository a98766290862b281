"""A lower bound for Act-IF-TP-b-3, whose load fits one trip: a travelling salesman's programme over its tasks."""

import numpy as np
from common import instance
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import connected_components

import carptif
from carptif.tables.task_graph import parts_of

problem = carptif.read(instance("Act-IF-TP-b-3"))
network, tables = parts_of(carptif.TaskGraph(problem))
table, ours = tables.deadhead.astype(float), carptif.solve(problem, iterations=500_000, workers=1).cost

# The last row and column are the depot. A task is followed directly or, if that were cheaper, after an unload.
unloading = table[tables.exit, 1, None] + tables.unload + table[1, np.append(tables.entry, 0)]
costs = np.vstack([unloading, table[0, np.append(tables.entry, 0)]])
costs[:-1, :-1] = np.minimum(costs[:-1, :-1], table[np.ix_(tables.exit, tables.entry)])
task = np.arange(len(costs)) // 2
before, after = np.nonzero(task[:, None] != task)
ones, columns = np.ones(len(before)), np.arange(len(before))
rows = [
    csr_array((ones, (task[before], columns))),
    csr_array((ones, (before, columns))) - csr_array((ones, (after, columns))),
]
least, most = [1.0] * (task[-1] + 1) + [0.0] * len(costs), [1.0] * (task[-1] + 1) + [0.0] * len(costs)
while True:
    rules = LinearConstraint(vstack(rows), least, most)
    found = milp(
        costs[before, after],
        constraints=rules,
        integrality=ones,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    bound, used = (found.fun + tables.service.sum()) / network.time.factor, found.x > 0.5
    loops, loop = connected_components(csr_array((ones[used], (task[before[used]], task[after[used]]))))
    print(f"No plan costs under {bound:,.3f}; ours costs {ours:,.3f}.")
    if loops == 1 or bound > ours - 1e-3:
        break
    rows += [
        csr_array([(loop[task[before]] == one) & (loop[task[after]] != one)], dtype=float)
        for one in range(loops)
    ]
    least, most = least + [1.0] * loops, most + [np.inf] * loops

"""The linear program on HiGHS, tightened by one round of cuts after another."""

import math

import highspy
import numpy as np
from scipy.sparse import csr_array

from carptif.jit import Floats
from carptif.solvers.bound.cuts import Cuts, Separator, stacked
from carptif.solvers.bound.flows import flows_of
from carptif.solvers.bound.relaxed import Relaxed, whole_number_above
from carptif.solvers.bound.shifts import shift_rows
from carptif.solvers.params.bound import BOUND

DEVEX = 1  # the usual pricing would start afresh after each round


class Program:
    """The linear program. No plan has less `cost` or fewer `routes`; each `step` may raise them until it `is_done`."""

    def __init__(self, relaxed: Relaxed) -> None:
        self.relaxed, self.flows = relaxed, flows_of(relaxed)
        flows, self.separator, self.highs = self.flows, Separator(relaxed, self.flows), highspy.Highs()
        self.routes, self.tries, self.rounds = relaxed.routes, BOUND.tries, 0
        unloading = relaxed.trips * relaxed.unloads.min()
        self.cost = relaxed.service + unloading + relaxed.routes * relaxed.per_route
        self.highs.silent()
        self.highs.setOptionValue("threads", 1)  # its simplex is serial, and idle workers can hang on Windows
        self.highs.setOptionValue("presolve", "off")  # or a step that is cut short would leave nothing
        self.highs.setOptionValue("simplex_iteration_limit", BOUND.pivots)
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        self.highs.addVars(len(flows.costs), flows.low, flows.high)
        self.highs.changeColsCost(len(flows.costs), np.arange(len(flows.costs)), flows.costs)
        self._add_rows(flows.matrix, flows.least, flows.most)
        self.cuts = self.separator.violated_by(flows.low).part(slice(0))  # none, but that compiles its kernel
        self.idle = np.zeros(0)
        self._add(self.separator.of_single_nodes())

    @property
    def is_done(self) -> bool:
        return self.tries == 0

    def step(self) -> None:
        if self.highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses a count of threads other than the one that the caller's own use of it began with.
            self.highs.setOptionValue("threads", 0)
            self.highs.run()
        status, solution = self.highs.getModelStatus(), self.highs.getSolution()
        if solution.dual_valid:
            self.cost = max(self.cost, self._proven_by(np.array(solution.row_dual)))
        if status == highspy.HighsModelStatus.kIterationLimit:
            return
        if status != highspy.HighsModelStatus.kOptimal:
            self.tries = 0
            return
        values = np.array(solution.col_value)
        self._drop_idle(values)
        cuts, needs_more = self.separator.violated_by(values), self._raise_routes()
        self.tries = BOUND.tries if len(cuts.least) or needs_more else self.tries - 1
        self._add(cuts)
        self.rounds += 1
        if self.rounds == BOUND.before_shifts and self.relaxed.has_far_facility:
            self._add(shift_rows(self.relaxed, self.flows), idle=-np.inf)

    def _proven_by(self, prices: Floats) -> float:
        """The bound from these row prices. Any give one, so it needs no finished solve and no tolerance of HiGHS."""
        flows, own = self.flows, self.flows.matrix.shape[0]
        of_flows = np.where(np.isinf(flows.most), np.maximum(prices[:own], 0), prices[:own])
        of_cuts = np.maximum(prices[own:], 0)
        reduced = flows.costs - of_flows @ flows.matrix - of_cuts @ self.cuts.matrix
        cheapest = np.where(reduced > 0, flows.low, np.minimum(flows.high, self.relaxed.most_drives))
        return self.relaxed.service + of_flows @ flows.least + of_cuts @ self.cuts.least + reduced @ cheapest

    def _raise_routes(self) -> bool:
        """Raise the fewest routes to the shifts that the cost takes, and say whether they rose."""
        routes = whole_number_above(self.cost / self.relaxed.shift)
        if routes <= self.routes:
            return False
        self.routes = self.flows.least[self.flows.routes_row] = routes
        self.highs.changeRowBounds(self.flows.routes_row, routes, math.inf)
        return True

    def _drop_idle(self, values: Floats) -> None:
        is_slack = self.cuts.matrix @ values > self.cuts.least + 1e-6
        self.idle = np.where(is_slack, self.idle + 1, np.minimum(self.idle, 0))
        goes = self.idle > BOUND.idle_rounds
        self.highs.deleteRows(int(goes.sum()), self.flows.matrix.shape[0] + np.flatnonzero(goes))
        self.cuts, self.idle = self.cuts.part(~goes), self.idle[~goes]

    def _add(self, cuts: Cuts, idle: float = 0) -> None:
        self._add_rows(cuts.matrix, cuts.least, np.full(len(cuts.least), np.inf))
        self.cuts, self.idle = stacked(self.cuts, cuts), np.append(self.idle, np.full(len(cuts.least), idle))

    def _add_rows(self, matrix: csr_array, least: Floats, most: Floats) -> None:
        self.highs.addRows(len(least), least, most, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

"""Solves the DFJ model (18)-(21) on a graph, adding rows as they are violated."""

import itertools
import math
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError
from corridor_mip.solver.highs import NO_HEURISTICS
from corridor_mip.solver.pulp_model import Solver
from corridor_mip.tours.corridors.findings import Finding
from corridor_mip.tours.graphs.arc_graph import Graph
from corridor_mip.tours.mip.assignment import Assignment
from corridor_mip.tours.mip.order_cuts import Readiness, cuts_of_tour
from corridor_mip.tours.problem.circuit import rotated
from corridor_mip.tours.problem.cities import Cities

_MOST_ENUMERATED_NODES = 16
# Every round is a new solve, so restarts and long strong branching do not pay.
_OPTIONS = {**NO_HEURISTICS, "mip_allow_restart": False, "mip_pscost_minreliable": 2}


def dfj_model(graph: Graph, cities: Cities, deadline: Deadline, lazy: bool = True) -> Assignment:
    """(18) and (19); unless `lazy`, also (21) for one side of every cut."""
    dfj = Assignment("dfj", 19, graph, cities, deadline)
    if not lazy:
        if cities.count > _MOST_ENUMERATED_NODES:
            raise LimitError(
                f"there are about 2**{cities.count - 1} subtour rows, and they are written out "
                f"for up to {_MOST_ENUMERATED_NODES} cities. DFJ() adds them as needed."
            )
        for count in range(2, graph.size - 1):
            subsets = itertools.combinations(range(1, graph.size), count)
            dfj.add(
                (f"eq21_{'_'.join(map(str, nodes))}", dfj.subtour_row(np.array(nodes)))
                for nodes in subsets
            )
    return dfj


class CuttingPlanes:
    """Solve, cut off what is no feasible tour, and solve again.

    Each round is a relaxation. So the first optimum that is a feasible tour is the best one.
    """

    def __init__(
        self,
        dfj: Assignment,
        deadline: Deadline,
        home: int = 0,
        is_ready: Readiness | None = None,
    ) -> None:
        self._dfj, self._deadline, self._home, self._is_ready = dfj, deadline, home, is_ready
        self._solver = Solver(dfj.model.problem, _OPTIONS, deadline=deadline)
        self._columns = self._solver.columns(dfj.variables)
        self._best: Ints | None = None
        self._best_length = math.inf
        self._bound = -math.inf
        self._stats: dict[str, float] = dict.fromkeys(
            ("rounds", "nodes", "subtour_cuts", "order_cuts"), 0
        )

    def run(self, start: Ints | None, any_tour: bool = False) -> Finding:
        """`start` is a feasible tour of the graph. With `any_tour`, the first one found will do."""
        if start is not None:
            self._offer(start)
        self._cut_relaxation()
        is_exact = False
        while not self._deadline.has_passed():
            start_values = None if self._best is None else self._dfj.values_on(self._best)
            answer = self._solver.solve(self._deadline, start_values)
            self._stats["rounds"] += 1
            self._stats["nodes"] += answer.nodes
            if answer.values is None:
                is_exact = answer.status == "infeasible" and self._best is None
                break
            self._bound = max(self._bound, answer.bound)
            # Solutions that HiGHS passed on its way would otherwise come back in later rounds.
            seen = {self._whole(values).tobytes(): values for values in answer.found}
            final = self._whole(answer.values)
            seen.pop(final.tobytes(), None)
            rows = self._rows_against(final)
            is_exact = answer.proves(self._best_length)
            if not is_exact:
                rows += [
                    row for each in seen.values() for row in self._rows_against(self._whole(each))
                ]
            is_done = is_exact or (any_tour and self._best is not None)
            if is_done or answer.status != "optimal" or not rows:
                break
            self._solver.add(rows)
        size = {"variables": self._solver.variable_count, "rows": self._solver.row_count}
        return Finding(self._best, is_exact, self._bound, self._stats | size)

    def _cut_relaxation(self) -> None:
        """Rounds on the LP are cheap, and spare most rounds on the MIP."""
        while (relaxed := self._solver.relax(self._deadline)).status == "optimal":
            assert relaxed.values is not None
            self._stats["lp_bound"], self._bound = relaxed.estimate, relaxed.bound
            if not (rows := self._subtour_rows(relaxed.values[self._columns])):
                return
            self._solver.add(rows)

    def _whole(self, values: Floats) -> Floats:
        return (values[self._columns] > 0.5).astype(float)

    def _rows_against(self, values: Floats) -> list[Any]:
        """The rows that a whole solution violates. If there are none, it is offered as a tour."""
        cycle = self._dfj.graph.cycle_in(values)
        if cycle is None:
            return self._subtour_rows(values)
        cycle = rotated(cycle, self._home)
        cuts = cuts_of_tour(self._dfj.graph, cycle, self._is_ready) if self._is_ready else ()
        rows = [self._dfj.sum_over(arcs) >= 1 for arcs in cuts]
        self._stats["order_cuts"] += len(rows)
        if not rows:
            self._offer(cycle)
        return rows

    def _subtour_rows(self, values: Floats) -> list[Any]:
        rows = self._dfj.subtour_rows(values)
        self._stats["subtour_cuts"] += len(rows)
        return rows

    def _offer(self, cycle: Ints) -> None:
        graph = self._dfj.graph
        length = math.fsum(graph.costs[graph.is_on(cycle)].tolist())
        if length < self._best_length:
            self._best, self._best_length = cycle, length

"""What MTZ and DFJ share: the assignment variables, their objective and their degree rows."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pulp

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.pulp_model import linear, total
from corridor_mip.tours.cuts.separator import violated_subtours
from corridor_mip.tours.graphs.arc_graph import Graph
from corridor_mip.tours.mip.tour_model import TourModel
from corridor_mip.tours.problem.cities import Cities

NamedRow = tuple[str | None, Any]


class Assignment:
    """A `TourModel` with the builder's view of it: one variable per arc of the graph.

    `equation` is the paper's number for the degree rows. Each row is named after its equation and
    its cities. Building raises `TimeoutError` once the deadline has passed.
    """

    def __init__(
        self,
        name: str,
        equation: int,
        graph: Graph,
        cities: Cities,
        deadline: Deadline,
        home: int = 0,
    ) -> None:
        self.graph = graph
        self._deadline = deadline
        self.loops: dict[int, pulp.LpVariable] = {}  # of the nodes that may be left out
        self.model = TourModel(name, cities)
        self.model._loops = self.loops
        problem = self.model.problem
        arcs = [(tail, head) for tail, head in graph.arcs.tolist()]
        self.variables = [
            problem.add_variable(
                "day_at_home" if i == j == home else f"x_{i}_{j}", 0, 1, pulp.LpInteger
            )
            for i, j in deadline.guard(arcs)
        ]
        self.x = dict(zip(arcs, self.variables, strict=True))
        self.loops.update((i, x) for (i, j), x in self.x.items() if i == j != home)
        # The depot of an open path is no city, and a loop is no arc, so users do not see those.
        self.model.x.update(
            ((i, j), x) for (i, j), x in self.x.items() if i != j and max(i, j) < cities.count
        )
        problem.setObjective(linear(zip(self.variables, graph.costs.tolist(), strict=True)))
        if graph.size > 1 or arcs:
            self.add(self._degree_rows(equation))
        self.add(self._fixed_edge_rows())

    def add(self, rows: Iterable[NamedRow]) -> None:
        for name, row in self._deadline.guard(rows):
            self.model.problem.addConstraint(row, name)

    def sum_over(self, arcs: Bools | Ints) -> pulp.LpAffineExpression:
        indices = np.flatnonzero(arcs) if arcs.dtype == bool else arcs
        return total(self.variables[arc] for arc in indices.tolist())

    def subtour_row(self, nodes: Ints) -> Any:
        """(21), on whichever side of the cut has fewer nodes."""
        is_inside = np.zeros(self.graph.size, dtype=bool)
        is_inside[nodes] = True
        if 2 * len(nodes) > self.graph.size:
            is_inside = ~is_inside
        tails, heads = self.graph.arcs.T
        return self.sum_over(is_inside[tails] & is_inside[heads]) <= int(is_inside.sum()) - 1

    def subtour_rows(self, values: Floats) -> list[Any]:
        """The rows (21) that these values of the arcs violate."""
        subtours = violated_subtours(self.graph.size, self.graph.arcs, values)
        return [self.subtour_row(nodes) for nodes in subtours]

    def values_on(self, cycle: Ints) -> list[tuple[pulp.LpVariable, float]]:
        return list(zip(self.variables, self.graph.is_on(cycle).astype(float), strict=True))

    def _degree_rows(self, equation: int) -> Iterator[NamedRow]:
        """(19) and (23): one arc out and one in, or two edges."""
        leaving: list[list[Any]] = [[] for _ in range(self.graph.size)]
        entering: list[list[Any]] = [[] for _ in range(self.graph.size)]
        for (tail, head), x in self.x.items():
            leaving[tail].append(x)
            entering[head].append(x)
        if self.graph.is_directed:
            for way, lists in (("leave", leaving), ("enter", entering)):
                for node, arcs in enumerate(lists):
                    yield f"eq{equation}_{way}_{node}", total(arcs) == 1
        else:
            for node in range(self.graph.size):
                yield f"eq{equation}_degree_{node}", total(leaving[node] + entering[node]) == 2

    def _fixed_edge_rows(self) -> Iterator[NamedRow]:
        for a, b in np.unique(np.sort(self.graph.fixed, axis=1), axis=0).tolist():
            ways = (self.x[arc] for arc in ((a, b), (b, a)) if arc in self.x)
            yield f"fixed_edge_{a}_{b}", total(ways) >= 1

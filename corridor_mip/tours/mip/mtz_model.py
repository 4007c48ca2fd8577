"""The MTZ model (22)-(25), with the position corridor as (26). Positions count from 0."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pulp

from corridor_mip.core.arrays import Floats, Ints, inverse
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.pulp_model import linear
from corridor_mip.tours.corridors.lineup import lineup_of
from corridor_mip.tours.graphs.arc_graph import arcs_and_loops, graph_on
from corridor_mip.tours.mip import optional_stops
from corridor_mip.tours.mip.assignment import Assignment, NamedRow
from corridor_mip.tours.mip.day_graph import Hours, day_graph
from corridor_mip.tours.mip.day_times import DayTimes
from corridor_mip.tours.mip.time_rows import TimeRows, windows_near_zero
from corridor_mip.tours.mip.tour_model import TourModel
from corridor_mip.tours.mip.user_rows import add_users_rows
from corridor_mip.tours.problem.day import Day, with_grace
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of, cities_of
from corridor_mip.tours.problem.subproblems import finishing_by


class MTZModel(Assignment):
    """The model on `arcs`, with C1 of this `width` around `incumbent` unless that is None."""

    def __init__(
        self,
        tsp: RouteProblem,
        incumbent: Ints,
        arcs: Ints,
        width: int | None,
        tighten: bool,
        deadline: Deadline,
        ties_u_to_x: bool = True,
    ) -> None:
        circuit = circuit_of(tsp)
        # No route worse than the incumbent is of interest, and windows and big-Ms shrink with that.
        is_bounded = circuit.timing is not None and tsp.constraints is None
        known_value = circuit.value(incumbent) if is_bounded else np.inf
        if circuit.day is not None:
            graph, hours = day_graph(circuit, arcs, known_value)
        else:
            if circuit.minimizes_finish and is_bounded:
                circuit = finishing_by(circuit, known_value)
            graph, hours = graph_on(circuit, arcs, is_directed=True), None
        self._circuit, self._home = circuit, int(incumbent[0])
        super().__init__("mtz", 23, graph, cities_of(tsp), deadline, self._home)
        self._has_choice = bool(circuit.is_optional.any())
        order = lineup_of(circuit, incumbent).order if self._has_choice else incumbent
        self._order = order.tolist()
        self._base = -1 if circuit.is_open else 0  # so that the first city is at 0 either way
        self._lowest, self._highest = self._position_bounds(order, width, tighten)
        self.u = [
            self.model.problem.add_variable(f"u_{node}", self._lowest[node], self._highest[node])
            for node in range(circuit.size)
        ]
        self.model.u.update(enumerate(self.u[: tsp.size]))

        self.add([(f"eq25_home_{self._home}", self.u[self._home] == self._base)])
        if ties_u_to_x:
            self.add(self._lifted_sequencing_rows() if tighten else self._sequencing_rows())
        if self._has_choice:
            self._add_order_of_some(width)
        else:
            self._add_order_of_all(width, tighten)
        if circuit.day is not None and ties_u_to_x:
            self._add_day(circuit.day, hours, tighten)
        elif circuit.timing is not None and circuit.size > 1 and ties_u_to_x:
            self._add_times(tighten)
        self.own_objective = objective_terms(self.model)
        if tsp.constraints is not None:
            self.make_positions_exact()
            add_users_rows(self.model, tsp.constraints)
            self.add(self._rows_for_changed_bounds())

    def values_on(self, cycle: Ints) -> list[tuple[pulp.LpVariable, float]]:
        positions = self.positions_on(cycle).tolist()
        return super().values_on(cycle) + list(zip(self.u, positions, strict=True))

    def positions_on(self, cycle: Ints) -> Ints:
        """The value of each `u`."""
        positions = np.zeros(self.graph.size, dtype=np.int64)
        positions[cycle] = np.arange(len(cycle)) + self._base
        return positions

    def make_positions_exact(self) -> None:
        """With optional cities, `u` only orders the route until then, which is quicker to solve."""
        if self._has_choice:
            self.add(optional_stops.position_rows(self, self.u, self._base))

    def subtour_rows(self, values: Floats) -> list[Any]:
        if self._has_choice:
            return list(optional_stops.subtour_rows(self, values, self._home))
        return super().subtour_rows(values) if self.graph.size > 2 else []

    def _add_order_of_all(self, width: int | None, tighten: bool) -> None:
        size, pairs = self.graph.size, self._circuit.closure.direct_pairs.tolist()
        if tighten and width is None and size > 3:
            self.add(self._home_rows())
        if width is not None:
            self.add(self._corridor_rows(width, 2 * width + 1 if tighten else size))
        self.add(self._precedes("precedence", *pair) for pair in pairs)

    def _add_order_of_some(self, width: int | None) -> None:
        pairs = np.unique(self._circuit.order_pairs, axis=0).tolist()
        if width is not None:
            places = inverse(np.array(self._order)).tolist()
            self.add(optional_stops.corridor_rows(self, places, width))
        self.add(optional_stops.precedence_row(self, self.u, *pair) for pair in pairs)

    def _add_day(self, day: Day, hours: Hours | None, tighten: bool) -> None:
        """The objective is the measure, the prizes of the loops, and the cost of lateness."""
        length = linear(zip(self.variables, self.graph.costs.tolist(), strict=True))
        self.add(self._max_cost_rows(length, day.max_cost))
        objective = linear((loop, float(day.prizes[node])) for node, loop in self.loops.items())
        if day.measure == "cost":
            objective += length
        if hours is not None:
            times = DayTimes(self, self._circuit, self._home, hours)
            self.add(times.sequencing_rows())
            self.add(times.lifted_bounds() if tighten else [])
            self.add(times.rows())
            objective += times.cost()
        self.model.problem.setObjective(objective)

    def _max_cost_rows(self, length: Any, max_cost: float) -> Iterator[NamedRow]:
        """``sum(c * x) <= max_cost``."""
        if max_cost < np.inf:
            limit = with_grace(max_cost)
            yield (
                "day_max_cost",
                length <= (limit // 1 if self._circuit.has_integral_costs else limit),
            )

    def _add_times(self, tighten: bool) -> None:
        windows = windows_near_zero(self._circuit, self.graph.arcs)
        times = TimeRows(self, self._circuit, self._home, windows)
        self.add(times.sequencing_rows())
        if tighten:
            self.add(times.lifted_bounds())
        if self._circuit.minimizes_finish:
            self.model.problem.setObjective(linear([(times.t[self._home], 1)]) + times.origin)
            self.add([times.total_row()] if tighten else [])

    def _position_bounds(
        self, order: Ints, width: int | None, tighten: bool
    ) -> tuple[list[int], list[int]]:
        """``1 <= u <= n - 1`` as in (25); tightened, by the precedences and by C1."""
        size = len(order)
        lowest, highest = np.ones(size, dtype=np.int64), np.full(size, size - 1)
        if tighten:
            closure = self._circuit.closure
            lowest, highest = lowest + closure.earlier_counts, highest - closure.later_counts
            if width is not None:
                required_so_far = np.cumsum(~self._circuit.is_optional[order]) - 1
                lowest = np.maximum(lowest, required_so_far[inverse(order)] - width)
                highest = np.minimum(highest, inverse(order) + width)
        lowest[list(self.loops)] = -self._base  # so that u is 0 where a loop leaves its node out
        lowest[self._home] = highest[self._home] = 0
        return (lowest + self._base).tolist(), (highest + self._base).tolist()

    def _inner_arcs(self) -> Iterator[tuple[int, int, pulp.LpVariable]]:
        return ((i, j, x) for (i, j), x in self.x.items() if i != j and self._home not in (i, j))

    def _sequencing_rows(self) -> Iterator[NamedRow]:
        """(25): ``u[j] >= u[i] + 1 - (n - 1) * (1 - x[i, j])``."""
        big = self.graph.size - 1
        for i, j, x in self._inner_arcs():
            yield f"eq25_{i}_{j}", linear([(self.u[i], 1), (self.u[j], -1), (x, big)]) <= big - 1

    def _lifted_sequencing_rows(self) -> Iterator[NamedRow]:
        """(25) with the least big-M that the bounds allow, and Desrochers and Laporte's lifting."""
        for i, j, x in self._inner_arcs():
            big = self._highest[i] - self._lowest[j] + 1
            terms = [(self.u[i], 1), (self.u[j], -1), (x, big)]
            if (j, i) in self.x and big > 2:
                terms.append((self.x[j, i], big - 2))
            if big > 0:  # otherwise the bounds imply the row
                yield f"eq25_{i}_{j}", linear(terms) <= big - 1

    def _home_rows(self) -> Iterator[NamedRow]:
        """Their lifting of the bounds: only the arcs of home put a city first or last."""
        last, home = self.graph.size - 1, self._home
        for node in self._order[1:]:
            leaves, returns = (self.x.get(arc, 0) for arc in ((home, node), (node, home)))
            position = self.u[node] - self._base
            yield f"eq25_first_{node}", position >= 2 - leaves + (last - 2) * returns
            yield f"eq25_last_{node}", position <= last - 1 + returns - (last - 2) * leaves

    def _corridor_rows(self, width: int, reach: int) -> Iterator[NamedRow]:
        """(26), corrected. Rows for positions over ``2 * width + 1`` apart follow from these."""
        for position, node in enumerate(self._order[1:], start=1):
            for later in self._order[position + width + 1 : position + reach + 1]:
                yield self._precedes("eq26", node, later)

    def _precedes(self, rule: str, before: int, after: int) -> NamedRow:
        return f"{rule}_{before}_before_{after}", linear(
            [(self.u[after], 1), (self.u[before], -1)]
        ) >= 1

    def _rows_for_changed_bounds(self) -> Iterator[NamedRow]:
        """The big-Ms rest on the bounds of u, so a bound that the user set becomes a row."""
        for u, lowest, highest in zip(self.u, self._lowest, self._highest, strict=True):
            low, high = u.lowBound, u.upBound
            if (low, high) != (lowest, highest):
                u.lowBound, u.upBound = lowest, highest
                if low not in (lowest, None, -np.inf):
                    yield f"lowest_{u.name}", u >= low
                if high not in (highest, None, np.inf):
                    yield f"highest_{u.name}", u <= high


def untied_model(tsp: RouteProblem, cycle: Ints, deadline: Deadline) -> MTZModel:
    """The user's rows on the arcs of one cycle, with no rows that tie `u` to those arcs."""
    arcs = arcs_and_loops(cycle, circuit_of(tsp).size)
    return MTZModel(
        tsp, cycle, arcs, width=None, tighten=False, deadline=deadline, ties_u_to_x=False
    )


def objective_terms(model: TourModel) -> dict[str | None, float]:
    """The objective by variable name, with its constant under None."""
    objective = model.problem.objective
    return {None: objective.constant} | {x.name: cost for x, cost in objective.items() if cost}

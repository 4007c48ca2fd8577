"""Every variant of the TSP as one closed tour, which is all that the methods know.

An open path is closed through one more node, the depot, whose arcs are free. A chosen start or
end is a fixed arc of the depot.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from weakref import WeakKeyDictionary

import numpy as np

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER, Bools, Floats, Ints
from corridor_mip.tours.problem.costs import MATRIX, NONE, Costs, arc_costs, plain_costs
from corridor_mip.tours.problem.day import Day, with_grace
from corridor_mip.tours.problem.precedences import Closure, closure_of
from corridor_mip.tours.problem.timetable import best_timetable, time_cost
from corridor_mip.tours.problem.timing import Timing, durations, finish_time

_last_time_cost: WeakKeyDictionary[Day, tuple[Timing, list[int], float]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Circuit:
    """A closed tour to be found. A *cycle* is an order of its nodes, `home` first if it has one.

    Under a `day` a cycle may lack the optional nodes, and `timing` has only the first opening and
    the last hard closing of each node. Whatever reads no `day` must not be given such a circuit.
    """

    size: int
    costs: Costs
    home: int | None  # the depot, or the start of a closed tour
    precedences: Ints  # (k, 2)
    fixed_arcs: Ints  # (k, 2); `costs` enforces these too
    fixed_edges: Ints  # (k, 2), in either direction
    has_integral_costs: bool
    has_symmetric_table: bool
    timing: Timing | None = None  # only if a window can be missed, or time is the objective
    day: Day | None = None  # only if it says more than `timing` does

    @property
    def is_open(self) -> bool:
        return self.size > len(self.costs.table)

    @property
    def has_points(self) -> bool:
        return self.costs.kind != MATRIX

    @property
    def is_reversible(self) -> bool:
        """Whether costs are symmetric, and no fixed arc but the depot's gives a direction."""
        return self.has_symmetric_table and self.fixed_arcs_between_cities == 0

    @property
    def fixed_arcs_between_cities(self) -> int:
        return int((self.fixed_arcs < len(self.costs.table)).all(axis=1).sum())

    @property
    def is_undirected(self) -> bool:
        """Whether a cycle and its reverse are the same solution."""
        return self.has_symmetric_table and not (
            len(self.fixed_arcs) or self.has_precedences_or_times
        )

    @property
    def has_precedences_or_times(self) -> bool:
        """Whether it matters what comes before a node, and not only which nodes are next to it."""
        return len(self.precedences) > 0 or self.timing is not None

    @property
    def minimizes_finish(self) -> bool:
        return self.timing is not None and self.timing.minimizes_finish

    @cached_property
    def has_integral_values(self) -> bool:
        """Whether the objective of every cycle is a whole number."""
        timing, day = self.timing, self.day
        has_integral_times = timing is None or timing.is_integral
        is_integral = self.has_integral_costs if self.measure == "cost" else True
        if self.measure in ("finish_time", "duration") or (day is not None and day.is_soft.any()):
            is_integral &= has_integral_times
        if day is None:
            return is_integral
        prices = np.append(day.prizes[day.is_optional], day.late_costs[day.is_soft])
        return is_integral and bool(
            (prices % 1 == 0).all() and prices.sum() < LARGEST_EXACT_INTEGER
        )

    @property
    def measure(self) -> str:
        if self.day is not None:
            return self.day.measure
        return "finish_time" if self.minimizes_finish else "cost"

    @property
    def is_optional(self) -> Bools:
        return np.zeros(self.size, dtype=bool) if self.day is None else self.day.is_optional

    @property
    def has_order_rules(self) -> bool:
        """Whether it has rules that the cost of an arc cannot express."""
        return self.has_precedences_or_times or len(self.fixed_edges) > 0

    @cached_property
    def closure(self) -> Closure:
        """Of the precedences between nodes that are on every cycle."""
        pairs = self.precedences[~self.is_optional[self.precedences].any(axis=1)]
        return closure_of(self.size, NONE if self.home is None else self.home, pairs)

    @cached_property
    def order_pairs(self) -> Ints:
        """Precedences from which the others follow, whichever nodes are left out."""
        may_lapse = self.is_optional[self.precedences].any(axis=1)
        return np.concatenate([self.closure.direct_pairs, self.precedences[may_lapse]])

    @property
    def base_costs(self) -> Costs:
        """The costs with no arc fixed."""
        return plain_costs(self.costs.kind, self.costs.rounding, self.costs.table)

    def with_home(self, node: int = 0) -> "Circuit":
        """The same circuit, written from this node unless it has a home of its own."""
        return replace(self, home=node) if self.home is None else self

    def without_precedences_or_times(self) -> "Circuit":
        return replace(self, precedences=self.precedences[:0], timing=None, day=None)

    def cycle_of(self, route: Ints) -> Ints:
        return np.concatenate([[self.size - 1], route]) if self.is_open else route

    def route_of(self, cycle: Ints) -> list[int]:
        cycle = self.from_home(cycle)
        return (cycle[1:] if self.is_open else cycle).tolist()

    def from_home(self, cycle: Ints) -> Ints:
        return cycle if self.home is None else rotated(cycle, self.home)

    def prices(self, tails: Ints, heads: Ints) -> Floats:
        """The costs of arcs. The two arrays are broadcast against each other."""
        return _per_arc(partial(arc_costs, self.costs), tails, heads)

    def durations(self, tails: Ints, heads: Ints) -> Floats:
        """The service and travel time of arcs, likewise."""
        assert self.timing is not None
        return _per_arc(partial(durations, self.timing), tails, heads)

    def matrix(self, nodes: Ints | None = None) -> Floats:
        """The costs among `nodes` (default: all), with an infinite diagonal."""
        nodes = np.arange(self.size) if nodes is None else nodes
        matrix = self.prices(nodes[:, np.newaxis], nodes)
        np.fill_diagonal(matrix, np.inf)
        return matrix

    def length(self, cycle: Ints) -> float:
        """The correctly rounded sum, so that a rotation or reversal cannot seem to gain."""
        if len(cycle) == 1:
            return 0
        legs = self.prices(cycle, np.roll(cycle, -1))
        length = float(legs.sum()) if self.has_integral_costs else math.fsum(legs.tolist())
        return int(length) if self.has_integral_costs and length < math.inf else length

    def value(self, cycle: Ints) -> float:
        """The objective. It is infinite if the cycle uses a missing arc or passes a limit."""
        length = self.length(cycle)
        if self.day is not None and length < math.inf:
            value = self._value_of_day(self.day, self.from_home(cycle), length)
            return round(value) if self.has_integral_values and value < math.inf else float(value)
        if self.timing is None or length == math.inf:
            return length
        finish = finish_time(self.timing, self.from_home(cycle))
        if finish < math.inf and not self.timing.minimizes_finish:
            return length
        return int(finish) if self.timing.is_integral and finish < math.inf else finish

    def _value_of_day(self, day: Day, cycle: Ints, length: float) -> float:
        if length > with_grace(day.max_cost):
            return math.inf
        parts = [length if day.measure == "cost" else 0, *np.delete(day.prizes, cycle).tolist()]
        if self.timing is not None:
            parts.append(_time_cost(self.timing, day, cycle))
        return math.fsum(parts)

    def broken_rule(self, cycle: Ints) -> tuple[str, int, int] | None:
        """The first precedence, fixed arc or fixed edge that `cycle` breaks."""
        if not (self.has_order_rules or len(self.fixed_arcs)):
            return None
        position, count = self.positions(cycle), len(cycle)
        lapses = (position[self.precedences] == NONE).any(axis=1)

        def advance(pairs: Ints) -> Ints:
            return position[pairs[:, 1]] - position[pairs[:, 0]]

        along_edges = advance(self.fixed_edges) % count
        for name, pairs, is_kept in (
            ("fixed arc", self.fixed_arcs, advance(self.fixed_arcs) % count == 1),
            ("fixed edge", self.fixed_edges, (along_edges == 1) | (along_edges == count - 1)),
            ("precedence", self.precedences, (advance(self.precedences) > 0) | lapses),
        ):
            if not is_kept.all():
                first, second = pairs[is_kept.argmin()].tolist()
                return name, first, second
        return None

    def positions(self, cycle: Ints) -> Ints:
        """Of each node, counted from home. It is NONE for one that the cycle leaves out."""
        position = np.full(self.size, NONE)
        position[self.from_home(cycle)] = np.arange(len(cycle))
        return position

    def is_feasible(self, cycle: Ints) -> bool:
        return self.broken_rule(cycle) is None and self.value(cycle) < math.inf

    def partners(self) -> Ints:
        """Per node, the up to two nodes that a fixed arc or edge joins it to, then NONE."""
        partners = np.full((self.size, 2), NONE)
        pairs = np.sort(np.concatenate([self.fixed_arcs, self.fixed_edges]), axis=1)
        for a, b in np.unique(pairs, axis=0).tolist():
            for node, partner in ((a, b), (b, a)):
                partners[node, int(partners[node, 0] != NONE)] = partner
        return partners

    def undirected_if_possible(self) -> "Circuit":
        """The same problem in a form that `is_undirected`, if it has one; else this circuit.

        The depot's fixed arcs become fixed edges, so a cycle of that form may need `oriented`.
        """
        if not self.is_reversible or self.has_precedences_or_times:
            return self
        edges = np.sort(np.concatenate([self.fixed_edges, self.fixed_arcs]), axis=1)
        return replace(
            self,
            costs=self.base_costs,
            fixed_arcs=self.fixed_arcs[:0],
            fixed_edges=np.unique(edges, axis=0),
        )

    def oriented(self, cycle: Ints) -> Ints:
        """The cycle from home, reversed if its fixed arcs point the other way."""
        if len(self.fixed_arcs):
            tail, head = self.fixed_arcs[0]
            if rotated(cycle, tail)[1] != head:
                cycle = cycle[::-1].copy()
        return self.from_home(cycle)


def _time_cost(timing: Timing, day: Day, cycle: Ints) -> float:
    """A search asks for the same route several times in a row, so the last is remembered."""
    key = cycle.tolist()
    last = _last_time_cost.get(day)
    if last is None or last[0] is not timing or last[1] != key:
        timetable = best_timetable(timing, day, cycle)
        last = timing, key, math.inf if timetable is None else time_cost(day, timetable)
        _last_time_cost[day] = last
    return last[2]


def _per_arc(function: Callable[[Ints, Ints], Floats], tails: Ints, heads: Ints) -> Floats:
    shape = np.broadcast_shapes(np.shape(tails), np.shape(heads))
    flat = [np.broadcast_to(ends, shape).astype(np.int64, "C").ravel() for ends in (tails, heads)]
    return function(*flat).reshape(shape)


def with_fixed_arcs(costs: Costs, size: int, arcs: Ints) -> Costs:
    if not len(arcs):
        return costs
    fixed_next, fixed_previous = np.full(size, NONE), np.full(size, NONE)
    fixed_next[arcs[:, 0]] = arcs[:, 1]
    fixed_previous[arcs[:, 1]] = arcs[:, 0]
    return costs._replace(fixed_next=fixed_next, fixed_previous=fixed_previous)


def rotated(cycle: Ints, first: int) -> Ints:
    return cycle if cycle[0] == first else np.roll(cycle, -int((cycle == first).argmax()))


def arcs_of(cycle: Ints) -> Ints:
    """The (tail, head) pairs of a cycle, the closing one included."""
    return np.column_stack([cycle, np.roll(cycle, -1)])

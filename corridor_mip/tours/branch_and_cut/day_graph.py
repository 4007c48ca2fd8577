"""What is linear in a working day: a cost for each edge, and budgets that the edges draw on.

The loop at an optional node leaves it out, and costs its prize. Precedences, waiting, breaks and
lateness are dropped. Every number errs on the side that keeps a route and lowers its cost.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints, smallest_columns
from corridor_mip.core.clock import Deadline
from corridor_mip.core.precision import EPSILON
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.day import GRACE, Day, with_grace
from corridor_mip.tours.problem.timing import Timing

ROUNDING = 32 * EPSILON  # the share of its terms' sizes that a reduced cost or a sum can be off by
_MOST_EDGES = 6_000_000  # each takes up to 100 bytes while it is priced
_BLOCK = 200_000  # edges whose costs are computed at a time
_FIRST_EDGES = 6  # at each node
_TIME_SLACK = 4 * GRACE  # a timetable forgives that share of a time, and rounds far less


@dataclass(frozen=True, eq=False)
class DayGraph:
    """A route of three or more nodes is worth at least `offset` plus the costs of its edges."""

    size: int
    is_directed: bool
    fixed_edges: Ints
    offset: float
    budgets: Floats
    edges: Ints  # sorted
    costs: Floats
    uses: Floats  # per budget and edge
    is_near: Bools  # the edges that an LP starts with

    @property
    def floor(self) -> float:
        """No route's edges cost less."""
        return self.size * float(self.costs.min(initial=0.0)) * (1 + ROUNDING)

    def only(self, is_kept: Bools) -> "DayGraph":
        kept = np.flatnonzero(is_kept)
        edges, costs, uses = self.edges[kept], self.costs[kept], self.uses[:, kept]
        return replace(self, edges=edges, costs=costs, uses=uses, is_near=self.is_near[kept])


def day_graph(circuit: Circuit, cycle: Ints, deadline: Deadline) -> DayGraph | None:
    """None if it has too many edges, or time ran out. Those of the cycle count as near."""
    view = replace(circuit, precedences=circuit.precedences[:0]).undirected_if_possible()
    day, size, is_directed = view.day, view.size, not view.is_undirected
    assert day is not None
    if size * size / (1 if is_directed else 2) > _MOST_EDGES:
        return None
    offset, time_budget = (0.0, math.inf) if view.timing is None else _span(view, view.timing, day)
    budgets = np.array([with_grace(day.max_cost), time_budget])
    binds = budgets < math.inf
    following = np.arange(size)
    following[cycle] = np.roll(cycle, -1)
    is_near = np.eye(size, dtype=bool)
    is_near[np.arange(size), following] = True
    parts = []
    for tails in np.array_split(np.arange(size), 1 + size * size // _BLOCK):
        if deadline.has_passed():
            return None
        parts.append(_edges_from(tails, view, day, binds, is_near))
    ends, costs, uses = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
    is_near = (is_near if is_directed else is_near | is_near.T)[ends[0], ends[1]]
    numbers = offset, budgets[binds], ends.T.copy(), costs, uses
    graph = DayGraph(size, is_directed, view.fixed_edges, *numbers, is_near)
    refunds = size * uses.min(axis=1, initial=0.0) * (1 + ROUNDING)
    fits = (uses + refunds[:, np.newaxis] <= graph.budgets[:, np.newaxis]).all(axis=0)
    return graph if fits.all() else graph.only(fits)


def _edges_from(
    tails: Ints, circuit: Circuit, day: Day, binds: Bools, is_near: Bools
) -> tuple[Ints, Floats, Floats]:
    """Their ends, costs and uses. The shortest are marked in `is_near`."""
    rows, heads, timing = tails[:, np.newaxis], np.arange(circuit.size), circuit.timing
    lengths, is_loop = circuit.prices(rows, heads), rows == heads
    times = np.zeros_like(lengths)
    if timing is not None:
        times = circuit.durations(rows, heads) * (1 - _TIME_SLACK)
        lengths[timing.opens[rows] * (1 - _TIME_SLACK) + times > timing.closes] = math.inf
    lengths[is_loop] = math.inf
    is_by_time = timing is not None and day.measure != "cost" and day.max_cost == math.inf
    spans = np.where(lengths < math.inf, times, math.inf) if is_by_time else lengths
    is_near[rows, smallest_columns(spans, _FIRST_EDGES)] = True

    exists = (lengths < math.inf) | (is_loop & day.is_optional)
    exists &= (rows <= heads) | (not circuit.is_undirected)
    lengths[is_loop] = times[is_loop] = 0.0
    costs = {"cost": lengths, "penalties": np.zeros_like(times)}.get(day.measure, times)
    costs = np.where(is_loop, day.prizes, costs)[exists]
    uses = np.stack([lengths[exists], times[exists]])[binds]
    places, heads = np.nonzero(exists)
    return np.stack([tails[places], heads]), _lowered(costs), _lowered(uses)


def _span(circuit: Circuit, timing: Timing, day: Day) -> tuple[float, float]:
    """What the measure adds to the durations of the arcs, and the most that those can sum to."""
    home, cities = circuit.home, np.arange(len(circuit.costs.table))
    assert home is not None
    first, last = float(timing.opens[home]), float(timing.closes[home])
    if circuit.is_open:
        can_start = circuit.prices(np.array(home), cities) < math.inf
        first = float(timing.opens[cities[can_start]].min())
        last = float((timing.closes + timing.service)[cities].max())
    slack = _TIME_SLACK * float(np.append(day.windows[:, 0], day.breaks[:, 0]).max())
    offset = {"finish_time": first - slack, "duration": -slack}.get(day.measure, 0.0)
    return offset, min(day.max_duration, last - first) + slack


def _lowered(numbers: Floats) -> Floats:
    return numbers - ROUNDING * np.abs(numbers)

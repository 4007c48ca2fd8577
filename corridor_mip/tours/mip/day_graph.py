"""The arcs and loops that a working day leaves, and the times between which each node is served."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.tours.graphs.arc_graph import Graph, graph_on, keys, possible_loops
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.day import GRACE, Day

_NARROWING_ROUNDS = 8


class Hours(NamedTuple):
    """Some best route keeps these. For home, they are its first leaving and its last return."""

    opens: Floats
    closes: Floats
    last_leaving: float


def day_graph(circuit: Circuit, allowed: Ints, known_value: float) -> tuple[Graph, Hours | None]:
    """The graph for routes no worse than `known_value`. Its loops cost nothing."""
    assert circuit.day is not None
    graph = graph_on(replace(circuit, timing=None), allowed, is_directed=True)
    arcs, costs, hours = graph.arcs, graph.costs, None
    if circuit.timing is not None:
        may_gain = circuit.measure == "cost" and costs.min(initial=0.0) < 0
        hours = _widest_hours(circuit, circuit.day, arcs, math.inf if may_gain else known_value)
        hours, is_usable = _narrowed(circuit, arcs, hours)
        arcs, costs = arcs[is_usable], costs[is_usable]
    loops = possible_loops(circuit)
    loops = loops[np.isin(keys(loops, circuit.size), keys(allowed, circuit.size))]
    arcs, costs = np.concatenate([arcs, loops]), np.append(costs, np.zeros(len(loops)))
    order = keys(arcs, circuit.size).argsort()
    return replace(graph, arcs=arcs[order], costs=costs[order]), hours


def _widest_hours(circuit: Circuit, day: Day, arcs: Ints, budget: float) -> Hours:
    """`budget` is the most that the measure of time and the lateness may cost together."""
    timing, home = circuit.timing, circuit.home or 0
    assert timing is not None
    opens, longest = timing.opens.copy(), timing.service.copy()
    if circuit.is_open:
        opens[home] = opens[:-1].min()
    durations = circuit.durations(*arcs.T)
    np.maximum.at(longest, arcs[:, 0], np.where(durations < math.inf, durations, 0.0))
    # From then on nothing makes a route wait, so it need not leave any later.
    last_opening = float(np.append(day.windows[:, 0], day.breaks[:, 0]).max())
    leaving = min(last_opening, float(day.due[home] if day.leaves_freely else opens[home]))
    finish = min(last_opening + longest.sum() + day.breaks[:, 2].sum(), leaving + day.max_duration)
    affordable = {"finish_time": budget, "duration": leaving + budget}
    finish = min(finish, affordable.get(day.measure, math.inf))
    closes, is_fined = np.full(circuit.size, finish), day.is_soft & (day.late_costs > 0)
    closes[is_fined] = np.minimum(finish, day.due[is_fined] + budget / day.late_costs[is_fined])
    closes = np.minimum(closes * (1 + GRACE), timing.closes)
    closes = np.floor(closes) if timing.is_integral else closes
    return Hours(opens, closes, float(min(leaving, closes[home])))


def _narrowed(circuit: Circuit, arcs: Ints, hours: Hours) -> tuple[Hours, Bools]:
    """A visited node is reached by some arc, and left by one. Also tells which arcs are in time."""
    (tails, heads), durations = arcs.T, circuit.durations(*arcs.T)
    opens, closes, is_stop = hours.opens, hours.closes, np.arange(circuit.size) != circuit.home
    is_usable = opens[tails] + durations <= closes[heads]
    for _ in range(_NARROWING_ROUNDS):
        reached, left = np.full(circuit.size, math.inf), np.full(circuit.size, -math.inf)
        np.minimum.at(reached, heads[is_usable], (opens[tails] + durations)[is_usable])
        np.maximum.at(left, tails[is_usable], (closes[heads] - durations)[is_usable])
        earliest, latest = np.maximum(opens, reached), np.minimum(closes, left)
        is_closed = is_stop & (earliest > latest)
        opens = np.where(is_stop & ~is_closed, earliest, opens)
        closes = np.where(is_stop, np.where(is_closed, opens, latest), closes)
        is_usable &= ~is_closed[arcs].any(axis=1) & (opens[tails] + durations <= closes[heads])
    return Hours(opens, closes, hours.last_leaving), is_usable

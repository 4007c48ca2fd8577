"""Iterated Lin-Kernighan that pays for each condition that its tour breaks.

It suits a long route with few conditions. The moves ignore them, and only the decision to keep a
kick looks at them, at a price that rises until they hold.
"""

import math

import numpy as np

from corridor_mip.compiling.jit import inner_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import draw_below
from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.graphs.network import cycle_of_tour, tour_of
from corridor_mip.tours.heuristics.conditions import Conditions, conditions_of, late_breach
from corridor_mip.tours.heuristics.iterated_search import EFFORT_PER_SLICE, LinKernighan
from corridor_mip.tours.heuristics.lin_kernighan import (
    SearchData,
    Workspace,
    kick_and_repair,
    take_back,
)
from corridor_mip.tours.heuristics.two_level_tour import Tour, neighbour, order_of, steps_between
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import NONE
from corridor_mip.tours.problem.subproblems import reversed_cycle
from corridor_mip.tours.problem.timing import duration

_FIRST_PRICE, _LAST_PRICE = 0.3, 30.0  # of one broken condition, in spreads


def improve(
    search: LinKernighan,
    circuit: Circuit,
    cycle: Ints,
    seed: int,
    effort: int,
    deadline: Deadline,
    is_strict: bool,
) -> Ints:
    """A cycle from home. Like `cycle`, it may break conditions; but no more if `is_strict`."""
    conditions, tour = conditions_of(circuit, search.network, cycle), tour_of(search.network, cycle)
    data, space = search.prepared(tour, tour[:0], seed, deadline)
    slacks = search.slacks(effort)
    prices = np.geomspace(_FIRST_PRICE, _LAST_PRICE, len(slacks)) * (search.spread() or 1.0)
    if is_strict:
        prices[:] = prices[-1] * len(cycle)
    for slack, price in zip(slacks, prices.tolist(), strict=True):
        if deadline.has_passed():
            break
        advance(data, space, conditions, min(effort, EFFORT_PER_SLICE), slack, price)
    found = circuit.from_home(cycle_of_tour(search.network, order_of(space.tour)))
    direction = advance(data, space, conditions, 0, 0.0, 0.0)
    return found if search.network.exits or direction == 1 else reversed_cycle(found)


@lean_kernel
def advance(
    data: SearchData,
    space: Workspace,
    conditions: Conditions,
    effort: int,
    slack: float,
    price: float,
) -> int:
    """Kick for about `effort`. Returns 1 if the tour is best read by rising positions, else -1."""
    breaches = _least_breaches(data, space, conditions)[0]
    space.counters.effort = 0
    while space.counters.effort < effort:
        loss = kick_and_repair(data, space)
        allowed = data.tolerance + slack * draw_below(space.stream, 1024) / 1024 + price * breaches
        if loss <= allowed and loss != 0:
            after = _least_breaches(data, space, conditions)[0]
            if loss + price * after <= allowed:
                breaches = after
                continue
        take_back(space)
    return _least_breaches(data, space, conditions)[1]


@inner_kernel
def _least_breaches(
    data: SearchData, space: Workspace, conditions: Conditions
) -> tuple[float, int]:
    tour, home, least, best = space.tour, conditions.home, math.inf, 1
    for side in range(2):
        first, last = neighbour(tour, home, side), neighbour(tour, home, 1 - side)
        if conditions.leader not in (NONE, first) or conditions.trailer not in (NONE, last):
            continue
        is_rising = steps_between(tour, home, first) == 1
        breaches = _broken_rules(tour, conditions, is_rising, data.network.exits)
        if len(conditions.timing.opens):
            breaches += _lateness(tour, conditions, first, data.network.exits)
            space.counters.effort += len(tour.nodes) // 4
        space.counters.effort += (len(conditions.precedences) + len(conditions.arcs)) // 4
        if breaches < least:
            least, best = breaches, 1 if is_rising else -1
    return least, best


@inner_kernel
def _broken_rules(tour: Tour, conditions: Conditions, is_rising: bool, exits: int) -> float:
    broken, pairs, arcs, edges = 0.0, conditions.precedences, conditions.arcs, conditions.edges
    for pair in range(len(pairs)):
        before = steps_between(tour, conditions.home, pairs[pair, 0])
        broken += (before < steps_between(tour, conditions.home, pairs[pair, 1])) != is_rising
    for arc in range(len(arcs)):
        broken += (steps_between(tour, arcs[arc, 0], arcs[arc, 1]) == 1) != is_rising
    for edge in range(len(edges)):
        apart = steps_between(tour, edges[edge, 0], edges[edge, 1])
        broken += apart != 2 and apart != 2 * exits - 2
    return broken


@inner_kernel
def _lateness(tour: Tour, conditions: Conditions, first: int, exits: int) -> float:
    """A late stop goes on from the closing of its window, so that it is counted once."""
    timing, home = conditions.timing, conditions.home
    breaches, time, city, previous, node = 0.0, timing.opens[home], home, home, first
    for _ in range(len(tour.nodes)):
        if exits == 0 or node < exits:
            time = max(time + duration(timing, city, node), timing.opens[node])
            breaches += late_breach(conditions, node, time)
            time, city = min(time, timing.closes[node]), node
        previous, node = node, neighbour(tour, node, 0) + neighbour(tour, node, 1) - previous
    return breaches

"""Changes a route, and says what it is worth to the search."""

import math

from corridor_mip.compiling.jit import inline_kernel, inner_kernel
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.heuristics.annealing.route_state import (
    BY_STRETCHES,
    BY_WALKS,
    Route,
    Rules,
    cost_of,
)
from corridor_mip.tours.heuristics.annealing.stretches import refresh_stretches, stretched_cost
from corridor_mip.tours.heuristics.annealing.walks import refresh_walk, walked_cost
from corridor_mip.tours.problem.costs import NONE

ON_MISSING_ARCS = 1e100  # no route on existing arcs has so high an objective


@inline_kernel
def value_of(rules: Rules, route: Route) -> float:
    """With the prices of what the route breaks."""
    sums = route.sums
    return length_cost(rules, route, sums.length) + sums.lost + present_time_cost(rules, route)


@inline_kernel
def length_cost(rules: Rules, route: Route, length: float) -> float:
    """`max_cost` has an augmented Lagrangian: a price, which rises as the length does."""
    pressure = max(0.0, 1 + (length - rules.max_cost) / rules.give)
    return rules.arc_weight * length + route.sums.length_price * rules.give * pressure**2 / 2


@inline_kernel
def length_price(rules: Rules, route: Route) -> float:
    """The slope of `length_cost`."""
    pressure = max(0.0, 1 + (route.sums.length - rules.max_cost) / rules.give)
    return rules.arc_weight + route.sums.length_price * pressure


@inline_kernel
def present_time_cost(rules: Rules, route: Route) -> float:
    end = route.before[len(route.before) - 1]
    spent = route.sums.on_finish * end.time - route.sums.on_leaving * route.dials[0]
    return spent + end.fine + route.sums.warp_price * end.warp


@inline_kernel
def trial_time_cost(
    rules: Rules, route: Route, left: int, count: int, right: int, limit: float
) -> float:
    """With the first `count` nodes of `trial` between these places. Past `limit` it may be inf."""
    if rules.times == BY_WALKS:
        return walked_cost(rules, route, left, count, right, limit)
    return stretched_cost(rules, route, left, count, right) if rules.times == BY_STRETCHES else 0.0


@inline_kernel
def is_late(route: Route) -> bool:
    return route.before[len(route.before) - 1].warp > 0


@inline_kernel
def overtime(rules: Rules, route: Route) -> float:
    finish = route.before[len(route.before) - 1].time
    return finish - rules.counts_from_leaving * route.dials[0] - rules.max_duration


@inner_kernel
def splice(route: Route, left: int, nodes: Ints, right: int) -> None:
    """Put these nodes in place of those between two places. It refreshes nothing."""
    lap, position, last = route.lap, route.position, route.counters.count
    shift = left + 1 + len(nodes) - right
    for place in range(left + 1, right):
        position[lap[place]] = NONE
    if shift > 0:
        for place in range(last, right - 1, -1):
            lap[place + shift], position[lap[place]] = lap[place], place + shift
    elif shift < 0:
        for place in range(right, last + 1):
            lap[place + shift], position[lap[place]] = lap[place], place + shift
    for index in range(len(nodes)):
        lap[left + 1 + index], position[nodes[index]] = nodes[index], left + 1 + index
    position[lap[0]], route.counters.count = 0, last + shift
    route.counters.effort += len(nodes) + (last - right) * (shift != 0) // 2


@inner_kernel
def refresh(rules: Rules, route: Route, low: int, high: int) -> None:
    """Bring legs and times up to date after the arcs that leave `low` to `high` have changed."""
    for place in range(low, high + 1):
        route.legs[route.lap[place]] = cost_of(rules, route.lap[place], route.lap[place + 1])
    route.counters.effort += high - low + 1
    refresh_times(rules, route, low, high)


@inner_kernel
def refresh_times(rules: Rules, route: Route, low: int, high: int) -> None:
    if rules.times == BY_STRETCHES:
        refresh_stretches(rules, route, low, high)
    elif rules.times == BY_WALKS:
        refresh_walk(rules, route, low)


@inner_kernel
def add_up(rules: Rules, route: Route) -> None:
    """The length and the lost prizes, from fresh legs. A required stop must not be out."""
    length, lost = 0.0, 0.0
    for node in range(len(route.legs)):
        is_out = route.position[node] == NONE
        length += 0.0 if is_out else route.legs[node]
        lost += rules.prizes[node] if is_out else 0.0
    route.sums.length, route.sums.lost = length, lost
    route.counters.effort += len(route.legs) // 2


@inline_kernel
def objective_of(rules: Rules, route: Route) -> float:
    """Infinite if the route passes a limit. One on missing arcs comes after all others."""
    length = route.sums.length
    if is_late(route) or length > rules.max_cost or overtime(rules, route) > 0:
        return math.inf
    if length > rules.missing_cost / 2:
        return ON_MISSING_ARCS * (1 + length)
    weight = 1.0 if rules.counts_arcs else 1e-6 * length_price(rules, route)  # to break ties
    end = route.before[len(route.before) - 1]
    spent = rules.finish_weight * end.time - rules.leaving_weight * route.dials[0]
    return weight * length + route.sums.lost + spent + end.fine

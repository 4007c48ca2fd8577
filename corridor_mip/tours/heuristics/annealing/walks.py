"""Checks a move against all rules of time, by following the route from where it changes.

When to leave and when to rest are *dials*, which the search turns at random. So one walk gives the
times. Past the change, the slope and the slack of the rest bound its cost in constant time, and
most walks end there. A hard limit is passed at the price of a time warp, as in `stretches`.
"""

import math

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel
from corridor_mip.compiling.random_numbers import draw_below
from corridor_mip.tours.heuristics.annealing.route_state import (
    NEW,
    Pieces,
    Route,
    Rules,
    duration_of,
)
from corridor_mip.tours.problem.costs import NONE


@inline_kernel
def walked_cost(
    rules: Rules, route: Route, left: int, count: int, right: int, limit: float
) -> float:
    """What time adds with the first `count` nodes of `trial` between these two places.

    It is infinite as soon as it promises to pass `limit`.
    """
    before, price, tail = route.before, route.sums.warp_price, route.lap[left]
    end, last = before[len(before) - 1], route.counters.count
    time, breaks = before[tail].time, before[tail].breaks
    cost = before[tail].fine + price * before[tail].warp - route.sums.on_leaving * route.dials[0]
    for place in range(right - count, last + 1):
        head = route.trial[place - right + count] if place < right else route.lap[place]
        time, warp, fine, breaks, _ = _visit(rules, route, tail, head, time, breaks)
        cost, tail = cost + fine + price * warp, head
        route.counters.effort += 3
        if right <= place < last and breaks == before[head].breaks:
            delay, later_warp = time - before[head].time, end.warp - before[head].warp
            later_warp += max(delay - route.after[head].slack, min(delay, 0.0), -later_warp)
            least = cost + end.fine - before[head].fine + route.sums.on_finish * end.time
            least += delay * route.after[head].slope + price * later_warp
            if delay == 0:
                return least
            if least >= limit:
                return math.inf
        elif cost + route.sums.on_finish * time >= limit:
            return math.inf
    return cost + route.sums.on_finish * time


@inline_kernel
def least_cost(
    rules: Rules, route: Route, new: int, left: int, right: int, pieces: Pieces
) -> float:
    """About the least that time adds with these pieces between two places, in constant time.

    It takes no break, and lateness is convex in a piece's delay.
    """
    before, lap, price, count = (
        route.before,
        route.lap,
        route.sums.warp_price,
        route.counters.count,
    )
    tail = lap[left]
    time, cost = before[tail].time, before[tail].fine + price * before[tail].warp
    for piece in range(4):
        first, last = (pieces[2 * piece], pieces[2 * piece + 1]) if piece < 3 else (right, count)
        if first == NONE:
            continue
        head = new if first == NEW else lap[first]
        time = max(time + duration_of(rules, tail, head), rules.opens[head])
        if time > rules.due[head]:
            is_soft = rules.late_costs[head] < math.inf
            cost += (rules.late_costs[head] if is_soft else price) * (time - rules.due[head])
            time = time if is_soft else rules.due[head]
        tail = new if first == NEW else lap[last]
        if first == last:
            continue
        start, end = before[head], before[tail if last < count else len(before) - 1]
        busy, fine, delay = (
            abs(end.busy - start.busy),
            end.fine - start.fine,
            time - start.time,
        )
        time += busy - abs(end.warp - start.warp)
        if first < last and end.time - start.time <= busy + rules.tolerance:
            cost += max(fine + delay * (end.rate - start.rate), 0.0)
        elif first < last and delay >= 0:
            cost, time = cost + fine, max(time, end.time)
        if piece == 3:
            cost += price * max(delay - route.after[head].slack, 0.0)
    return cost + route.sums.on_finish * time - route.sums.on_leaving * route.dials[0]


@inline_kernel
def least_rise(rules: Rules, route: Route, tail: int, node: int, head: int) -> float:
    """About the least that a stop between these two adds to the cost of time, in constant time."""
    left, price = route.before[tail].time, route.sums.warp_price
    begin = max(left + duration_of(rules, tail, node), rules.opens[node])
    lateness = max(begin - rules.due[node], 0.0)
    if lateness > 0 and rules.late_costs[node] == math.inf:
        return price * lateness
    delay = begin + duration_of(rules, node, head) - left - duration_of(rules, tail, head)
    rise = delay * route.after[tail].slope + price * max(delay - route.after[tail].slack, 0.0)
    return rise + rules.late_costs[node] * lateness if lateness > 0 else rise


@inner_kernel
def refresh_walk(rules: Rules, route: Route, low: int) -> None:
    lap, before, count = route.lap, route.before, route.counters.count
    before[lap[0]].time = _begin(rules, lap[0], route.dials[0])
    row = before[lap[low]]
    time, all_warp, all_fines, breaks = row.time, row.warp, row.fine, row.breaks
    busy, rate = row.busy, row.rate
    for place in range(low + 1, count + 1):
        time, warp, fine, breaks, wait = _visit(
            rules, route, lap[place - 1], lap[place], time, breaks
        )
        all_warp, all_fines = all_warp + warp, all_fines + fine
        row = before[lap[place] if place < count else len(before) - 1]
        row.time, row.warp, row.fine = time, all_warp, all_fines
        busy += duration_of(rules, lap[place - 1], lap[place])
        rate += rules.late_costs[lap[place]] if fine > 0 else 0.0
        row.breaks, row.wait, row.busy, row.rate = breaks, wait, busy, rate
    slope, slack = route.sums.on_finish, math.inf
    for place in range(count, 0, -1):
        node, tail = lap[place], lap[place - 1]
        row = before[node if place < count else len(before) - 1]
        slack = min(slack, max(rules.closes[node] - row.time, 0.0)) + row.wait
        if row.time >= rules.due[node]:
            slope = slope + rules.late_costs[node] if rules.late_costs[node] < math.inf else 0.0
        slope = 0.0 if row.wait > 0 else slope
        route.after[tail].slope, route.after[tail].slack = slope, slack
    route.counters.effort += 3 * (count - low) + 2 * count


@inner_kernel
def turn_dial(rules: Rules, route: Route) -> None:
    """Set one at random, or leave later by what the route waits first."""
    stream, dials = route.stream, route.dials
    dial = draw_below(stream, len(dials))
    low, high = rules.dial_ranges[dial, 0], rules.dial_ranges[dial, 1]
    span = min(high - low, route.before[len(route.before) - 1].time - low + rules.time_unit)
    step = span * (draw_below(stream, 2001) - 1000) / (1000 << draw_below(stream, 8))
    if dial == 0 and draw_below(stream, 2):
        for place in range(route.counters.count - 1, 0, -1):
            wait = route.before[route.lap[place]].wait
            step = min(wait, route.after[route.lap[0]].slack) if wait > 0 else step
    if rules.timing.is_integral:
        step = np.ceil(step) if step > 0 else np.floor(step)
    dials[dial] = min(max(dials[dial] + step, low), high)
    dials[0] = min(_begin(rules, route.lap[0], dials[0]), rules.dial_ranges[0, 1])
    refresh_walk(rules, route, 0)


@inline_kernel
def _visit(
    rules: Rules, route: Route, tail: int, head: int, time: float, breaks: int
) -> tuple[float, float, float, int, float]:
    """From the service at `tail` to that at `head`. Returns time, warp, fine, breaks, wait."""
    is_return, is_first = head == route.lap[0], rules.is_open and tail == route.lap[0]
    unhindered = arrival = time + duration_of(rules, tail, head)
    begin, warp, fine = arrival if is_return else _begin(rules, head, arrival), 0.0, 0.0
    if breaks < len(rules.breaks) and not is_first:
        free, stay = time + rules.timing.service[tail], rules.timing.service[head]
        while breaks < len(rules.breaks):
            earliest, latest = rules.breaks[breaks, 0], rules.breaks[breaks, 1]
            length = rules.breaks[breaks, 2]
            rested = max(arrival, earliest) + length
            can_wait = begin <= latest if is_return else begin + stay <= route.dials[breaks + 1]
            if can_wait and rested > begin:
                break
            warp += max(free - latest, 0.0)
            free, arrival, unhindered = max(free, earliest) + length, rested, unhindered + length
            begin, breaks = arrival if is_return else _begin(rules, head, arrival), breaks + 1
    wait = begin - unhindered
    if begin > rules.due[head]:
        if rules.late_costs[head] < math.inf and not is_first:
            fine = rules.late_costs[head] * (begin - rules.due[head])
        else:
            warp, begin = warp + begin - rules.due[head], rules.due[head]
    return begin, warp, fine, breaks, wait


@inline_kernel
def _begin(rules: Rules, node: int, arrival: float) -> float:
    if not len(rules.first_window):
        return max(arrival, rules.opens[node])
    window = rules.first_window[node]
    while window + 1 < rules.first_window[node + 1] and arrival > rules.windows[window, 1]:
        window += 1
    return max(arrival, rules.windows[window, 0])

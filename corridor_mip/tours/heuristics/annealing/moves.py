"""Small random moves, each of which makes two near nodes neighbours on the route.

A move is judged before it is made: by its arcs first, which rules out most, and then by its
precedences and times.
"""

import math
from functools import cache

import numpy as np

from corridor_mip.compiling.jit import inline_kernel
from corridor_mip.compiling.random_numbers import draw_below
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.heuristics.annealing.editing import (
    length_cost,
    present_time_cost,
    refresh_times,
    splice,
    trial_time_cost,
)
from corridor_mip.tours.heuristics.annealing.route_state import (
    BY_WALKS,
    NEW,
    UNTIMED,
    Pieces,
    Route,
    Rules,
    cost_of,
    is_fixed,
)
from corridor_mip.tours.heuristics.annealing.walks import least_cost
from corridor_mip.tours.problem.costs import NONE

# A move replaces what is between two places: (added length, lost prizes, left, right, pieces).
Move = tuple[float, float, int, int, Pieces]
# Kinds of move for a node on the route, and for one that is out.
REMOVE, REVERSE, EXCHANGE, SHIFT, SHIFT_TURNED, SHIFT_TO_FIT, SHIFT_BEST = range(7)
ADD, REPLACE, TRADE_NEAR, TRADE_FAR = range(4)
_LONGEST_PIECE = 16
_NO_MOVE = math.inf, 0.0, 0, 0, (NONE, NONE, NONE, NONE, NONE, NONE)


@cache
def mix_of_moves(has_prizes: bool, is_reversible: bool, has_times: bool) -> Ints:
    """Rows to draw from: a kind for a node on the route, one for a node that is out, and a reach.

    The reach is by how many nodes a piece is longer than one.
    """
    turning = 1.0 if is_reversible else 0.1
    on_route = {
        REMOVE: 3 * has_prizes,
        REVERSE: 4 * turning,
        EXCHANGE: 2 * has_times,
        SHIFT: 2,
        SHIFT_TURNED: 2 * turning,
        SHIFT_TO_FIT: 3 * is_reversible,
        SHIFT_BEST: 4 if is_reversible else 8,  # without geometry, few shifts fit by chance
    }
    rng, columns = np.random.default_rng(0), []
    for weights in (on_route, {ADD: 6, REPLACE: 3, TRADE_NEAR: 4, TRADE_FAR: 3}):
        shares = np.array(list(weights.values())) / sum(weights.values())
        columns.append(rng.choice(list(weights), 256, p=shares))
    return np.column_stack([*columns, (_LONGEST_PIECE ** rng.random(256) ** 1.3).astype(int) - 1])


@inline_kernel
def near_node(rules: Rules, route: Route, node: int, is_next: int) -> int:
    """A good one to go to next, or else to come from. The very best are drawn more often."""
    rank = draw_below(route.stream, 1 + draw_below(route.stream, rules.nearest.shape[1]))
    return rules.nearest[is_next * len(route.position) + node, rank]


@inline_kernel
def try_move(
    rules: Rules, route: Route, node: int, other: int, is_before: int, mix: Ints, allowed: float
) -> bool:
    """Draw a move that puts `node` before `other`, or after. Make it if its cost is `allowed`."""
    if route.position[other] == NONE:
        node, other, is_before = other, node, 1 - is_before
    if route.position[other] == NONE or node == other:
        return False
    longer, lost, left, right, pieces = _drawn(rules, route, node, other, is_before, mix)
    if not longer + lost < math.inf:
        return False
    length, present = route.sums.length, present_time_cost(rules, route)
    allowed += length_cost(rules, route, length) - lost
    if length_cost(rules, route, length + longer) - _most_saved(rules, route, left) > allowed:
        return False
    if rules.times == BY_WALKS:
        least = least_cost(rules, route, node, left, right, pieces)
        route.counters.effort += 10
        if length_cost(rules, route, length + longer) + least - present > allowed:
            return False
    count, turning = _lay_out(rules, route, node, left, right, pieces)
    if count == NONE:
        return False
    limit = allowed + present - length_cost(rules, route, length + longer + turning)
    if trial_time_cost(rules, route, left, count, right, limit) > limit:
        return False
    splice(route, left, route.trial[:count], right)
    if rules.times != UNTIMED:
        refresh_times(rules, route, left, left + count)
    route.sums.length += longer + turning
    route.sums.lost += lost
    return True


@inline_kernel
def _most_saved(rules: Rules, route: Route, left: int) -> float:
    """At most, of the cost of time after this place."""
    if route.sums.on_finish > 0:
        return math.inf
    end, start = route.before[len(route.before) - 1], route.before[route.lap[left]]
    return end.fine - start.fine + route.sums.warp_price * (end.warp - start.warp)


@inline_kernel
def _drawn(rules: Rules, route: Route, node: int, other: int, is_before: int, mix: Ints) -> Move:
    count, place, row = (
        route.counters.count,
        route.position[node],
        draw_below(route.stream, len(mix)),
    )
    gap = route.position[other] - is_before  # the arc beside `other` that is cut
    gap = count - 1 if gap < 0 else gap
    if place == NONE:
        kind, dropped = mix[row, 1], NONE
        if kind == TRADE_FAR:
            dropped = 1 + draw_below(route.stream, count)
        elif kind != ADD:
            dropped = route.position[
                other if kind == REPLACE else near_node(rules, route, node, is_before)
            ]
        return _addition(rules, route, node, gap, dropped)
    kind, reach, across = mix[row, 0], mix[row, 2], gap + 1 - is_before
    if kind == REMOVE:
        return _removal(rules, route, place, place + reach)
    if kind == REVERSE:
        return _reversal(rules, route, gap, place - is_before if place >= is_before else count - 1)
    if kind == EXCHANGE:
        return _exchange(rules, route, place, across, reach)
    if kind == SHIFT_TO_FIT:  # its other end suits the other side of the gap
        end = route.position[near_node(rules, route, route.lap[across], is_before)]
    elif kind == SHIFT_BEST:
        end = _best_end(rules, route, place, gap, is_before, 4 + 4 * reach)
    else:
        end = place - reach if is_before == (kind == SHIFT) else place + reach
    head, tail = (end, place) if is_before else (place, end)
    return _shift(rules, route, head, tail, gap)


@inline_kernel
def _best_end(rules: Rules, route: Route, place: int, gap: int, is_before: int, most: int) -> int:
    """The other end of the piece at `place` for which a shift to `gap` adds the least length."""
    lap, best, least = route.lap, place, math.inf
    if is_before:  # the arc into the piece is cut
        low = max(place - most, gap + 2 if gap < place else 1)
        ends, shift, joined, closed = range(low, place + 1), 1, lap[gap], lap[place + 1]
    else:
        high = min(place + most, gap - 1 if gap > place else route.counters.count - 1)
        ends, shift, joined, closed = range(place, high + 1), 0, lap[place - 1], lap[gap + 1]
    for end in ends:
        tail, head = lap[end - shift], lap[end + 1 - shift]
        longer = (
            cost_of(rules, joined, head) + cost_of(rules, tail, closed) - cost_of(rules, tail, head)
        )
        if longer < least:
            best, least = end, longer
    return best


@inline_kernel
def _reversal(rules: Rules, route: Route, one: int, other: int) -> Move:
    """2-opt: reverse what is between the arcs that leave these places."""
    left, last = min(one, other), max(one, other)
    if last - left < 2:
        return _NO_MOVE
    longer = _join(rules, route, left, last) + _join(rules, route, left + 1, last + 1)
    longer -= _cut(rules, route, left) + _cut(rules, route, last)
    return longer, 0.0, left, last + 1, (last, left + 1, NONE, NONE, NONE, NONE)


@inline_kernel
def _shift(rules: Rules, route: Route, head: int, tail: int, gap: int) -> Move:
    """Or-opt: put the piece from `head` to `tail`, which may run backwards, after `gap`."""
    first, last = min(head, tail), max(head, tail)
    if first < 1 or last >= route.counters.count or first - 1 <= gap <= last:
        return _NO_MOVE
    longer = _join(rules, route, gap, head) + _join(rules, route, tail, gap + 1)
    longer += _join(rules, route, first - 1, last + 1) - _cut(rules, route, gap)
    longer -= _cut(rules, route, first - 1) + _cut(rules, route, last)
    if gap < first:
        return longer, 0.0, gap, last + 1, (head, tail, gap + 1, first - 1, NONE, NONE)
    return longer, 0.0, first - 1, gap + 1, (last + 1, gap, head, tail, NONE, NONE)


@inline_kernel
def _exchange(rules: Rules, route: Route, one: int, other: int, reach: int) -> Move:
    """Let two short pieces that begin at these places trade places."""
    a, c = min(one, other), max(one, other)
    b, d = a + reach, c + draw_below(route.stream, reach + 2)
    if a < 1 or b + 1 >= c or d >= route.counters.count:
        return _NO_MOVE
    longer = _join(rules, route, a - 1, c) + _join(rules, route, d, b + 1)
    longer += _join(rules, route, c - 1, a) + _join(rules, route, b, d + 1)
    longer -= _cut(rules, route, a - 1) + _cut(rules, route, b)
    longer -= _cut(rules, route, c - 1) + _cut(rules, route, d)
    return longer, 0.0, a - 1, d + 1, (c, d, b + 1, c - 1, a, b)


@inline_kernel
def _removal(rules: Rules, route: Route, first: int, last: int) -> Move:
    count = route.counters.count
    if first < 1 or last >= count or (rules.is_open and last - first + 2 == count):
        return _NO_MOVE
    longer, lost = _join(rules, route, first - 1, last + 1) - _cut(rules, route, first - 1), 0.0
    for place in range(first, last + 1):
        longer, lost = longer - _cut(rules, route, place), lost + rules.prizes[route.lap[place]]
    return longer, lost, first - 1, last + 1, _NO_MOVE[4]


@inline_kernel
def _addition(rules: Rules, route: Route, node: int, gap: int, dropped: int) -> Move:
    """Put a node after `gap`, and leave out the one at the place `dropped` unless that is NONE."""
    lap, left, right, lost = route.lap, gap, gap + 1, -rules.prizes[node]
    pieces, longer = (NEW, NEW, NONE, NONE, NONE, NONE), 0.0
    if dropped != NONE:
        if not 0 < dropped < route.counters.count:
            return _NO_MOVE
        lost += rules.prizes[lap[dropped]]
        longer = -_cut(rules, route, dropped - 1) - _cut(rules, route, dropped)
        left, right = min(gap, dropped - 1), max(gap, dropped) + 1
        if right - left == 2:
            longer += cost_of(rules, lap[left], node) + cost_of(rules, node, lap[right])
            return longer, lost, left, right, pieces
        longer += _join(rules, route, dropped - 1, dropped + 1)
        if gap < dropped:
            pieces = NEW, NEW, gap + 1, dropped - 1, NONE, NONE
        else:
            pieces = dropped + 1, gap, NEW, NEW, NONE, NONE
    longer += cost_of(rules, lap[gap], node) + cost_of(rules, node, lap[gap + 1])
    return longer - _cut(rules, route, gap), lost, left, right, pieces


@inline_kernel
def _lay_out(
    rules: Rules, route: Route, new: int, left: int, right: int, pieces: Pieces
) -> tuple[int, float]:
    """Write the pieces into `trial`. Returns their count of nodes, and what turning them costs.

    The count is NONE if they break a precedence, or turn a fixed arc.
    """
    count, turning, size = 0, 0.0, len(route.position)
    route.counters.stamp += 1
    for piece in range(3):
        first, last = pieces[2 * piece], pieces[2 * piece + 1]
        step = 1 if first <= last else -1
        for place in range(first, first if first == NONE else last + step, step):
            node = new if place == NEW else route.lap[place]
            route.trial[count], count = node, count + 1
            if step < 0 and place < first and not rules.is_reversible:
                if rules.fixed_next[node] != NONE:
                    return NONE, 0.0
                turning += _join(rules, route, place + 1, place) - _join(
                    rules, route, place, place + 1
                )
            if not len(rules.bound):
                continue
            route.marks[node] = route.counters.stamp
            route.counters.effort += 2
            for follower in rules.bound[rules.first_bound[node] : rules.first_bound[node + 1]]:
                is_earlier = 0 <= route.position[follower] <= left
                if is_earlier or route.marks[follower] == route.counters.stamp:
                    return NONE, 0.0
            if place == NEW:
                row = size + node
                for leader in rules.bound[rules.first_bound[row] : rules.first_bound[row + 1]]:
                    if route.position[leader] >= right:
                        return NONE, 0.0
    return count, turning


@inline_kernel
def _join(rules: Rules, route: Route, tail: int, head: int) -> float:
    return cost_of(rules, route.lap[tail], route.lap[head])


@inline_kernel
def _cut(rules: Rules, route: Route, place: int) -> float:
    """What cutting the arc after this place gains."""
    return -math.inf if is_fixed(rules, route, place) else _join(rules, route, place, place + 1)

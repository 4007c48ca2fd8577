"""Or-opt, which swaps two neighbouring stretches of a route, and 2-opt, which reverses one.

Stretches grow stop by stop, so each move takes constant time: their times are joined as they
grow, and the nodes that may not overtake them are marked (Gambardella and Dorigo, 2000).
Backwards, the lap is read from its end, so that one code serves both directions. The route has to
have all nodes, and no times but those of `stretches`.
"""

import math

from corridor_mip.compiling.jit import inline_kernel, inner_kernel
from corridor_mip.compiling.random_numbers import draw_below
from corridor_mip.tours.heuristics.annealing.editing import present_time_cost, refresh
from corridor_mip.tours.heuristics.annealing.route_state import (
    UNTIMED,
    Route,
    Rules,
    is_fixed,
    stack_node,
)
from corridor_mip.tours.heuristics.annealing.stretches import (
    Stretch,
    joined,
    rest_from,
    stop,
    time_cost,
)

_FORWARD, _BACKWARD = 0, 1
_NO_STRETCH = 0.0, 0.0, 0.0, 0.0


@inner_kernel
def descend(rules: Rules, route: Route, most_effort: int) -> None:
    """Make moves that gain, from each node on the stack."""
    counters = route.counters
    while counters.stack_size > 0 and counters.effort < most_effort:
        counters.stack_size -= 1
        node = route.stack[counters.stack_size]
        route.is_stacked[node] = False
        for direction in range(2):
            _improve_from(rules, route, node, direction)


@inner_kernel
def swap_at_random(rules: Rules, route: Route, swaps: int) -> None:
    """Make some swaps close to each other. They keep all rules but the windows."""
    size, stream = len(route.position), route.stream
    centre = draw_below(stream, size)
    for _ in range(8 * swaps):
        direction = draw_below(stream, 2)
        reach = min(rules.longest_stretch, 4 << draw_below(stream, 5))
        h = (size - centre if direction else centre) + draw_below(stream, reach) - reach // 2
        h %= size
        i = h + 1 + draw_below(stream, 1 + draw_below(stream, reach))
        if i >= size - 1:
            continue
        route.counters.stamp += 1
        for place in range(h + 1, i + 1):
            _mark_bound(rules, route, _at(route, place, direction), direction)
        end = i + 1
        while end < min(size, i + reach) and not _is_marked(route, _at(route, end, direction)):
            end += 1
        j = i + 1 + draw_below(stream, end - i - 1)
        route.counters.effort += end - h
        if j >= end:
            continue
        cuts = _cut(rules, route, h, direction) + _cut(rules, route, i, direction)
        if cuts + _cut(rules, route, j, direction) > -math.inf:
            _move(rules, route, h, i, j, direction)
            swaps -= 1
            if swaps == 0:
                return


@inner_kernel
def _improve_from(rules: Rules, route: Route, node: int, direction: int) -> None:
    """Make the best swap of ``h+1..i`` with ``i+1..j``, or reversal of ``h+1..i+1``.

    `node` stands at h. Of a gainful move's new arcs one gains, so it starts from such arcs.
    """
    size, is_timed = len(route.position), rules.times != UNTIMED
    h = route.position[node] if direction == _FORWARD else (size - route.position[node]) % size
    first_cut, present = _cut(rules, route, h, direction), present_time_cost(rules, route)
    if h + 2 >= size or first_cut == -math.inf:
        return
    route.counters.stamp += 1
    best_gain, best_i, best_j = rules.tolerance, h, h
    # `turning` is what the arcs inside the reversed stretch gain, or -inf if it must not turn.
    leading, turned, turning, grown = _NO_STRETCH, _NO_STRETCH, 0.0, h + 1
    if is_timed:
        leading = turned = stop(rules, _at(route, h + 1, direction))
    for i in range(h + 1, min(size - 1, h + rules.longest_stretch)):
        _mark_bound(rules, route, _at(route, i, direction), direction)
        route.counters.effort += 2
        if _is_marked(route, _at(route, i + 1, direction)):
            turning = -math.inf
            continue
        if not rules.is_reversible and turning > -math.inf:
            turning += _cost(rules, route, i, i + 1, direction)
            turning -= _cost(rules, route, i + 1, i, direction)
        opening = first_cut - _cost(rules, route, h, i + 1, direction)
        if opening <= 0:
            continue
        if is_timed:
            if _cannot_overtake(rules, route, h + 1, i + 1, direction):
                turning = -math.inf
                continue
            while grown < i:
                grown += 1
                leading = _grown(rules, route, leading, grown, direction)
                turned = _turned(rules, route, turned, grown, direction)

        gain = opening + turning + _cut(rules, route, i + 1, direction)
        gain -= _cost(rules, route, h + 1, i + 2, direction)
        if is_timed and gain > best_gain:
            stretch = _turned(rules, route, turned, i + 1, direction)
            later = _time_cost(rules, route, h, i + 1, stretch, h + 1, i + 2, direction)
            gain += (present - later) / rules.arc_weight
        if gain > best_gain:
            best_gain, best_i, best_j = gain, i + 1, i + 1

        opening += _cut(rules, route, i, direction)
        trailing, reached = _NO_STRETCH, i + 1
        if is_timed:
            trailing = stop(rules, _at(route, i + 1, direction))
        for j in range(i + 1, min(size, i + rules.longest_stretch)):
            if _is_marked(route, _at(route, j, direction)):
                break
            if is_timed and _cannot_overtake(rules, route, h + 1, j, direction):
                break
            route.counters.effort += 2
            gain = opening + _cut(rules, route, j, direction)
            gain -= _cost(rules, route, j, h + 1, direction)
            gain -= _cost(rules, route, i, j + 1, direction)
            if is_timed and gain > best_gain:
                while reached < j:
                    reached += 1
                    trailing = _grown(rules, route, trailing, reached, direction)
                both = _joined(rules, route, trailing, j, h + 1, leading, direction)
                later = _time_cost(rules, route, h, i + 1, both, i, j + 1, direction)
                gain += (present - later) / rules.arc_weight
            if gain > best_gain:
                best_gain, best_i, best_j = gain, i, j
    if best_i > h:
        _move(rules, route, h, best_i, best_j, direction)


@inner_kernel
def _move(rules: Rules, route: Route, h: int, i: int, j: int, direction: int) -> None:
    """Swap ``h+1..i`` with ``i+1..j``; or, if j is i, reverse ``h+1..i``."""
    reversals = 3 if j > i else 1  # three make a swap
    for cut in (h, i, j):
        stack_node(route, _at(route, cut, direction))
        stack_node(route, _at(route, cut + 1, direction))
    if direction == _BACKWARD:
        last = len(route.position) - 1
        h, i, j = last - j, last - i, last - h
    for turn in range(3 - reversals, 3):
        low = i + 1 if turn == 1 else h + 1  # the first stretch, the second, and then both
        high = i if turn == 0 else j
        for offset in range((high - low + 1) // 2):
            left, right = low + offset, high - offset
            route.lap[left], route.lap[right] = route.lap[right], route.lap[left]
    for place in range(h + 1, j + 1):
        route.position[route.lap[place]] = place
    refresh(rules, route, h, j)


@inline_kernel
def _at(route: Route, place: int, direction: int) -> int:
    return route.lap[place if direction == _FORWARD else len(route.lap) - 1 - place]


@inline_kernel
def _arc(route: Route, tail: int, head: int, direction: int) -> tuple[int, int]:
    a, b = _at(route, tail, direction), _at(route, head, direction)
    return (a, b) if direction == _FORWARD else (b, a)


@inline_kernel
def _cost(rules: Rules, route: Route, tail: int, head: int, direction: int) -> float:
    a, b = _arc(route, tail, head, direction)
    return rules.costs[a, b]


@inline_kernel
def _cut(rules: Rules, route: Route, place: int, direction: int) -> float:
    """What cutting the arc after this place gains."""
    tail = place if direction == _FORWARD else len(route.lap) - 2 - place
    return -math.inf if is_fixed(rules, route, tail) else route.legs[route.lap[tail]]


@inline_kernel
def _cannot_overtake(rules: Rules, route: Route, early: int, late: int, direction: int) -> bool:
    first, second = _arc(route, early, late, direction)
    return rules.opens[second] > rules.closes[first]


@inner_kernel
def _joined(
    rules: Rules,
    route: Route,
    first: Stretch,
    tail: int,
    head: int,
    second: Stretch,
    direction: int,
) -> Stretch:
    """Two stretches, in the order of reading, over the arc between these places."""
    a, b = _arc(route, tail, head, direction)
    route.counters.effort += 3
    if direction == _BACKWARD:
        first, second = second, first
    return joined(first, rules.durations[a, b], second)


@inline_kernel
def _grown(rules: Rules, route: Route, stretch: Stretch, place: int, direction: int) -> Stretch:
    last = stop(rules, _at(route, place, direction))
    return _joined(rules, route, stretch, place - 1, place, last, direction)


@inline_kernel
def _turned(rules: Rules, route: Route, stretch: Stretch, place: int, direction: int) -> Stretch:
    first = stop(rules, _at(route, place, direction))
    return _joined(rules, route, first, place, place - 1, stretch, direction)


@inner_kernel
def _time_cost(
    rules: Rules,
    route: Route,
    left: int,
    first: int,
    middle: Stretch,
    last: int,
    right: int,
    direction: int,
) -> float:
    """Of the route that has `middle`, from `first` to `last`, between `left` and `right`."""
    if direction == _BACKWARD:
        end = len(route.lap) - 1
        left, first, last, right = end - right, end - last, end - first, end - left
    lap = route.lap
    onward = rules.durations[lap[last], lap[right]]
    rest = joined(middle, onward, rest_from(rules, route, right))
    return time_cost(rules, route, lap[left], rules.durations[lap[left], lap[first]], rest)


@inline_kernel
def _mark_bound(rules: Rules, route: Route, node: int, direction: int) -> None:
    row = node + direction * len(route.position)
    for index in range(rules.first_bound[row], rules.first_bound[row + 1]):
        route.marks[rules.bound[index]] = route.counters.stamp


@inline_kernel
def _is_marked(route: Route, node: int) -> bool:
    return route.marks[node] == route.counters.stamp

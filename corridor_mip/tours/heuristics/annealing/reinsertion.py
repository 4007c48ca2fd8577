"""Removes some stops from a route and puts each back where it costs least.

The stops are short strings near one another, and a few good places are overlooked at random, after
Christiaens and Vanden Berghe (2020). Two stops with a precedence between them go back together.
An optional stop goes back only if its prize pays for it, and others nearby are offered too.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel
from corridor_mip.compiling.random_numbers import draw_below
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.heuristics.annealing.editing import (
    length_price,
    present_time_cost,
    refresh,
    splice,
    trial_time_cost,
)
from corridor_mip.tours.heuristics.annealing.route_state import (
    BY_WALKS,
    FOLLOWERS,
    LEADERS,
    UNTIMED,
    Route,
    Rules,
    cost_of,
    is_fixed,
    stack_node,
)
from corridor_mip.tours.heuristics.annealing.walks import least_rise
from corridor_mip.tours.problem.costs import NONE

_OVERLOOKED = 50  # one in so many of the places that are best so far
_MOST_BOUND = 2  # a stop with up to so many direct precedences takes those stops out with it


class Removal(NamedTuple):
    stops: Ints  # in the route's old order, which keeps their precedences; then those offered
    turns: Ints  # the same in the order in which they go back
    urgency: Floats  # per node
    costs: Floats  # into and out of the stop at hand, where the rules have no matrix
    gaps: Ints  # per node: the last and the first place after which it may go


def new_removal(size: int) -> Removal:
    room = np.zeros((4, size), dtype=np.int64)
    return Removal(room[0], room[1], np.zeros(size), np.zeros((2, size)), room[2:])


@inner_kernel
def remove_near(
    rules: Rules, route: Route, removal: Removal, centre: int, wanted: int, offered: int
) -> int:
    """Take about `wanted` stops out, and return how many may go back. Those on fixed arcs stay."""
    size, stream = len(route.position), route.stream
    count = route.counters.count
    route.counters.stamp += 1
    longest, left = 1 + draw_below(stream, wanted), wanted
    follows_bounds, spacing = draw_below(stream, 4) > 0, 1 + (draw_below(stream, 4) == 0)
    for near in rules.neighbours[centre]:
        if left <= 0:
            break
        if route.position[near] < 0:
            continue
        length = min(left, 1 + draw_below(stream, longest))
        first = route.position[near] - spacing * draw_below(stream, length)
        for place in range(first, min(count, first + spacing * length), spacing):
            if place > 0 and _take_out(rules, route, route.lap[place]):
                left -= 1
                for row in (route.lap[place], route.lap[place] + size):
                    low, high = rules.first_bound[row], rules.first_bound[row + 1]
                    for index in range(low, high if high - low <= _MOST_BOUND else low):
                        left -= follows_bounds and _take_out(rules, route, rules.bound[index])
    out = _close_gaps(rules, route, removal, count)
    for rank in range(2 * offered):
        is_near = rank < min(rules.neighbours.shape[1], 2 * offered - offered // 2)
        node = rules.neighbours[centre, rank] if is_near else draw_below(stream, size)
        if route.position[node] == NONE and route.marks[node] != route.counters.stamp:
            removal.stops[out], route.marks[node] = node, route.counters.stamp
            out += 1
    return out


@inner_kernel
def _close_gaps(rules: Rules, route: Route, removal: Removal, size: int) -> int:
    """Drop the stops whose position is -1 from the lap, and return how many there are."""
    lap, count, low, high = route.lap, 0, size, 0
    for place in range(1, size + 1):
        node = lap[place]
        if route.position[node] < 0:
            low, high = min(low, place - count - 1), place - count - 1
            removal.stops[count] = node
            count += 1
        elif count > 0:
            lap[place - count] = node
            route.position[node] = place - count if place < size else 0
    route.counters.count = size - count
    route.counters.effort += size // 2
    if count > 0:
        refresh(rules, route, low, high)
    return count


@inner_kernel
def put_back(rules: Rules, route: Route, removal: Removal, count: int) -> None:
    """A required stop that finds no place stays out, which makes the route's value infinite."""
    stream = route.stream
    _draw_turns(rules, route, removal, count)
    # The first stop of a new region never pays for the way there, so at times one goes in anyway.
    is_forced, thrift = draw_below(stream, 4) == 0, 0.7 + draw_below(stream, 80) / 100
    _find_gaps(rules, route, removal, count)
    for node in removal.turns[:count]:
        if route.position[node] >= 0:
            continue
        leader, follower = node, _only_one_out(rules, route, node, FOLLOWERS)
        if follower == NONE:
            leader, follower = _only_one_out(rules, route, node, LEADERS), node
        is_pair = leader != NONE and rules.times == UNTIMED and len(rules.costs) > 0
        if not (is_pair and _insert_pair(rules, route, removal, leader, follower)):
            worth = math.inf if is_forced else rules.prizes[node] * thrift
            gap = _best_gap(rules, route, removal, node, worth)
            is_forced = is_forced and rules.prizes[node] == math.inf
            if gap == NONE:
                continue
            _insert(rules, route, node, gap)
        _find_gaps(rules, route, removal, count)


@inner_kernel
def _draw_turns(rules: Rules, route: Route, removal: Removal, count: int) -> None:
    """At random, with the required stops first, and half the time with a bias to high prizes."""
    turns, urgency, is_biased = removal.turns, removal.urgency, draw_below(route.stream, 2)
    for index in range(count):
        node, turn = removal.stops[index], index
        prize = rules.prizes[node]
        weight = prize if is_biased else 1.0
        if prize == math.inf:
            weight = 1e200
        urgency[node] = weight * (1 + draw_below(route.stream, 1 << 20) / (1 << 19))
        while turn > 0 and urgency[turns[turn - 1]] < urgency[node]:
            turns[turn], turn = turns[turn - 1], turn - 1
        turns[turn] = node


@inline_kernel
def _take_out(rules: Rules, route: Route, node: int) -> bool:
    if route.position[node] <= 0 or rules.partners[node, 0] != NONE:
        return False
    if rules.is_open and route.counters.count <= 2:
        return False
    route.position[node], route.marks[node] = NONE, route.counters.stamp
    route.counters.count -= 1
    return True


@inner_kernel
def _find_gaps(rules: Rules, route: Route, removal: Removal, count: int) -> None:
    """A precedence also binds through required stops that are out, so they pass their limits on."""
    size, first, last = len(route.position), removal.gaps[LEADERS], removal.gaps[FOLLOWERS]
    for turn in range(count):
        node = removal.stops[turn]
        first[node] = 0
        for index in range(rules.first_bound[size + node], rules.first_bound[size + node + 1]):
            other = rules.bound[index]
            place = route.position[other]
            if place >= 0 or rules.prizes[other] == math.inf:
                first[node] = max(first[node], place if place >= 0 else first[other])
        node = removal.stops[count - 1 - turn]
        last[node] = route.counters.count - 1
        for index in range(rules.first_bound[node], rules.first_bound[node + 1]):
            other = rules.bound[index]
            place = route.position[other]
            if place >= 0 or rules.prizes[other] == math.inf:
                last[node] = min(last[node], place - 1 if place >= 0 else last[other])
    route.counters.effort += count * (1 + len(rules.bound) // size)


@inline_kernel
def _only_one_out(rules: Rules, route: Route, node: int, kind: int) -> int:
    """The node's one direct follower or leader, if both are required and bound by no other."""
    size = len(route.position)
    row = node + kind * size
    if rules.first_bound[row + 1] - rules.first_bound[row] != 1:
        return NONE
    other = rules.bound[rules.first_bound[row]]
    row = other + (1 - kind) * size
    is_pair = route.position[other] < 0 and rules.first_bound[row + 1] - rules.first_bound[row] == 1
    return other if is_pair and min(rules.prizes[node], rules.prizes[other]) == math.inf else NONE


@inline_kernel
def _best_gap(rules: Rules, route: Route, removal: Removal, node: int, worth: float) -> int:
    """NONE if each costs at least `worth`."""
    first, last = removal.gaps[LEADERS, node], removal.gaps[FOLLOWERS, node]
    lap, present, price = route.lap, present_time_cost(rules, route), length_price(rules, route)
    if rules.times != UNTIMED:
        # Skip what must come before it and what must come after it, but leave some gap.
        while first < last and rules.closes[lap[first + 1]] < rules.opens[node]:
            first += 1
        while first < last and rules.opens[lap[last]] > rules.closes[node]:
            last -= 1
        while first > removal.gaps[LEADERS, node] and is_fixed(rules, route, first):
            first -= 1
        while last < removal.gaps[FOLLOWERS, node] and is_fixed(rules, route, last):
            last += 1
        route.counters.effort += len(lap) // 4
    into, out_of, legs = removal.costs[0], removal.costs[1], route.legs
    if len(rules.costs):
        into, out_of = rules.costs_into[node], rules.costs[node]
    else:
        for other in lap[first : last + 2]:
            into[other], out_of[other] = cost_of(rules, other, node), cost_of(rules, node, other)
        route.counters.effort += 4 * (last - first + 1)
    best, best_rise, route.trial[0], is_walked = NONE, worth, node, rules.times == BY_WALKS
    for gap in range(first, last + 1):
        tail, head = np.uint64(lap[gap]), np.uint64(lap[gap + 1])  # spares a check of the sign
        rise = price * (into[tail] + out_of[head] - legs[tail])
        if rise >= best_rise or is_fixed(rules, route, gap):
            continue
        if is_walked and rise + least_rise(rules, route, lap[gap], node, lap[gap + 1]) >= best_rise:
            continue
        rise += trial_time_cost(rules, route, gap, 1, gap + 1, present + best_rise - rise) - present
        if rise < best_rise and (best == NONE or draw_below(route.stream, _OVERLOOKED) > 0):
            best, best_rise = gap, rise
    route.counters.effort += last - first + 1
    return best


@inner_kernel
def _insert_pair(rules: Rules, route: Route, removal: Removal, leader: int, follower: int) -> bool:
    """Put both back at the best two places. Neither has another precedence towards the other."""
    lap, legs, between = route.lap, route.legs, rules.costs[leader, follower]
    to_leader, to_follower = rules.costs_into[leader], rules.costs_into[follower]
    from_leader, from_follower = rules.costs[leader], rules.costs[follower]
    best_rise, best_first, best_second = math.inf, NONE, NONE
    lead_rise, lead_gap = math.inf, NONE
    first, last = removal.gaps[LEADERS, leader], removal.gaps[FOLLOWERS, follower]
    for gap in range(first, last + 1):
        tail, head = np.uint64(lap[gap]), np.uint64(lap[gap + 1])
        opening, closing = to_leader[tail] - legs[tail], from_follower[head]
        apart, together = lead_rise + to_follower[tail] - legs[tail], opening + between
        rise = min(apart, together) + closing
        if (
            rise < best_rise
            and not is_fixed(rules, route, gap)
            and draw_below(route.stream, _OVERLOOKED)
        ):
            best_rise, best_second = rise, gap
            best_first = lead_gap if apart < together else gap
        if opening + from_leader[head] < lead_rise and not is_fixed(rules, route, gap):
            lead_rise, lead_gap = opening + from_leader[head], gap
    route.counters.effort += 2 * (last - first + 1)
    if best_second == NONE:
        return False
    _insert(rules, route, follower, best_second)
    _insert(rules, route, leader, best_first)
    return True


@inner_kernel
def _insert(rules: Rules, route: Route, node: int, gap: int) -> None:
    route.trial[0] = node
    splice(route, gap, route.trial[:1], gap + 1)
    refresh(rules, route, gap, gap + 1)
    stack_node(route, node)

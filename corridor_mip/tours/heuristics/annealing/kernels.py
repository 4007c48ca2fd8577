"""The inner loops of simulated annealing: one of small moves, and one of large changes."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import draw_below
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.heuristics.annealing.editing import (
    add_up,
    is_late,
    objective_of,
    overtime,
    refresh,
    refresh_times,
    splice,
    value_of,
)
from corridor_mip.tours.heuristics.annealing.moves import near_node, try_move
from corridor_mip.tours.heuristics.annealing.or_opt import descend, swap_at_random
from corridor_mip.tours.heuristics.annealing.reinsertion import Removal, put_back, remove_near
from corridor_mip.tours.heuristics.annealing.route_state import (
    Route,
    Rules,
)
from corridor_mip.tours.heuristics.annealing.walks import turn_dial
from corridor_mip.tours.problem.costs import NONE

_LEAST_PRICE, _PRICE_RANGE = 0.01, 1e12  # shares of the first price, and of that least one
# A change may cost one of these, times the temperature. Looking up is quicker than a logarithm.
_EXPONENTIALS = -np.log((np.arange(4096) + 0.5) / 4096)
_MOVES_PER_CHANGE = 32
_DIAL_PERCENT = 20  # of the large changes


class History(NamedTuple):
    """Each lap ends where home comes again."""

    accepted: Ints
    accepted_dials: Floats
    best: Ints  # the best lap that keeps all limits
    best_value: Floats  # one entry
    least_prices: Floats


class Changes(NamedTuple):
    most_removed: int
    most_offered: int  # of the stops that are out
    swap_percent: int  # of the large changes; the others are reinsertions
    descent_percent: int  # of the reinsertions that a descent follows
    mix: Ints  # of the small moves
    along_percent: int  # of the small moves, which join stops that are close on the route instead
    turns_dials: bool


def new_history(route: Route) -> History:
    sums = route.sums
    least = _LEAST_PRICE * np.array([sums.warp_price, sums.length_price, sums.time_price])
    return History(
        route.lap.copy(), route.dials.copy(), route.lap.copy(), np.full(1, np.inf), least
    )


@lean_kernel
def make_moves(
    rules: Rules,
    route: Route,
    history: History,
    changes: Changes,
    effort: int,
    temperature: float,
) -> None:
    counters, stream, size = route.counters, route.stream, len(route.position)
    _begin(rules, route, history)
    while counters.effort < effort:
        _adapt_prices(rules, route, history)
        if changes.turns_dials:
            limit = value_of(rules, route) + _allowance(route, temperature)
            _copy(route.dials, history.accepted_dials, len(route.dials))
            turn_dial(rules, route)
            if value_of(rules, route) > limit:
                _reset_dials(rules, route, history)
        # Staying in one region for a while keeps its data in the processor's cache.
        node = route.lap[draw_below(stream, counters.count)]
        for _ in range(_MOVES_PER_CHANGE + size // 16):
            is_before = draw_below(stream, 2)
            other, place = near_node(rules, route, node, is_before), route.position[node]
            if changes.along_percent and draw_below(stream, 100) < changes.along_percent:
                reach = 4 << draw_below(stream, 4)
                place += draw_below(stream, 2 * reach + 1) - reach
                other = (
                    route.lap[place] if 0 <= place < counters.count else draw_below(stream, size)
                )
            if try_move(
                rules, route, node, other, is_before, changes.mix, _allowance(route, temperature)
            ):
                _note_best(rules, route, history)
            if route.position[other] != NONE:
                node = other
            counters.effort += 15


@lean_kernel
def make_changes(
    rules: Rules,
    route: Route,
    removal: Removal,
    history: History,
    changes: Changes,
    effort: int,
    temperature: float,
) -> None:
    """Any stops on the route's stack first get a descent."""
    counters, stream, sums = route.counters, route.stream, route.sums
    _begin(rules, route, history)
    if changes.descent_percent:
        descend(rules, route, effort)
        add_up(rules, route)
        _note_best(rules, route, history)
    _accept(route, history)
    while counters.effort < effort:
        _adapt_prices(rules, route, history)
        limit = value_of(rules, route) + rules.tolerance + _allowance(route, temperature)
        count, length, lost = counters.count, sums.length, sums.lost
        descends = draw_below(stream, 100) < changes.descent_percent
        if changes.turns_dials and draw_below(stream, 100) < _DIAL_PERCENT:
            turn_dial(rules, route)
        if draw_below(stream, 100) < changes.swap_percent:
            swap_at_random(rules, route, 2 + draw_below(stream, 3))
            descends = True
        else:
            wanted = 1 + draw_below(stream, min(changes.most_removed, count))
            offered = draw_below(stream, changes.most_offered + 1)
            out = remove_near(rules, route, removal, _centre(route), wanted, offered)
            put_back(rules, route, removal, out)
        if descends:
            descend(rules, route, 2 * effort)
        while counters.stack_size > 0:
            counters.stack_size -= 1
            route.is_stacked[route.stack[counters.stack_size]] = False
        add_up(rules, route)
        _note_best(rules, route, history)
        if value_of(rules, route) <= limit:
            _accept(route, history)
        else:
            _go_back(rules, route, history, count)
            sums.length, sums.lost = length, lost
        counters.effort += 30


@inner_kernel
def _begin(rules: Rules, route: Route, history: History) -> None:
    route.counters.effort = 0
    _adapt_prices(rules, route, history)
    refresh(rules, route, 0, route.counters.count - 1)
    add_up(rules, route)
    _note_best(rules, route, history)


@inline_kernel
def _allowance(route: Route, temperature: float) -> float:
    return temperature * _EXPONENTIALS[draw_below(route.stream, len(_EXPONENTIALS))]


@inline_kernel
def _adapt_prices(rules: Rules, route: Route, history: History) -> None:
    """A price rises as fast as it falls, so half of the routes pass its limit."""
    sums, least = route.sums, history.least_prices
    sums.warp_price = _adapted(rules, sums.warp_price, is_late(route), least[0])
    sums.length_price = _adapted(rules, sums.length_price, sums.length > rules.max_cost, least[1])
    sums.time_price = _adapted(rules, sums.time_price, overtime(rules, route) > 0, least[2])
    on_time = sums.time_price * max(0.0, 1 + overtime(rules, route) / rules.time_give)
    sums.on_finish = rules.finish_weight + on_time
    sums.on_leaving = rules.leaving_weight + rules.counts_from_leaving * on_time


@inline_kernel
def _adapted(rules: Rules, price: float, is_passed: bool, least: float) -> float:
    price *= rules.price_rate if is_passed else 1 / rules.price_rate
    return min(max(price, least), _PRICE_RANGE * least)


@inline_kernel
def _note_best(rules: Rules, route: Route, history: History) -> None:
    value = objective_of(rules, route)
    if value < history.best_value[0]:
        history.best_value[0] = value
        _copy(route.lap, history.best, route.counters.count + 1)


@inner_kernel
def _centre(route: Route) -> int:
    """Any node. On a late route, half the time the first late stop from a random place on."""
    count = route.counters.count
    if is_late(route) and count > 1 and draw_below(route.stream, 2):
        start = draw_below(route.stream, count - 1)
        for offset in range(count - 1):
            place = 1 + (start + offset) % (count - 1)
            if route.before[route.lap[place]].warp > route.before[route.lap[place - 1]].warp:
                return route.lap[max(1, place - draw_below(route.stream, 4))]
    if draw_below(route.stream, 2):
        return route.lap[draw_below(route.stream, count)]
    return draw_below(route.stream, len(route.position))


@inline_kernel
def _accept(route: Route, history: History) -> None:
    _copy(route.lap, history.accepted, route.counters.count + 1)
    _copy(route.dials, history.accepted_dials, len(route.dials))


@inner_kernel
def _go_back(rules: Rules, route: Route, history: History, count: int) -> None:
    """To the accepted lap, which has so many nodes."""
    lap, old, left, right, end = route.lap, history.accepted, 0, route.counters.count, count
    while left + 1 < min(right, end) and lap[left + 1] == old[left + 1]:
        left += 1
    while left + 1 < min(right, end) and lap[right - 1] == old[end - 1]:
        right, end = right - 1, end - 1
    splice(route, left, old[left + 1 : end], right)
    refresh(rules, route, left, end - 1)
    _reset_dials(rules, route, history)


@inner_kernel
def _reset_dials(rules: Rules, route: Route, history: History) -> None:
    for dial in range(len(route.dials)):
        if route.dials[dial] != history.accepted_dials[dial]:
            route.dials[dial] = history.accepted_dials[dial]
            refresh_times(rules, route, 0, 0)


@inline_kernel
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for index in range(count):
        target[index] = source[index]

"""Mends the few conditions that a good asymmetric tour breaks, by swapping stretches of any length.

Such a swap changes only three arcs, and can move half of the tour past the other half.
Lin-Kernighan makes many at once, which scrambles the order. Here each is judged by itself: by its
cost, plus a rising price for each broken condition. On random costs, a route can end at twice the
length without it (the benchmark ``far-swaps``).
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below, new_stream
from corridor_mip.core.arrays import Floats, Ints, inverse
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.heuristics.conditions import Conditions, conditions_of, late_breach
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import NONE
from corridor_mip.tours.problem.timing import duration

_EFFORT_PER_SLICE = 1_000_000
_FIRST_PRICE, _LAST_PRICE, _TEMPERATURE = 0.3, 200.0, 0.1  # in spreads
_MOST_MENDED = 0.5  # the share of its breaches that one swap is taken to mend, at best


class _Tour(NamedTuple):
    lap: Ints  # with home at both ends
    position: Ints
    costs: Floats
    heads: Ints  # the candidates for each node's successor
    partners: Ints
    scratch: Ints
    stream: Stream


def mend(
    search: LinKernighan, circuit: Circuit, cycle: Ints, seed: int, effort: int, deadline: Deadline
) -> Ints:
    """`search` is on an asymmetric matrix. The result is from home, and may break conditions."""
    conditions, size = conditions_of(circuit, search.network, cycle), len(cycle)
    heads = search.candidates.nodes[size:]
    lap = np.append(cycle, cycle[0])
    # The costs are those of `search`, which are the travel times if time is the objective.
    relaxed, partners = search.circuit, circuit.partners()
    is_plain = not (relaxed.is_open or len(relaxed.fixed_arcs))
    costs = relaxed.costs.table if is_plain else relaxed.matrix()
    tour = _Tour(lap, inverse(cycle), costs, heads, partners, lap.copy(), new_stream(seed))
    spread, slices = search.spread() or 1.0, math.ceil(effort / _EFFORT_PER_SLICE)
    for price in spread * np.geomspace(_FIRST_PRICE, _LAST_PRICE, slices):
        if deadline.has_passed():
            break
        _swap(tour, conditions, _EFFORT_PER_SLICE, _TEMPERATURE * spread, price)
    return lap[:-1]


@lean_kernel
def _swap(
    tour: _Tour, conditions: Conditions, effort: int, temperature: float, price: float
) -> None:
    lap, costs, size = tour.lap, tour.costs, len(tour.position)
    breaches = _breaches(tour, conditions, size, size, size)
    while effort > 0:
        effort -= 2
        # The new arcs lead from a to after b, from b to after c, and from c to after a.
        a = draw_below(tour.stream, size)
        b = _place_before_a_candidate(tour, a)
        c = _place_before_a_candidate(tour, b)
        if (a < b) + (b < c) + (c < a) != 2:
            continue
        loss = 0.0
        for tail, head in ((a, b), (b, c), (c, a)):
            loss += costs[lap[tail], lap[head + 1]] - costs[lap[tail], lap[tail + 1]]
            if lap[tail + 1] in (tour.partners[lap[tail], 0], tour.partners[lap[tail], 1]):
                loss = math.inf
        hope = price * min(breaches, 2 + _MOST_MENDED * breaches)
        if not loss <= hope + 8 * temperature:
            continue
        allowed = -temperature * math.log((1 + draw_below(tour.stream, 1 << 20)) / (1 << 20))
        if loss > hope + allowed:
            continue
        h, j = min(a, b, c), max(a, b, c)
        i = a + b + c - h - j
        after = _breaches(tour, conditions, h, i, j)
        effort -= len(conditions.precedences) // 4 + len(conditions.timing.opens)
        if loss + price * (after - breaches) <= allowed:
            for place in range(h + 1, j + 1):
                tour.scratch[_moved(place, h, i, j)] = lap[place]
            for place in range(h + 1, j + 1):
                lap[place], tour.position[tour.scratch[place]] = tour.scratch[place], place
            breaches, effort = after, effort - (j - h) // 4


@inline_kernel
def _place_before_a_candidate(tour: _Tour, place: int) -> int:
    head = tour.heads[tour.lap[place], draw_below(tour.stream, tour.heads.shape[1])]
    if head == NONE:
        return place
    return (tour.position[head] or len(tour.position)) - 1


@inline_kernel
def _moved(place: int, h: int, i: int, j: int) -> int:
    """Where a place ends up if ``h+1..i`` is swapped with ``i+1..j``."""
    if place <= h or place > j:
        return place
    return place + j - i if place <= i else place - i + h


@inner_kernel
def _breaches(tour: _Tour, conditions: Conditions, h: int, i: int, j: int) -> float:
    """Of the tour after that swap."""
    breaches, pairs, timing = 0.0, conditions.precedences, conditions.timing
    for pair in range(len(pairs)):
        before, after = tour.position[pairs[pair, 0]], tour.position[pairs[pair, 1]]
        breaches += _moved(before, h, i, j) > _moved(after, h, i, j)
    if len(timing.opens):
        time, city = timing.opens[tour.lap[0]], tour.lap[0]
        for place in range(1, len(tour.lap)):
            node = tour.lap[_moved(place, h, h + j - i, j)]  # the swap that undoes it
            time = max(time + duration(timing, city, node), timing.opens[node])
            breaches += late_breach(conditions, node, time)
            time, city = min(time, timing.closes[node]), node
    return breaches

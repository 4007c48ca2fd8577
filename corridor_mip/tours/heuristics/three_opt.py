"""3-opt on a plain array: weaker than Lin-Kernighan, but far quicker to compile and to finish.

It makes the first tours of a population and, with kicks, solves small problems.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import (
    inline_kernel,
    inner_kernel,
    interpreted,
    is_ready,
    lean_kernel,
)
from corridor_mip.compiling.random_numbers import Stream, draw_below, new_stream
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.bounds.candidates import Candidates
from corridor_mip.tours.graphs.network import Network, edge_cost, is_fixed

_KICK_REACH = 50  # places between the first edge that a kick cuts and the last
_ROUNDING = 1e-13


class _Graph(NamedTuple):
    network: Network
    candidates: Candidates  # sorted by cost


class _State(NamedTuple):
    order: Ints
    place: Ints
    stack: Ints  # the nodes from which a gain may be found
    is_stacked: Ints


def three_opt(
    network: Network, candidates: Candidates, tours: Ints, stream: Stream, kicks: int = 0
) -> None:
    """Turn each row, a tour of the network, into a local optimum. A kick takes linear time."""
    state = _State(*np.empty((4, tours.shape[1]), dtype=np.int64))
    _search(_Graph(network, candidates), tours, state, stream, kicks)


def is_compiled() -> bool:
    return is_ready(_search)


def three_opt_in_python(network: Network, candidates: Candidates, tours: Ints) -> None:
    """The same without kicks or compiling. It takes a few milliseconds for each node."""
    state = _State(*np.empty((4, tours.shape[1]), dtype=np.int64))
    interpreted(_search)(_Graph(network, candidates), tours, state, new_stream(0), 0)


@lean_kernel
def _search(graph: _Graph, tours: Ints, state: _State, stream: Stream, kicks: int) -> None:
    size = len(state.order)
    for row in range(len(tours)):
        kept, stacked, loss = tours[row], size, -math.inf
        for place in range(size):
            state.order[place] = state.stack[place] = kept[place]
            state.is_stacked[place] = 1
        for kick in range(kicks + 1):
            if kick > 0:
                loss, stacked = _kick(graph.network, kept, state, stream)
            if _descend(graph, state, stacked) >= loss:
                for place in range(size):
                    kept[place] = state.order[place]


@inline_kernel
def _descend(graph: _Graph, state: _State, stacked: int) -> float:
    """Make exchanges until the stack is empty, and return their gain."""
    total = 0.0
    for place in range(len(state.order)):
        state.place[state.order[place]] = place
    while stacked > 0:
        stacked -= 1
        node = state.stack[stacked]
        state.is_stacked[node] = 0
        gain, touched = _improve_from(graph, state, node)
        total += gain
        for index in range(6 if gain > 0 else 0):
            stacked = _push(state, stacked, touched[index])
    return total


@inner_kernel
def _improve_from(graph: _Graph, state: _State, t1: int) -> tuple[float, tuple[int, ...]]:
    """Make the first gainful exchange that removes an edge of t1. Returns the gain and its nodes.

    It removes (t1, t2), (t3, t4) and (t5, t6), and adds (t2, t3), (t4, t5) and (t6, t1). Seen in
    `direction`, t2 follows t1.
    """
    network, (near, costs, penalties) = graph
    for direction in (1, -1):
        t2 = _beside(state, t1, direction)
        if is_fixed(network, t1, t2):
            continue
        first = edge_cost(network, t1, t2)
        for choice in range(2 * near.shape[1]):
            t3, is_closable = near[t2, choice >> 1], choice & 1 == 0
            gain = first + penalties[t1] + penalties[t2] - costs[t2, choice >> 1]
            if gain <= 0:
                break
            t4 = _beside(state, t3, -direction if is_closable else direction)
            if t3 == t1 or t3 == _beside(state, t2, direction) or is_fixed(network, t3, t4):
                continue
            second = edge_cost(network, t3, t4)
            gain += second + penalties[t3] + penalties[t4]
            noise = _ROUNDING * (
                abs(first) + abs(second) + abs(gain) + abs(penalties[t1]) + abs(penalties[t4])
            )
            closed = gain - edge_cost(network, t4, t1) - penalties[t4] - penalties[t1]
            if is_closable and closed > noise:
                _flip(state, t1, t2, t4, t3)
                return closed, (t1, t2, t3, t4, t4, t4)
            for last in range(2 * near.shape[1]):
                t5, left = near[t4, last >> 1], gain - costs[t4, last >> 1]
                if left <= 0:
                    break
                is_inside = _steps(state, t2, t5, direction) < _steps(state, t2, t3, direction)
                is_onward = last & 1 == 0
                # If t4 comes before t3, the first exchange reverses the stretch from t2 to t3, and
                # only one side of t5 leads back to a tour. Otherwise it closes that stretch into
                # a subtour, which t5 has to open.
                gives_tour = (is_onward == is_inside) if is_closable else is_inside
                if not gives_tour:
                    continue
                t6 = _beside(state, t5, direction if is_onward else -direction)
                if t5 in (t1, t3) or t6 in (t1, t4) or is_fixed(network, t5, t6):
                    continue
                third = edge_cost(network, t5, t6)
                closed = left + third - edge_cost(network, t6, t1) + penalties[t5] - penalties[t1]
                if closed > noise + _ROUNDING * (abs(third) + abs(penalties[t5])):
                    if is_closable:
                        _flip(state, t1, t2, t4, t3)
                        _flip(state, t1, t4, t6, t5)
                    elif is_onward:
                        _flip(state, t1, t2, t3, t4)
                        _flip(state, t1, t3, t6, t5)
                        _flip(state, t3, t5, t2, t4)
                    else:
                        _flip(state, t1, t2, t6, t5)
                        _flip(state, t2, t5, t3, t4)
                    return closed, (t1, t2, t3, t4, t5, t6)
    return 0.0, (t1, t1, t1, t1, t1, t1)


@inner_kernel
def _kick(network: Network, kept: Ints, state: _State, stream: Stream) -> tuple[float, int]:
    """Start from `kept` with a double bridge. Returns its loss, and how many nodes it stacked."""
    size = len(kept)
    for place in range(size):
        state.order[place] = kept[place]
    reach = min(_KICK_REACH, size - 1) // 3
    a = draw_below(stream, size) - size  # places below 0 count from the end
    b = a + 1 + draw_below(stream, reach)
    c = b + 1 + draw_below(stream, reach)
    d = c + 1 + draw_below(stream, reach)
    if network.exits:  # every other edge is fixed
        a -= is_fixed(network, kept[a], kept[a + 1]) and a > -size
        b, c, d = b - (b - a) % 2, c - (c - a) % 2, d - (d - a) % 2
    loss, stacked, place = 0.0, 0, a
    for cut in (a, b, c, d):
        if is_fixed(network, kept[cut], kept[cut + 1]) or not a < b < c < d:
            return loss, stacked
    for before, first, last in ((a, c, d), (d, b, c), (c, a, b), (b, d, d)):
        tail, head = kept[before], kept[first + 1]
        loss += edge_cost(network, tail, head) - edge_cost(network, kept[first], head)
        stacked = _push(state, _push(state, stacked, tail), head)
        for source in range(first + 1, last + 1):
            place += 1
            state.order[place] = kept[source]
    return loss, stacked


@inner_kernel
def _flip(state: _State, a: int, b: int, c: int, d: int) -> None:
    """Turn ``a b ... c d`` into ``a c ... b d``, or the rest of the tour if that is shorter."""
    size = len(state.order)
    if state.order[state.place[b] - 1] != a:
        a, b, c, d = d, c, b, a
    low, high = state.place[b], state.place[c]
    length = (high - low) % size + 1
    if 2 * length > size:
        low, high, length = state.place[d], state.place[a], size - length
    for _ in range(length // 2):
        left, right = state.order[low], state.order[high]
        state.order[low], state.place[right] = right, low
        state.order[high], state.place[left] = left, high
        low, high = low + 1 if low + 1 < size else 0, (high or size) - 1


@inline_kernel
def _beside(state: _State, node: int, direction: int) -> int:
    place = state.place[node] + direction
    return state.order[place if place < len(state.order) else 0]


@inline_kernel
def _steps(state: _State, a: int, b: int, direction: int) -> int:
    steps = direction * (state.place[b] - state.place[a])
    return steps if steps >= 0 else steps + len(state.order)


@inline_kernel
def _push(state: _State, stacked: int, node: int) -> int:
    if state.is_stacked[node]:
        return stacked
    state.stack[stacked], state.is_stacked[node] = node, 1
    return stacked + 1

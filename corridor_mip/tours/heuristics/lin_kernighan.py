"""Iterated Lin-Kernighan (Lin and Kernighan, 1973), with 3-opt steps as in Helsgaun (2000).

One step tries the sequential exchanges of up to three edges, or-opt's segment moves among them. If
none gains, it makes the most promising anyway and goes on from there, to be undone if the chain
comes to nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below
from corridor_mip.compiling.records import Record, fields, new_record
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.tours.bounds.candidates import Candidates
from corridor_mip.tours.graphs.network import Network, edge_cost, is_fixed
from corridor_mip.tours.heuristics.exchanges import (
    MOST_EDGES,
    Exchanges,
    gives_tour,
    has_room,
    make,
    new_exchanges,
    plan_double_bridge,
    planned_node,
    undo,
)
from corridor_mip.tours.heuristics.two_level_tour import (
    Tour,
    are_joined,
    neighbour,
    two_level_tour,
)
from corridor_mip.tours.problem.costs import NONE

# Long chains of 3-opt steps beat short chains of 4- or 5-opt steps at equal time.
_K, _DEPTH = 3, 25
_COUNTERS = fields(queue_head=int, queue_size=int, effort=int, added=int)


class SearchData(NamedTuple):
    """What a search reads and never changes."""

    network: Network
    candidates: Candidates
    tolerance: float  # a smaller gain is rounding
    kick_walk: int  # random steps between the edges that a kick cuts


class Workspace(NamedTuple):
    """A search under way."""

    tour: Tour
    exchanges: Exchanges
    edge_costs: Floats  # (nodes, 2): penalised, of the edges to `cached_ends`; -inf if fixed
    cached_ends: Ints
    queue: Ints  # a ring of the nodes from which a gain may be found
    is_queued: Bools
    counters: Record
    t: Ints
    best_t: Ints
    gains: Floats  # per level of a step
    tried: Ints
    added: Ints  # the edges that the current chain has brought in
    stream: Stream

    @property
    def is_descending(self) -> bool:
        return bool(self.counters.queue_size > 0)


def new_workspace(order: Ints, active: Ints, stream: Stream) -> Workspace:
    """A search on the tour `order` that first looks for gains at the nodes `active`."""
    size = len(order)
    queue, is_queued = np.zeros(size, dtype=np.int64), np.zeros(size, dtype=bool)
    queue[: len(active)], is_queued[active] = active, True
    return Workspace(
        tour=two_level_tour(order),
        exchanges=new_exchanges(),
        edge_costs=np.zeros((size, 2)),
        cached_ends=np.full((size, 2), NONE),
        queue=queue,
        is_queued=is_queued,
        counters=new_record(_COUNTERS, queue_size=len(active)),
        t=np.zeros(2 * MOST_EDGES, dtype=np.int64),
        best_t=np.zeros(2 * MOST_EDGES, dtype=np.int64),
        gains=np.zeros(MOST_EDGES),
        tried=np.zeros(MOST_EDGES, dtype=np.int64),
        added=np.zeros((_K * _DEPTH, 2), dtype=np.int64),
        stream=stream,
    )


@lean_kernel
def advance(data: SearchData, space: Workspace, effort: int, slack: float) -> None:
    """Descend while nodes are queued, or else kick and repair, for about `effort` edges tried.

    A repaired tour that is up to `slack` longer may be accepted.
    """
    space.counters.effort = 0
    if space.counters.queue_size > 0:
        while space.counters.queue_size > 0 and space.counters.effort < effort:
            space.exchanges.counters.logged = 0
            _improve_from(data, space, _dequeue(space))
        return
    while space.counters.effort < effort:
        if (
            kick_and_repair(data, space)
            > data.tolerance + slack * draw_below(space.stream, 1024) / 1024
        ):
            take_back(space)


@inner_kernel
def kick_and_repair(data: SearchData, space: Workspace) -> float:
    """Returns by how much that lengthens the tour."""
    space.exchanges.counters.logged = 0
    loss = _kick(data, space)
    while space.counters.queue_size > 0:
        node = _dequeue(space)
        if abs(loss) > data.tolerance:  # else the kick is most likely just undone
            loss -= _improve_from(data, space, node)
    return loss


@inline_kernel
def take_back(space: Workspace) -> None:
    undo(space.tour, space.exchanges, 0)


@inner_kernel
def _kick(data: SearchData, space: Workspace) -> float:
    """A double bridge on four edges along a random walk on the candidates. Returns its loss."""
    tour, t, plan = space.tour, space.t, space.exchanges.plan
    node, loss = draw_below(space.stream, len(space.queue)), 0.0
    space.counters.effort += 4 * data.kick_walk
    for edge in range(4):
        for _ in range(data.kick_walk):
            choice = draw_below(space.stream, data.candidates.nodes.shape[1] + 2) - 2
            step = (
                neighbour(tour, node, choice + 2)
                if choice < 0
                else data.candidates.nodes[node, choice]
            )
            node = node if step == NONE else step
        side = draw_below(space.stream, 2)
        side ^= is_fixed(data.network, node, neighbour(tour, node, side))
        other = neighbour(tour, node, side)
        if is_fixed(data.network, node, other) or _is_removed(t, edge, node, other):
            return 0.0
        t[2 * edge], t[2 * edge + 1] = node, other
        loss -= edge_cost(data.network, node, other)
    plan_double_bridge(tour, plan, t)
    for index in range(0, 8, 2):
        ends = planned_node(plan, t, (index + 7) % 8), planned_node(plan, t, index)
        loss += edge_cost(data.network, *ends)
    make(tour, space.exchanges, t)
    for index in range(8):
        _enqueue(space, t[index])
    return loss


@inner_kernel
def _improve_from(data: SearchData, space: Workspace, first: int) -> float:
    """Try a chain of steps on each edge of `first`. Returns the gain, which may be 0."""
    tour, exchanges = space.tour, space.exchanges
    logged = exchanges.counters.logged
    ends = neighbour(tour, first, 0), neighbour(tour, first, 1)
    for second in ends:
        space.counters.added = 0
        space.t[0], space.t[1] = first, second
        gain = _tour_edge_cost(data, space, first, int(neighbour(tour, first, 0) != second))
        for _ in range(_DEPTH):
            if gain == -math.inf or not has_room(exchanges):
                break
            gain, is_closed = _step(data, space, gain)
            if is_closed:
                for row in range(logged, exchanges.counters.logged):
                    for column in range(4):
                        _enqueue(space, exchanges.log[row, column])
                return gain
        undo(tour, exchanges, logged)
    return 0.0


@inner_kernel
def _step(data: SearchData, space: Workspace, gain: float) -> tuple[float, bool]:
    """Go on from the open edge ``(t[0], t[1])``, whose removal leaves `gain` to spend.

    Returns (gain, True) after an exchange that shortens the tour. Otherwise it makes the exchange
    that leaves the most to spend and returns that, or -inf if there is none.
    """
    tour, t, plan, candidates = space.tour, space.t, space.exchanges.plan, data.candidates
    best_gain, choices = -math.inf, 2 * candidates.nodes.shape[1]
    level, effort = 1, 0  # the edges removed so far
    space.gains[1], space.tried[1] = gain, 0
    while level > 0:
        choice, last = space.tried[level], t[2 * level - 1]
        # Candidates are sorted, so the first that costs too much ends the level.
        if choice == choices or candidates.costs[last, choice >> 1] >= space.gains[level]:
            level -= 1
            continue
        near = candidates.nodes[last, choice >> 1]
        if are_joined(tour, last, near):
            space.tried[level] += 2
            continue
        space.tried[level] += 1
        effort += 1
        far = neighbour(tour, near, choice & 1)
        gain = space.gains[level] - candidates.costs[last, choice >> 1]
        gain += _tour_edge_cost(data, space, near, choice & 1)
        if gain == -math.inf or _is_removed(t, level, near, far):
            continue
        t[2 * level], t[2 * level + 1] = near, far
        if far != t[0]:
            closed = gain - _penalised(data, far, t[0])
            if closed > data.tolerance and gives_tour(tour, plan, t, level + 1):
                make(tour, space.exchanges, t)
                space.counters.effort += effort
                return closed, True
        if level + 1 < _K:
            level += 1
            space.gains[level], space.tried[level] = gain, 0
            continue
        is_promising = gain > max(best_gain, candidates.costs[far, 0]) and far != t[0]
        if (
            is_promising
            and not _was_added(space, near, far)
            and gives_tour(tour, plan, t, level + 1)
        ):
            best_gain = gain
            for index in range(2 * _K):
                space.best_t[index] = t[index]
    space.counters.effort += effort + 1
    if best_gain > -math.inf:
        _make_best(data, space)
    return best_gain, False


@inline_kernel
def _make_best(data: SearchData, space: Workspace) -> None:
    t = space.best_t
    gives_tour(space.tour, space.exchanges.plan, t, _K)
    make(space.tour, space.exchanges, t)
    for index in range(1, 2 * _K - 1, 2):
        row = space.counters.added
        space.added[row, 0], space.added[row, 1] = t[index], t[index + 1]
        space.counters.added += 1
    space.t[1] = t[2 * _K - 1]


@inline_kernel
def _penalised(data: SearchData, a: int, b: int) -> float:
    penalties = data.candidates.penalties
    return edge_cost(data.network, a, b) + penalties[a] + penalties[b]


@inline_kernel
def _tour_edge_cost(data: SearchData, space: Workspace, node: int, side: int) -> float:
    other = neighbour(space.tour, node, side)
    if space.cached_ends[node, side] != other:
        is_stuck = is_fixed(data.network, node, other)
        space.cached_ends[node, side] = other
        space.edge_costs[node, side] = -math.inf if is_stuck else _penalised(data, node, other)
    return space.edge_costs[node, side]


@inline_kernel
def _is_removed(t: Ints, edges: int, a: int, b: int) -> bool:
    for index in range(2 * edges):
        if t[index] == a and t[index ^ 1] == b:
            return True
    return False


@inline_kernel
def _was_added(space: Workspace, a: int, b: int) -> bool:
    for row in range(space.counters.added):
        first, second = space.added[row, 0], space.added[row, 1]
        if (first == a and second == b) or (first == b and second == a):
            return True
    return False


@inline_kernel
def _enqueue(space: Workspace, node: int) -> None:
    if not space.is_queued[node]:
        space.is_queued[node] = True
        place = space.counters.queue_head + space.counters.queue_size
        space.queue[place % len(space.queue)] = node
        space.counters.queue_size += 1


@inline_kernel
def _dequeue(space: Workspace) -> int:
    node = space.queue[space.counters.queue_head]
    space.is_queued[node] = False
    space.counters.queue_head = (space.counters.queue_head + 1) % len(space.queue)
    space.counters.queue_size -= 1
    return node

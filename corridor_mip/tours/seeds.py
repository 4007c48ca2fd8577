"""The nearest-neighbour tour, the paper's first incumbent."""

from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.jit import inner_kernel, kernel
from corridor_mip.tours.circuit import Circuit
from corridor_mip.tours.costs import NONE, Costs, arc_cost
from corridor_mip.tours.metrics import spatial_points
from corridor_mip.tours.point_tree import PointTree, nearest_remaining, point_tree, remove

# Below this many cities, scanning them all beats building an index.
_FEWEST_INDEXED = 2000


class Duties(NamedTuple):
    """What the side conditions ask of a tour under construction."""

    waiting: Ints  # per node: predecessors not yet visited
    first_follower: Ints  # compressed rows of `followers`
    followers: Ints
    partners: Ints  # (nodes, 2): joined by a fixed arc or edge, or NONE


def nearest_neighbour(circuit: Circuit) -> Ints | None:
    """From home, go to the nearest node that the rules allow. None if that gets stuck."""
    home = circuit.home or 0
    # The depot's fixed arcs only choose the ends, which the indexed walk can do as well.
    is_plain = circuit.is_reversible and not circuit.has_order_rules
    if circuit.has_points and is_plain and circuit.size >= _FEWEST_INDEXED:
        return _indexed_cycle(circuit)
    cycle = _scanning_walk(circuit.costs, _duties(circuit), home)
    return cycle if len(cycle) == circuit.size and circuit.is_feasible(cycle) else None


def _indexed_cycle(circuit: Circuit) -> Ints:
    depot = len(circuit.costs.table)
    end = next((tail for tail, head in circuit.fixed_arcs.tolist() if head == depot), NONE)
    free_start = 1 if end == 0 else 0
    start = next((head for tail, head in circuit.fixed_arcs.tolist() if tail == depot), free_start)
    if not circuit.is_open:
        start = circuit.home or 0
    points, norm = spatial_points(circuit.costs)
    return circuit.cycle_of(_indexed_walk(point_tree(points), points, norm, start, end))


@kernel
def _indexed_walk(tree: PointTree, points: Floats, norm: float, start: int, end: int) -> Ints:
    route = np.empty(len(points), dtype=np.int64)
    route[0], route[-1] = start, end
    if end != NONE:
        remove(tree, end)
    for place in range(1, len(points) - (end != NONE)):
        remove(tree, route[place - 1])
        route[place] = nearest_remaining(tree, points, norm, route[place - 1])
    return route


def _duties(circuit: Circuit) -> Duties:
    before, after = circuit.precedences.T  # sorted by `before`
    return Duties(
        np.bincount(after, minlength=circuit.size),
        np.searchsorted(before, np.arange(circuit.size + 1)),
        after.copy(),
        circuit.partners(),
    )


@kernel
def _scanning_walk(costs: Costs, duties: Duties, home: int) -> Ints:
    size = len(duties.waiting)
    cycle, is_visited = np.empty(size, dtype=np.int64), np.zeros(size, dtype=np.bool_)
    node = home
    for place in range(size):
        cycle[place], is_visited[node] = node, True
        for index in range(duties.first_follower[node], duties.first_follower[node + 1]):
            duties.waiting[duties.followers[index]] -= 1
        node = _next_node(costs, duties, is_visited, node, home)
        if node == NONE:
            return cycle[: place + 1]
    return cycle


@inner_kernel
def _next_node(costs: Costs, duties: Duties, is_visited: Bools, node: int, home: int) -> int:
    for partner in duties.partners[node]:
        if partner != NONE and not is_visited[partner] and arc_cost(costs, node, partner) < np.inf:
            return partner
    best, best_cost, closing = NONE, np.inf, NONE
    for other in range(len(is_visited)):
        if is_visited[other] or duties.waiting[other] > 0:
            continue
        cost = arc_cost(costs, node, other)
        if cost < best_cost:
            far_end = _far_end(duties.partners, other, home)
            if far_end == home:
                closing = other  # its fixed path leads home, so it has to wait until last
            elif far_end != NONE and _can_leave(costs, duties.partners, other):
                best, best_cost = other, cost
    return closing if best == NONE else best


@inner_kernel
def _can_leave(costs: Costs, partners: Ints, node: int) -> bool:
    return partners[node, 0] == NONE or arc_cost(costs, node, partners[node, 0]) < np.inf


@inner_kernel
def _far_end(partners: Ints, node: int, home: int) -> int:
    """Where the fixed path from `node` ends or meets home; NONE if `node` lies inside one."""
    if partners[node, 1] != NONE:
        return NONE
    previous, following = NONE, partners[node, 0]
    while following != NONE and node != home:
        previous, node = node, following
        following = partners[node, 1] if partners[node, 0] == previous else partners[node, 0]
    return node

"""The nearest-neighbour tour, the paper's first incumbent."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inner_kernel, lean_kernel, sized_for
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.graphs.point_tree import PointTree, nearest_remaining, point_tree, remove
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import NONE, Costs, arc_cost
from corridor_mip.tours.problem.metrics import spatial_points
from corridor_mip.tours.problem.reordering import reordered_to_rules

# Below this many cities, scanning them all beats building an index.
_FEWEST_INDEXED = 2000
_MOST_INDEXED_DIMENSIONS = 8
_INDEXED_STEPS_PER_SLICE = 20_000
_SCANNED_PER_SLICE = 30_000_000


class Conditions(NamedTuple):
    """What the side conditions ask of a tour under construction."""

    waiting: Ints  # per node: predecessors not yet visited
    first_follower: Ints  # compressed rows of `followers`
    followers: Ints
    partners: Ints  # (nodes, 2): joined by a fixed arc or edge, or NONE


def nearest_neighbour(circuit: Circuit, deadline: Deadline | None = None) -> Ints | None:
    """From home, go to the nearest node that the rules allow. None if that gets stuck.

    Once the deadline has passed, the remaining nodes follow in any order.
    """
    deadline = deadline or Deadline()
    is_indexed = circuit.size >= _FEWEST_INDEXED and circuit.has_points
    cycle = None
    if is_indexed and circuit.costs.table.shape[1] <= _MOST_INDEXED_DIMENSIONS:
        cycle = reordered_to_rules(circuit, _by_index(circuit, deadline))
    if cycle is None and (walked := _by_scanning(circuit, deadline)) is not None:
        cycle = reordered_to_rules(circuit, walked)
    return cycle if cycle is not None and circuit.length(cycle) < np.inf else None


def _by_index(circuit: Circuit, deadline: Deadline) -> Ints:
    """This walk knows no rule but the start."""
    points, norm = spatial_points(circuit.costs)
    tree, route = point_tree(points), np.empty(len(points), dtype=np.int64)
    starts = [head for tail, head in circuit.fixed_arcs.tolist() if tail == len(points)]
    route[0] = next(iter(starts), 0) if circuit.is_open else circuit.home or 0
    remove(tree, route[0])
    for first in range(1, len(route), _INDEXED_STEPS_PER_SLICE):
        if first > 1 and deadline.has_passed():
            route[first:] = tree.members[tree.members != NONE]
            break
        _walk_tree(tree, points, norm, route[first - 1 : first + _INDEXED_STEPS_PER_SLICE])
    return circuit.cycle_of(route)


@lean_kernel
def _walk_tree(tree: PointTree, points: Floats, norm: float, route: Ints) -> None:
    for place in range(1, len(route)):
        route[place] = nearest_remaining(tree, points, norm, route[place - 1])
        remove(tree, route[place])


def _by_scanning(circuit: Circuit, deadline: Deadline) -> Ints | None:
    size, home, conditions = circuit.size, circuit.home or 0, _conditions(circuit)
    cycle, is_visited = np.full(size, home), np.arange(size) == home
    work = size * (circuit.costs.table.shape[1] if circuit.has_points else 1)
    steps = max(1, _SCANNED_PER_SLICE // work)
    for first in range(1, size, steps):
        if first > 1 and deadline.has_passed():
            cycle[first:] = np.flatnonzero(~is_visited)
            break
        part = cycle[first - 1 : first + steps]
        walk = sized_for(len(part) * size, _walk_all)
        if not walk(circuit.costs, conditions, is_visited, home, part):
            return None
    return cycle


def _conditions(circuit: Circuit) -> Conditions:
    before, after = circuit.precedences.T  # sorted by `before`
    return Conditions(
        np.bincount(after, minlength=circuit.size),
        np.searchsorted(before, np.arange(circuit.size + 1)),
        after.copy(),
        circuit.partners(),
    )


@lean_kernel
def _walk_all(
    costs: Costs, conditions: Conditions, is_visited: Bools, home: int, cycle: Ints
) -> bool:
    """Fill `cycle` from its first node on. False if the walk gets stuck."""
    for place in range(1, len(cycle)):
        node = cycle[place - 1]
        for index in range(conditions.first_follower[node], conditions.first_follower[node + 1]):
            conditions.waiting[conditions.followers[index]] -= 1
        cycle[place] = _next_node(costs, conditions, is_visited, node, home)
        if cycle[place] == NONE:
            return False
        is_visited[cycle[place]] = True
    return True


@inner_kernel
def _next_node(
    costs: Costs, conditions: Conditions, is_visited: Bools, node: int, home: int
) -> int:
    for partner in conditions.partners[node]:
        if partner != NONE and not is_visited[partner] and arc_cost(costs, node, partner) < np.inf:
            return partner
    best, best_cost, closing = NONE, np.inf, NONE
    for other in range(len(is_visited)):
        if is_visited[other] or conditions.waiting[other] > 0:
            continue
        cost = arc_cost(costs, node, other)
        if cost < best_cost:
            far_end = _far_end(conditions.partners, other, home)
            if far_end == home:
                closing = other  # its fixed path leads home, so it has to wait until last
            elif far_end != NONE and _can_leave(costs, conditions.partners, other):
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

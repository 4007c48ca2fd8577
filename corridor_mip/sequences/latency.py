"""A route whose latency after a move is known in constant time.

An arc delays every later arrival, so latency is a tour length in which the arc from position k
counts ``arrivals - k`` times. Running sums of ``cost`` and ``k * cost`` then price any stretch of
the route at any new position.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.compiling.records import Records, fields
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import Costs, arc_cost

# Over the arcs before a position, as they are and travelled backwards.
_SUMS = fields(cost=float, moment=float, back_cost=float, back_moment=float, back_missing=float)


class Route(NamedTuple):
    costs: Costs
    precedences: Ints
    fixed_edges: Ints
    arrivals: int  # the weight of the arc that leaves home
    nodes: Ints  # the cycle, with home again at its end
    position: Ints  # per node; home's is 0
    legs: Floats  # per position: the cost of the arc that leaves it, and of its reverse
    sums: Records


class Move(NamedTuple):
    """Exchange the positions ``first..middle-1`` with ``middle..end-1``, reversing either."""

    first: int
    middle: int
    end: int
    flips_left: bool
    flips_right: bool


def arc_weights(circuit: Circuit) -> Floats:
    """How many arrivals each arc of a cycle delays. Reaching the depot is no arrival."""
    return circuit.size - circuit.is_open - np.arange(circuit.size, dtype=np.float64)


def route_along(circuit: Circuit, cycle: Ints) -> Route:
    """The route along a feasible cycle."""
    route = Route(
        circuit.costs,
        np.ascontiguousarray(circuit.precedences),
        np.ascontiguousarray(circuit.fixed_edges),
        int(arc_weights(circuit)[0]),
        np.append(cycle, cycle[0]),
        np.zeros(circuit.size, dtype=np.int64),
        np.empty((circuit.size, 2)),
        np.zeros(circuit.size + 1, _SUMS),
    )
    refresh(route, 1, circuit.size)
    return route


@lean_kernel
def refresh(route: Route, first: int, end: int) -> None:
    """Bring the route up to date after a change to ``nodes[first:end]``."""
    nodes, legs, sums = route.nodes, route.legs, route.sums
    for at in range(first - 1, end):
        route.position[nodes[at]] = at
        legs[at, 0] = arc_cost(route.costs, nodes[at], nodes[at + 1])
        legs[at, 1] = arc_cost(route.costs, nodes[at + 1], nodes[at])
    for at in range(first - 1, len(legs)):
        is_missing = legs[at, 1] == math.inf
        back = 0.0 if is_missing else legs[at, 1]
        sums[at + 1].cost = sums[at].cost + legs[at, 0]
        sums[at + 1].moment = sums[at].moment + at * legs[at, 0]
        sums[at + 1].back_cost = sums[at].back_cost + back
        sums[at + 1].back_moment = sums[at].back_moment + at * back
        sums[at + 1].back_missing = sums[at].back_missing + is_missing


@inner_kernel
def latency(route: Route) -> float:
    return route.arrivals * route.sums[-1].cost - route.sums[-1].moment


@inner_kernel
def gain(route: Route, move: Move) -> float:
    """By how much the move lowers the latency; minus infinity if it needs a missing arc."""
    first, middle, end, flips_left, flips_right = move
    left_in, left_out = (middle - 1, first) if flips_left else (first, middle - 1)
    right_in, right_out = (end - 1, middle) if flips_right else (middle, end - 1)
    nodes, joint = route.nodes, first + end - middle
    entry = arc_cost(route.costs, nodes[first - 1], nodes[right_in])
    link = arc_cost(route.costs, nodes[right_out], nodes[left_in])
    leave = arc_cost(route.costs, nodes[left_out], nodes[end])
    if entry + link + leave == math.inf:
        return -math.inf
    weight = route.arrivals + 1  # minus the position that an arc reaches
    after = entry * (weight - first) + link * (weight - joint) + leave * (weight - end)
    after += _stretch(route, right_in, right_out, first) + _stretch(route, left_in, left_out, joint)
    return _stretch(route, first - 1, end, first - 1) - after


@inner_kernel
def keeps_rules(route: Route, move: Move) -> bool:
    """Whether the precedences and fixed edges survive the move."""
    for rule in range(len(route.precedences)):
        if _advance(route, move, route.precedences[rule]) < 0:
            return False
    for rule in range(len(route.fixed_edges)):
        apart = abs(_advance(route, move, route.fixed_edges[rule]))
        if apart != 1 and apart != len(route.position) - 1:
            return False
    return True


@inner_kernel
def make(route: Route, move: Move) -> None:
    for at in range(move.first, move.end):
        route.position[route.nodes[at]] = _moved(move, at)
    for node in range(len(route.position)):
        route.nodes[route.position[node]] = node
    refresh(route, move.first, move.end)


@inline_kernel
def _stretch(route: Route, entry: int, leave: int, at: int) -> float:
    """The weighted arcs from position `entry` to `leave`, were the former moved to `at`."""
    sums, weight = route.sums, route.arrivals - at
    if entry <= leave:
        cost = sums[leave].cost - sums[entry].cost
        return (weight + entry) * cost - (sums[leave].moment - sums[entry].moment)
    if sums[entry].back_missing > sums[leave].back_missing:
        return math.inf
    cost = sums[entry].back_cost - sums[leave].back_cost
    return (weight - entry + 1) * cost + (sums[entry].back_moment - sums[leave].back_moment)


@inline_kernel
def _advance(route: Route, move: Move, pair: Ints) -> int:
    return _moved(move, route.position[pair[1]]) - _moved(move, route.position[pair[0]])


@inline_kernel
def _moved(move: Move, at: int) -> int:
    """Where the move takes the node at a position."""
    first, middle, end, flips_left, flips_right = move
    if at < first or at >= end:
        return at
    if at < middle:
        return first + end - 1 - at if flips_left else at + end - middle
    return first + end - 1 - at if flips_right else at - middle + first

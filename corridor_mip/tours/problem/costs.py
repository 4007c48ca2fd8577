"""The cost of an arc, inside kernels: from a matrix, or from points under a metric."""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel, sized_for
from corridor_mip.core.arrays import Floats, Ints

MATRIX, EUCLIDEAN, MANHATTAN, CHEBYSHEV, GREAT_CIRCLE, ATT, GEO = range(7)
UNROUNDED, NEAREST, UP = range(3)
NONE = -1

EARTH_RADIUS_KM = 6371.0088  # the mean radius
_TSPLIB_EARTH_RADIUS_KM = 6378.388


class Costs(NamedTuple):
    """All that a kernel needs to price an arc. One type serves every metric, to compile once.

    A node past the end of `table` is the depot that closes an open path. Its arcs are free.
    """

    kind: int
    rounding: int
    table: Floats  # the matrix, or a row of coordinates per city
    fixed_next: Ints  # per node, its fixed successor or NONE; empty if no arc is fixed
    fixed_previous: Ints


def plain_costs(kind: int, rounding: int, table: Floats) -> Costs:
    """Costs with no fixed arcs."""
    return Costs(kind, rounding, table, np.zeros(0, np.int64), np.zeros(0, np.int64))


@inline_kernel
def arc_cost(costs: Costs, tail: int, head: int) -> float:
    """Infinite if the arc is missing, or if a fixed arc rules it out."""
    if len(costs.fixed_next) > 0:
        successor, predecessor = costs.fixed_next[tail], costs.fixed_previous[head]
        if (successor != NONE and successor != head) or (
            predecessor != NONE and predecessor != tail
        ):
            return math.inf
    if max(tail, head) >= len(costs.table):
        return 0.0
    if costs.kind == MATRIX:
        return costs.table[tail, head]
    if costs.kind == EUCLIDEAN and costs.table.shape[1] == 2:
        x, y = (
            costs.table[tail, 0] - costs.table[head, 0],
            costs.table[tail, 1] - costs.table[head, 1],
        )
        length = math.sqrt(x * x + y * y)
    else:
        length = _other_distance(costs.kind, costs.table, tail, head)
    if costs.rounding == NEAREST:
        return np.floor(length + 0.5)  # as TSPLIB does; round() would send halves to even
    return np.ceil(length) if costs.rounding == UP else length


@inner_kernel
def _other_distance(kind: int, points: Floats, a: int, b: int) -> float:
    """Kept apart, so that `arc_cost` stays small enough to be copied into every caller."""
    if kind == GEO:  # points are (latitude, longitude) in radians
        across = math.cos(points[a, 1] - points[b, 1])
        apart = math.cos(points[a, 0] - points[b, 0])
        together = math.cos(points[a, 0] + points[b, 0])
        cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together)
        return np.floor(_TSPLIB_EARTH_RADIUS_KM * math.acos(max(-1.0, min(1.0, cosine))) + 1.0)
    length = 0.0
    for axis in range(points.shape[1]):
        difference = abs(points[a, axis] - points[b, axis])
        if kind == CHEBYSHEV:
            length = max(length, difference)
        else:
            length += difference if kind == MANHATTAN else difference * difference
    if kind == MANHATTAN or kind == CHEBYSHEV:
        return length
    if kind == GREAT_CIRCLE:  # points are unit vectors, and the chord gives the angle
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(length) / 2))
    return math.sqrt(length / 10.0 if kind == ATT else length)


def arc_costs(costs: Costs, tails: Ints, heads: Ints) -> Floats:
    prices = np.empty(len(tails))
    sized_for(len(tails), _price)(costs, tails, heads, prices)
    return prices


@lean_kernel
def _price(costs: Costs, tails: Ints, heads: Ints, prices: Floats) -> None:
    for arc in range(len(tails)):
        prices[arc] = arc_cost(costs, tails[arc], heads[arc])

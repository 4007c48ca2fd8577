"""The greedy tour: take the cheapest edge that keeps a set of paths, then join the paths."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inner_kernel, lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.graphs.network import Network, are_fixed, edge_cost
from corridor_mip.tours.problem.costs import NONE


class _Paths(NamedTuple):
    joined: Ints  # each node's up to two neighbours, then NONE
    far_end: Ints  # kept right for the two ends of each path
    ends: Ints


def greedy_tour(network: Network, edges: Ints, costs: Floats) -> Ints:
    """`edges` must include the fixed ones."""
    return greedy_tours(network, edges, costs[np.newaxis])[0]


def greedy_tours(network: Network, edges: Ints, costs: Floats) -> Ints:
    """A tour for each row of `costs`."""
    size = len(network.partners)
    ranked = np.where(are_fixed(network, edges), -np.inf, costs).argsort(axis=1)
    tours = np.empty((len(costs), size), dtype=np.int64)
    joined, far_end, ends = np.empty((size, 2), np.int64), *np.empty((2, size), np.int64)
    _build(network, np.ascontiguousarray(edges), ranked, _Paths(joined, far_end, ends), tours)
    return tours


@lean_kernel
def _build(network: Network, edges: Ints, ranked: Ints, paths: _Paths, tours: Ints) -> None:
    for row in range(len(tours)):
        _link_paths(edges, ranked[row], paths)
        _join_paths(network, paths, tours[row])


@inner_kernel
def _link_paths(edges: Ints, ranked: Ints, paths: _Paths) -> None:
    joined, far_end, _ = paths
    for node in range(len(joined)):
        joined[node, 0], joined[node, 1], far_end[node] = NONE, NONE, node
    for edge in ranked:
        a, b = edges[edge, 0], edges[edge, 1]
        if joined[a, 1] == NONE and joined[b, 1] == NONE and far_end[a] != b:
            joined[a, int(joined[a, 0] != NONE)] = b
            joined[b, int(joined[b, 0] != NONE)] = a
            beyond_a, beyond_b = far_end[a], far_end[b]
            far_end[beyond_a], far_end[beyond_b] = beyond_b, beyond_a


@inner_kernel
def _join_paths(network: Network, paths: _Paths, tour: Ints) -> None:
    """Walk one path, then go on to the nearest end of another."""
    (joined, far_end, ends), count = paths, 0
    for node in range(len(tour)):
        ends[count] = node
        count += joined[node, 1] == NONE
    filled, node = 0, ends[0]
    while filled < len(tour):
        first, previous = node, NONE
        while node != NONE:
            tour[filled] = node
            filled += 1
            onward = joined[node, 1] if joined[node, 0] == previous else joined[node, 0]
            previous, node = node, onward
        kept, best_cost = 0, np.inf
        for index in range(count):
            end = ends[index]
            if end != first and end != far_end[first]:
                ends[kept] = end
                kept += 1
                cost = edge_cost(network, previous, end)
                if cost < best_cost:
                    node, best_cost = end, cost
        count = kept

"""Combines two tours: where they differ, each region comes from the tour that is shorter there.

This is partition crossover (Whitley, Hains and Howe, 2009). It lets parallel searches of one tour
add up their gains.
"""

from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from corridor_mip.compiling.jit import inner_kernel, lean_kernel, sized_for
from corridor_mip.core.arrays import Bools, Ints, inverse
from corridor_mip.tours.graphs.network import Network, edge_costs
from corridor_mip.tours.problem.circuit import Circuit, arcs_of


def crossover(network: Network, ours: Ints, theirs: Ints) -> Ints:
    """`ours`, with each region of `theirs` that is no longer and leaves a single tour."""
    size = len(ours)
    our_links, their_links = _links(ours, size), _links(theirs, size)
    only_ours, only_theirs = _edges_not_in(ours, their_links), _edges_not_in(theirs, our_links)
    differing = np.concatenate([only_ours, only_theirs])
    if not len(differing):
        return ours
    touched, ends = np.unique(differing.ravel(), return_inverse=True)
    ends = ends.reshape(-1, 2)
    joined = coo_array((np.ones(len(ends)), ends.T), shape=(len(touched), len(touched)))
    region = connected_components(joined, directed=False)[1].astype(np.int64)
    signs = np.repeat([1.0, -1.0], len(only_ours))
    gains = np.bincount(region[ends[:, 0]], signs * edge_costs(network, differing))
    wanted = np.argsort(-gains, kind="stable")[: (gains >= 0).sum()]

    # Shared paths are skipped, so that a trial walks the touched nodes only.
    local = np.full(size, -1)
    local[touched] = np.arange(len(touched))
    links, offered = (
        _links(local[tour][local[tour] >= 0], len(touched)) for tour in (ours, theirs)
    )
    is_taken = np.zeros(len(gains), dtype=bool)
    take_regions = sized_for(len(wanted) * len(touched), _take_regions)
    take_regions(links, offered, region, wanted, is_taken, np.empty(len(touched), np.int64))

    switched = touched[is_taken[region]]
    our_links[switched] = their_links[switched]
    tour = np.empty(size, dtype=np.int64)
    sized_for(size, _walk)(our_links, tour)
    return tour


def _links(tour: Ints, size: int) -> Ints:
    """The two neighbours of each node."""
    links = np.empty((size, 2), dtype=np.int64)
    links[tour, 0], links[tour, 1] = np.roll(tour, -1), np.roll(tour, 1)
    return links


def _edges_not_in(tour: Ints, links: Ints) -> Ints:
    edges = arcs_of(tour)
    return edges[(links[edges[:, 0]] != edges[:, 1:]).all(axis=1)]


@lean_kernel
def _take_regions(
    links: Ints, offered: Ints, region: Ints, wanted: Ints, is_taken: Bools, order: Ints
) -> None:
    for each in wanted:
        _trade(links, offered, region, each)
        is_taken[each] = _walk(links, order) == len(links)
        if not is_taken[each]:
            _trade(links, offered, region, each)


@inner_kernel
def _trade(links: Ints, offered: Ints, region: Ints, chosen: int) -> None:
    for node in range(len(links)):
        if region[node] == chosen:
            for side in range(2):
                links[node, side], offered[node, side] = offered[node, side], links[node, side]


@lean_kernel
def _walk(links: Ints, order: Ints) -> int:
    """Write down the cycle through node 0, and return its length."""
    previous, node, length = links[0, 1], 0, 0
    while length == 0 or node != 0:
        order[length] = node
        previous, node, length = node, links[node, 0] + links[node, 1] - previous, length + 1
    return length


def spliced(circuit: Circuit, ours: Ints, theirs: Ints) -> Ints:
    """`ours`, with each stretch of `theirs` that has the same stops and ends and lowers its value.

    Both are cycles from home. Unlike `crossover`, this keeps every precedence.
    """
    has_same_set = np.maximum.accumulate(inverse(ours)[theirs]) == np.arange(len(ours))
    cuts = [*np.flatnonzero(has_same_set & (ours == theirs)).tolist(), len(ours)]
    legs = [circuit.prices(*arcs_of(cycle).T).cumsum() for cycle in (ours, theirs)]
    ahead, value = np.append(0.0, legs[0] - legs[1]), circuit.value(ours)
    for first, end in pairwise(cuts):
        if end - first > 2 and ahead[end] > ahead[first]:
            trial = np.concatenate([ours[:first], theirs[first:end], ours[end:]])
            if (found := circuit.value(trial)) < value:
                ours, value = trial, found
    return ours

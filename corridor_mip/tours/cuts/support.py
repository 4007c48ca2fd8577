"""A weighted graph for kernels, such as the edges that an LP uses, and how it is shrunk."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.problem.costs import NONE

ZERO = 1e-6  # in the values of an LP


class Support(NamedTuple):
    """Edge e is the two arcs ``2 * e`` and ``2 * e + 1``. A node's arcs are a linked list."""

    size: Ints  # one entry, as for the next
    edge_count: Ints
    first: Ints
    following: Ints
    heads: Ints
    weights: Floats  # per edge
    borders: Floats  # per node, the weight of its edges


def empty_support(size: int, edges: int) -> Support:
    counts, arcs = np.zeros((2, 1), np.int64), np.zeros((2, 2 * edges), np.int64)
    first = np.zeros(size, np.int64)
    return Support(counts[0], counts[1], first, arcs[0], arcs[1], np.zeros(edges), np.zeros(size))


@lean_kernel
def fill(graph: Support, edges: Ints, weights: Floats) -> None:
    _clear(graph, len(graph.first))
    for edge in range(len(edges)):
        _add_edge(graph, edges[edge, 0], edges[edge, 1], weights[edge])


@inner_kernel
def _clear(graph: Support, size: int) -> None:
    graph.size[0], graph.edge_count[0] = size, 0
    for node in range(size):
        graph.first[node], graph.borders[node] = NONE, 0.0


@inline_kernel
def _add_edge(graph: Support, a: int, b: int, weight: float) -> None:
    edge = graph.edge_count[0]
    graph.edge_count[0], graph.weights[edge] = edge + 1, weight
    graph.heads[2 * edge], graph.heads[2 * edge + 1] = b, a
    graph.following[2 * edge], graph.first[a] = graph.first[a], 2 * edge
    graph.following[2 * edge + 1], graph.first[b] = graph.first[b], 2 * edge + 1
    graph.borders[a] += weight
    graph.borders[b] += weight


@inline_kernel
def edge_between(graph: Support, a: int, b: int) -> int:
    arc = graph.first[a]
    while arc != NONE and graph.heads[arc] != b:
        arc = graph.following[arc]
    return arc >> 1  # which leaves NONE as it is


@inline_kernel
def border_of_pair(graph: Support, edge: int) -> float:
    a, b = graph.heads[2 * edge], graph.heads[2 * edge + 1]
    return graph.borders[a] + graph.borders[b] - 2 * graph.weights[edge]


@lean_kernel
def merge_mates(graph: Support, mates: Ints, owners: Ints) -> bool:
    """Merge each node with its mate, if it has one. False if none has.

    `owners` says which node of the graph holds each of some smaller ones, and is kept up to date.
    """
    size, edges, count = graph.size[0], graph.edge_count[0], 0
    for node in range(size):  # from here on, `mates` holds the new numbers
        is_second = mates[node] != NONE and mates[node] < node
        mates[node] = mates[mates[node]] if is_second else count
        count += not is_second
    if count == size:
        return False
    for member in range(len(owners)):
        owners[member] = mates[owners[member]]
    _clear(graph, count)
    for edge in range(edges):  # a new edge takes the place of one that has been read
        a, b = mates[graph.heads[2 * edge + 1]], mates[graph.heads[2 * edge]]
        weight = graph.weights[edge]
        if a == b:
            continue
        parallel = edge_between(graph, a, b)
        if parallel == NONE:
            _add_edge(graph, a, b, weight)
        else:
            graph.weights[parallel] += weight
            graph.borders[a] += weight
            graph.borders[b] += weight
    return True


@inner_kernel
def copy_into(copy: Support, graph: Support) -> None:
    _clear(copy, graph.size[0])
    for edge in range(graph.edge_count[0]):
        _add_edge(copy, graph.heads[2 * edge + 1], graph.heads[2 * edge], graph.weights[edge])


@lean_kernel
def shrink(graph: Support, mates: Ints, owners: Ints, keeps_combs: bool) -> None:
    """Merge nodes that an edge of weight 1 joins, which leaves some violated subtour if any is.

    With `keeps_combs`, only those that also send a weight of 1 to a common neighbour (Padberg and
    Rinaldi, 1990). A path of such edges then becomes one edge.
    """
    while True:
        for node in range(graph.size[0]):
            mates[node] = NONE
        for edge in range(graph.edge_count[0]):
            a, b = graph.heads[2 * edge], graph.heads[2 * edge + 1]
            if graph.weights[edge] < 1 - ZERO or mates[a] != NONE or mates[b] != NONE:
                continue
            if min(graph.borders[a], graph.borders[b]) < 2 - 1000 * ZERO:
                continue  # a violated subtour, which has to stay in sight
            if not keeps_combs or _has_common_neighbour(graph, a, b):
                mates[a], mates[b] = b, a
        if not merge_mates(graph, mates, owners):
            return


@inner_kernel
def _has_common_neighbour(graph: Support, a: int, b: int) -> bool:
    for side in range(2):
        node, other = (a, b) if side == 0 else (b, a)
        arc = graph.first[node]
        while arc != NONE:
            shared = edge_between(graph, other, graph.heads[arc])
            weight = graph.weights[arc >> 1] + (0.0 if shared == NONE else graph.weights[shared])
            if graph.heads[arc] != other and weight > 1 - ZERO:
                return True
            arc = graph.following[arc]
    return False

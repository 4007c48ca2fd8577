"""Minimum 1-trees under node penalties (Held and Karp, 1970).

A 1-tree spans all nodes but the last, which gets its two cheapest edges. Every tour is one. Adding
``penalty[a] + penalty[b]`` to each edge changes all tours alike, but not all 1-trees. So a minimum
1-tree bounds the tours, and penalties that push its degrees towards two raise that bound.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.graphs.network import (
    Network,
    are_fixed,
    edge_cost,
    edge_costs,
    is_fixed,
)
from corridor_mip.tours.problem.costs import NONE

_IN_TREE = -2


class Adjacency(NamedTuple):
    """A sparse network, in compressed rows."""

    first: Ints
    other: Ints
    cost: Floats


class Tree(NamedTuple):
    """A 1-tree, and the space in which Prim's algorithm grows it from node 0.

    Node v hangs on ``parent[v]``. The last node hangs on ``parent[0]`` and ``parent[-1]``.
    """

    parent: Ints
    key: Floats  # the penalised cost of that edge; -inf if it is fixed, so that it is always taken
    queue: Ints  # the nodes not yet in the tree: a binary heap, or a plain list in the dense case
    place: Ints  # of each node in the heap


def adjacency_of(network: Network, edges: Ints) -> Adjacency:
    both = np.concatenate([edges, edges[:, ::-1]])
    both = both[np.argsort(both[:, 0], kind="stable")]
    costs = edge_costs(network, both)
    costs[are_fixed(network, both)] = -np.inf
    first = np.searchsorted(both[:, 0], np.arange(len(network.partners) + 1))
    return Adjacency(first, both[:, 1].copy(), costs)


def empty_tree(size: int) -> Tree:
    return Tree(np.zeros(size, int), np.full(size, np.inf), np.arange(size), np.zeros(size, int))


def tree_edges(tree: Tree) -> Ints:
    nodes = np.arange(len(tree.parent))
    nodes[0] = nodes[-1]
    return np.column_stack([nodes, tree.parent])


@lean_kernel
def grow_sparse(adjacency: Adjacency, penalties: Floats, tree: Tree) -> None:
    """The minimum 1-tree on a sparse network, which must hold a tour."""
    last = len(penalties) - 1
    for node in range(last + 1):
        tree.key[node], tree.place[node] = math.inf, NONE
    tree.place[last] = _IN_TREE
    node, count = 0, 0
    for _ in range(last - 1):
        tree.place[node] = _IN_TREE
        for edge in range(adjacency.first[node], adjacency.first[node + 1]):
            other = adjacency.other[edge]
            key = adjacency.cost[edge] + penalties[node] + penalties[other]
            if key < tree.key[other] and tree.place[other] != _IN_TREE:
                tree.key[other], tree.parent[other] = key, node
                if tree.place[other] == NONE:
                    tree.place[other] = count
                    count += 1
                _sift_up(tree, other)
        node = tree.queue[0]
        count -= 1
        _sift_down(tree, tree.queue[count], count)
    for edge in range(adjacency.first[last], adjacency.first[last + 1]):
        other = adjacency.other[edge]
        _offer_to_last(tree, other, adjacency.cost[edge] + penalties[last] + penalties[other])


@lean_kernel
def grow_dense(network: Network, penalties: Floats, tree: Tree, first: int, end: int) -> None:
    """Steps ``first..end-1`` of the minimum 1-tree on all edges, from an `empty_tree`.

    Before step k, ``queue[:k + 1]`` is in the tree. There are ``size - 1`` steps.
    """
    last = len(penalties) - 1
    for step in range(first, end):
        node = tree.queue[step]
        _offer_to_last(tree, node, _key(network, penalties, last, node))
        nearest, nearest_key = step + 1, math.inf
        for index in range(step + 1, last):
            other = tree.queue[index]
            key = _key(network, penalties, node, other)
            if key < tree.key[other]:
                tree.key[other], tree.parent[other] = key, node
            if tree.key[other] < nearest_key:
                nearest, nearest_key = index, tree.key[other]
        # Shifting keeps the rest in order, so that the scan reads memory in sequence.
        node = tree.queue[nearest]
        for index in range(nearest, step + 1, -1):
            tree.queue[index] = tree.queue[index - 1]
        tree.queue[step + 1] = node


@inline_kernel
def _key(network: Network, penalties: Floats, a: int, b: int) -> float:
    if is_fixed(network, a, b):
        return -math.inf
    return edge_cost(network, a, b) + penalties[a] + penalties[b]


@inline_kernel
def _offer_to_last(tree: Tree, node: int, key: float) -> None:
    """Entry 0 keeps the last node's cheapest edge, and its own entry the second cheapest."""
    last = len(tree.key) - 1
    if key < tree.key[0]:
        tree.key[last], tree.parent[last] = tree.key[0], tree.parent[0]
        tree.key[0], tree.parent[0] = key, node
    elif key < tree.key[last]:
        tree.key[last], tree.parent[last] = key, node


@inline_kernel
def _sift_up(tree: Tree, node: int) -> None:
    place = tree.place[node]
    while place > 0 and tree.key[tree.queue[(place - 1) >> 1]] > tree.key[node]:
        _put(tree, tree.queue[(place - 1) >> 1], place)
        place = (place - 1) >> 1
    _put(tree, node, place)


@inline_kernel
def _sift_down(tree: Tree, node: int, count: int) -> None:
    """Put `node` into a heap of `count` nodes whose top is vacant."""
    place = 0
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count:
            child += tree.key[tree.queue[child + 1]] < tree.key[tree.queue[child]]
        if tree.key[tree.queue[child]] >= tree.key[node]:
            break
        _put(tree, tree.queue[child], place)
        place = child
    _put(tree, node, place)


@inline_kernel
def _put(tree: Tree, node: int, place: int) -> None:
    tree.queue[place], tree.place[node] = node, place

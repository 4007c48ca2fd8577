"""The Held-Karp ascent, and the lower bound that its penalties give."""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.bounds.one_trees import (
    Adjacency,
    Tree,
    adjacency_of,
    empty_tree,
    grow_dense,
    grow_sparse,
    tree_edges,
)
from corridor_mip.tours.graphs.arc_graph import distinct
from corridor_mip.tours.graphs.network import Network, edge_cost, edge_costs
from corridor_mip.tours.problem.circuit import arcs_of

_NODES_PER_SLICE = 100_000
_EDGES_PER_SLICE = 5_000_000
# The sum's rounding errors stay far below this share of its terms.
_ROUNDING = 1e-13


class Settings(NamedTuple):
    # Steps are shares of the first gap per node.
    longest_step: float = 200.0  # whole clusters have to move far
    shortest_step: float = 0.015  # shorter ones hardly raise the bound
    momentum: float = 0.9  # damps the zigzag of the subgradients
    phases: int = 8  # after each, edges that the sparse network lacks may come in


SETTINGS = Settings()


class _State(NamedTuple):
    best_penalties: Floats
    penalties: Floats
    direction: Floats
    excess: Floats


class Ascent:
    """Raises the bound by subgradient steps on a sparse network.

    Attributes
    ----------
    edges, penalties
        The sparse network, which grows as edges turn out to matter, and the best penalties.
    """

    def __init__(self, network: Network, edges: Ints, tour: Ints) -> None:
        self.network, self.edges = network, edges
        self.penalties = np.zeros(len(tour))
        self._tour_costs = edge_costs(network, arcs_of(tour))
        self._add_edges(arcs_of(tour))  # without a tour, the sparse bound could rise for ever

    def climb(self, steps: int, deadline: Deadline, is_priced: bool) -> float:
        """Take ever shorter steps. If `is_priced`, look at all edges now and then for a bound."""
        network, size = self.network, len(self.penalties)
        exists = self._tour_costs < network.missing_cost
        length = self._tour_costs[exists].sum() * size / max(1, int(exists.sum()))
        gap = abs(length - tree_bound(network, self.penalties, self.sparse_tree()))
        lengths = (
            gap
            / size
            * np.geomspace(min(SETTINGS.longest_step, steps / 8), SETTINGS.shortest_step, steps)
        )
        state = _State(self.penalties, self.penalties.copy(), np.zeros(size), np.zeros(size))
        tree, value, bound = empty_tree(size), -math.inf, -math.inf
        for phase in np.array_split(lengths, SETTINGS.phases):
            for some in np.array_split(phase, 1 + len(phase) * size // _NODES_PER_SLICE):
                if deadline.has_passed():
                    return bound
                value = _take_steps(network, self._adjacency, tree, state, some, value)
            if is_priced and (dense := dense_tree(network, self.penalties, deadline)) is not None:
                self._add_edges(tree_edges(dense))
                value = tree_bound(network, self.penalties, dense)
                bound = max(bound, value)
        return bound

    def sparse_tree(self) -> Tree:
        tree = empty_tree(len(self.penalties))
        grow_sparse(self._adjacency, self.penalties, tree)
        return tree

    def _add_edges(self, edges: Ints) -> None:
        edges = np.concatenate([self.edges, np.sort(edges, axis=1)])
        self.edges = distinct(edges, len(self.penalties))
        self._adjacency = adjacency_of(self.network, self.edges)


def dense_tree(network: Network, penalties: Floats, deadline: Deadline) -> Tree | None:
    """The minimum 1-tree on all edges, in quadratic time. Only this one gives a true bound."""
    size = len(penalties)
    tree, stride = empty_tree(size), math.ceil(_EDGES_PER_SLICE / size)
    for first in range(0, size - 1, stride):
        if deadline.has_passed():
            return None
        grow_dense(network, penalties, tree, first, min(first + stride, size - 1))
    return tree


def tree_bound(network: Network, penalties: Floats, tree: Tree) -> float:
    """The tree's penalised cost, less the most that rounding can have added."""
    edges = tree_edges(tree)
    excess = np.bincount(edges.ravel(), minlength=len(edges)) - 2
    costs = edge_costs(network, edges)
    magnitude = np.abs(costs).sum() + np.abs(penalties[edges]).sum()
    return float(costs.sum() + (excess * penalties).sum() - _ROUNDING * magnitude)


@lean_kernel
def _take_steps(
    network: Network,
    adjacency: Adjacency,
    tree: Tree,
    state: _State,
    lengths: Floats,
    best: float,
) -> float:
    """Move the penalties along the degrees' smoothed excess over two. Returns the best value."""
    best_penalties, penalties, direction, excess = state
    last = len(penalties) - 1
    for length in lengths:
        grow_sparse(adjacency, penalties, tree)
        value = 0.0
        for node in range(last + 1):
            excess[node] = -2.0
        for entry in range(last + 1):
            node, parent = entry if entry > 0 else last, tree.parent[entry]
            excess[node] += 1
            excess[parent] += 1
            key = tree.key[entry]
            if key == -math.inf:
                key = edge_cost(network, node, parent) + penalties[node] + penalties[parent]
            value += key - 2 * penalties[entry]
        for node in range(last + 1):
            if value > best:
                best_penalties[node] = penalties[node]
            direction[node] = (
                SETTINGS.momentum * direction[node] + (1 - SETTINGS.momentum) * excess[node]
            )
            penalties[node] += length * direction[node]
        best = max(best, value)
    return best

"""Candidate lists: the few edges at each node that a search tries to bring into the tour."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import lean_kernel, sized_for
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.bounds.ascent import Ascent
from corridor_mip.tours.bounds.one_trees import tree_edges
from corridor_mip.tours.graphs.greedy import greedy_tour
from corridor_mip.tours.graphs.network import (
    Network,
    arcs_of_edges,
    are_fixed,
    edge_costs,
    nearby_edges,
    network_of,
)
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import NONE

NEARBY = 10  # neighbours per city in the sparse network
# An edge is long at this many times the median. The last places among a list's first few, which
# most searches use, go to such edges.
_LONG, _LONG_PLACES, _USUAL = 5.0, 2, 8
_RANKING_WORK = 1_000_000  # steps times nodes, for an ascent that only has to rank edges


class Candidates(NamedTuple):
    nodes: Ints  # (nodes, count), the most promising first, then NONE
    costs: Floats  # penalised
    penalties: Floats

    def best(self, count: int) -> "Candidates":
        """The first `count` of each list, sorted by cost as Lin-Kernighan needs them."""
        by_cost = np.argsort(self.costs[:, :count], axis=1, kind="stable")
        rows = np.arange(len(by_cost))[:, np.newaxis]
        return Candidates(self.nodes[rows, by_cost], self.costs[rows, by_cost], self.penalties)


def ranked_edges(
    network: Network, edges: Ints, ranks: Floats, penalties: Floats, count: int
) -> Candidates:
    """At each node the `count` free edges of lowest rank. Ties go to the cheaper."""
    size = len(penalties)
    costs = edge_costs(network, edges)
    is_useful = (costs < network.missing_cost) & ~are_fixed(network, edges)
    edges, ranks = edges[is_useful], ranks[is_useful]
    costs = costs[is_useful] + penalties[edges].sum(axis=1)
    nodes, prices = np.full((size, count), NONE), np.full((size, count), np.inf)
    order = np.lexsort((costs, ranks))
    filled = np.zeros(size, dtype=np.int64)
    sized_for(len(edges), _fill)(edges[order], costs[order], nodes, prices, filled)
    return Candidates(nodes, prices, penalties)


def alpha_candidates(ascent: Ascent, count: int) -> Candidates:
    return ranked_edges(ascent.network, *_alphas(ascent), ascent.penalties, count)


def search_candidates(ascent: Ascent, count: int) -> Candidates:
    """By alpha-nearness, but with room for long edges, or a cluster would fill its own lists."""
    network, penalties, (edges, alphas) = ascent.network, ascent.penalties, _alphas(ascent)
    ranked = ranked_edges(network, edges, alphas, penalties, count)
    costs = edge_costs(network, edges)
    costs -= costs.min()
    is_long = costs > _LONG * np.median(costs)
    long = ranked_edges(network, edges[is_long], alphas[is_long], penalties, 2 * _LONG_PLACES)
    place = np.where(ranked.nodes[:, _USUAL - 1] == NONE, 0, _USUAL - 1)
    for nodes, prices in zip(long.nodes.T, long.costs.T, strict=True):
        is_new = (nodes != NONE) & (ranked.nodes != nodes[:, np.newaxis]).all(axis=1)
        rows = np.flatnonzero(is_new & (place >= _USUAL - _LONG_PLACES))
        ranked.nodes[rows, place[rows]], ranked.costs[rows, place[rows]] = nodes[rows], prices[rows]
        place[rows] -= 1
    return ranked


def _alphas(ascent: Ascent) -> tuple[Ints, Floats]:
    """Alpha-nearness (Helsgaun, 2000): what forcing an edge into the 1-tree adds to its cost.

    That is the edge's reduced cost in the Held-Karp relaxation.
    """
    network, edges, penalties = ascent.network, ascent.edges, ascent.penalties
    tree = ascent.sparse_tree()
    last = len(penalties) - 1
    order = 1 + np.argsort(tree.key[1:last])
    displaced = _heaviest_on_paths(tree_edges(tree)[order], tree.key[order], edges, last + 1)
    displaced[edges[:, 1] == last] = tree.key[last]
    alphas = edge_costs(network, edges) + penalties[edges].sum(axis=1) - displaced
    return edges, np.maximum(alphas, 0)


def candidate_arcs(network: Network, candidates: Candidates, count: int) -> Ints:
    nodes, ranks = np.nonzero(candidates.nodes[:, :count] != NONE)
    return arcs_of_edges(network, np.column_stack([nodes, candidates.nodes[nodes, ranks]]))


def cheapest_arcs(circuit: Circuit, count: int) -> Ints:
    """About `count` arcs of low reduced cost at each node of the circuit."""
    network = network_of(circuit)
    size = len(network.partners)
    edges = nearby_edges(circuit, network, max(NEARBY, 2 * count))
    ascent = Ascent(network, edges, greedy_tour(network, edges, edge_costs(network, edges)))
    steps = int(np.clip(_RANKING_WORK // size, 30, 1000))
    ascent.climb(steps, Deadline(), is_priced=size**2 <= _RANKING_WORK)
    return candidate_arcs(network, alpha_candidates(ascent, min(count, size)), count)


@lean_kernel
def _fill(edges: Ints, costs: Floats, nodes: Ints, prices: Floats, filled: Ints) -> None:
    for edge in range(len(edges)):
        for side in range(2):
            node = edges[edge, side]
            if filled[node] < nodes.shape[1]:
                nodes[node, filled[node]] = edges[edge, 1 - side]
                prices[node, filled[node]] = costs[edge]
                filled[node] += 1


def _heaviest_on_paths(tree: Ints, weights: Floats, edges: Ints, size: int) -> Floats:
    """The heaviest tree edge between the ends of each edge. `tree` is sorted by weight."""
    forest = np.arange(size), np.ones(size, dtype=np.int64), np.full(size, len(tree))
    heaviest = np.zeros(len(edges))
    _find_heaviest(tree, weights, edges, forest, heaviest)
    return heaviest


@lean_kernel
def _find_heaviest(
    tree: Ints, weights: Floats, edges: Ints, forest: tuple[Ints, Ints, Ints], heaviest: Floats
) -> None:
    """Uniting the tree's edges in order, by size, leaves a forest of logarithmic depth in which two
    nodes meet over the link that first connected them."""
    above, members, linked_at = forest
    for index in range(len(tree)):
        a, b = tree[index, 0], tree[index, 1]
        while above[a] != a:
            a = above[a]
        while above[b] != b:
            b = above[b]
        small, large = (a, b) if members[a] < members[b] else (b, a)
        above[small], linked_at[small] = large, index
        members[large] += members[small]
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        while a != b and min(linked_at[a], linked_at[b]) < len(tree):
            if linked_at[a] > linked_at[b]:
                a, b = b, a
            heaviest[edge], a = weights[linked_at[a]], above[a]

"""Jobs that rank the arcs for the local search, and bound the problem on the way."""

import math
from dataclasses import dataclass

import numpy as np

from corridor_mip.core.arrays import Floats, Ints, inverse
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.bounds.ascent import Ascent, dense_tree, tree_bound
from corridor_mip.tours.bounds.candidates import Candidates, ranked_edges, search_candidates
from corridor_mip.tours.branch_and_cut.instance import whole_instance
from corridor_mip.tours.branch_and_cut.tree import Tree
from corridor_mip.tours.graphs.arc_graph import distinct
from corridor_mip.tours.graphs.neighbours import cheapest_both_ways
from corridor_mip.tours.graphs.network import Network, edges_of_arcs, tour_of
from corridor_mip.tours.heuristics.candidate_graph import CANDIDATES, CandidateGraph
from corridor_mip.tours.problem.circuit import arcs_of

# Rough rates, which only size the work so that it needs no look at the clock.
_SECONDS_PER_NODE_AND_STEP = 3e-7
SECONDS_PER_DENSE_EDGE = 4e-9
_MOST_STEPS = 2000


@dataclass(frozen=True, eq=False)
class Ranking:
    candidates: Candidates | None
    bound: float = -math.inf
    tree: Tree | None = None  # whose root gave the ranks


def rank_by_ascent(
    graph: CandidateGraph, cycle: Ints, seconds: float, deadline: Deadline
) -> Ranking:
    """Alpha-nearness, from an ascent that takes about `seconds`."""
    network = graph.network
    size = len(network.partners)
    steps = int(np.clip(seconds / (size * _SECONDS_PER_NODE_AND_STEP), 30, _MOST_STEPS))
    ascent = Ascent(network, graph.edges, tour_of(network, cycle))
    is_priced = 10 * size**2 * SECONDS_PER_DENSE_EDGE < seconds
    bound = ascent.climb(steps, deadline, is_priced)
    if deadline.has_passed():
        return Ranking(None, bound)
    return Ranking(search_candidates(ascent, CANDIDATES), bound)


def held_karp_bound(network: Network, penalties: Floats, deadline: Deadline) -> float:
    tree = dense_tree(network, penalties, deadline)
    return -math.inf if tree is None else tree_bound(network, penalties, tree)


def rank_by_lp(graph: CandidateGraph, cycle: Ints, deadline: Deadline) -> Ranking:
    """By the subtour LP, for a doubled network, on which an ascent converges badly."""
    size, tree = graph.circuit.size, Tree(whole_instance(graph.circuit, cycle))
    instance, is_compiled = tree.instance, tree.solver.is_compiled
    tree.work(deadline, subtours_only=True)
    if (prices := tree.solver.root_prices) is None or instance.nodes_per_city == 1:
        return Ranking(None, tree.bound, tree)
    ranks = np.full((size, size), np.inf)
    for edges, reduced in instance.chords.below(
        prices.duals.sweep(is_compiled), np.inf, is_compiled
    ):
        ranks[*instance.arcs_of(edges).T] = reduced.clip(min=0)
    ranks[*arcs_of(cycle).T] = prices.along[1::2].clip(min=0)
    ranks[*tree.root_arcs().T] = -1
    arcs = distinct(cheapest_both_ways(ranks, CANDIDATES), size)
    arcs = arcs[ranks[*arcs.T] < np.inf]
    node_prices = (instance.prepaid + prices.duals.nodes).reshape(size, 2)[inverse(cycle)]
    penalties = -node_prices.T.ravel()  # entrances come first in the network
    edges = edges_of_arcs(graph.network, arcs)
    candidates = ranked_edges(graph.network, edges, ranks[*arcs.T], penalties, CANDIDATES)
    return Ranking(candidates, tree.bound, tree)

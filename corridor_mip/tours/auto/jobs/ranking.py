"""Jobs that rank the arcs for the local search, and bound the problem on the way."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from corridor_mip.core.arrays import Floats, Ints, inverse
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.auto.jobs.proof import Proof
from corridor_mip.tours.auto.jobs.runs import Runs
from corridor_mip.tours.auto.jobs.small_runs import SmallRuns
from corridor_mip.tours.bounds.ascent import Ascent, dense_tree, tree_bound
from corridor_mip.tours.bounds.candidates import Candidates, ranked_edges, search_candidates
from corridor_mip.tours.branch_and_cut.instance import whole_instance
from corridor_mip.tours.branch_and_cut.tree import Tree
from corridor_mip.tours.graphs.arc_graph import distinct
from corridor_mip.tours.graphs.neighbours import cheapest_both_ways
from corridor_mip.tours.graphs.network import Network, edges_of_arcs, tour_of
from corridor_mip.tours.heuristics.candidate_graph import CANDIDATES, CandidateGraph
from corridor_mip.tours.problem.circuit import arcs_of
from corridor_mip.workers.jobs import Job, Task


@dataclass(frozen=True)
class Settings:
    ascent_share: float = 0.15  # the candidates must come while the heuristic can still use them
    lp_share: float = 0.4  # the LP is the root of the proof too, so its time is not lost
    bound_share: float = 0.25  # the most for a bound alone, which brings no better tour
    fewest_steps: int = 30  # with fewer, the penalties are worse than none
    most_steps: int = 2000  # more hardly raise the bound
    pricing_margin: int = 10  # an ascent looks at all edges only if it could do so this often
    operations_per_node_and_step: float = 60
    operations_per_edge: float = 0.8  # in a 1-tree on all edges


SETTINGS = Settings()


@dataclass(frozen=True, eq=False)
class Ranking:
    candidates: Candidates | None
    bound: float = -math.inf
    tree: Tree | None = None  # whose root gave the ranks


class ArcRanking(Job):
    """Runs once, after the heuristic's first round.

    Attributes
    ----------
    result
        None until it has finished.
    """

    name = "ranking"

    def __init__(self, runs: Runs, proof: Proof) -> None:
        self.runs, self._proof = runs, proof
        self.result: Ranking | None = None
        # On a small problem the proof is quick, and an ascent would only have to compile.
        self._is_needed = runs.graph.is_directed or not isinstance(runs, SmallRuns)

    def is_ready(self) -> bool:
        return self._is_needed and self.runs.finished > 0 and not self.started

    def next_task(self) -> Task:
        context, graph = self.runs.context, self.runs.graph
        self.runs.awaits_ranking = True
        if graph.is_directed and self._proof.is_affordable:
            deadline = context.budget.part(SETTINGS.lp_share).deadline
            return Task(partial(rank_by_lp, graph, context.best, deadline), self._take)
        operations = SETTINGS.ascent_share * context.budget.operations
        run = partial(rank_by_ascent, graph, context.best, operations, context.deadline)
        return Task(run, self._take)

    def _take(self, ranking: Ranking) -> None:
        runs = self.runs
        runs.context.record_bound(ranking.bound)
        self.result, runs.awaits_ranking = ranking, False
        self._proof.tree = self._proof.tree or ranking.tree
        if ranking.candidates is not None:
            runs.graph = runs.graph.with_candidates(ranking.candidates)


class HeldKarpBound(Job):
    """One 1-tree on all edges, at the penalties of an ascent that had no time to look at them."""

    name = "bound"

    def __init__(self, ranking: ArcRanking) -> None:
        self._ranking, self._context = ranking, ranking.runs.context
        self._network = ranking.runs.graph.network
        operations = SETTINGS.operations_per_edge * len(self._network.partners) ** 2 / 2
        self._is_affordable = operations < SETTINGS.bound_share * self._context.budget.operations

    def is_ready(self) -> bool:
        ranking = self._ranking.result
        if self.started or ranking is None or ranking.candidates is None:
            return False
        return ranking.bound == -math.inf and self._is_affordable

    def next_task(self) -> Task:
        penalties, context = self._ranking.runs.graph.candidates.penalties, self._context
        run = partial(_held_karp_bound, self._network, penalties, context.deadline)
        return Task(run, context.record_bound)


def rank_by_ascent(
    graph: CandidateGraph, cycle: Ints, operations: float, deadline: Deadline
) -> Ranking:
    """Alpha-nearness, from an ascent of about so many operations."""
    network = graph.network
    size = len(network.partners)
    steps = operations / (size * SETTINGS.operations_per_node_and_step)
    steps = int(np.clip(steps, SETTINGS.fewest_steps, SETTINGS.most_steps))
    is_priced = SETTINGS.pricing_margin * SETTINGS.operations_per_edge * size**2 < operations
    ascent = Ascent(network, graph.edges, tour_of(network, cycle))
    bound = ascent.climb(steps, deadline, is_priced)
    if deadline.has_passed():
        return Ranking(None, bound)
    return Ranking(search_candidates(ascent, CANDIDATES), bound)


def _held_karp_bound(network: Network, penalties: Floats, deadline: Deadline) -> float:
    tree = dense_tree(network, penalties, deadline)
    return -math.inf if tree is None else tree_bound(network, penalties, tree)


def rank_by_lp(graph: CandidateGraph, cycle: Ints, deadline: Deadline) -> Ranking:
    """By the subtour LP, for a directed route, on which an ascent converges badly."""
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
